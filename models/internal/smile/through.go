package smile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/option"
)

// Through makes a sound surface through the knots of the given slices, which are in order
// of time and above zero. A slice that is sound is kept as it is. Any other gets new
// wings and more knots, and only if that is not enough are its own points moved, as little as will do.
func Through(given []*Slice) *Surface {
	s := &Surface{Slices: make([]*Slice, len(given))}
	var floor *Slice
	for i, own := range given {
		ceilings := ceilingsOf(given[i+1:])
		if s.Slices[i] = own; !own.isSound(floor) || own.breaks(ceilings, own.K[0], own.K[len(own.K)-1]) {
			s.Slices[i] = mend(own, floor, ceilings)
			s.recordRepair(i, own)
		}
		floor = s.Slices[i]
	}
	return s
}

// ceilingsOf are the points of later slices, as one-sided quotes: an earlier slice must pass under them.
func ceilingsOf(later []*Slice) (ceilings []*Quote) {
	// A later slice adds only the points that lie beyond those of the ones before it.
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range later {
		for _, k := range s.K {
			if k < low || k > high {
				ceilings = append(ceilings, &Quote{K: k, Low: math.Inf(-1), High: math.Log(s.At(k).W), Width: ceilingWidth})
			}
		}
		low, high = min(low, s.K[0]), max(high, s.K[len(s.K)-1])
	}
	return ceilings
}

const ceilingWidth = 0.02

// beyond keeps the ceilings outside a range. Within it the slice has data of its own, and the later ones must give way.
func beyond(ceilings []*Quote, low, high float64) []*Quote {
	return slices.DeleteFunc(slices.Clone(ceilings), func(q *Quote) bool { return q.K >= low && q.K <= high })
}

// breaks reports whether a wing of the slice, outside a range, passes above a ceiling.
func (s *Slice) breaks(ceilings []*Quote, low, high float64) bool {
	return len(s.K) > 1 && slices.ContainsFunc(beyond(ceilings, low, high), func(q *Quote) bool { return s.At(q.K).W > math.Exp(q.High)*(1+rounding) })
}

// The widths of a given point that must be met, and of one that may be moved.
const exactWidth, movableWidth = 1e-5, 2e-4

// mostMovableKnots is the most points of a slice with arbitrage that each keep a knot. More are noise to be smoothed.
const mostMovableKnots = 40

// pointsAllowArbitrage reports whether no interpolation could help: a knot is under the floor, or a butterfly on three costs less than nothing.
func (s *Slice) pointsAllowArbitrage(floor *Slice) bool {
	lastSlope, lastStrike, lastPut := 0.0, 0.0, 0.0
	for i, k := range s.K {
		strike := math.Exp(k)
		put := analytic.European(&option.Terms{Sign: option.Put, Spot: 1, Strike: strike, Vol: math.Sqrt(s.W[i]), Years: 1})
		slope := (put - lastPut) / (strike - lastStrike)
		if slope < lastSlope-1e-12 || slope > 1+1e-12 || floor != nil && s.W[i] < floor.At(k).W*(1-rounding) {
			return true
		}
		lastSlope, lastStrike, lastPut = slope, strike, put
	}
	return false
}

// mend finds the sound slice that is nearest to own.
func mend(own, floor *Slice, ceilings []*Quote) *Slice {
	prior := own.withTameWings()
	for _, width := range []float64{exactWidth, movableWidth} {
		fixed := own.K
		if width == exactWidth && own.pointsAllowArbitrage(floor) {
			continue
		} else if width == movableWidth && len(fixed) > mostMovableKnots {
			fixed = nil
		}
		quotes := beyond(ceilings, own.K[0], own.K[len(own.K)-1])
		for i, k := range own.K {
			level := math.Log(own.W[i])
			quotes = append(quotes, &Quote{K: k, Low: level, Mid: level, High: level, Width: width, Rounded: true})
		}
		s := newSpline(prior, flexibility{of: [band]float64{1, 0.3, 0.3, 1}}, quotes, [2]float64{}, fixed)
		s.holdsBands = true
		s.forbidArbitrage(floor, margins{density: 2e-3, growth: 1e-4})
		mended := s.soundSlice()
		if mended == nil {
			continue
		}
		// The points that were all but met are met exactly, if the slice stays sound.
		w, met := slices.Clone(mended.W), 0
		for i, k := range fixed {
			if j := slices.Index(mended.K, k); math.Abs(w[j]/own.W[i]-1) < width {
				w[j], met = own.W[i], met+1
			}
		}
		if exact := NewSlice(own.Years, mended.K, w); exact.isSound(floor) {
			mended = exact
		}
		if met == len(own.K) || width == movableWidth {
			return mended
		}
	}
	return lastResort(prior, floor)
}

// lastResort is a sound slice with the floor's shape, at the level of the wanted one if it can be.
func lastResort(wanted, floor *Slice) *Slice {
	if floor == nil {
		return Flat(wanted.Years, wanted.At(0).W)
	}
	level := floor.At(0).W
	rise := max(wanted.At(0).W-level, 1e-6*level)
	raised := slices.Clone(floor.W)
	floats.AddConst(rise, raised)
	for _, s := range []*Slice{floor.Widened(wanted.Years, 1+rise/level), NewSlice(wanted.Years, floor.K, raised)} {
		if s.isSound(floor) {
			return s
		}
	}
	return NewSlice(wanted.Years, floor.K, floor.W)
}

// withTameWings is the slice within its knots, and beyond them one that levels off where this one would fall to zero.
func (s *Slice) withTameWings() *Slice {
	least := slices.Min(s.W)
	level := scale{math.Sqrt(max(s.At(min(max(0, s.K[0]), s.K[len(s.K)-1])).W, least/2))}
	k := level.knots(s.K[0], s.K[len(s.K)-1], s.K)
	w := make([]float64, len(k))
	for j := range k {
		edge := s.At(min(max(k[j], s.K[0]), s.K[len(s.K)-1]))
		if w[j] = max(s.At(k[j]).W, least/2); k[j] != edge.K && w[j] < edge.W {
			const mostFall = 0.25
			w[j] = edge.W * (1 + mostFall*math.Tanh(edge.Slope*(k[j]-edge.K)/(mostFall*edge.W)))
		}
	}
	return NewSlice(s.Years, k, w)
}

func (s *Surface) recordRepair(i int, own *Slice) {
	r := &repair{k: own.K}
	for j, k := range own.K {
		r.size = append(r.size, math.Abs(math.Sqrt(s.Slices[i].At(k).W/own.Years)-math.Sqrt(own.W[j]/own.Years)))
	}
	if slices.Max(r.size) > 1e-9 {
		if s.repairs == nil {
			s.repairs = make([]*repair, len(s.Slices))
		}
		s.repairs[i] = r
	}
}
