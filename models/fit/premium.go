package fit

import (
	"cmp"
	"math"

	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/smile"
	"github.com/valuador/valuador/models/market"
)

// solve finds an expiry's forward, rate and premiums, each of which depends on the others, starting from what is expected.
// If spotFollows, a move of the forward is taken for one of the spot, and otherwise for one of the yield.
func (f *fitting) solve(e *expiry, expected prior, spotFollows bool) {
	calls, puts := f.withPremium(e, option.Call), f.withPremium(e, option.Put)
	if calls == nil && puts == nil {
		f.implyForward(e, expected)
		return
	}
	if e.forward == 0 {
		e.forward, e.rate = expected.forward, expected.rate
	}
	const mostRounds = 8
	tried, lastTried, lastFound := expected.forward, 0.0, 0.0
	for round := range mostRounds {
		// Until there are premiums, only the quotes out of the money give a fair smile.
		e.convert(round == 0 && e.pairs == 0)
		draft := e.smile.Draft()
		if draft == nil {
			e.convert(false)
			if draft = cmp.Or(e.smile.Draft(), e.lent, e.flatSmile()); draft == nil {
				f.implyForward(e, expected)
				return
			}
		}
		spot := f.spot
		if spotFollows {
			spot = f.spotFor(e, tried)
		}
		premium := f.premiums(e, draft, spot, tried)
		change := max(refresh(calls, premium, draft), refresh(puts, premium, draft))
		f.implyForward(e, expected)
		step := e.forward - tried
		if change < 1 && (e.pairs == 0 || math.Abs(step) < e.stdErr*e.forward) {
			return
		}
		// The premiums hold the forward back towards the one that they were found at, so the secant goes further.
		if held := (e.forward - lastFound) / (tried - lastTried); round > 0 && held > 0 {
			step /= 1 - min(held, 0.7)
		}
		tried, lastTried, lastFound = tried+step, tried, e.forward
	}
}

// withPremium lists the priced quotes of one type whose model is not Black's, by strike.
func (f *fitting) withPremium(e *expiry, sign float64) (quotes []*quote) {
	dropsSpot := f.Terms.DividendModel != "escrowed" && len(f.Dividends) > 0
	for _, q := range e.quotes {
		if q.sign == sign && !q.crossed && q.vol == 0 && (q.american && !f.Terms.Margined || dropsSpot) {
			quotes = append(quotes, q)
		}
	}
	return quotes
}

// premiums gives a quote's premium on a draft smile, if the forward is the tried one.
func (f *fitting) premiums(e *expiry, draft *smile.Slice, spot, tried float64) func(*quote) float64 {
	r, rate, drafted, discount := f.request(f.tables.Date(), e.term.Days), e.rate, e.forward, e.discount()
	if f.Terms.OnFuture {
		spot = tried
	}
	var vol float64
	r.Options.Inputs = market.Inputs{Spot: &spot, Rate: &rate, Forward: &tried, Vol: &vol, Dividends: append([]market.Dividend{}, f.Dividends...)}
	return func(q *quote) float64 {
		k := min(max(math.Log(q.strike/drafted), draft.K[0]), draft.K[len(draft.K)-1])
		vol = min(math.Sqrt(draft.At(k).W/e.term.Years), col.MostVol)
		c := &r.Contract
		if c.Strike, c.Type, c.Style = q.strike, contract.Call, contract.European; q.sign == option.Put {
			c.Type = contract.Put
		}
		if q.american {
			c.Style = contract.American
		}
		v := f.pricer.Value(r, f.tables)
		if v.Rejected() {
			return q.premium
		}
		return v.Price - analytic.Black(q.sign, discount*tried, discount*q.strike, vol*math.Sqrt(e.term.Years))
	}
}

// tolerance is the error of a premium that does not matter, as a share of its quote's half spread.
const tolerance = 0.25

// refresh brings the quotes' premiums up to date, and returns the largest change as a multiple of what does not matter.
// Valuing is slow and the change is smooth, so it values only as many strikes as interpolation needs.
func refresh(quotes []*quote, premium func(*quote) float64, draft *smile.Slice) (largest float64) {
	n := len(quotes)
	if n == 0 {
		return 0
	}
	stdDev := math.Sqrt(draft.At(0).W)
	changes := make([]float64, n)
	value := func(i int) { changes[i] = premium(quotes[i]) - quotes[i].premium }
	allowed := func(q *quote) float64 { return max(tolerance*q.halfSpread(), 5e-7*q.strike) }
	var fill func(from, to int)
	fill = func(from, to int) {
		if to-from < 2 {
			return
		}
		middle := (from + to) / 2
		value(middle)
		a, b, c := quotes[from], quotes[middle], quotes[to]
		least, alike := math.Inf(1), a.strike < b.strike && b.strike < c.strike
		for _, q := range quotes[from : to+1] {
			least, alike = min(least, allowed(q)), alike && q.american == a.american
		}
		slope := (changes[to] - changes[from]) / (c.strike - a.strike)
		bulge := changes[middle] - changes[from] - slope*(b.strike-a.strike)
		// Near the money a premium can bend both ways within one step, which its middle would not show.
		low, high := a.variance.K/stdDev, c.variance.K/stdDev
		if !alike || low < 2 && high > -2 && high-low > 2 || math.Abs(bulge) > 2*least {
			fill(from, middle)
			fill(middle, to)
			return
		}
		for i := from + 1; i < to; i++ {
			x := quotes[i].strike
			changes[i] = changes[from] + slope*(x-a.strike) + bulge*(x-a.strike)*(x-c.strike)/((b.strike-a.strike)*(b.strike-c.strike))
		}
	}
	if value(0); n > 1 {
		value(n - 1)
	}
	fill(0, n-1)
	for i, q := range quotes {
		q.premium += changes[i]
		largest = max(largest, math.Abs(changes[i])/allowed(q))
	}
	return largest
}
