package martingale

import (
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/numeric"
)

// Variance is that of a step of z: Flat + Curved·(z − Centre)².
type Variance struct{ Flat, Curved, Centre float64 }

// Problem is a claim on z.
type Problem struct {
	// Start is today's z.
	Start    float64
	Payoff   func(z float64) float64
	Variance func(from, to float64) Variance

	// Stop fills in what stopping pays at each z: just after the given time or,
	// at one of Jumps, just before it. It is nil if the holder cannot stop.
	Stop func(at float64, before bool, z, pays []float64)
	// Jumps are the mesh's times, rising, at which what stopping pays changes at once.
	Jumps []float64
	// Side is +1 if the holder stops at high z, and −1 if at low z.
	Side float64
}

// Value is u and its first two derivatives in z.
type Value struct{ U, Slope, Curvature float64 }

// Solve takes Crank-Nicolson steps on the coarse and the fine grid, and cancels
// their leading error by Richardson's extrapolation.
func (m *Mesh) Solve(p *Problem) Value {
	g := newGrid(p, len(m.Nodes))
	coarse, fine := g.solve(m, 2), g.solve(m, 1)
	return Value{(4*fine.U - coarse.U) / 3, (4*fine.Slope - coarse.Slope) / 3, (4*fine.Curvature - coarse.Curvature) / 3}
}

// grid is a problem on one set of nodes, on its way back to the start.
type grid struct {
	*Problem
	z, u, pays []float64
	// below and above weigh a node's neighbours in half the second derivative.
	below, above []float64
	equations    numeric.Tridiagonal
}

func newGrid(p *Problem, nodes int) *grid {
	g := &grid{Problem: p}
	space := make([]float64, 5*nodes)
	for i, column := range [...]*[]float64{&g.z, &g.u, &g.pays, &g.below, &g.above} {
		*column = space[i*nodes : (i+1)*nodes : (i+1)*nodes]
	}
	g.equations.Rows(nodes)
	return g
}

// solve uses every stride-th node.
func (g *grid) solve(m *Mesh, stride int) Value {
	g.lay(m.Nodes, stride)
	kinked := true
	for k, from := range m.Times[1:] {
		to := m.Times[k]
		if _, jumps := slices.BinarySearch(g.Jumps, to); jumps {
			g.jump(to)
			kinked = true
		}
		// The edge of the stopping region leaves ripples, which the last steps keep out of gamma.
		nearToday := g.Stop != nil && k >= len(m.Times)-5
		if stride == 1 {
			middle := (from + to) / 2
			g.advance(middle, to, kinked || nearToday)
			to, kinked = middle, false
		}
		g.advance(from, to, kinked || nearToday)
		kinked = false
	}
	u, slope, curvature := numeric.Quintic(g.z, g.u, g.Start, g.Start)
	return Value{u, slope, curvature}
}

func (g *grid) lay(nodes []float64, stride int) {
	g.z = g.z[:0]
	for i := 0; i < len(nodes); i += stride {
		g.z = append(g.z, nodes[i])
	}
	z := g.z
	for i := range z {
		g.u[i] = g.Payoff(z[i])
		if i > 0 && i < len(z)-1 {
			span := z[i+1] - z[i-1]
			g.below[i], g.above[i] = 1/((z[i]-z[i-1])*span), 1/((z[i+1]-z[i])*span)
		}
	}
}

// jump lets the holder stop just before a time. The new kink falls between two
// nodes, whose chord overstates it by an erratic amount that is taken off them.
func (g *grid) jump(at float64) {
	g.Stop(at, true, g.z, g.pays)
	before := 0.0
	for i := range g.z {
		gain := g.pays[i] - g.u[i]
		g.u[i] += max(gain, 0)
		if gain*before < 0 {
			share := before / (before - gain)
			excess := share * (1 - share) / 2 * math.Abs(before-gain)
			g.u[i-1] -= (1 - share) * excess
			g.u[i] -= share * excess
		}
		before = gain
	}
}

// advance goes back one step. A damped one is two implicit halves (Rannacher 1984).
func (g *grid) advance(from, to float64, damped bool) {
	if !damped {
		g.step(from, to, numeric.CrankNicolson)
		return
	}
	middle := (from + to) / 2
	g.step(middle, to, numeric.Implicit)
	g.step(from, middle, numeric.Implicit)
}

// step goes back from one time to an earlier one. The end nodes keep their values, unless the holder stops there.
func (g *grid) step(from, to float64, scheme numeric.Scheme) {
	v, z := g.Variance(from, to), g.z
	flat, curved := v.Flat/float64(scheme), v.Curved/float64(scheme)
	rows, below, above := g.equations.Rows(len(z))[:len(z)], g.below[:len(z)], g.above[:len(z)]
	rows[0], rows[len(z)-1] = numeric.Row{Own: 1}, numeric.Row{Own: 1}
	for i := 1; i < len(z)-1; i++ {
		offset := z[i] - v.Centre
		variance := flat + curved*offset*offset
		rows[i].Diffuse(variance*below[i], variance*above[i])
	}
	var pays []float64
	if g.Stop != nil {
		pays = g.pays[:len(z)]
		g.Stop(from, false, z, pays)
	}
	g.equations.FactorAndStep(g.Side, g.u, scheme, numeric.AtLeast(pays))
}
