package smile

import "math"

// Along is [Surface.At] for each of a rising list of k, at a fraction of its cost.
func (s *Surface) Along(into []Variance, k []float64, years float64) {
	i := s.after(years)
	if i == len(s.Slices) {
		for j := range k {
			into[j] = s.At(k[j], years)
		}
		return
	}
	far, start := s.Slices[i], 0.0
	if i > 0 {
		start = s.Slices[i-1].Years
	}
	clear(into[:len(k)])
	span := far.Years - start
	share := (years - start) / span
	if far.addAlong(into, k, share, 1/span); i > 0 {
		s.Slices[i-1].addAlong(into, k, 1-share, -1/span)
	}
}

// addAlong adds a share of the slice to each variance, and so much of its level to each growth.
func (s *Slice) addAlong(into []Variance, k []float64, share, growth float64) {
	into = into[:len(k)]
	for j, next := 0, 0; j < len(k); {
		for next < len(s.K) && s.K[next] < k[j] {
			next++
		}
		from, w, slope, curvature, twist := s.piece(next)
		end := math.Inf(1)
		if next < len(s.K) {
			end = s.K[next]
		}
		halfCurvature, halfTwist, sixthTwist := curvature*0.5, twist*0.5, twist*(1.0/6)
		for ; j < len(k) && !(k[j] > end); j++ {
			x, v := k[j]-from, &into[j]
			level := w + x*(slope+x*(halfCurvature+x*sixthTwist))
			v.K, v.W, v.Growth = k[j], v.W+share*level, v.Growth+growth*level
			v.Slope += share * (slope + x*(curvature+x*halfTwist))
			v.Curvature += share * (curvature + x*twist)
		}
	}
}

// piece is the cubic that ends at a knot, or the wing past the last, as its derivatives at a k.
func (s *Slice) piece(end int) (k, w, slope, curvature, twist float64) {
	if end == 0 || end == len(s.K) {
		edge := s.At(s.K[max(end-1, 0)])
		return edge.K, edge.W, edge.Slope, 0, 0
	}
	width, left, right := s.K[end]-s.K[end-1], s.curve.Curvature(end-1), s.curve.Curvature(end)
	inverse := 1 / width
	return s.K[end-1], s.W[end-1], (s.W[end]-s.W[end-1])*inverse - width*(2*left+right)*(1.0/6), left, (right - left) * inverse
}
