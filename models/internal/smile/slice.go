// Package smile is a smooth volatility surface with no arbitrage in strike or time.
//
// A [Slice] is one expiry's total variance w = σ²T, as a natural cubic spline
// in k = ln(strike ÷ forward). It is linear beyond its knots, the fastest growth
// that Lee (2004) allows. A [Surface] joins slices linearly in time at fixed k.
//
// A slice is sound if its density is positive and it lies above the slice before
// it (Gatheral and Jacquier 2014). [Through] makes a sound surface through given
// points, and [Fit] makes one from quotes. Both use one penalised spline (Eilers and Marx 1996).
package smile

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/numeric"
)

// Slice is one expiry. It never changes.
type Slice struct {
	Years float64
	// K rises, and W is the total variance there.
	K, W []float64

	curve numeric.Spline
}

// NewSlice is the spline through at least one point. It keeps the lists.
func NewSlice(years float64, k, w []float64) *Slice {
	return &Slice{Years: years, K: k, W: w, curve: numeric.NewSpline(k, w)}
}

// MarshalBinary lets a slice travel within a snapshot: its years, then K, then W.
func (s *Slice) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, slices.Concat([]float64{s.Years}, s.K, s.W))
}

// UnmarshalBinary reads what MarshalBinary writes.
func (s *Slice) UnmarshalBinary(data []byte) error {
	numbers := make([]float64, max(len(data)/8, 3))
	if _, err := binary.Decode(data, binary.LittleEndian, numbers); err != nil {
		return err
	}
	knots := (len(numbers) - 1) / 2
	*s = *NewSlice(numbers[0], numbers[1:1+knots], numbers[1+knots:1+2*knots])
	return nil
}

// Variance is the total variance at one point, with its derivatives in k and in years.
type Variance struct{ K, W, Slope, Curvature, Growth float64 }

// At leaves Growth at zero.
func (s *Slice) At(k float64) Variance {
	w, slope, curvature := s.curve.At(k)
	return Variance{K: k, W: w, Slope: slope, Curvature: curvature}
}

// Density is the density at the strike, as a multiple of the lognormal one that has its volatility (Durrleman 2003).
func (v Variance) Density() float64 {
	skew := 1 - v.K*v.Slope/(2*v.W)
	return skew*skew - v.Slope*v.Slope/4*(1/v.W+0.25) + v.Curvature/2
}

// Local is Dupire's (1994) local variance, a year.
func (v Variance) Local() float64 { return v.Growth / v.Density() }

// StdDev is that of the spot's logarithm, at the money.
func (s *Slice) StdDev() float64 { return math.Sqrt(s.At(0).W) }

// Widened is the same smile in standard deviations, with its variance multiplied by ratio.
// If ratio is above 1 it lies above s, and its density is less by (ratio − 1) × slope² ÷ 16, which only a steep wing feels.
func (s *Slice) Widened(years, ratio float64) *Slice {
	k, w := make([]float64, len(s.K)), make([]float64, len(s.K))
	for i := range k {
		k[i], w[i] = s.K[i]*math.Sqrt(ratio), s.W[i]*ratio
	}
	return NewSlice(years, k, w)
}

// Resampled is the spline through another variance, on knots that reach as far as the slice's own, and from low to high.
func (s *Slice) Resampled(low, high float64, variance func(k float64) float64) *Slice {
	ownLow, ownHigh := s.reach()
	k := scale{s.StdDev()}.knots(min(low, ownLow), max(high, ownHigh), nil)
	w := make([]float64, len(k))
	for j := range k {
		w[j] = variance(k[j])
	}
	return NewSlice(s.Years, k, w)
}

// reach is the range of data that the slice's knots were laid for.
func (s *Slice) reach() (low, high float64) {
	on := scale{s.StdDev()}
	const margin = wingReach + knotStep/2
	return min(on.inverse(on.of(s.K[0])+margin), 0), max(on.inverse(on.of(s.K[len(s.K)-1])-margin), 0)
}

// Flat has one variance at every strike.
func Flat(years, variance float64) *Slice { return NewSlice(years, []float64{0}, []float64{variance}) }

// wingSlopes are the rates at which the variance rises far out, to the left and to the right.
func (s *Slice) wingSlopes() [2]float64 {
	if s == nil {
		return [2]float64{}
	}
	return [2]float64{-s.At(s.K[0]).Slope, s.At(s.K[len(s.K)-1]).Slope}
}

// probes are points that stand for every k: several between each two knots, and some along each wing.
func probes(knots []float64, each int, stdDev float64) []float64 {
	points := make([]float64, 0, each*len(knots)+16)
	for i, k := range knots[1:] {
		for j := range each {
			points = append(points, knots[i]+(k-knots[i])*float64(j)/float64(each))
		}
	}
	first, last := knots[0], knots[len(knots)-1]
	points = append(points, last)
	for _, far := range [...]float64{0.1, 0.3, 1, 3, 10} {
		points = append(points, first-far*(stdDev+math.Abs(first)), last+far*(stdDev+math.Abs(last)))
	}
	return points
}

// closeProbes is how many points between two knots a slice is judged on.
const closeProbes = 12

// rounding is the share by which two variances may differ and be the same.
const rounding = 1e-10

// faults lists the points at which the slice has no density or lies under floor, which may be nil.
func (s *Slice) faults(floor *Slice) (at []float64) {
	if !(s.At(0).W > 0) {
		return []float64{0}
	}
	density := func(k float64) float64 {
		v := s.At(k)
		g := v.Density()
		if !(v.W > 0 && g > 0) {
			at = append(at, k)
		}
		return g
	}
	var k, g [3]float64
	for i, next := range probes(s.K, closeProbes, s.StdDev()) {
		k, g = [3]float64{k[1], k[2], next}, [3]float64{g[1], g[2], density(next)}
		if i >= 2 && k[0] < k[1] && k[1] < k[2] && g[1] < g[0] && g[1] < g[2] {
			// The lowest point lies between two probes, near the vertex of the parabola through the three.
			before, after := (g[1]-g[0])/(k[1]-k[0]), (g[2]-g[1])/(k[2]-k[1])
			density((k[0]+k[1])/2 - before*(k[2]-k[0])/(2*(after-before)))
		}
	}
	if floor != nil {
		at = append(at, s.dipsUnder(floor)...)
	}
	return at
}

// dipsUnder is exact. Between the knots of the two slices their gap is a cubic, so it is least at an end or where its slope is zero.
func (s *Slice) dipsUnder(floor *Slice) (at []float64) {
	check := func(k float64) (slope, curvature float64) {
		own, least := s.At(k), floor.At(k)
		if own.W < least.W*(1-rounding) {
			at = append(at, k)
		}
		return own.Slope - least.Slope, own.Curvature - least.Curvature
	}
	knots := slices.Concat(s.K, floor.K)
	slices.Sort(knots)
	from := knots[0]
	slope, curvature := check(from)
	for _, to := range slices.Compact(knots)[1:] {
		nextSlope, nextCurvature := check(to)
		third := (nextCurvature - curvature) / (to - from)
		if step := -2 * slope / (curvature + math.Sqrt(curvature*curvature-2*slope*third)); step > 0 && step < to-from {
			check(from + step)
		}
		from, slope, curvature = to, nextSlope, nextCurvature
	}
	return at
}

// isSound reports whether the slice has no arbitrage of its own, nor with floor.
func (s *Slice) isSound(floor *Slice) bool {
	slopes, least, noise := s.wingSlopes(), floor.wingSlopes(), rounding*s.StdDev()
	return slopes[0] >= least[0]-noise && slopes[1] >= least[1]-noise && max(slopes[0], slopes[1]) < 2 && len(s.faults(floor)) == 0
}
