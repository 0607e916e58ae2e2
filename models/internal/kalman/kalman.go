// Package kalman moves an underlying's expected smiles and forwards by a day's evidence, and keeps track of how well they are known.
//
// It is a Kalman (1960) filter. Its unknowns are the errors of the expected market: for each of a few anchor expiries, the
// level of the smile, six shapes and the forward. Other expiries lie between the anchors, so the cost is linear in them.
// From one day to the next the errors take a random step, which neighbouring expiries largely share. That is how one quote
// moves the whole surface.
//
// Evidence has Student's t noise, with a small chance of being plain wrong, and the day's step may be a jump. Each underlying
// learns the size of its steps and of its noise from its own surprises. The constants are the same for every market.
//
// Variances are compared as logarithms, so 0.02 is one per cent of the volatility. Times are in weekdays.
package kalman

import (
	"slices"

	"github.com/valuador/valuador/models/internal/smile"
)

// Filter is what an underlying carries from one day to the next, beside its smiles and forwards. The zero value knows nothing.
// It is a stored format.
type Filter struct {
	// Anchors are the days to the anchor expiries, and Covariance the lower triangle of their unknowns' covariance.
	Anchors    []float64 `json:"anchors"`
	Covariance Packed    `json:"covariance"`
	// Pace multiplies the variance of each part of a day's step.
	Pace [parts]Learned `json:"pace"`
	// Unrest is how much the last day's step was larger than a quiet day's.
	Unrest float64 `json:"unrest"`
	// Scatter is the noise of each [Kind] of evidence.
	Scatter [Kinds]Scatter `json:"scatter"`
}

// Day is what has happened since the filter's last day.
type Day struct {
	// Elapsed is in calendar days, and Weekdays the same time as the variance feels it.
	Elapsed, Weekdays float64
	// SpotStdDev is that of the spot's logarithm over one weekday, and Return the spot's move in those units.
	SpotStdDev, Return float64
	// Borrowed says, on a filter's first day, that the expected smiles come from a surface and are not just flat.
	Borrowed bool
}

// Expiry is one of an underlying's, in order of time.
type Expiry struct {
	Days float64
	// Smile is the expected one. Step replaces it with the one that the evidence gives.
	Smile    *smile.Slice
	Evidence []Evidence
	// Novelty is how far it is from any expiry of the last day, as a logarithm of their terms.
	Novelty float64
	// ForwardDoubt is a standard deviation of its forward's logarithm that it shares with no other expiry.
	ForwardDoubt float64

	// Excess is the logarithm of the forward that the evidence was read at, over the expected one. Step replaces it
	// with its own estimate, unless it is Settled. ExcessErr is its standard error if put-call parity measured it, else 0.
	Excess, ExcessErr float64
	Settled           bool

	// Step sets these standard deviations: of the logarithm of the variance at each of [Places], and of the forward's.
	SmileErr   [len(Places)]float64
	ForwardErr float64
}

// Places are where a smile's uncertainty is given, in standard deviations from the forward.
var Places = [...]float64{-12, -5, -2.5, -1.2, -0.5, 0, 0.5, 1.2, 2.5, 5, 12}

// IsValid reports whether a stored filter has all its parts.
func (f *Filter) IsValid() bool {
	n := len(f.Anchors) * perAnchor
	return len(f.Anchors) <= mostAnchors && slices.IsSorted(f.Anchors) && (f.Anchors == nil || f.Anchors[0] > 0 && len(f.Covariance) == n*(n+1)/2)
}

// Step takes in a day's evidence. It returns the logarithm of the spot that the quotes were made at, over the given one.
func (f *Filter) Step(day Day, expiries []*Expiry) (spotGap float64) {
	u := newUpdate(f, day, expiries)
	best := u.solve(1)
	// A jump is taken only where it explains the evidence better than errors in the evidence do.
	for jump := jumpFactor; best.isSurprised && !u.first && jump <= mostJump; jump *= jumpFactor {
		next := u.solve(jump)
		if next.cost < best.cost {
			best = next
		} else if next.outliers == 0 {
			break
		}
	}
	return u.finish(best)
}

// A jump multiplies the variance of a day's step by a power of jumpFactor, up to mostJump.
const jumpFactor, mostJump = 6.0, 250.0
