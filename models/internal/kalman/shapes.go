package kalman

import (
	"math"

	"github.com/valuador/valuador/models/internal/smile"
)

// Each anchor has these unknowns: the level, the shapes, and the logarithm of the forward.
const (
	level     = 0
	shapes    = 6
	forward   = shapes + 1
	perAnchor = forward + 1
)

// change is an expiry's unknowns.
type change [perAnchor]float64

// reach is how far out the shapes tell strikes apart, as the inverse hyperbolic sine of the standard deviations.
const reach = 2.5

// widening is the power of the level by which a smile widens. At 0.5 it would keep its shape in standard
// deviations; real wings rise a little more than that leaves them, though less than the middle does.
const widening = 0.35

// shapesAt gives the shapes at z standard deviations from the forward, and their slopes in z. They are Chebyshev
// polynomials, less their value at the money, on a scale that brings the far wings in.
func shapesAt(z float64) (values, slopes [shapes]float64) {
	root := math.Sqrt(1 + z*z)
	u := math.Copysign(math.Log(math.Abs(z)+root), z) / reach
	inverse := 1 / math.Sqrt(1+u*u)
	t, dt := u*inverse, inverse*inverse*inverse/(root*reach)
	last, value, lastSlope, slope := 1.0, t, 0.0, 1.0
	for j, atTheMoney := range [shapes]float64{0, -1, 0, 1, 0, -1} {
		values[j], slopes[j] = value-atTheMoney, slope*dt
		last, value, lastSlope, slope = value, 2*t*value-last, slope, 2*value+2*t*slope-lastSlope
	}
	return values, slopes
}

// moved is an expected smile with a change. A higher level widens it too.
type moved struct {
	expected *smile.Slice
	change
	// narrowing takes a k to the expected smile's, whose standard deviation at the money is stdDev.
	narrowing, stdDev float64
}

func move(expected *smile.Slice, by change) moved {
	return moved{expected, by, math.Exp(-by[level] * widening), expected.StdDev()}
}

// at gives the logarithm of the variance at k, its slope in k, and its gradient in the level and the shapes.
func (m *moved) at(k float64) (value, slope float64, gradient change) {
	v := m.expected.At(k * m.narrowing)
	w := max(v.W, 1e-3*m.stdDev*m.stdDev)
	values, slopes := shapesAt(v.K / m.stdDev)
	value, slope = m.change[level]+math.Log(w), v.Slope/w
	for j, size := range m.change[1:forward] {
		value, slope, gradient[1+j] = value+size*values[j], slope+size*slopes[j]/m.stdDev, values[j]
	}
	gradient[level] = min(max(1-v.K*slope*widening, 0.3), 1.5)
	return value, slope * m.narrowing, gradient
}

// slice is the moved smile, with knots that reach any k from low to high.
func (m *moved) slice(low, high float64) *smile.Slice {
	return m.expected.Widened(m.expected.Years, math.Exp(m.change[level])).Resampled(low, high, func(k float64) float64 {
		value, _, _ := m.at(k)
		return math.Exp(value)
	})
}
