package analytic

import "gonum.org/v1/gonum/integrate/quad"

// Rule is a quadrature on [0, 1].
type Rule struct{ Points, Weights []float64 }

// Legendre is the Gauss-Legendre rule of n points.
func Legendre(n int) Rule {
	r := Rule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.Points, r.Weights, 0, 1)
	return r
}
