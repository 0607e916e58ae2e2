package smile

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/numeric"
)

// Surface is total variance by k and years. It never changes.
type Surface struct {
	// Slices are in order of time, and there is at least one.
	Slices []*Slice
	// repairs holds, for each slice, how far the volatility at each given point was moved. It is nil where none was.
	repairs []*repair
}

type repair struct{ k, size []float64 }

// At is the surface at a time above zero. On an expiry, Growth is that of the time before it.
//
// Before the first expiry the volatility at each k is the first slice's. After
// the last, the smile keeps its shape in standard deviations.
func (s *Surface) At(k, years float64) Variance {
	i := s.after(years)
	if i == len(s.Slices) {
		last := s.Slices[i-1]
		ratio := years / last.Years
		root := math.Sqrt(ratio)
		v := last.At(k / root)
		return Variance{k, ratio * v.W, root * v.Slope, v.Curvature, (v.W - v.K*v.Slope/2) / last.Years}
	}
	near, start := Variance{}, 0.0
	if i > 0 {
		near, start = s.Slices[i-1].At(k), s.Slices[i-1].Years
	}
	far, span := s.Slices[i].At(k), s.Slices[i].Years-start
	rest := (s.Slices[i].Years - years) / span
	mix := func(near, far float64) float64 { return far + rest*(near-far) }
	return Variance{k, mix(near.W, far.W), mix(near.Slope, far.Slope), mix(near.Curvature, far.Curvature), (far.W - near.W) / span}
}

// SliceAt is the surface at one time above zero.
func (s *Surface) SliceAt(years float64) *Slice {
	near := s.Slices[min(s.after(years), len(s.Slices)-1)]
	if math.Abs(near.Years-years) < 1e-9 {
		return near
	}
	return near.Widened(years, s.At(0, years).W/near.At(0).W).Resampled(0, 0, func(k float64) float64 { return s.At(k, years).W })
}

// after is the first slice that does not expire before the given time.
func (s *Surface) after(years float64) int {
	i, _ := slices.BinarySearchFunc(s.Slices, years, func(slice *Slice, years float64) int { return cmp.Compare(slice.Years, years) })
	return i
}

// Vol is the implied volatility at a time above zero.
func (s *Surface) Vol(k, years float64) float64 { return math.Sqrt(s.At(k, years).W / years) }

// RepairAt is how far the given volatilities around a point were moved to make the surface sound.
func (s *Surface) RepairAt(k, years float64) (size float64) {
	if s.repairs == nil {
		return 0
	}
	i := min(s.after(years), len(s.Slices)-1)
	if i > 0 && years < s.Slices[i].Years {
		size = s.repairs[i-1].around(k)
	}
	return max(size, s.repairs[i].around(k))
}

// RepairUpTo is the largest such move among the slices that bear on the time up to years.
func (s *Surface) RepairUpTo(years float64) (size float64) {
	for _, r := range s.repairs[:min(s.after(years)+1, len(s.repairs))] {
		if r != nil {
			size = max(size, slices.Max(r.size))
		}
	}
	return size
}

func (r *repair) around(k float64) float64 {
	if r == nil {
		return 0
	}
	return numeric.Linear(r.k, r.size, k)
}
