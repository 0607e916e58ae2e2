package market

import "slices"

// Curve is simple act/360 zero rates, linear in days and flat outside its points.
type Curve struct {
	Name string
	// Days rise, and there is at least one.
	Days, Rates []float64
}

// Rate is the simple act/360 rate for a term.
func (c *Curve) Rate(days float64) float64 { return interpolate(c.Days, c.Rates, days) }

// Discount is today's value of 1 paid after the given days.
func (c *Curve) Discount(days float64) float64 { return 1 / (1 + c.Rate(days)*days/360) }

// interpolate is linear between points and flat outside them.
func interpolate(xs, ys []float64, x float64) float64 {
	below, above, weight := bracket(xs, x)
	return ys[below] + weight*(ys[above]-ys[below])
}

// bracket finds the points on each side of x, and the weight of the one above.
// On a point or outside them all, both are the nearest.
func bracket(xs []float64, x float64) (below, above int, weight float64) {
	i, found := slices.BinarySearch(xs, x)
	switch {
	case found || i == 0:
		return i, i, 0
	case i == len(xs):
		return i - 1, i - 1, 0
	}
	return i - 1, i, (x - xs[i-1]) / (xs[i] - xs[i-1])
}
