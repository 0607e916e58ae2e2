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

// Corrections writes corrections.csv, with a row for each price that was changed, added
// or withdrawn between two revisions. A price set by hand gives its own reason instead of the revision's.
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

	// An item is a part, an offset and the old price, which is NaN for a series that was added.
	changes := extsort.New[float64](extsort.In(scratchDir))
	defer changes.Close()
	err = Join(ctx, before, after, extsort.In(scratchDir), func(old, now *Facts) {
		switch old, now = old.ifPublished(), now.ifPublished(); {
		case old == nil && now == nil:
		case now == nil:
			changes.Add(withdrawn, uint64(old.Offset), old.Price)
		case old == nil:
			changes.Add(inNewLedger, uint64(now.Offset), math.NaN())
		case !sameInVector(old.Price, now.Price):
			changes.Add(inNewLedger, uint64(now.Offset), old.Price)
		}
	})
	if err != nil {
		return 0, err
	}
	return writeCorrections(ctx, changes, before, after, reason, withClient, w)
}

// ifPublished is nil for a held series.
func (f *Facts) ifPublished() *Facts {
	if f == nil || f.Held {
		return nil
	}
	return f
}

func writeCorrections(ctx context.Context, changes *extsort.Sorter[float64], before, after *Reader, reason string, withClient bool, w io.Writer) (count int, err error) {
	var out writers.Record
	if out.Text("id", "change", "old", "new", "reason"); withClient {
		out.Text("client")
	}
	out.End()
	err = changes.Drain(ctx, func(c *extsort.Item[float64]) error {
		source, change := after, "changed"
		if c.Key == withdrawn {
			source, change = before, "withdrawn"
		} else if math.IsNaN(c.Value) {
			change = "added"
		}
		e, err := source.At(int64(c.Sub))
		if err != nil {
			return err
		}
		price, why := e.Price, cmp.Or(string(e.Reason), reason)
		if c.Key == withdrawn {
			price, why = math.NaN(), reason
		}
		if out.Text(string(e.ID), change).Number(priceDecimals, c.Value, price).Text(why); withClient {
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
