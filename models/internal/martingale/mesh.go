// Package martingale solves the backward equation of one martingale z,
//
//	∂u/∂t + ½·variance(t, z)·∂²u/∂z² = 0,
//
// with or without a right to stop early. Asian options take this
// form once their drift and discounting are moved into the state and the unit
// of value. With no first derivative, the grid is as good at a low volatility
// as at a high one, and it is exact for a linear payoff, so parities hold.
package martingale

import (
	"math"
	"slices"
)

// Mesh is the points of a grid.
type Mesh struct {
	// Nodes rise, and every other one, from the first to the last, forms the coarse grid.
	Nodes []float64
	// Times fall from the payoff's time to the start. The fine grid halves each step.
	Times []float64
}

// Focus is a place where nodes crowd, within about Width of At.
type Focus struct{ At, Width float64 }

// Crowd returns nodes that cover [low, high], with one of the coarse grid at 0.
// Near a lone focus, the coarse grid has density nodes to a Width.
func Crowd(low, high, density float64, foci ...Focus) []float64 {
	rank := func(x float64) (rank, slope float64) {
		for _, f := range foci {
			rank += 2 * density * math.Asinh((x-f.At)/f.Width)
			slope += 2 * density / math.Hypot(x-f.At, f.Width)
		}
		return rank, slope
	}
	side := func(direction, end float64) (nodes []float64) {
		x := 0.0
		target, slope := rank(x)
		for len(nodes) < 6 || len(nodes)%2 == 1 || direction*(end-x) > 0 {
			target += direction
			x += direction / slope
			for range 2 { // Newton's method, from a guess that is already close
				var reached float64
				reached, slope = rank(x)
				x += (target - reached) / slope
			}
			nodes = append(nodes, x)
		}
		return nodes
	}
	below := side(-1, low)
	slices.Reverse(below)
	return slices.Concat(below, []float64{0}, side(1, high))
}
