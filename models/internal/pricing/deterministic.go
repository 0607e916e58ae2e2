package pricing

import (
	"math"

	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/option"
)

// deterministic values a vanilla series whose spot cannot move off its forward: on
// expiry day, or with no volatility. Early exercise picks the best moment.
func (p *pricing) deterministic(t *option.Terms) option.Quote {
	best := exerciseAt(t, t.Years, t.ExDividend(t.Years), 0)
	consider := func(q option.Quote) {
		if q.Price > best.Price {
			best = q
		}
	}
	switch p.Style {
	case contract.Bermudan:
		for _, at := range p.exerciseTimes(t) {
			consider(exerciseAt(t, at, t.ExDividend(at), 0))
		}
	case contract.American:
		path := newForwardPath(t)
		for i := range len(t.Dividends) + 1 {
			next := option.Dividend{Years: t.Years}
			if i < len(t.Dividends) {
				next = t.Dividends[i]
			}
			consider(exerciseAt(t, path.from, path.spotAt(path.from), 0))
			consider(path.exerciseAtTurn(next.Years))
			path.pay(next)
			consider(exerciseAt(t, next.Years, path.spotAt(next.Years), next.Amount))
		}
	}
	return best
}

// forwardPath is Terms.ExDividend from one ex-date to the next, at a cost that does not grow with the dividends.
type forwardPath struct {
	*option.Terms
	from float64
	// growing is the part of the spot that grows at the carry, and escrow that which grows at the rate, both as of today.
	growing, escrow float64
}

func newForwardPath(t *option.Terms) forwardPath {
	growing, _ := t.Lognormal()
	return forwardPath{Terms: t, growing: growing, escrow: t.Spot - growing}
}

func (f *forwardPath) pay(d option.Dividend) {
	if f.from = d.Years; f.Treatment == option.SpotDrop {
		f.growing = max(f.growing-d.Amount*math.Exp((f.Yield-f.Rate)*d.Years), 0)
	} else {
		f.escrow -= d.Amount * math.Exp(-f.Rate*d.Years)
	}
}

func (f *forwardPath) spotAt(at float64) float64 {
	return f.growing*math.Exp((f.Rate-f.Yield)*at) + f.escrow*math.Exp(f.Rate*at)
}

// exerciseAtTurn exercises when, before the next ex-date, the yield earned on the asset equals the
// interest on the strike, so that the discounted payoff is stationary. It is zero if that never happens.
func (f *forwardPath) exerciseAtTurn(to float64) option.Quote {
	carry := f.Rate - f.Yield
	at := math.Log(f.Rate*f.Strike/(f.Yield*f.growing)) / carry
	if !(at > f.from && at < to) {
		return option.Quote{}
	}
	q := exerciseAt(f.Terms, at, f.spotAt(at), 0)
	q.Gamma = q.Delta * f.Yield / (carry * f.growing) // the moment moves with the spot
	return q
}

// exerciseAt is the value of exercising at a given time and ex-dividend spot, ahead of the given dividend if one goes ex then.
func exerciseAt(t *option.Terms, at, spot, dividend float64) option.Quote {
	q := option.Quote{Price: math.Exp(-t.Rate*at) * t.Payoff(spot+dividend), Known: option.DeltaGamma}
	switch delta := t.Sign * math.Exp(-t.Yield*at); {
	case spot == 0 && len(t.Dividends) > 0: // a dividend has taken it all
	case q.Price > 0:
		q.Delta = delta
	case spot == t.Strike && at > 0:
		q.Delta = delta / 2 // the limit as the volatility fades
	}
	if at == 0 {
		q.Known = option.AllGreeks
	}
	return q
}
