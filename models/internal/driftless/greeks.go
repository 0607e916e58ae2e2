package driftless

import "github.com/valuador/valuador/models/internal/option"

// WithGreeks completes a grid's quote, which has its delta, gamma and theta, by
// solving again with each of the other inputs nudged. The solver must keep its
// mesh, so that prices are smooth enough for a one-sided difference.
func WithGreeks(t *option.Terms, q option.Quote, solve func(*option.Terms) option.Quote) option.Quote {
	const nudge = 1e-7
	vol, rate, yield := *t, *t, *t
	vol.Vol += nudge
	rate.Rate += nudge
	yield.Yield += nudge
	q.Vega = (solve(&vol).Price - q.Price) / nudge
	q.Rho = (solve(&rate).Price - q.Price) / nudge
	q.RhoYield = (solve(&yield).Price - q.Price) / nudge
	q.Known = option.AllGreeks
	return q
}

// HoldingTheta is the theta that the Black-Scholes equation gives a claim that is not being exercised.
func HoldingTheta(t *option.Terms, q *option.Quote) float64 {
	return t.Rate*q.Price - (t.Rate-t.Yield)*t.Spot*q.Delta - t.Vol*t.Vol*t.Spot*t.Spot*q.Gamma/2
}

// Stopped returns the quote for stopping now if that is worth as much as holding
// on, to within the grid's noise at the edge of the stopping region.
func Stopped(holding, stopping option.Quote) option.Quote {
	if stopping.Price > 0 && holding.Price <= stopping.Price*(1+1e-9) {
		return stopping
	}
	return holding
}
