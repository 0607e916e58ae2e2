package kalman

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// The unknowns that follow the anchors'. They are new each day.
const (
	// spotGap is the logarithm of the spot at the hour of the quotes, over the given one.
	spotGap = iota
	// estimatesBias is the error of level that an exchange's estimates share, since one model made them all.
	estimatesBias
	extras
)

// The standard deviations of those two. The gap's is in a weekday's standard deviations of the spot.
const gapDoubt, biasDoubt = 0.08, 0.15

// spread is the standard deviation of an unknown at a month's term, in three parts: one that all expiries share,
// one that neighbours share, and one that is each expiry's own, such as an earnings date gives it.
type spread struct{ all, neighbours, own float64 }

// How far the level and the first shape are from a flat guess, and how far they move in a quiet weekday.
// Each further shape is smaller than the one before it by shapeFall.
var (
	unknownLevel, unknownShape = spread{1, 0.3, 0.04}, spread{1.2, 0.4, 0.05}
	dailyLevel, dailyShape     = spread{0.09, 0.035, 0.012}, spread{0.04, 0.03, 0.012}
)

const shapeFall = 0.58

// byTerm is the covariance of two expiries' unknowns, less the part that all share.
func (s spread) byTerm(a, b *Expiry) float64 {
	if a == b {
		return s.neighbours*s.neighbours + s.own*s.own
	}
	apart := math.Sqrt(3) * math.Abs(logTerm(a.Days)-logTerm(b.Days))
	return s.neighbours * s.neighbours * (1 + apart) * math.Exp(-apart) // Matérn's correlation of order 3/2
}

// How far a given carry may be from the one that options trade at: as a rate, as dividends over a year, and as a day's news of those.
const carryDoubt, dividendsDoubt, dailyDividends = 0.03, 0.015, 0.0015

// unknownMarket is the covariance of two anchors' unknowns where nothing is known of them.
func unknownMarket(a, b *Expiry) (c change) {
	c[level] = unknownLevel.all*unknownLevel.all + unknownLevel.byTerm(a, b)
	shape := unknownShape.all*unknownShape.all + unknownShape.byTerm(a, b)
	for j := range shapes {
		c[1+j], shape = shape, shape*shapeFall*shapeFall
	}
	c[forward] = carryDoubt*carryDoubt*a.Days*b.Days/(365*365) + dividendsDoubt*dividendsDoubt*min(a.Days, b.Days)/365
	return c
}

// A day's step is the sum of these parts, each of which has a pace of its own.
const (
	// sharedLevel and sharedShapes move all expiries together, and termLevel and termShapes move some against others.
	sharedLevel = iota
	termLevel
	sharedShapes
	termShapes
	forwards
	parts
)

// jumpShares say how much of a jump each part takes. A crash or a surprise lifts the whole smile, and bends it far less.
var jumpShares = [parts]float64{sharedLevel: 1, termLevel: 0.5, sharedShapes: 0.1, termShapes: 0.1, forwards: 1}

// time is the size of today's step, in quiet weekdays. A large move of the spot brings a large move of the smile, and so does a large move the day before.
func (u *update) time() float64 {
	return u.day.Weekdays + (u.day.Return*u.day.Return+u.Unrest)/4
}

// dailyStep visits each part of the covariance of today's step, at a pace of 1, for each entry of the lower triangle that it has.
func (u *update) dailyStep(visit func(part, row, column int, covariance float64)) {
	time := u.time()
	for i, a := range u.anchors {
		for j, b := range u.anchors[:i+1] {
			add := func(part, unknown int, covariance float64) {
				visit(part, i*perAnchor+unknown, j*perAnchor+unknown, time*covariance)
			}
			// A short expiry moves more than a long one, and still more against its neighbours.
			const power = 0.3
			livelier := math.Exp(-power * (logTerm(a.Days) + logTerm(b.Days) - 2*logTerm(30)))
			add(sharedLevel, level, dailyLevel.all*dailyLevel.all*livelier)
			add(termLevel, level, dailyLevel.byTerm(a, b)*livelier*livelier)
			byTerm := dailyShape.byTerm(a, b)
			for n, size := 1, livelier; n < forward; n, size = n+1, size*shapeFall*shapeFall {
				add(sharedShapes, n, dailyShape.all*dailyShape.all*size)
				add(termShapes, n, byTerm*size)
			}
			add(forwards, forward, dailyDividends*dailyDividends*min(a.Days, b.Days)/365)
		}
	}
	gap := gapDoubt * u.day.SpotStdDev
	visit(forwards, u.extra(spotGap), u.extra(spotGap), gap*gap)
}

// The variance of a borrowed surface's errors, and of a new expiry's difference from its neighbours, as shares of an unknown market's.
const borrowedShare, novelShare = 0.1, 0.01

// prior gives the covariance of today's unknowns before any evidence: that of a usual day, and what each unit of a jump adds.
func (u *update) prior() (usual, jump *mat.SymDense) {
	usual, jump = mat.NewSymDense(u.size, nil), mat.NewSymDense(u.size, nil)
	add := func(to *mat.SymDense, i, j int, x float64) { to.SetSym(i, j, to.At(i, j)+x) }
	alone := func(i int, stdDev float64) { add(usual, i, i, stdDev*stdDev+1e-10) }
	if u.first {
		alone(u.extra(spotGap), gapDoubt*u.day.SpotStdDev)
	} else {
		u.carryInto(usual)
		u.dailyStep(func(part, row, column int, covariance float64) {
			add(usual, row, column, u.Pace[part].Size*covariance)
			add(jump, row, column, jumpShares[part]*covariance)
		})
	}
	for i, a := range u.anchors {
		for j, b := range u.anchors[:i+1] {
			for n, unknown := range unknownMarket(a, b) {
				row, column := i*perAnchor+n, j*perAnchor+n
				switch {
				case u.first && u.day.Borrowed && n != forward:
					add(usual, row, column, borrowedShare*unknown)
				case u.first:
					add(usual, row, column, unknown)
				case a == b && n != forward:
					alone(row, math.Sqrt(min(a.Novelty, 2)*novelShare*unknown))
				}
			}
		}
		alone(i*perAnchor+forward, a.ForwardDoubt+dividendsDoubt*min(a.Novelty, 1)*math.Sqrt(a.Days/365)/2)
	}
	alone(u.extra(spotGap), gapDoubt*u.day.SpotStdDev/2) // however steady an underlying has been
	alone(u.extra(estimatesBias), biasDoubt)
	return usual, jump
}
