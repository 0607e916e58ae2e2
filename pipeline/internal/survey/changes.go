package survey

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"math"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/ids"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Changes walks the book beside yesterday's ledger, and keeps the few entries that the checks of
// today's rows will need. So a folder need not keep that ledger, nor a run hold it in memory.
type Changes struct {
	// Ledger is the path of yesterday's ledger, and Yesterday that day's market.
	Ledger    string
	Yesterday *memory.Market
	// Known are the contracts that yesterday recorded apart from its ledger.
	Known *memory.Contracts
	// MayDiffer is false only if no check would doubt today's series. Quote is what its volatility will be implied from, or 0.
	MayDiffer func(old, today *memory.Plain, quote float64) bool
	Space     extsort.Space
	// Found receives the entries.
	Found *memory.Records

	// spots are yesterday's, by the ledger's key of their underlyings.
	spots map[uint64]float64
}

// entry is a series of either day.
type entry struct {
	memory.Plain
	quote float64
	id    xxh3.Uint128
}

// find makes the pass, in which the other reader shares.
func (c *Changes) find(ctx context.Context, scan Scan, other Reader) error {
	file, err := ledger.Open(c.Ledger)
	if err != nil {
		return err
	}
	defer file.Close()
	c.spots = map[uint64]float64{}
	for key, in := range c.Yesterday.Inputs {
		if key.Kind == memory.Spot && in.Date == c.Yesterday.Date {
			c.spots[ledger.Key(key.Name)] = in.Value()
		}
	}
	var old entry
	before := func() (xxh3.Uint128, *entry, error) {
		e, err := file.Next()
		if err != nil {
			return xxh3.Uint128{}, nil, err
		}
		old.Plain = memory.Published(0, &e.Facts, c.Yesterday.Date)
		return e.Hash(), &old, nil
	}
	today, stop := pull(ctx, scan, other)
	defer stop()
	return ledger.JoinStreams(ctx, before, today, c.Space, c.compare)
}

var (
	errStopped = errors.New("the survey has stopped")
	entryPool  = sync.Pool{New: func() any { return new([]entry) }}
)

// pull turns a scan, which pushes its rows, into a stream that a join can pull.
func pull(ctx context.Context, scan Scan, other Reader) (_ ledger.Stream[entry], stop func()) {
	var failure error
	next, stop := iter.Pull(func(yield func([]entry) bool) {
		failure = scan(ctx, func(p *models.Pricer, rows []models.Row) func() error {
			batch, add := entryPool.Get().(*[]entry), other(p, rows)
			*batch = appendEntries((*batch)[:0], rows)
			return func() error {
				defer entryPool.Put(batch)
				if err := add(); err != nil || yield(*batch) {
					return err
				}
				return errStopped
			}
		})
	})
	var batch []entry
	return func() (xxh3.Uint128, *entry, error) {
		for len(batch) == 0 {
			var more bool
			if batch, more = next(); !more {
				return xxh3.Uint128{}, nil, cmp.Or(failure, io.EOF)
			}
		}
		e := &batch[0]
		batch = batch[1:]
		return e.id, e, nil
	}, stop
}

func appendEntries(batch []entry, rows []models.Row) []entry {
	for i := range rows {
		if rows[i].Valuation.Rejected() {
			continue
		}
		s := &rows[i].Series
		batch = append(batch, entry{Plain: memory.Given(s), id: ids.Hash(s)})
		e := &batch[len(batch)-1]
		if memory.IsUndated(s) {
			e.Marks |= memory.Undated
		}
		if e.Flags.Has(ledger.Implied) {
			e.quote, _ = s.Quote().Mid()
		}
	}
	return batch
}

// compare is given nil for a day that lacks the series.
func (c *Changes) compare(before, today *entry) {
	if today == nil {
		return
	}
	// A repeated id looks new the second time, so the record of a new series ranks below a published one.
	rank := uint64(0)
	if before == nil {
		spot, known := c.spots[today.Underlying]
		if !known || math.IsNaN(today.Spot) {
			return
		}
		before, rank = &entry{Plain: memory.Plain{Date: c.Yesterday.Date, Spot: spot, Marks: memory.New}}, 1
	}
	old := &before.Plain
	// An expired contract's id may pass to another, but a symbol with no year must not pass for next year's.
	isReused := old.Expiry != 0 && old.Expiry < today.Date && !today.Marks.Has(memory.Undated)
	if !isReused && c.MayDiffer(old, &today.Plain, today.quote) && c.Known.Find(today.Key) == nil {
		record := memory.Record{Plain: *old, Seen: old.Date}
		record.Key = today.Key
		c.Found.Add(&record, rank)
	}
}
