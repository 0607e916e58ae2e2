package localvol

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/valuador/valuador/models/internal/smile"
)

// A scenario can take a wing's volatility or density below zero. The volatility stops at leastVol, and below leastDensity the local variance levels off.
const leastVol, leastDensity = 1e-9, 2e-3

// HasSmile reports whether the local volatility depends on the spot.
func (m *Market) HasSmile() bool { return m.day.HasSmile && m.Vol > 0 }

// Implied is the total implied variance at a moment, for the strike at which ln X = k.
func (m *Market) Implied(k float64, at *Moment) smile.Variance {
	if m.day.Surface == nil || m.Vol == 0 || at.Years == 0 {
		return smile.Variance{K: k, W: m.stretch * m.stretch * m.Vol * m.Vol * at.Years}
	}
	age := at.Years + m.passed
	v := m.day.Surface.At(k+at.Shift, age)
	m.move(&v, at.Shift, m.kept(at.Years), math.Sqrt(age))
	return v
}

// Variance is the total implied variance at the forward.
func (m *Market) Variance(at *Moment) float64 { return m.Implied(0, at).W }

// raised is a total variance at an age once the volatility has moved, and the share that this adds to its root.
func (m *Market) raised(w, rootOfAge float64) (raised, added float64) {
	raise := m.Vol - m.day.Terms.Vol
	if raise == 0 || !(w > 0) {
		return w, 0
	}
	stdDev := math.Sqrt(w)
	added = max(raise*rootOfAge, leastVol*rootOfAge-stdDev) / stdDev
	return w * (1 + added) * (1 + added), added
}

// kept is the share of a variance, from the day up to a time, that is still to come.
func (m *Market) kept(years float64) float64 {
	if years == 0 {
		return 0
	}
	return m.stretch * m.stretch * years / (years + m.passed)
}

// move turns one of the day's variances into this market's. It leaves Growth alone.
func (m *Market) move(v *smile.Variance, shift, kept, rootOfAge float64) {
	w, added := m.raised(v.W, rootOfAge)
	if added != 0 {
		v.Slope, v.Curvature = (1+added)*v.Slope, (1+added)*v.Curvature-added*v.Slope*v.Slope/(2*v.W)
	}
	v.K, v.W, v.Slope, v.Curvature = v.K-shift, kept*w, kept*v.Slope, kept*v.Curvature
}

// Local finds local variances. It is scratch space, and its zero value is ready.
type Local struct {
	k         []float64
	variances []smile.Variance
}

// Over gives the variance of ln X over a step that passes none of the Expiries, at each of a rising list of ln X + offset.
func (l *Local) Over(into, logs []float64, offset float64, m *Market, from, to *Moment) {
	into = into[:len(logs)]
	if !m.HasSmile() {
		variance := max(m.Variance(to)-m.Variance(from), 0)
		for i := range into {
			into[i] = variance
		}
		return
	}
	if len(l.k) < len(logs) {
		l.k, l.variances = make([]float64, 2*len(logs)), make([]smile.Variance, 2*len(logs))
	}
	k, variances := l.k[:len(logs)], l.variances[:len(logs)]
	years, step, shift := (from.Years+to.Years)/2, to.Years-from.Years, (from.Shift+to.Shift)/2
	for i, x := range logs {
		k[i] = x - offset + shift
	}
	m.day.Surface.Along(variances, k, years+m.passed)
	moved := m.unmoved != nil || m.stretch != 1 || m.Vol != m.day.Terms.Vol
	kept := [...]float64{m.kept(from.Years), m.kept(years), m.kept(to.Years)}
	roots := [...]float64{math.Sqrt(max(from.Years+m.passed, 0)), math.Sqrt(years + m.passed), math.Sqrt(to.Years + m.passed)}
	for i := range variances {
		v := &variances[i]
		growth := v.Growth * step
		if moved {
			// The day's variance is linear over the step, so this market's is known at both ends.
			half := (growth + v.Slope*(to.Shift-from.Shift)) / 2
			before, _ := m.raised(v.W-half, roots[0])
			after, _ := m.raised(v.W+half, roots[2])
			growth = kept[2]*after - kept[0]*before
			m.move(v, shift, kept[1], roots[1])
		}
		into[i] = dupire(v, growth)
	}
}

// dupire is a growth of the variance over its [smile.Variance.Density]. The
// density is multiplied through by W², as divisions would be most of a grid's time.
func dupire(v *smile.Variance, growth float64) float64 {
	skew, square := v.W-0.5*v.K*v.Slope, v.W*v.W
	density := skew*skew - 0.25*v.Slope*v.Slope*(v.W+0.25*square) + 0.5*v.Curvature*square
	switch {
	case !(growth > 0):
		return 0
	case density < leastDensity*square:
		return growth * (2*leastDensity - density/square) / (leastDensity * leastDensity)
	}
	return growth * square / density
}

// Reach is the range of ln X at a moment, out to the strikes that are so many of their own standard deviations away.
func (m *Market) Reach(at *Moment, stdDevs float64) (low, high float64) {
	const farthest = 40
	side := func(sign float64) (k float64) {
		for range 6 {
			w := m.Implied(sign*k, at).W
			k = min(max(k, stdDevs*math.Sqrt(w)+w/2), farthest)
		}
		if m.Drops() {
			// The drops are the same on every path, so what is left of the spot moves more.
			k *= min(m.Spot/(at.Scale*at.Discount), 3)
		}
		return sign * k
	}
	return side(-1), side(1)
}

// StdDevs are those of ln X over each stretch that ends at one of some rising times, in a market with no smile.
func (m *Market) StdDevs(times []float64) []float64 {
	stdDevs, before := make([]float64, len(times)), 0.0
	for i, years := range times {
		total := max(m.Variance(&Moment{Years: years}), before)
		stdDevs[i], before = math.Sqrt(total-before), total
	}
	return stdDevs
}

// Stretches are the times up to the first market's expiry between which no market's volatility changes at once.
func Stretches(markets ...*Market) []float64 {
	times := []float64{markets[0].Years}
	for _, m := range markets {
		times = append(times, m.Expiries(markets[0].Years)...)
	}
	return Dates(times)
}

// Correlations turns those of the assets' returns, row by row, into those of their logarithms at
// expiry. These are nearer to zero if the volatilities, which must have no smile, are high on different dates.
func Correlations(markets []*Market, ofReturns []float64) []float64 {
	times, n, all := Stretches(markets...), len(markets), slices.Clone(ofReturns)
	if len(times) == 1 {
		return all
	}
	shapes := make([][]float64, n)
	for i, m := range markets {
		shapes[i] = m.StdDevs(times)
		for j, shape := range shapes[:i] {
			if size := floats.Norm(shape, 2) * floats.Norm(shapes[i], 2); size > 0 {
				all[i*n+j] *= min(floats.Dot(shape, shapes[i])/size, 1)
				all[j*n+i] = all[i*n+j]
			}
		}
	}
	return all
}
