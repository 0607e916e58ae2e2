package smile

import (
	"math"
	"testing"
)

func TestAlongIsAtForEachPoint(t *testing.T) {
	s := &Surface{Slices: []*Slice{
		Flat(0.1, 0.003),
		NewSlice(0.5, []float64{-0.3, -0.1, 0, 0.25}, []float64{0.04, 0.024, 0.02, 0.019}),
		NewSlice(1, []float64{-0.2, 0.2}, []float64{0.06, 0.04}),
	}}
	k := []float64{-2, -0.3, -0.3, -0.15, -0.11, 0.1, 0.25, 0.3, 3}
	got := make([]Variance, len(k))
	for _, years := range []float64{0.01, 0.1, 0.3, 0.5, 0.7, 1, 4} {
		s.Along(got, k, years)
		for i, v := range got {
			want := s.At(k[i], years)
			if gap := math.Abs(v.K-want.K) + math.Abs(v.W-want.W) + math.Abs(v.Slope-want.Slope) + math.Abs(v.Curvature-want.Curvature) + math.Abs(v.Growth-want.Growth); !(gap < 1e-13) {
				t.Errorf("at %g years: got %+v, want %+v", years, v, want)
			}
		}
	}
}
