package exotic

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/valuador/valuador/models/internal/analytic"
)

// line is a basket along one standard normal z: member i is worth values[i]·shock(slopes[i], z).
// The strike is a last member with no slope.
type line struct {
	sign           float64
	values, slopes []float64
	// shocks are the members' at each of the marks, between which roots are sought.
	marks  []float64
	shocks [][]float64
	logs   []float64
}

func newLine(slopes []float64, sign, cash float64) *line {
	n := len(slopes)
	l := &line{sign: sign, values: make([]float64, n+1), slopes: append(slopes[:n:n], 0), logs: make([]float64, n+1)}
	l.values[n] = cash
	reach := 6 + floats.Norm(slopes, math.Inf(1))
	l.marks = floats.Span(make([]float64, 33), -reach, reach)
	for _, z := range l.marks {
		shocks := make([]float64, n)
		for i, slope := range slopes {
			shocks[i] = shock(slope, z)
		}
		l.shocks = append(l.shocks, shocks)
	}
	return l
}

// below is the value of member i where the normal is below z.
func (l *line) below(i int, z float64) float64 { return l.values[i] * analytic.CDF(z-l.slopes[i]) }

// onSum is the value of the option on the members' sum.
func (l *line) onSum() float64 {
	n := len(l.values) - 1
	gain := func(mark int) float64 {
		sum := -l.values[n]
		for i, shock := range l.shocks[mark] {
			sum += l.values[i] * shock
		}
		return l.sign * sum
	}
	gainBelow := func(z float64) float64 {
		sum := -l.below(n, z)
		for i := range n {
			sum += l.below(i, z)
		}
		return l.sign * sum
	}
	value, before := 0.0, gain(0)
	for mark := 1; mark < len(l.marks); mark++ {
		now := gain(mark)
		if now > 0 != (before > 0) {
			// Leaving the money closes a stretch that pays, and entering it opens one.
			value += math.Copysign(1, before-now) * gainBelow(l.root(l.marks[mark-1], l.marks[mark], before/(before-now)))
		}
		before = now
	}
	if before > 0 {
		value += l.sign * (floats.Sum(l.values[:n]) - l.values[n])
	}
	return value
}

// root improves by one Newton step on where the sum meets the strike, a share of
// the way from low to high. The value is stationary there, so that is enough.
func (l *line) root(low, high, share float64) float64 {
	n, z := len(l.values)-1, low+share*(high-low)
	gap, slope := -l.values[n], 0.0
	for i := range n {
		value := l.values[i] * shock(l.slopes[i], z)
		gap, slope = gap+value, slope+value*l.slopes[i]
	}
	if better := z - gap/slope; better >= low && better <= high {
		return better
	}
	return z
}

// onExtreme is the value of the option on the highest or lowest member.
func (l *line) onExtreme(side float64) float64 {
	n := len(l.values) - 1
	for i, value := range l.values {
		l.logs[i] = math.Log(value) - l.slopes[i]*l.slopes[i]/2
	}
	if side == l.sign {
		return side * (l.extreme(side, n+1) - l.values[n])
	}
	return side * (l.extreme(side, n+1) - l.extreme(side, n))
}

// extreme is the value of the highest or lowest of the first members. Their
// logarithms are straight in z, so it follows their envelope from left to right.
func (l *line) extreme(side float64, members int) (value float64) {
	leader, from := 0, l.marks[0]-tail
	for i := range members {
		if side*(l.logs[i]+l.slopes[i]*from) > side*(l.logs[leader]+l.slopes[leader]*from) {
			leader = i
		}
	}
	for leader >= 0 {
		next, to := -1, math.Inf(1)
		for i := range members {
			if closing := l.slopes[i] - l.slopes[leader]; side*closing > 0 {
				if meet := (l.logs[leader] - l.logs[i]) / closing; meet < to {
					next, to = i, meet
				}
			}
		}
		value += l.below(leader, to) - l.below(leader, from)
		leader, from = next, to
	}
	return value
}
