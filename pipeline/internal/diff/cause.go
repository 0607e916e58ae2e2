package diff

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/ledger"
)

// Price is one series on one day. An input that another vendor's vector does not give is NaN.
type Price struct {
	ledger.Facts
	Date models.Date
}

// Cause is the input that explains most of a difference. NaN is a number that is not known.
type Cause struct {
	Input string
	// A and B are the input's two values, and Effect is what their gap is worth.
	A, B, Effect float64
	// Unexplained is what is left of the difference once every input is allowed for.
	Unexplained float64
}

var unknown = math.NaN()

func named(input string) Cause { return Cause{input, unknown, unknown, unknown, unknown} }

// Explain finds the cause of the difference b − a.
func Explain(a, b Price) Cause {
	if a.Date > b.Date { // the Greeks run forward in time
		c := Explain(b, a)
		return Cause{c.Input, c.B, c.A, -c.Effect, -c.Unexplained}
	}
	lacksVolA, lacksVolB := math.IsNaN(a.Vol), math.IsNaN(b.Vol)
	a.borrow(&b)
	b.borrow(&a)
	if c, changed := changedTerms(&a, &b); changed {
		return c
	}
	if !ledger.CanAttribute(&a.Facts, &b.Facts) {
		return changedInputs(&a, &b)
	}
	c, uncertainty := largestEffect(&a, &b)
	// An effect above the whole difference names the cause even if the Greeks then fail, as when a jump knocks a barrier out.
	if effect := math.Abs(c.Effect); math.Abs(c.Unexplained) <= max(effect, uncertainty) || effect > math.Abs(b.Price-a.Price) && !lacksVolA && !lacksVolB {
		return c
	}
	// Where a vendor shows no volatility, vega says which one would give its price, if that is near ours.
	shift := c.Unexplained / (100 * float64(a.Vega+b.Vega))
	switch {
	case !(a.Flags | b.Flags).Has(ledger.HasVol) || !(math.Abs(shift) <= a.Vol/2):
	case lacksVolB:
		return Cause{"implied vol", a.Vol, a.Vol + shift, c.Unexplained, 0}
	case lacksVolA:
		return Cause{"implied vol", b.Vol - shift, b.Vol, c.Unexplained, 0}
	}
	return Cause{"other", unknown, unknown, unknown, c.Unexplained}
}

// borrow fills the inputs that p lacks from the other price.
func (p *Price) borrow(other *Price) {
	take := func(own *float64, from float64) {
		if math.IsNaN(*own) {
			*own = from
		}
	}
	take(&p.Strike, other.Strike)
	take(&p.Spot, other.Spot)
	take(&p.Vol, other.Vol)
	take(&p.Rate, other.Rate)
	take(&p.Yield, other.Yield)
	if math.IsNaN(p.Days) { // p is another vendor's price, whose type and style are not read either
		const kind = ledger.Put | ledger.Early
		p.Days, p.Flags = other.Days+float64(other.Date-p.Date), p.Flags&^kind|other.Flags&kind
	}
}

// differ reports whether two inputs differ by more than a vector's rounding.
func differ(a, b float64) bool { return math.Abs(a-b) > 1e-9*max(math.Abs(a), 1) }

// changedTerms finds the causes that no Greek measures.
func changedTerms(a, b *Price) (Cause, bool) {
	flipped, aged := a.Flags^b.Flags, a.Days-b.Days
	switch {
	case (a.Flags | b.Flags).Has(ledger.Overridden):
		return named("override"), true
	case flipped.Has(ledger.Put):
		return named("type"), true
	case flipped.Has(ledger.Early):
		return named("style"), true
	case differ(a.Strike, b.Strike):
		return Cause{"strike", a.Strike, b.Strike, unknown, unknown}, true
	case differ(aged, min(max(aged, 0), float64(b.Date-a.Date))):
		return Cause{"expiry", a.Days, b.Days, unknown, unknown}, true
	}
	return Cause{}, false
}

// inputs lists the two values of each input, with the effects that are given.
func inputs(a, b *Price, e *ledger.Attribution) []Cause {
	return []Cause{
		{Input: "spot", A: a.Spot, B: b.Spot, Effect: e.Spot},
		{Input: "vol", A: a.Vol, B: b.Vol, Effect: e.Vol},
		{Input: "rate", A: a.Rate, B: b.Rate, Effect: e.Rate},
		{Input: "yield", A: a.Yield, B: b.Yield, Effect: e.Yield},
		{Input: "days", A: a.Days, B: b.Days, Effect: e.Time},
	}
}

// changedInputs names every input that differs, since with no Greeks they cannot be weighed.
func changedInputs(a, b *Price) Cause {
	changed := slices.DeleteFunc(inputs(a, b, new(ledger.Attribution)), func(c Cause) bool { return !differ(c.A, c.B) })
	if len(changed) == 1 {
		return Cause{changed[0].Input, changed[0].A, changed[0].B, unknown, unknown}
	}
	var names []string
	for _, c := range changed {
		names = append(names, c.Input)
	}
	return named(strings.Join(names, "|"))
}

func largestEffect(a, b *Price) (c Cause, uncertainty float64) {
	parts := ledger.Attribute(&a.Facts, &b.Facts, float64(b.Date-a.Date), b.Date)
	if a.Days >= 2*b.Days && a.Days > 0 { // so near expiry theta says little, and what is left is time value that has gone
		parts.Time += b.Price - a.Price - parts.Explained()
	}
	causes, explained := inputs(a, b, &parts), parts.Explained()
	// A dividend that is due comes off the spot.
	if dueA, dueB := a.DividendsDue(), b.DividendsDue(); math.Abs(dueB-dueA) > 1e-9*math.Abs(a.Spot) && (a.Flags & b.Flags).Has(ledger.HasGreeks) {
		effect := float64(a.Delta+b.Delta) / 2 * (dueA - dueB)
		causes, explained = append(causes, Cause{Input: "dividends", A: dueA, B: dueB, Effect: effect}), explained+effect
	}
	c = slices.MaxFunc(causes, func(x, y Cause) int { return cmp.Compare(math.Abs(x.Effect), math.Abs(y.Effect)) })
	c.Unexplained = b.Price - a.Price - explained
	return c, parts.Uncertainty
}
