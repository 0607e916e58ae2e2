package kalman

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// update is one day's step of a filter.
type update struct {
	*Filter
	day      Day
	expiries []*Expiry
	anchors  []*Expiry
	// days are the anchors', and size counts the unknowns.
	days []float64
	size int
	// first says that nothing is carried.
	first bool

	// usual is the prior covariance on a day with no jump, and perJump what each unit of one adds.
	usual, perJump *mat.SymDense
	// usualVolume is the geometric mean of the day's trades'.
	usualVolume float64
}

func newUpdate(f *Filter, day Day, expiries []*Expiry) *update {
	u := &update{Filter: f, day: day, expiries: expiries, anchors: anchorsOf(expiries), first: f.Anchors == nil}
	if u.first {
		*f = Filter{Scatter: firstScatter()}
		for part := range f.Pace {
			f.Pace[part] = Learned{1, 2}
		}
	}
	for _, a := range u.anchors {
		u.days = append(u.days, a.Days)
	}
	var volumes, traded float64
	for _, e := range expiries {
		countCrowds(e)
		for _, q := range e.Evidence {
			if q.Kind == Trade && q.Volume > 0 {
				volumes, traded = volumes+math.Log(q.Volume), traded+1
			}
		}
	}
	u.size, u.usualVolume = len(u.anchors)*perAnchor+extras, math.Exp(volumes/max(traded, 1))
	u.usual, u.perJump = u.prior()
	return u
}

func (u *update) extra(n int) int { return len(u.anchors)*perAnchor + n }

// An expiry's evidence depends on its own unknowns, and then on the bias of estimates.
const (
	ownEstimatesBias = perAnchor + iota
	perExpiry
)

// linksOf says how each of the unknowns that an expiry's evidence depends on follows the filter's.
func (u *update) linksOf(e *Expiry) (links [perExpiry][3]term) {
	for n := range perAnchor {
		from := between(u.days, e.Days, n)
		links[n] = [3]term{from[0], from[1]}
	}
	links[forward][2], links[ownEstimatesBias][0] = term{u.extra(spotGap), 1}, term{u.extra(estimatesBias), 1}
	return links
}

func follow(links *[perExpiry][3]term, x []float64) (own [perExpiry]float64) {
	for n := range links {
		for _, t := range links[n] {
			own[n] += t.weight * x[t.unknown]
		}
	}
	return own
}

// solution is the likeliest unknowns for one size of the day's step.
type solution struct {
	jump float64
	x    []float64
	// precision is the inverse of the prior covariance, and factor the Cholesky factor of the posterior's inverse.
	precision *mat.SymDense
	factor    cholesky
	// cost is minus twice the logarithm of the chance of the jump and the evidence, by Laplace's approximation.
	cost        float64
	outliers    int
	isSurprised bool
}

// jumpCost makes a jump of a factor less likely by that factor to the power of half of it.
const jumpCost = 2.5

// solve takes Gauss-Newton steps with the weights of the last. At first it forgives errors as large as the prior's own,
// and then less and less, so that evidence is judged by the market that it agrees on and not by yesterday's.
func (u *update) solve(jump float64) *solution {
	s := &solution{jump: jump, x: make([]float64, u.size)}
	prior := new(mat.SymDense)
	prior.ScaleSym(jump-1, u.perJump)
	prior.AddSym(prior, u.usual)
	s.factor.factorise(prior)
	s.precision = s.factor.inverse()
	s.cost = s.factor.logDet() + jumpCost*math.Log(jump)

	const mostSteps, longestStep = 12, 1.0
	normal, x := mat.NewSymDense(u.size, nil), mat.NewVecDense(u.size, s.x)
	descent, stride := mat.NewVecDense(u.size, nil), mat.NewVecDense(u.size, nil)
	var misses float64
	for i, forgiveness := 0, 1.0; i < mostSteps; i, forgiveness = i+1, forgiveness/16 {
		normal.CopySym(s.precision)
		descent.MulVec(s.precision, x)
		descent.ScaleVec(-1, descent)
		misses, s.outliers = 0, 0
		for _, e := range u.expiries {
			cost, outliers := u.addExpiry(e, s.x, prior, forgiveness, normal, descent.RawVector().Data)
			misses, s.outliers = misses+cost, s.outliers+outliers
		}
		s.factor.factorise(normal)
		stride.CopyVec(descent)
		s.factor.solve(stride)
		gain := mat.Dot(stride, descent)
		x.AddScaledVec(x, min(longestStep/mat.Norm(stride, math.Inf(1)), 1), stride)
		if isStrict := i >= 2 && !u.first || i >= 4; isStrict && gain < 2 || gain == 0 {
			misses -= gain
			break
		}
	}
	surprise := mat.Inner(x, s.precision, x)
	s.cost += misses + surprise + s.factor.logDet()
	s.isSurprised = s.outliers > 0 || surprise > 4
	return s
}

// miss is how far a piece of evidence is above the smile, and the smile's gradient there in the expiry's own unknowns.
func (u *update) miss(e *Expiry, m *moved, own *[perExpiry]float64, q *Evidence, isFresh bool) (miss float64, gradient [perExpiry]float64) {
	value, slope, byChange := m.at(q.K)
	if copy(gradient[:], byChange[:]); isFresh && q.Sign != 0 {
		q.exposure = Exposure(q.Sign, q.K, math.Exp(value))
	}
	// A higher forward raises a call's price, and moves its strike down the smile.
	if !e.Settled && q.Sign != 0 {
		gradient[forward] = q.exposure - slope
	}
	if q.Kind == Estimate {
		gradient[ownEstimatesBias] = 1
	}
	value += gradient[forward]*(own[forward]-e.Excess) + gradient[ownEstimatesBias]*own[ownEstimatesBias]
	return q.LogVariance - value, gradient
}

// addExpiry takes an expiry's evidence into the normal equations at x.
func (u *update) addExpiry(e *Expiry, x []float64, prior *mat.SymDense, forgiveness float64, normal *mat.SymDense, descent []float64) (cost float64, outliers int) {
	if len(e.Evidence) == 0 && e.ExcessErr == 0 {
		return 0, 0
	}
	links := u.linksOf(e)
	own := follow(&links, x)
	m := move(e.Smile, change(own[:perAnchor]))
	var information [perExpiry][perExpiry]float64
	var pull [perExpiry]float64
	forgiven := forgiveness * varianceOf(prior, links[level], links[level])
	for i := range e.Evidence {
		q := &e.Evidence[i]
		miss, gradient := u.miss(e, &m, &own, q, forgiveness > 0.01)
		noise := u.noise(q)
		weight, price, right := weigh(miss, noise+forgiven)
		weight *= 1 + min(forgiven/noise, 1e4)
		if cost += price; right < 0.5 {
			outliers++
		}
		for a, ga := range &gradient {
			pull[a] += weight * ga * miss
			for b, gb := range gradient[:a+1] {
				information[a][b] += weight * ga * gb
			}
		}
	}
	if e.ExcessErr > 0 {
		miss, noise := e.Excess-own[forward], e.ExcessErr*e.ExcessErr+1e-9
		forgiven := forgiveness * varianceOf(prior, links[forward], links[forward])
		weight, price, _ := weigh(miss, noise+forgiven)
		weight *= 1 + forgiven/noise
		cost, pull[forward], information[forward][forward] = cost+price, pull[forward]+weight*miss, information[forward][forward]+weight
	}
	for a := range links {
		for _, row := range links[a] {
			descent[row.unknown] += row.weight * pull[a]
			for b := range links {
				for _, column := range links[b] {
					if weight := row.weight * column.weight; weight != 0 && row.unknown <= column.unknown {
						normal.SetSym(row.unknown, column.unknown, normal.At(row.unknown, column.unknown)+weight*information[max(a, b)][min(a, b)])
					}
				}
			}
		}
	}
	return cost, outliers
}

// varianceOf is the covariance of two sums of unknowns.
func varianceOf(covariance *mat.SymDense, a, b [3]term) (sum float64) {
	for _, row := range a {
		for _, column := range b {
			sum += row.weight * column.weight * covariance.At(row.unknown, column.unknown)
		}
	}
	return sum
}
