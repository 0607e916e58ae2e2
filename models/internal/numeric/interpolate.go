package numeric

import "slices"

// Linear interpolates between at least one rising node, and is flat outside them.
func Linear(nodes, values []float64, x float64) float64 {
	below, above, weight := Bracket(nodes, x)
	return values[below] + weight*(values[above]-values[below])
}

// Bracket finds the nodes on each side of x, and the weight of the one above.
// On a node or outside them all, both are the nearest.
func Bracket(nodes []float64, x float64) (below, above int, weight float64) {
	i, found := slices.BinarySearch(nodes, x)
	switch {
	case found || i == 0:
		return i, i, 0
	case i == len(nodes):
		return i - 1, i - 1, 0
	}
	return i - 1, i, (x - nodes[i-1]) / (nodes[i] - nodes[i-1])
}

// Quintic is the value and two derivatives at x of the polynomial through the six rising nodes around
// centre. Holding the centre while x is bumped keeps a difference from straddling two polynomials.
func Quintic(nodes, values []float64, centre, x float64) (value, slope, curvature float64) {
	const points = 6
	i, _ := slices.BinarySearch(nodes, centre)
	i = min(max(i-points/2, 0), len(nodes)-points)
	nodes, differences := nodes[i:i+points], [points]float64(values[i:i+points])
	for order := 1; order < points; order++ {
		for k := points - 1; k >= order; k-- {
			differences[k] = (differences[k] - differences[k-1]) / (nodes[k] - nodes[k-order])
		}
	}
	for k := points - 1; k >= 0; k-- {
		gap := x - nodes[k]
		value, slope, curvature = value*gap+differences[k], slope*gap+value, curvature*gap+2*slope
	}
	return value, slope, curvature
}

// Spline is the natural cubic through values at rising knots, and straight beyond them. One set of knots serves many fits.
type Spline struct {
	knots, values []float64
	// perWidth is 1 ÷ each interval's width, and bend a sixth of the curvature at each knot.
	perWidth, bend []float64
	equations      Tridiagonal
	// interval is where Next last looked.
	interval int
}

// NewSpline passes through at least one point. It keeps the lists.
func NewSpline(knots, values []float64) (s Spline) {
	s.SetKnots(knots)
	s.Fit(values)
	return s
}

// SetKnots prepares for Fit. It keeps the list.
func (s *Spline) SetKnots(knots []float64) {
	n := len(knots)
	both := Resize(s.perWidth, 2*n)
	s.knots, s.perWidth, s.bend, s.interval = knots, both[:n], both[n:], 0
	rows := s.equations.Rows(n)
	rows[0], rows[n-1] = Row{Own: 1}, Row{Own: 1}
	for i := 1; i < n; i++ {
		before := knots[i] - knots[i-1]
		if s.perWidth[i-1] = 1 / before; i < n-1 {
			after := knots[i+1] - knots[i]
			rows[i] = Row{Below: -before, Own: 2 * (before + after), Above: -after}
		}
	}
	s.equations.Factor(1)
}

// Fit passes the spline through a value at each knot. It keeps the list.
func (s *Spline) Fit(values []float64) {
	n := len(s.knots)
	values, perWidth, bend := values[:n], s.perWidth[:n], s.bend[:n]
	s.values = values
	before := 0.0
	for i := 1; i < n; i++ {
		slope := (values[i] - values[i-1]) * perWidth[i-1]
		bend[i-1], before = slope-before, slope
	}
	bend[0], bend[n-1] = 0, 0
	s.equations.Solve(bend)
}

// At is the value and two derivatives at x. Several goroutines may call it at once.
func (s *Spline) At(x float64) (value, slope, curvature float64) {
	n := len(s.knots)
	if n == 1 {
		return s.values[0], 0, 0
	}
	inside := min(max(x, s.knots[0]), s.knots[n-1])
	i, _ := slices.BinarySearch(s.knots[1:n-1], inside)
	width := s.knots[i+1] - s.knots[i]
	b := (inside - s.knots[i]) / width
	a, left, right := 1-b, s.bend[i], s.bend[i+1]
	slope = (s.values[i+1]-s.values[i])*s.perWidth[i] + width*((3*b*b-1)*right-(3*a*a-1)*left)
	value = a*s.values[i] + b*s.values[i+1] + width*width*((a*a*a-a)*left+(b*b*b-b)*right) + (x-inside)*slope
	return value, slope, 6 * (a*left + b*right)
}

// Curvature is the second derivative at a knot.
func (s *Spline) Curvature(knot int) float64 { return 6 * s.bend[knot] }

// Next is the value at x. It searches from the last point asked for, so it is faster than At for points in order.
func (s *Spline) Next(x float64) float64 {
	knots, i := s.knots, s.interval
	if len(knots) == 1 {
		return s.values[0]
	}
	for i > 0 && x < knots[i] {
		i--
	}
	for i+2 < len(knots) && x > knots[i+1] {
		i++
	}
	s.interval = i
	width, b := knots[i+1]-knots[i], (x-knots[i])*s.perWidth[i]
	a := 1 - b
	bendA, bendB := a*a*a-a, b*b*b-b
	if b < 0 {
		bendA, bendB = 0, -b
	} else if a < 0 {
		bendA, bendB = -a, 0
	}
	return s.values[i] + b*(s.values[i+1]-s.values[i]) + width*width*(bendA*s.bend[i]+bendB*s.bend[i+1])
}
