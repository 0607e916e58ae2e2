package smile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Quote is the band that a bid and an ask leave for the logarithm of the total variance at K.
type Quote struct {
	K float64
	// Low or High is infinite for a quote of one side, whose Mid then counts for nothing.
	Low, Mid, High float64
	// Width is what half the spread is worth in that logarithm. It is above 0.
	Width float64
	// Rounded says that the band is only a price's rounding. Such a quote is trusted as far as its neighbours agree.
	Rounded bool
	// LeftOut is set by the fit, for a quote that the others contradict.
	LeftOut bool
	// Error is set by the fit: how far a fresh quote's middle might be from the smile, going by this one's.
	Error float64
}

func (q *Quote) isTwoSided() bool { return !math.IsInf(q.Low, 0) && !math.IsInf(q.High, 0) }

// A quote's cost rises steeply from a little inside its band, and in a straight
// line once the band is missed, so that no quote pulls without limit (Huber 1964).
const inset, edgeWeight, straightFrom = 0.3, 400, 0.1

// loss is the cost of a value, with half its slope and the weight of a step.
func (q *Quote) loss(value float64, holdsBand bool) (cost, pull, weight float64) {
	unit := 1 / (q.Width * q.Width)
	add := func(miss, factor, straight float64) {
		size := math.Abs(miss)
		if size > straight {
			cost += factor * straight * (2*size - straight)
			factor *= straight / size
		} else {
			cost += factor * size * size
		}
		pull, weight = pull+factor*miss, weight+factor
	}
	switch {
	case q.isTwoSided() && holdsBand:
		add(value-q.Mid, 2*unit, 2*q.Width)
	case q.isTwoSided():
		add(value-q.Mid, unit, math.Inf(1))
	}
	if miss := value - min(max(value, q.Low+inset*q.Width), q.High-inset*q.Width); holdsBand && miss != 0 && !q.Rounded {
		add(miss, edgeWeight*unit, straightFrom*q.Width)
	}
	return cost, pull, weight
}

// surprises gives each quote's distance from what the prior and all the other quotes
// predict, in standard deviations: its studentised residual. It is 0 for one that does not count.
func (s *spline) surprises() []float64 {
	n, surprises := len(s.logs), make([]float64, len(s.quotes))
	s.cost(s.logs, true)
	factor, ok := s.factorise()
	if !ok {
		return surprises
	}
	// The inverse is symmetric, so its rows can be solved for as columns.
	inverse := make([]float64, n*n)
	for j := range n {
		inverse[j*n+j] = 1
	}
	lapack64.Pbtrs(factor, blas64.General{Rows: n, Cols: n, Stride: n, Data: inverse})
	for i := range s.quotes {
		q := &s.quotes[i]
		if q.LeftOut || !q.isTwoSided() {
			continue
		}
		w := max(q.value.of(s.coefficients), leastVariance)
		gradient, leverage := s.chained(&q.value, 1/(w*q.Width)), 0.0
		for j, weight := range gradient.weights {
			leverage += weight * gradient.of(inverse[(gradient.first+j)*n:])
		}
		surprises[i] = math.Abs(math.Log(w)-q.Mid) / q.Width / math.Sqrt(max(1-leverage, 1e-12))
		q.Error = math.Abs(math.Log(w)-q.Mid) / max(1-leverage, 0.1)
	}
	return surprises
}

// mostSurprise is the studentised residual past which a quote is left out.
const mostSurprise = 4

// leaveOutSurprises drops the quote that the others contradict most, fits again, and so on (Baarda 1968).
// Quotes far apart are dropped together. Rounded quotes that scatter more than their widths are given wider ones.
func (s *spline) leaveOutSurprises() {
	for round := 0; round < 30 && len(s.quotes) > 0; round++ {
		s.minimise()
		surprises := s.surprises()
		scatter := max(s.scatter(surprises, false), 1)
		if own := s.scatter(surprises, true); own > 1.5 {
			for _, q := range s.quotes {
				if q.Rounded {
					q.Width *= own
				}
			}
			continue
		}
		var dropped []float64
		for worst := slices.Max(surprises); ; {
			i := slices.Index(surprises, slices.Max(surprises))
			if surprises[i] <= max(mostSurprise*scatter, worst/3) {
				break
			}
			place := s.scale.of(s.quotes[i].K)
			if surprises[i] = 0; !slices.ContainsFunc(dropped, func(other float64) bool { return math.Abs(place-other) < 8*knotStep }) {
				s.quotes[i].LeftOut, dropped = true, append(dropped, place)
			}
		}
		if dropped == nil {
			return
		}
	}
}

// scatter is a robust standard deviation of the surprises of one kind of quote, or 0 if they are too few to tell.
func (s *spline) scatter(surprises []float64, rounded bool) float64 {
	var own []float64
	for i, q := range s.quotes {
		if q.Rounded == rounded && surprises[i] > 0 {
			own = append(own, surprises[i])
		}
	}
	if len(own) < 8 {
		return 0
	}
	slices.Sort(own)
	return own[len(own)/3] / 0.43 // a third of normal draws are within 0.43
}
