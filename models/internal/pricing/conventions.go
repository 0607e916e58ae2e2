package pricing

import (
	"cmp"
	"math"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/option"
)

// premiumGrowth is the contract's price over that of its Terms, which are paid for today and pay when they are fixed.
func (p *pricing) premiumGrowth() float64 {
	growth := 1.0
	if p.IsMargined() {
		growth = 1 / p.Discount
	}
	if p.IsPaidApart() {
		growth *= p.Scale()
	}
	return growth
}

// undiscount restates a valuation for futures-style margining. Its rate becomes
// zero and its yield keeps the forward, so that these inputs give the same price.
func (p *pricing) undiscount(v *Valuation) {
	growth := 1 / p.Discount
	v.Rho += v.Years * v.Price / 100
	v.Theta -= v.Rate * v.Price / p.Clock.DayCount.DaysAYear()
	for _, x := range [...]*float64{&v.Price, &v.StdErr, &v.Delta, &v.Gamma, &v.Vega, &v.Theta, &v.Rho, &v.RhoYield} {
		*x *= growth
	}
	switch {
	case !v.HasGreeks:
		v.Rho, v.Theta = 0, 0
	case p.model.OnFuture || p.wasAmericanOnFuture:
		v.Rho, v.RhoYield = 0, 0
	}
	if !p.model.OnFuture {
		v.Yield -= v.Rate
	}
	v.Rate = 0
}

// checkMargining makes a margined American option European: with nothing paid up front, exercise on a future never gains (Lieu 1990).
func (p *pricing) checkMargining() error {
	if !p.IsMargined() || p.Style == contract.European {
		return nil
	}
	if p.payoff != nil || p.Style != contract.American || !p.hasNoCarry() {
		return fault.New(fault.Unsupported, col.Margining, "futures with style %s is valued only for a vanilla option on a future. Use model black-76, or check the style.", p.Style)
	}
	p.Style, p.Terms.American, p.wasAmericanOnFuture = contract.European, false, true
	return nil
}

// isAmericanOnFuture also knows the usual way to write one, which is a yield equal to the rate.
func (p *pricing) isAmericanOnFuture() bool {
	t := &p.Terms
	return p.wasAmericanOnFuture || (t.American || p.startsLater) && p.payoff == nil && (p.model.OnFuture || t.Rate != 0 && p.hasNoCarry())
}

// hasNoCarry allows for the rounding of a yield that comes from a forward.
func (p *pricing) hasNoCarry() bool {
	t := &p.Terms
	return math.Abs(t.Rate-t.Yield)*min(t.Years, 1) < 1e-13 && len(t.Dividends) == 0
}

// isEveOfExDate reports whether today is an American call's last chance to be exercised for a dividend.
func (p *pricing) isEveOfExDate() bool {
	t := &p.Terms
	if !t.American || t.Sign != option.Call || len(t.Dividends) == 0 || p.payoff != nil || !p.Market.Conventions().Format.Has(format.ExDateExercise) {
		return false
	}
	const longestClosure = 5
	exDate := p.nextExDate()
	return exDate-p.Clock.Today <= longestClosure && cmp.Or(p.Clock.Calendar, p.Market.Calendar("")).BusinessDays(p.Clock.Today, exDate-1) == 0
}

func (p *pricing) nextExDate() (next calendar.Date) {
	for _, d := range p.Asset.Dividends {
		if d.ExDate > p.Clock.Today && d.Amount > 0 && (next == 0 || d.ExDate < next) {
			next = d.ExDate
		}
	}
	return next
}

// onTheEve values a call that is exercised now or never gets the next dividend.
func (p *pricing) onTheEve(t *option.Terms, greeks bool) (option.Quote, error) {
	escrowed := t.Treatment == option.Escrowed
	q, err := p.modelQuote(exDividend(t), greeks && escrowed)
	switch payoff := t.Payoff(t.Spot); {
	case err != nil:
	case payoff > 0 && payoff >= q.Price:
		q = option.Quote{Price: payoff, Delta: 1, Known: option.AllGreeks}
	case escrowed:
		next := t.Dividends[0]
		due := next.Amount * math.Exp(-t.Rate*next.Years)
		q.Rho, q.Theta = q.Rho+q.Delta*next.Years*due, q.Theta-q.Delta*t.Rate*due
	case greeks:
		// The volatility moves with everything. Bumping the held call alone keeps a nearby exercise out of its Greeks.
		q.Known = 0
		err = p.bumpGreeks(&q, func(t *option.Terms) (float64, error) {
			held, err := p.modelQuote(exDividend(t), false)
			return held.Price, err
		})
		q.Known = option.AllGreeks
	}
	return q, err
}

// exDividend are the terms of a call that is held through the next ex-date. The methods would let it be
// exercised until that very moment, so they are given a spot from which the dividend has gone already.
func exDividend(t *option.Terms) *option.Terms {
	ex, next, rate := *t, t.Dividends[0], t.Rate
	if t.Treatment == option.SpotDrop {
		rate -= t.Yield
	}
	ex.Spot, ex.Dividends = t.Spot-next.Amount*math.Exp(-rate*next.Years), t.Dividends[1:]
	switch scale := t.Spot / ex.Spot; t.Treatment {
	case option.EscrowedScaled:
		ex.Vol *= scale
	case option.SpotDrop: // the whole spot moves until the ex-date
		ex.Vol *= math.Sqrt(1 + (scale*scale-1)*next.Years/t.Years)
	}
	return &ex
}
