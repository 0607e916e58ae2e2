package pde

import (
	"github.com/valuador/valuador/models/internal/option"
)

// bump is small enough, as a share of its input's scale, for a one-sided difference.
const bump = 1e-4

// addGreeks takes delta and gamma from the grid and theta from the equation.
// Vega and the rhos cost one more valuation each, on the same two grids.
func (s *Solver) addGreeks(q *option.Quote, t *option.Terms, at reading) {
	bumped := func(vol, rate, yield float64) reading {
		moved := *t
		moved.Vol, moved.Rate, moved.Yield = t.Vol+vol, t.Rate+rate, t.Yield+yield
		return extrapolate(s.solve(&moved, &s.meshes[0]), s.solve(&moved, &s.meshes[1]))
	}
	spot, vol := lognormal(t)
	escrow := t.Spot - spot
	q.Known, q.Delta, q.Gamma = option.AllGreeks, at.delta, at.gamma
	q.Theta = t.Rate*at.value - ((t.Rate-t.Yield)*spot+t.Rate*escrow)*at.delta - vol*vol*spot*spot*at.gamma/2

	// The forward must move by a small part of a cell.
	rateStep := bump * min(s.plan.core, 1) / max(t.Years, 0.01)
	q.Rho = (bumped(0, rateStep, 0).value - at.value) / rateStep
	q.RhoYield = (bumped(0, 0, rateStep).value - at.value) / rateStep
	if t.Treatment != option.EscrowedScaled || escrow == 0 {
		volStep := bump * max(t.Vol, leastWidth)
		q.Vega = (bumped(volStep, 0, 0).value - at.value) / volStep
		return
	}

	// The scaled volatility, t.Vol·t.Spot/spot, itself moves with the spot and the clock.
	volStep := 0.01 * t.Vol
	up, down := bumped(volStep, 0, 0), bumped(-volStep, 0, 0)
	q.Vega = (up.value - down.value) / (2 * volStep)
	vanna, volga := (up.delta-down.delta)/(2*volStep), (up.value-2*at.value+down.value)/(volStep*volStep)
	bySpot := -t.Vol * escrow / (t.Spot * spot)
	q.Delta += q.Vega * bySpot
	q.Gamma += bySpot * (2*vanna + volga*bySpot - 2*q.Vega/spot)
	q.Theta += q.Vega * t.Vol * t.Rate * escrow / spot
}
