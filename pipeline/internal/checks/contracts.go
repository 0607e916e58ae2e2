package checks

import (
	"cmp"
	"context"
	"io"
	"path/filepath"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/resolve"
)

// Open prepares the checks of rows. Earlier is the folder of what the day took from earlier days, or empty.
func (n *Night) Open(tables *market.Snapshot, resolver *resolve.Resolver, earlier string) (err error) {
	n.tables, n.resolver = tables, resolver
	n.pricers.New = func() any { return new(models.Pricer).In(tables) }
	if earlier != "" {
		n.contracts, err = memory.OpenIndex(filepath.Join(earlier, memory.ContractsName))
	}
	return err
}

// OpenChanged adds the series that a [Survey] has kept in the folder earlier.
func (n *Night) OpenChanged(earlier string) (err error) {
	n.changed, err = memory.OpenIndex(filepath.Join(earlier, memory.ChangedName))
	return err
}

// Close releases the files. n may be nil.
func (n *Night) Close() {
	if n != nil {
		n.contracts.Close()
		n.changed.Close()
	}
}

// Err is the first failure to read what was kept.
func (n *Night) Err() error { return *cmp.Or(n.failure.Load(), new(error)) }

func keyOf(id string) uint64 { return xxh3.HashString(id) }

// find is nil for a series that is new, and for a call or put that was sound and has not changed.
func (n *Night) find(id string) *memory.Contract {
	if n.contracts == nil && n.changed == nil {
		return nil
	}
	old, err := n.contracts.Find(keyOf(id))
	if old == nil && err == nil {
		old, err = n.changed.Find(keyOf(id))
	}
	if err != nil {
		n.failure.CompareAndSwap(nil, &err)
	}
	return old
}

// symbolDays is for how long an expired symbol is remembered after it was last read. After that it is a new listing.
const symbolDays = 30

// WriteContracts writes what the next day must know. A contract that is absent today is remembered until it expires.
func (m *Causes) WriteContracts(ctx context.Context, w io.Writer) error {
	return writeContracts(ctx, w, m.contracts, m.Night.contracts, func(c *memory.Contract) bool {
		return c.Marks.Has(memory.Undated) && m.date-max(c.Seen, min(c.Expiry, c.Seen+nearExpiry)) <= symbolDays || c.Marks.Has(memory.Exotic) && c.Expiry >= m.date
	})
}
