// Package fokkerplanck solves the forward Kolmogorov equation
//
//	∂ρ/∂t = ½ ∂²(g²ρ)/∂x² − ∂(fρ)/∂x
//
// for the density ρ of any process dx = f(x, t)dt + g(x, t)dW, and builds on it
// an average of European values and a present value under a random rate.
// Equation numbers are those of the paper that values American options by
// Samuelson's formula and this equation. Times are in years.
package fokkerplanck

import (
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/numeric"
)

// Process is dx = Drift dt + Diffusion dW, from x = Start at time 0.
type Process struct {
	Start            float64
	Drift, Diffusion func(x, t float64) float64
	// Discount, if not nil, is the rate at which probability decays at x, so that means are present values.
	Discount func(x float64) float64
}

// Density is the distribution of a process at one time, as a probability at each node.
//
// Probability moves between neighbouring nodes at the rates that give the
// process's mean and variance, as in the paper's trinomial walk (eq. 11), so
// none is lost. An end node holds what reaches it, unless the drift carries it
// back. Where the drift swamps the diffusion over one cell, At ripples, but the
// mean of a smooth function keeps its accuracy.
type Density struct {
	process      Process
	nodes, mass  []float64
	now, horizon float64
	// equations are those of the present step, and stage the mass after its first stage.
	equations numeric.Tridiagonal
	stage     []float64
}

// NewDensity is the process at time 0, to be advanced no further than horizon.
// The nodes, at least four, must rise and span all that it is likely to reach.
func NewDensity(p Process, nodes []float64, horizon float64) *Density {
	d := &Density{process: p, nodes: nodes, horizon: horizon, mass: make([]float64, len(nodes)), stage: make([]float64, len(nodes))}
	first, weights := d.cubic(p.Start)
	copy(d.mass[first:], weights[:])
	return d
}

// Nodes runs from low to high, evenly within focus of the centre and ever wider beyond.
func Nodes(low, centre, high, focus float64, count int) []float64 {
	from, to := math.Asinh((low-centre)/focus), math.Asinh((high-centre)/focus)
	nodes := make([]float64, count)
	for i := range nodes {
		nodes[i] = centre + focus*math.Sinh(from+(to-from)*float64(i)/float64(count-1))
	}
	nodes[0], nodes[count-1] = low, high
	return nodes
}

// Advance moves on to a later time. Steps grow with the time elapsed, because
// the density starts as a spike and changes ever more slowly.
func (d *Density) Advance(until float64) {
	for d.now < until {
		next := min(until, d.now+min(max(d.now, until/20)/20, d.horizon/200))
		if next == d.now { // too short a time to divide
			next = until
		}
		d.step(next - d.now)
		d.now = next
	}
}

// step is Alexander's (1977) two-stage scheme: of second order like
// Crank-Nicolson, but it damps the spike's ripples instead of keeping them.
func (d *Density) step(dt float64) {
	const gamma = 1 - 1/math.Sqrt2
	d.factorise(d.now+dt/2, gamma*dt)
	copy(d.stage, d.mass)
	d.equations.Solve(d.stage)
	for i, stage := range d.stage {
		d.mass[i] += (1 - gamma) / gamma * (stage - d.mass[i])
	}
	d.equations.Solve(d.mass)
}

// rates is how fast probability leaves node i for the node below and the node above.
func (d *Density) rates(i int, t float64) (down, up float64) {
	x := d.nodes[i]
	drift := d.process.Drift(x, t)
	switch i {
	case 0:
		return 0, max(drift, 0) / (d.nodes[1] - x)
	case len(d.nodes) - 1:
		return max(-drift, 0) / (x - d.nodes[i-1]), 0
	}
	below, above, diffusion := x-d.nodes[i-1], d.nodes[i+1]-x, d.process.Diffusion(x, t)
	variance := diffusion * diffusion
	return (variance - drift*above) / (below * (below + above)), (variance + drift*below) / (above * (below + above))
}

// factorise prepares the equations of an implicit step of dt, with the rates of time t.
func (d *Density) factorise(t, dt float64) {
	rows, fromBelow := d.equations.Rows(len(d.nodes)), 0.0
	for i, x := range d.nodes {
		down, up := d.rates(i, t)
		leaving := down + up
		if d.process.Discount != nil {
			leaving += d.process.Discount(x)
		}
		rows[i], fromBelow = numeric.Row{Below: fromBelow, Own: 1 + dt*leaving}, dt*up
		if i > 0 {
			rows[i-1].Above = dt * down
		}
	}
	d.equations.Factor(1)
}

// Mean is the expected value of a smooth function of the process.
func (d *Density) Mean(f func(x float64) float64) float64 {
	sum := 0.0
	for i, x := range d.nodes {
		sum += d.mass[i] * f(x)
	}
	return sum
}

// At is the density at x.
func (d *Density) At(x float64) float64 {
	last := len(d.nodes) - 1
	if x < d.nodes[0] || x > d.nodes[last] {
		return 0
	}
	return d.interpolate(x, func(i int) float64 { return 2 * d.mass[i] / (d.nodes[min(i+1, last)] - d.nodes[max(i-1, 0)]) })
}

// Shortfall is the mean of max(level − x, 0). It is taken at nodes and
// interpolated, since a kink between two nodes would make gamma jump about.
func (d *Density) Shortfall(level float64) float64 {
	below := func(level float64) float64 { return d.Mean(func(x float64) float64 { return max(level-x, 0) }) }
	if level <= d.nodes[0] || level >= d.nodes[len(d.nodes)-1] {
		return below(level)
	}
	return d.interpolate(level, func(i int) float64 { return below(d.nodes[i]) })
}

func (d *Density) interpolate(x float64, atNode func(i int) float64) float64 {
	first, weights := d.cubic(x)
	sum := 0.0
	for k, weight := range weights {
		sum += weight * atNode(first+k)
	}
	return sum
}

// cubic is Lagrange's weights at x, for the four nodes around it.
func (d *Density) cubic(x float64) (first int, weights [4]float64) {
	above, _ := slices.BinarySearch(d.nodes, x)
	first = min(max(above-2, 0), len(d.nodes)-4)
	around := d.nodes[first : first+4]
	for k, node := range around {
		weights[k] = 1
		for other, otherNode := range around {
			if other != k {
				weights[k] *= (x - otherNode) / (node - otherNode)
			}
		}
	}
	return first, weights
}
