package kalman

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/valuador/valuador/models/internal/analytic"
)

// Kind is a kind of evidence.
type Kind uint8

// The kinds, firmest first.
const (
	// Band is a bid with an ask.
	Band Kind = iota
	// Settlement is a settlement or closing price, or a volatility.
	Settlement
	// Trade was made at an unknown hour, and so at an unknown spot.
	Trade
	// Estimate is an exchange's price for a series that did not trade.
	Estimate
	Kinds
)

// IsFirm reports whether evidence of this kind is of the close, and so good enough for a smile to pass through.
func (k Kind) IsFirm() bool { return k <= Settlement }

// Evidence is what one quote says of the logarithm of the total variance at K.
type Evidence struct {
	// Width is what half its spread or rounding is worth, and Sign is 1 for a call, −1 for a put and 0 for a volatility.
	K, LogVariance, Width, Sign float64
	// Volume is 0 if it is not known.
	Volume float64
	Kind   Kind
	// Source is the caller's own number for it.
	Source int
	// Outlier is set by Step, for evidence that is likelier to be wrong than right.
	Outlier bool

	// crowd counts the firm quotes near it, and exposure is its derivative in the logarithm of the forward.
	crowd, exposure float64
}

// Scatter is the noise of a kind of evidence, in the logarithm of the variance, at a strike that the spot does not move.
type Scatter struct {
	// Its Size is such that nine errors in ten are under 1.645 times it.
	Learned
	// Seen counts the errors, the old counting less.
	Seen float64 `json:"seen"`
}

// TimingNoise is the error of the spot that comes with a unit of [Scatter], in a weekday's standard deviations.
const TimingNoise = 4

// scatterKept is the share of what a [Scatter] rests on that still counts a day later.
const scatterKept = 0.8

// firstScatter stands until an underlying has shown its own.
func firstScatter() [Kinds]Scatter {
	return [Kinds]Scatter{Band: {Learned{0.01, 3}, 0}, Settlement: {Learned{0.002, 1}, 0}, Trade: {Learned{0.08, 10}, 0}, Estimate: {Learned{0.04, 10}, 0}}
}

// Exposure is how much the logarithm of an implied variance w at k moves for an error in the logarithm of the forward.
func Exposure(sign, k, w float64) float64 {
	stdDev := math.Sqrt(w)
	d := min(max(sign*(stdDev/2-k/stdDev), -30), 5)
	return 2 * sign * analytic.CDF(d) / (analytic.PDF(d) * stdDev)
}

// Spread is the noise of evidence with an exposure, as a multiple of its kind's [Scatter].
func (d *Day) Spread(exposure float64) float64 {
	x := TimingNoise * d.SpotStdDev * exposure
	return math.Sqrt(1 + x*x)
}

// Learn takes in a day's errors, each divided by its [Day.Spread]. It sorts them.
func (s *Scatter) Learn(errors []float64) {
	if s.Seen = s.Seen*scatterKept + float64(len(errors)); len(errors) == 0 {
		return
	}
	slices.Sort(errors)
	// A liquid day counts as mostCount errors, so that yesterday still counts beside it.
	const mostCount, leastForQuantile = 100, 20
	size := stat.Quantile(0.9, stat.LinInterp, errors, nil) / 1.645
	if len(errors) < leastForQuantile {
		// A few errors have no such quantile, and one wild one must not set their mean, which is 0.8 of a normal noise's size.
		for i := range errors {
			errors[i] = min(errors[i], 4*s.Size)
		}
		size = stat.Mean(errors, nil) / 0.8
	}
	s.learn(size, float64(min(len(errors), mostCount)), scatterKept)
}

// UsualScatter is the size of the noise of the kind of evidence that there has been most of. Estimates count only if there is no other.
func (f *Filter) UsualScatter() float64 {
	usual := Estimate
	for kind := range Estimate {
		if seen := f.Scatter[kind].Seen; seen > 0 && (usual == Estimate || seen > f.Scatter[usual].Seen) {
			usual = kind
		}
	}
	return f.Scatter[usual].Size
}

// noise is the variance of a piece of evidence's error: the square of the scale of Student's t.
func (u *update) noise(e *Evidence) float64 {
	// Nine in ten of t's draws are within 2.13 of its scale.
	scatter, width := u.Scatter[e.Kind].Size*1.645/2.13*u.spread(e), e.Width/2
	// Neighbouring quotes share whatever detail the shapes cannot follow, so a crowd of them says little more than one.
	const detail = 0.008
	return width*width + scatter*scatter + detail*detail*e.crowd
}

// spread is [Day.Spread], but less for a series that trades often, whose last trade is recent.
func (u *update) spread(e *Evidence) float64 {
	spread := u.day.Spread(e.exposure)
	if e.Kind == Trade && e.Volume > 0 {
		spread *= math.Pow(e.Volume/u.usualVolume, -0.15)
	}
	return spread
}

// One piece of evidence in a hundred is plain wrong, by anything within wrongRange in the logarithm of the variance.
const wrongChance, wrongRange = 0.01, 4

// weigh gives the weight of an error in a step of least squares, its cost as minus twice the logarithm of its likelihood, and the chance that it is right.
func weigh(miss, noise float64) (weight, cost, right float64) {
	// Student's t with four degrees of freedom.
	tail := 4 / (4 + miss*miss/noise)
	likelihood := 0.375 * tail * tail * math.Sqrt(tail/noise)
	total := likelihood + wrongChance/wrongRange
	right = likelihood / total
	return right * 1.25 * tail / noise, -2 * math.Log(total), right
}

// countCrowds counts, for each piece of evidence, the firm ones within about a fifth of a standard deviation of it.
func countCrowds(e *Expiry) {
	const bins, perUnit = 64, 5
	var counts [bins]float64
	stdDev := e.Smile.StdDev()
	for i := range e.Evidence {
		q := &e.Evidence[i]
		q.crowd = min(max(math.Floor(bins/2+perUnit*math.Asinh(q.K/stdDev)), 0), bins-1)
		if q.Kind.IsFirm() {
			counts[int(q.crowd)]++
		}
	}
	for i := range e.Evidence {
		e.Evidence[i].crowd = max(counts[int(e.Evidence[i].crowd)], 1)
	}
}
