package prices

import (
	"context"
	"io"
	"sync"

	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/writers"
)

// A Summary lists at most so many findings of prices in all, and so many of each control of inputs.
const maxListed, listedOfInputs = 50, 5

// pending is a finding as it waits in a sorter, with no pointer. Its words come from the ledger when it is written.
type pending struct {
	checks.Numbers
	// others are the ledger offsets of the series that it was compared with, or 0.
	others [2]int64
}

// exceptions sorts the findings of prices by control, and then by their series' place in the ledger.
type exceptions struct {
	mu     sync.Mutex
	sorter *extsort.Sorter[pending]
	counts [checks.ControlCount]int
}

// raise records a finding of the series at a ledger offset. It is safe for concurrent use.
func (e *exceptions) raise(c checks.Control, offset int64, numbers checks.Numbers, others ...int64) {
	p := pending{Numbers: numbers}
	copy(p.others[:], others)
	e.mu.Lock()
	defer e.mu.Unlock()
	e.counts[c]++
	e.sorter.Add(uint64(c), uint64(offset), p)
}

// quotas shares out the Summary's places evenly, so that a flood from one control hides no other.
func (e *exceptions) quotas() (quotas [checks.ControlCount]int) {
	left := maxListed
	for range maxListed {
		for c, count := range e.counts {
			if quotas[c] < count && left > 0 {
				quotas[c]++
				left--
			}
		}
	}
	for c := checks.Move; c < checks.ControlCount; c++ {
		quotas[c] = listedOfInputs
	}
	quotas[checks.MarketQuote] = max(quotas[checks.MarketQuote], listedOfInputs) // an underlying's off-quote series are one finding
	return quotas
}

// writeExceptions writes the findings of prices and then those of inputs, each by control, and counts them in the summary.
func (c *Checker) writeExceptions(ctx context.Context, in *Inputs, today *ledger.Reader, summary *Summary, w io.Writer) error {
	var out writers.Record
	out.Text("control", "id", "underlying", "value", "expected", "tolerance", "message").End()
	quotas := c.exceptions.quotas()
	add := func(f *checks.Finding) {
		if summary.Total++; f.OfClient {
			summary.ofClients[f.Control]++
		}
		if summary.Counts[f.Control]++; summary.Counts[f.Control] <= quotas[f.Control] {
			summary.Findings = append(summary.Findings, *f)
		}
		out.Text(f.Control.String(), f.Touched.ID, f.Touched.Underlying).Number(6, f.Value, f.Expected, f.Tolerance).Text(f.Text().String()).End()
	}
	d := describer{Checker: c, in: in, today: today}
	defer d.close()
	err := c.exceptions.sorter.Drain(ctx, func(item *extsort.Item[pending]) error {
		f, err := d.describe(checks.Control(item.Key), int64(item.Sub), &item.Value)
		if err != nil {
			return err
		}
		if add(&f); len(out.Bytes) >= 64<<10 {
			_, err = w.Write(out.Bytes)
			out.Bytes = out.Bytes[:0]
		}
		return err
	})
	if err != nil {
		return err
	}
	if in.OfInputs != nil {
		findings := in.OfInputs(c.vanished)
		for control := range checks.ControlCount {
			for i := range findings {
				if findings[i].Control == control {
					add(&findings[i])
				}
			}
		}
	}
	_, err = w.Write(out.Bytes)
	return err
}
