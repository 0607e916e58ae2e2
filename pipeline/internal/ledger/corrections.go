package ledger

import (
	"cmp"
	"context"
	"io"
	"math"
	"strconv"

	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/writers"
)

// priceDecimals is how a vector shows a price; a change that it would not show is no correction.
const priceDecimals = 6

// The two parts of corrections.csv, each in its ledger's order.
const (
	inNewLedger = iota
	withdrawn
)

// change is one row of corrections.csv. NaN is a price or a value that a revision lacks.
type change struct {
	old, now float64
	isMark   bool
}

// Corrections writes corrections.csv, with a row for each price that was changed, added
// or withdrawn between two revisions, and for each mark whose change no price shows. A price set by hand gives its own reason instead of the revision's.
// withClient adds a last column, for the owner of each id.
func Corrections(ctx context.Context, oldPath, newPath, scratchDir, reason string, withClient bool, w io.Writer) (count int, err error) {
	before, err := Open(oldPath)
	if err != nil {
		return 0, err
	}
	defer before.Close()
	after, err := Open(newPath)
	if err != nil {
		return 0, err
	}
	defer after.Close()

	// An item is sorted by its part, and then by twice its offset, plus 1 for a mark.
	changes := extsort.New[change](extsort.In(scratchDir))
	defer changes.Close()
	err = Join(ctx, before, after, extsort.In(scratchDir), func(old, now *Facts) {
		switch old, now = old.ifPublished(), now.ifPublished(); {
		case old == nil && now == nil:
		case now == nil:
			changes.Add(withdrawn, 2*uint64(old.Offset), change{old: old.Price, now: math.NaN()})
		case old == nil:
			changes.Add(inNewLedger, 2*uint64(now.Offset), change{old: math.NaN(), now: now.Price})
		case !sameInVector(old.Price, now.Price):
			changes.Add(inNewLedger, 2*uint64(now.Offset), change{old: old.Price, now: now.Price})
		}
		if c, changed := markChange(old, now); changed {
			changes.Add(inNewLedger, 2*uint64(now.Offset)+1, c)
		}
	})
	if err != nil {
		return 0, err
	}
	return writeCorrections(ctx, changes, before, after, reason, withClient, w)
}

// markChange gives a trade's two values, in the reporting currency unless neither revision has a rate. It reports
// whether the amount or the rate has changed, or the value has while the vector's price has not.
func markChange(old, now *Facts) (c change, changed bool) {
	if old == nil || now == nil || !old.Marked && !now.Marked {
		return c, false
	}
	value := func(f *Facts) float64 {
		if !f.Marked {
			return math.NaN()
		} else if old.ReportingRate == 0 && now.ReportingRate == 0 {
			return f.Price * f.Units
		}
		return f.Price * f.Units * cmp.Or(f.ReportingRate, math.NaN())
	}
	c = change{old: value(old), now: value(now), isMark: true}
	if old.Marked != now.Marked || cmp.Compare(old.Units, now.Units) != 0 || old.ReportingRate != now.ReportingRate {
		return c, true
	}
	return c, sameInVector(old.Price, now.Price) && !math.IsNaN(c.now) && !sameInVector(c.old, c.now)
}

// ifPublished is nil for a held series.
func (f *Facts) ifPublished() *Facts {
	if f == nil || f.Held {
		return nil
	}
	return f
}

func writeCorrections(ctx context.Context, changes *extsort.Sorter[change], before, after *Reader, reason string, withClient bool, w io.Writer) (count int, err error) {
	var out writers.Record
	if out.Text("id", "change", "old", "new", "reason"); withClient {
		out.Text("client")
	}
	out.End()
	err = changes.Drain(ctx, func(c *extsort.Item[change]) error {
		source, kind := after, "changed"
		if c.Key == withdrawn {
			source, kind = before, "withdrawn"
		} else if c.Value.isMark {
			kind = "mark"
		} else if math.IsNaN(c.Value.old) {
			kind = "added"
		}
		e, err := source.At(int64(c.Sub / 2))
		if err != nil {
			return err
		}
		why := cmp.Or(string(e.Reason), reason)
		if c.Key == withdrawn || c.Value.isMark {
			why = reason
		}
		if out.Text(string(e.ID), kind).Number(priceDecimals, c.Value.old, c.Value.now).Text(why); withClient {
			out.Text(string(e.Owner))
		}
		out.End()
		if count++; len(out.Bytes) >= 64<<10 {
			_, err = w.Write(out.Bytes)
			out.Bytes = out.Bytes[:0]
		}
		return err
	})
	if err == nil {
		_, err = w.Write(out.Bytes)
	}
	return count, err
}

// sameInVector reports whether a vector shows the two prices as the same number.
func sameInVector(a, b float64) bool {
	if a == b || math.Abs(a-b) > 2e-6 {
		return a == b
	}
	return Shown(a) == Shown(b)
}

// Shown is a price as a vector shows it.
func Shown(price float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(price, 'f', priceDecimals, 64), 64)
	return rounded
}
