package lattice

import (
	"math"

	"github.com/valuador/valuador/models/internal/vec"
)

// sweep is induct for a tree whose nodes in the money fit in the registers, as
// those of the default 100 steps do. It reports false for any other.
//
// Node j is held multiplied by down^−(s+2j), after s steps back. That leaves one
// weight, up·down, so a step is a single fused multiply-add; and the factor depends
// on the node's level alone, so an exercise value still serves every step that meets it.
func (p *unitPut) sweep(s *Scratch, logSpot float64, m *move) bool {
	steps, rows := p.expiry-afterToday, vec.SweepRows(p.worthless)
	// Within these limits the factors stay far inside the range of a float64, and their rounding far below a jump.
	if rows == 0 || steps < 1 || steps > 200 || !(p.up > 0.25 && p.down > 0.25 && m.jump > 1e-3 && m.jump < 0.5) {
		return false
	}
	cashGrowth := 1 / p.down
	assetGrowth := cashGrowth * m.up
	var cash, asset [vec.Lanes]float64
	cash[0], asset[0] = 1, math.Exp(logSpot-float64(p.expiry)*m.jump)
	cashStride, assetStride := power(cashGrowth, 2*rows), power(assetGrowth, 2*rows)
	for lane := 1; lane < vec.Lanes; lane++ {
		cash[lane], asset[lane] = cash[lane-1]*cashStride, asset[lane-1]*assetStride
	}
	factor := 1 / power(cashGrowth, steps)
	nodes, work := vec.Sized(s.values[1], rows*vec.Lanes), vec.Sized(s.payoffs[0], vec.Lanes*(steps+2*rows))
	p.values = vec.Sized(s.values[0], vec.Lanes)
	s.values[0], s.values[1], s.payoffs[0] = p.values, nodes, work
	p.kernel.Sweep(nodes, work, &cash, &asset, cashGrowth, assetGrowth, p.up*p.down, steps)
	for j, at := 0, 0; j <= afterToday; j++ {
		p.values[j], factor = nodes[at]*factor, factor*(p.down*p.down)
		if at += vec.Lanes; at >= len(nodes) {
			at = 1
		}
	}
	return true
}

// power is xⁿ by squaring, in a fraction of the time of math.Pow.
func power(x float64, n int) float64 {
	result := 1.0
	for ; n > 0; n, x = n>>1, x*x {
		if n&1 != 0 {
			result *= x
		}
	}
	return result
}
