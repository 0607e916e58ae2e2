package kalman

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// finish gives the expiries their new smiles and forwards, and the filter what it carries to the next day.
func (u *update) finish(s *solution) (gap float64) {
	posterior := s.factor.inverse()
	var errors [Kinds][]float64
	for _, e := range u.expiries {
		u.finishExpiry(e, s.x, posterior, &errors)
	}
	// The noise of firm quotes shows only against a smile with all its detail, which is fitted later.
	for kind := Trade; kind < Kinds; kind++ {
		u.Scatter[kind].Learn(errors[kind])
	}
	if !u.first {
		u.learnPace(s, posterior)
		u.Unrest = max(s.jump*u.time()-u.day.Weekdays, 0)
	}
	n := u.extra(0)
	u.Anchors, u.Covariance = u.days, make([]float32, 0, n*(n+1)/2)
	for i := range n {
		for j := range i + 1 {
			u.Covariance = append(u.Covariance, float32(posterior.At(i, j)))
		}
	}
	return s.x[u.extra(spotGap)]
}

func (u *update) finishExpiry(e *Expiry, x []float64, posterior *mat.SymDense, errors *[Kinds][]float64) {
	links := u.linksOf(e)
	own := follow(&links, x)
	m := move(e.Smile, change(own[:perAnchor]))
	var covariance [perExpiry][perExpiry]float64
	for a := range links {
		for b := range links {
			covariance[a][b] = varianceOf(posterior, links[a], links[b])
		}
	}
	variance := func(gradient []float64) (sum float64) {
		for a, ga := range gradient {
			sum += ga * floats.Dot(covariance[a][:len(gradient)], gradient)
		}
		return max(sum, 0)
	}
	var low, high float64
	for i := range e.Evidence {
		q := &e.Evidence[i]
		miss, gradient := u.miss(e, &m, &own, q, false)
		noise := u.noise(q)
		weight, _, right := weigh(miss, noise)
		if q.Outlier = right < 0.5; !q.Outlier {
			low, high = min(low, q.K), max(high, q.K)
		}
		if !q.Kind.IsFirm() {
			// The smile was drawn towards the evidence, which makes its error look smaller than a fresh one's.
			leverage := min(weight*variance(gradient[:]), 0.9)
			errors[q.Kind] = append(errors[q.Kind], math.Abs(miss/math.Sqrt(1-leverage))/u.day.Spread(q.exposure))
		}
	}
	for i, z := range Places {
		_, _, gradient := m.at(z * m.stdDev * math.Exp(m.change[level]/2))
		e.SmileErr[i] = math.Sqrt(variance(gradient[:forward]))
	}
	if e.Smile, e.ForwardErr = m.slice(low, high), math.Sqrt(covariance[forward][forward]); e.Settled {
		e.ForwardErr = min(e.ForwardErr, e.ExcessErr)
	} else {
		e.Excess = own[forward]
	}
}

// One day can speak for at most mostRise times the pace so far, since a jump is no habit. A day later it counts for paceKept as much.
const leastPace, mostPace, mostRise, paceKept = 0.02, 50, 3, 0.88

// learnPace moves each part's pace towards the one that would have made today's step a usual one. It compares
// the square of the step along that part with what was expected of it, as in restricted maximum likelihood (MacKay 1992).
func (u *update) learnPace(s *solution, posterior *mat.SymDense) {
	var pull mat.VecDense
	var product mat.Dense
	pull.MulVec(s.precision, mat.NewVecDense(u.size, s.x))
	precision := mat.DenseCopyOf(s.precision)
	product.Mul(precision, mat.DenseCopyOf(posterior))
	var seen, expected [parts]float64
	u.dailyStep(func(part, row, column int, covariance float64) {
		if row != column {
			covariance *= 2
		}
		seen[part] += covariance * pull.AtVec(row) * pull.AtVec(column)
		expected[part] += covariance * (precision.At(row, column) - floats.Dot(product.RawRowView(row), precision.RawRowView(column)))
	})
	for part := range u.Pace {
		// A day counts by how many of the part's unknowns its evidence settled, up to one.
		if p := &u.Pace[part]; p.Size*expected[part] > 1e-3 {
			used := p.Size + (s.jump-1)*jumpShares[part]
			today := min(used*seen[part]/expected[part], mostRise*p.Size)
			p.learn(min(max(today, leastPace), mostPace), 2*min(used*expected[part], 1), paceKept)
		}
	}
}

// Learned is a running mean. Count is how much evidence it rests on, the old counting less.
type Learned struct {
	Size  float64 `json:"size"`
	Count float64 `json:"count"`
}

func (l *Learned) learn(size, count, kept float64) {
	old := l.Count * kept
	l.Size, l.Count = (old*l.Size+count*size)/(old+count), old+count
}
