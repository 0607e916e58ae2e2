package prices

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"sync"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/writers"
)

// maxListed is how many exceptions a Summary holds.
const maxListed = 50

// exception has no text yet: that comes from the ledger when it is written. NaN is a number that does not apply.
type exception struct {
	value, expected, tolerance float64
	// others are the offsets of the series that it was compared with, or 0.
	others [2]int64
}

// exceptions orders them by control, and then as their series are in the ledger.
type exceptions struct {
	mu     sync.Mutex
	sorter *extsort.Sorter[exception]
	counts [controlCount]int
}

func (e *exceptions) raise(c control, offset int64, x exception) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.counts[c]++
	e.sorter.Add(uint64(c), uint64(offset), x)
}

// quotas shares out the Summary's places evenly, so that a flood from one control hides no other.
func (e *exceptions) quotas() (quotas [controlCount]int) {
	left := maxListed
	for range maxListed {
		for c, count := range e.counts {
			if quotas[c] < count && left > 0 {
				quotas[c]++
				left--
			}
		}
	}
	return quotas
}

func (c *Checker) writeExceptions(ctx context.Context, in *Inputs, today *ledger.Reader, summary *Summary, w io.Writer) error {
	for i, count := range c.exceptions.counts {
		if count > 0 {
			summary.Total += count
			summary.ByControl = append(summary.ByControl, writers.Count{Name: controlNames[i], Count: count})
		}
	}
	d := describer{Checker: c, in: in, today: today}
	defer d.close()
	quotas := c.exceptions.quotas()
	var out writers.Record
	out.Text("control", "id", "underlying", "value", "expected", "tolerance", "message").End()
	err := c.exceptions.sorter.Drain(ctx, func(item *extsort.Item[exception]) error {
		x, err := d.describe(control(item.Key), int64(item.Sub), &item.Value)
		if err != nil {
			return err
		}
		if quotas[item.Key]--; quotas[item.Key] >= 0 {
			summary.Exceptions = append(summary.Exceptions, x)
		}
		out.Text(x.Control, x.ID, x.Underlying).Number(6, x.Value, x.Expected, x.Tolerance).Text(x.Message).End()
		if len(out.Bytes) >= 64<<10 {
			_, err = w.Write(out.Bytes)
			out.Bytes = out.Bytes[:0]
		}
		return err
	})
	if err != nil {
		return err
	}
	if in.OfInputs != nil {
		summary.addOfInputs(in.OfInputs(c.vanished), &out)
	}
	_, err = w.Write(out.Bytes)
	return err
}

// listedOfInputs is how many of each of the inputs' controls a Summary holds.
const listedOfInputs = 5

func (s *Summary) addOfInputs(all []writers.Exception, out *writers.Record) {
	for _, name := range config.ControlNames()[controlCount:] {
		count := 0
		for _, x := range all {
			if x.Control != name {
				continue
			}
			if count++; count <= listedOfInputs {
				s.Exceptions = append(s.Exceptions, x)
			}
			out.Text(x.Control, x.ID, x.Underlying).Number(6, x.Value, x.Expected, x.Tolerance).Text(x.Message).End()
		}
		if s.Total += count; count > 0 {
			s.ByControl = append(s.ByControl, writers.Count{Name: name, Count: count})
		}
	}
}

// describer puts exceptions into words. Each of its readers follows one
// trail through a ledger, and all but the first are opened when they are needed.
type describer struct {
	*Checker
	in              *Inputs
	today, previous *ledger.Reader
	others          [2]*ledger.Reader
}

func (d *describer) close() {
	for _, r := range [...]*ledger.Reader{d.previous, d.others[0], d.others[1]} {
		if r != nil {
			r.Close()
		}
	}
}

func entryAt(r **ledger.Reader, path string, offset int64) (_ *ledger.Entry, err error) {
	if *r == nil {
		if *r, err = ledger.Open(path); err != nil {
			return nil, err
		}
	}
	return (*r).At(offset)
}

func (d *describer) describe(c control, offset int64, x *exception) (writers.Exception, error) {
	reader, path := &d.today, d.in.Ledger
	if c == vanished {
		reader, path = &d.previous, d.in.Previous
	}
	e, err := entryAt(reader, path, offset)
	var others [2]*ledger.Entry
	for i, offset := range x.others {
		if offset != 0 && err == nil {
			others[i], err = entryAt(&d.others[i], d.in.Ledger, offset)
		}
	}
	if err != nil {
		return writers.Exception{}, err
	}
	message := d.message(c, e, others[0], others[1])
	if e.Flags.Has(ledger.Overridden) && c != vanished && c != unchangedSpot {
		message += " This price was set by hand."
	}
	return writers.Exception{
		Control: controlNames[c], ID: string(e.ID), Underlying: string(e.Underlying),
		Value: x.value, Expected: x.expected, Tolerance: x.tolerance, Message: message,
	}, nil
}

func (d *describer) message(c control, e, other, another *ledger.Entry) string {
	switch c {
	case parity:
		if e.Flags.Has(ledger.Early) {
			return "The price is outside the put-call bounds set by " + mention(other) + ". Compare their volatilities."
		}
		return "The price breaks put-call parity with " + mention(other) + ". Compare their volatilities."
	case monotonicity:
		return "At strike " + number(e.Strike) + " " + monotonicityFault(e, other) + " " + mention(other) + ". Compare their volatilities."
	case convexity:
		return "At strike " + number(e.Strike) + " the price is above the line between " + mention(other) + " and " + mention(another) + ". Check the smile."
	case unexplainedMove:
		return "The Greeks do not explain the change of price since " + d.in.PreviousDate.String() + ". Check the terms, dividends, model and overrides of both days."
	case unchangedSpot:
		return "The spot is the same as on the previous business day. Check that it was updated."
	case vanished:
		return fmt.Sprintf("It had a price on %s and has not expired (%s), but has none today. Look for it in the input and in rejected.csv.",
			d.in.PreviousDate, expiryName(d.in.PreviousDate, e.Days))
	case marketQuote:
		return "The price is far from market_price. Check the volatility, and that the quote is today's."
	default:
		chosen := d.sample.chosenAt(d.draw(string(e.ID)))
		return fmt.Sprintf("Model %s disagrees with %s on the same inputs. Run valuador explain on this id.", chosen.Valuation.Model, chosen.secondModel)
	}
}

func monotonicityFault(e, other *ledger.Entry) string {
	switch {
	case e.Strike == other.Strike:
		return "the same terms have another price in"
	case e.Price > other.Price:
		return "the price should not be above that of"
	}
	return "the price should not be below that of"
}

// mention names a series in a message: "the put AX 1700O (strike 17, price 0.412345)".
func mention(e *ledger.Entry) string {
	kind, note := "the call ", ")"
	if e.Flags.Has(ledger.Put) {
		kind = "the put "
	}
	if e.Flags.Has(ledger.Overridden) {
		note = ", set by hand)"
	}
	return kind + string(e.ID) + " (strike " + number(e.Strike) + ", price " + strconv.FormatFloat(e.Price, 'f', 6, 64) + note
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
