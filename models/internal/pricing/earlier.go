package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/binding"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/memo"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/smile"
	"github.com/valuador/valuador/models/market"
)

// An American option is never worth less than the same one with an earlier expiry. A surface with no
// arbitrage does not ensure that, since each expiry is valued at its own flat volatility and yield.

// floorByEarlier raises a price that came from a smooth surface to the highest among the market's
// earlier expiries. If one is higher, it returns that expiry's terms, which then give the Greeks too, and its days.
func (p *pricing) floorByEarlier(price float64) (best *option.Terms, days float64) {
	own := p.Terms
	if !own.American || p.payoff != nil || p.Payment.IsInRate || p.Asset.VolFrom != col.FromSurface || p.model.Research || p.volModel != flat || p.Market.Conventions().Linear {
		return nil, 0
	}
	today := cmp.Or(p.unshocked, &p.Bound)
	smooth := today.SmoothSurface(&today.Asset)
	if smooth == nil || p.Asset.Surface.IsTimeless() {
		return nil, 0
	}
	defer func(model *Model) { p.Terms, p.model = own, model }(p.model)
	onFutures := today.Needs.OnFuture || market.IsVolatilityIndex(today.Asset.Underlying.Name)
	// An earlier price counts only if it is higher by more than the methods' own error.
	price += 2e-6 * own.Strike
	for _, e := range slices.Backward(p.expiriesBefore(today, smooth)) {
		// An option on another month's future has another underlying, and is no floor.
		if onFutures && math.Abs(e.forward-today.Forward) > sameFuture*today.Forward {
			continue
		}
		t := e.terms
		t.Sign, t.Strike, t.American = own.Sign, own.Strike, true
		t.Vol = RaisedVol(p.Shock, smooth.Vol(math.Log(t.Strike/e.forward), e.years))
		if e.ceiling(t.Sign, t.Strike, t.Vol) <= price {
			continue
		}
		// An earlier expiry that the method refuses has no published price, and sets no floor.
		earlier, err := p.priceOfEarlier(earlierKey{e, t.Sign, t.Strike, p.Options.Model, p.Options.Steps, p.Options.Nodes}, t)
		if err == nil && earlier > price {
			price, best, days = earlier, new(t), e.days
		}
	}
	return best, days
}

// sameFuture is how far two expiries' forwards may be apart, as a share of either, and be one future's.
const sameFuture = 2e-4

// listedExpiry is one of a market's expiries, with what does not depend on the strike.
type listedExpiry struct {
	// The days, years and forward are today's, and the rest are those of any scenario.
	days, years, forward float64
	terms                option.Terms
	// moments are today, expiry and each side of each ex-date.
	moments []moment
	// risky is the most that the lognormal part of the spot is worth, and volScale turns a volatility into its standard deviation.
	risky, volScale float64
}

// moment is what the asset, and one unit of cash, are worth today if handed over then.
type moment struct{ asset, cash float64 }

// expiriesKey is a market in a scenario.
type expiriesKey struct {
	surface *smile.Surface
	carry   binding.Carry
	shock   Shock
	// passed are the days, and yield the move of a yield that follows the rate.
	passed, yield float64
}

// mostChains bounds how many lists of expiries a pricer keeps.
const mostChains = 512

// expiriesBefore lists the earlier expiries of the surface and of the forwards, but for those that a scenario has passed.
func (p *pricing) expiriesBefore(today *binding.Bound, smooth *smile.Surface) []*listedExpiry {
	a := &today.Asset
	key := expiriesKey{smooth, today.CarryOf(a), p.Shock, today.Term.Days - p.Term.Days, p.Asset.Yield - a.Yield}
	all, known := p.expiries[key]
	if !known {
		days := a.Surface.Terms()
		if a.Forwards != nil {
			days = append(days, a.Forwards.Days...)
			slices.Sort(days)
		}
		for _, days := range slices.Compact(days) {
			if left := p.Clock.InDays(days - key.passed).Years; left > 0 {
				t := today.TermsTo(a, today.Clock.InDays(days))
				e := &listedExpiry{days: days, years: t.Years, forward: t.Forward()}
				t.Spot, t.Rate, t.Yield = t.Spot*(1+p.Shock.Spot), t.Rate+p.Shock.Rate, t.Yield+key.yield
				t.Years, t.Dividends = left, p.DividendsTo(a, left)
				all = append(all, e.with(t))
			}
		}
		memo.Put(&p.expiries, key, all, mostChains)
	}
	before, _ := slices.BinarySearchFunc(all, today.Term.Days, func(e *listedExpiry, days float64) int { return cmp.Compare(e.days, days) })
	return all[:before]
}

// with completes the expiry from its terms.
func (e *listedExpiry) with(t option.Terms) *listedExpiry {
	e.terms, e.risky, e.volScale = t, t.Spot, math.Sqrt(t.Years)
	add := func(at, dividend float64) {
		discount := math.Exp(-t.Rate * at)
		e.moments = append(e.moments, moment{discount * (t.ExDividend(at) + dividend), discount})
	}
	add(0, 0)
	add(t.Years, 0)
	for _, d := range t.Dividends {
		add(d.Years, 0)
		add(d.Years, d.Amount)
	}
	if t.Vol = e.volScale; t.Treatment != option.SpotDrop {
		e.risky, e.volScale = t.Risky()
	}
	e.risky *= max(math.Exp(-t.Yield*t.Years), 1)
	return e
}

// ceiling is a quick upper bound on an American price. What exercise pays is at most the best gain along
// the path with no volatility, plus a martingale, and a European option on that sum is worth at least as much.
func (e *listedExpiry) ceiling(sign, strike, vol float64) float64 {
	gain := math.Inf(-1)
	for _, m := range e.moments {
		gain = max(gain, sign*(m.asset-m.cash*strike))
	}
	if t := &e.terms; t.Rate*t.Yield > 0 {
		// The gain may then peak between two moments, by at most this much.
		gain += (t.Rate*t.Rate*strike + t.Yield*t.Yield*t.Spot) * t.Years * t.Years / 8
	}
	return analytic.Black(sign, e.risky, e.risky-sign*gain, vol*e.volScale)
}

type earlierKey struct {
	expiry       *listedExpiry
	sign, strike float64
	model        string
	steps, nodes int
}

const mostEarlierPrices = 1 << 15

// priceOfEarlier remembers its answers, because a chain has the same strikes at many expiries.
func (p *pricing) priceOfEarlier(key earlierKey, t option.Terms) (price float64, err error) {
	price, known := p.earlier[key]
	if !known {
		p.adopt(&t)
		if price, err = p.priceAt(&p.Terms); err == nil {
			memo.Put(&p.earlier, key, price, mostEarlierPrices)
		}
	}
	return price, err
}

// adopt makes other vanilla terms the contract's own.
func (p *pricing) adopt(t *option.Terms) {
	if p.Terms = *t; p.isAuto() {
		p.model = p.product.auto(p)
	}
}
