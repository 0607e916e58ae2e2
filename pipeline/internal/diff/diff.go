// Package diff compares two sets of prices, and names the input behind each difference.
//
// Each side is a ledger: a day's own, or one written from another vendor's vector. Series
// are matched and ranked by sorting on disk, so memory does not grow with either side.
package diff

import (
	"context"
	"errors"
	"math"
	"os"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/ids"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/tabulate"
)

// Options say which differences are listed, and in what order.
type Options struct {
	// Tolerance is the largest difference that counts as none.
	Tolerance float64
	// Relative ranks a difference as a share of the larger price.
	Relative bool
	// Top is the most lines to print, or 0 for all.
	Top int
	// Client, if set, leaves out the series of other clients.
	Client string
}

// Counts account for every price of both sides.
type Counts struct {
	Same, Different int
	// Only and Repeated are by side. A repeated id is compared where it first comes.
	Only, Repeated [2]int
}

// Comparison compares two sets of prices. Add each side once, then print it, then close it.
type Comparison struct {
	Options
	Counts

	space     extsort.Space
	ledgers   [2]*ledger.Reader
	dates     [2]models.Date
	temporary []string

	byID, byVendorKey *extsort.Sorter[member]
	// lines are in the order of printing.
	lines *extsort.Sorter[line]
}

// member is one side's record of a series.
type member struct {
	side      Side
	offset    int64
	price     float64
	vendorKey xxh3.Uint128
	owned     bool
}

// line is one line of the output: the series' offset in each side's ledger, or 0 where it is absent.
type line struct {
	offsets  [2]int64
	repeated bool
}

// New returns an empty Comparison.
func New(o Options, space extsort.Space) *Comparison {
	return &Comparison{Options: o, space: space, byID: extsort.New[member](space), byVendorKey: extsort.New[member](space), lines: extsort.New[line](space)}
}

// Close removes the scratch files.
func (c *Comparison) Close() {
	c.byID.Close()
	c.byVendorKey.Close()
	c.lines.Close()
	for _, r := range c.ledgers {
		if r != nil {
			r.Close()
		}
	}
	for _, path := range c.temporary {
		_ = os.Remove(path)
	}
}

// Date is the day of a side that has been added.
func (c *Comparison) Date(side Side) models.Date { return c.dates[side] }

// match pairs the series by id, and those that are left by their vendors' keys.
func (c *Comparison) match(ctx context.Context) error {
	alone := func(m member) { c.Only[m.side]++; c.listAlone(m, false) }
	repeated := func(m member) { c.Repeated[m.side]++; c.listAlone(m, true) }
	err := c.pair(ctx, c.byID, repeated, func(m member) { c.byVendorKey.Add(m.vendorKey.Hi, m.vendorKey.Lo, m) })
	c.byID.Close()
	if err != nil {
		return err
	}
	return c.pair(ctx, c.byVendorKey, alone, alone)
}

// pair compares the first member of each side that has a key. Later ones are surplus.
func (c *Comparison) pair(ctx context.Context, members *extsort.Sorter[member], surplus, unmatched func(member)) error {
	var key xxh3.Uint128
	var first [2]member // an offset of 0 is none
	endKey := func() {
		switch a, b := first[A], first[B]; {
		case a.owned && b.owned && members == c.byVendorKey: // two clients' series of one id
			unmatched(a)
			unmatched(b)
		case a.offset != 0 && b.offset != 0:
			c.compare(a, b)
		case a.offset != 0:
			unmatched(a)
		case b.offset != 0:
			unmatched(b)
		}
		first = [2]member{}
	}
	err := members.Drain(ctx, func(item *extsort.Item[member]) error {
		if next := (xxh3.Uint128{Hi: item.Key, Lo: item.Sub}); next != key {
			endKey()
			key = next
		}
		if m := item.Value; first[m.side].offset == 0 {
			first[m.side] = m
		} else {
			surplus(m)
		}
		return nil
	})
	endKey()
	return err
}

func (c *Comparison) compare(a, b member) {
	const rounding = 1e-9 // the error of subtracting two decimal prices
	size := math.Abs(ledger.Shown(b.price) - ledger.Shown(a.price))
	if size <= c.Tolerance+rounding {
		c.Same++
		return
	}
	if c.Different++; c.Relative {
		size /= max(math.Abs(a.price), math.Abs(b.price))
	}
	// The bits of positive numbers are in their order, so the largest gets the lowest key.
	c.lines.Add(math.MaxInt64-math.Float64bits(size), uint64(a.offset), line{offsets: [2]int64{a.offset, b.offset}})
}

// listAlone puts a series after all the differences.
func (c *Comparison) listAlone(m member, repeated bool) {
	l := line{repeated: repeated}
	l.offsets[m.side] = m.offset
	c.lines.Add(math.MaxUint64-1+uint64(m.side), uint64(m.offset), l)
}

var errEnough = errors.New("the top lines have been printed")

// Print fills in the counts, and lists the differences from the largest down, and then the series that have no partner.
func (c *Comparison) Print(ctx context.Context, p *tabulate.Printer) error {
	if err := c.match(ctx); err != nil {
		return err
	}
	p.Line("id", "underlying", "price_a", "price_b", "difference", "percent", "input", "input_a", "input_b", "effect", "unexplained")
	printed := 0
	err := c.lines.Drain(ctx, func(item *extsort.Item[line]) error {
		if printed++; c.Top > 0 && printed > c.Top {
			return errEnough
		}
		return errors.Join(c.printLine(p, &item.Value), p.Spill())
	})
	if err != nil && !errors.Is(err, errEnough) {
		return err
	}
	return p.Flush()
}

func (c *Comparison) printLine(p *tabulate.Printer, l *line) error {
	var id, underlying, where string
	prices := [2]Price{}
	for _, side := range [...]Side{B, A} {
		if prices[side].Price = unknown; l.offsets[side] == 0 {
			continue
		}
		e, err := c.ledgers[side].At(l.offsets[side])
		if err != nil {
			return err
		}
		if where = "ab"[side : side+1]; id == "" || !math.IsNaN(e.Days) || math.IsNaN(prices[B].Days) { // our own name before a vendor's
			id, underlying = ids.Join(string(e.Owner), string(e.ID)), string(e.Underlying)
		}
		prices[side] = Price{e.Facts, c.dates[side]}
		prices[side].Price = ledger.Shown(e.Price)
	}
	cause := named("only in " + where)
	if l.repeated {
		cause = named("repeated in " + where)
	} else if l.offsets[A] != 0 && l.offsets[B] != 0 {
		cause = Explain(prices[A], prices[B])
	}
	a, b := prices[A].Price, prices[B].Price
	percent := 100 * (b - a) / math.Abs(a)
	if a == 0 {
		percent = unknown
	}
	p.Line(id, underlying).Number(6, a, b, b-a).Number(2, percent).Text(cause.Input).Number(6, cause.A, cause.B, cause.Effect, cause.Unexplained)
	return nil
}
