package prices

import (
	"slices"
	"strconv"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/ledger"
)

// describer turns pending findings into whole ones. A reader holds one entry at a time, so a
// finding's series and the two that it was compared with need one each. They are opened on first use.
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

func (d *describer) describe(c checks.Control, offset int64, p *pending) (checks.Finding, error) {
	reader, path := &d.today, d.in.Ledger
	if c == checks.Vanished {
		reader, path = &d.previous, d.in.Previous
	}
	e, err := entryAt(reader, path, offset)
	var others [2]*ledger.Entry
	for i, offset := range p.others {
		if offset != 0 && err == nil {
			others[i], err = entryAt(&d.others[i], d.in.Ledger, offset)
		}
	}
	if err != nil {
		return checks.Finding{}, err
	}
	text := d.message(c, e, others[0], others[1])
	if e.Flags.Has(ledger.Overridden) && c != checks.Vanished && c != checks.UnchangedSpot {
		text = message.Join(" ", text, message.New("This price was set by hand."))
	}
	if len(e.Owner) > 0 {
		text = message.Join(" ", text, message.New("The client is %v.", string(e.Owner)))
	}
	ofClient := slices.ContainsFunc([]*ledger.Entry{e, others[0], others[1]}, func(e *ledger.Entry) bool { return e != nil && len(e.Owner) > 0 })
	return checks.Finding{OfClient: ofClient, Control: c, Numbers: p.Numbers, Message: text, Touched: checks.Touched{ID: string(e.ID), Underlying: string(e.Underlying), Series: 1}}, nil
}

func (d *describer) message(c checks.Control, e, other, another *ledger.Entry) message.Text {
	switch {
	case c == checks.Parity && e.Flags.Has(ledger.Early):
		return message.New("The price is outside the put-call bounds set by %s. Compare their volatilities.", mention(other))
	case c == checks.Parity:
		return message.New("The price breaks put-call parity with %s. Compare their volatilities.", mention(other))
	case c == checks.Monotonicity && e.Strike == other.Strike:
		return message.New("At strike %s the same terms have another price in %s. Compare their volatilities.", strike(e), mention(other))
	case c == checks.Monotonicity && e.Price > other.Price:
		return message.New("At strike %s the price should not be above that of %s. Compare their volatilities.", strike(e), mention(other))
	case c == checks.Monotonicity:
		return message.New("At strike %s the price should not be below that of %s. Compare their volatilities.", strike(e), mention(other))
	case c == checks.Convexity:
		return message.New("At strike %s the price is above the line between %s and %s. Check the smile.", strike(e), mention(other), mention(another))
	case c == checks.UnexplainedMove:
		return message.New("The Greeks do not explain the change of price since %s. Check the terms, dividends, model and overrides of both days.", d.in.PreviousDate)
	case c == checks.UnchangedSpot:
		return message.New("The spot is the same as on the previous business day. Check that it was updated.")
	case c == checks.Vanished:
		return message.New("It had a price on %s and has not expired (%s), but has none today. Look for it in the input and in rejected.csv.",
			d.in.PreviousDate, expiryName(d.in.PreviousDate, e.Days))
	case c == checks.MarketQuote:
		return message.New("The price is far from market_price. Check the volatility, and that the quote is today's.")
	}
	chosen := d.sample.chosenAt(d.draw(string(e.ID)))
	return message.New("Model %s disagrees with %s on the same inputs. Run valuador explain on this id.", chosen.Valuation.Model, chosen.secondModel)
}

// mention names a series in a message: "the put AX 1700O (strike 17, price 0.412345)".
func mention(e *ledger.Entry) message.Text {
	template := "the call %s (strike %s, price %.6f)"
	switch put, byHand := e.Flags.Has(ledger.Put), e.Flags.Has(ledger.Overridden); {
	case put && byHand:
		template = "the put %s (strike %s, price %.6f, set by hand)"
	case put:
		template = "the put %s (strike %s, price %.6f)"
	case byHand:
		template = "the call %s (strike %s, price %.6f, set by hand)"
	}
	return message.New(template, string(e.ID), strike(e), e.Price)
}

func strike(e *ledger.Entry) string { return strconv.FormatFloat(e.Strike, 'f', -1, 64) }
