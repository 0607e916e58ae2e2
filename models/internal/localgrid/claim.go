// Package localgrid values a claim on one asset by backward induction, in any market of package localvol.
//
// A [Claim] is a payoff and its events: barriers, exercise, choices and fixings. The market adds
// the dividends. The grid has a column of values for each thing that must be carried back side by
// side, such as a chooser's call and put, or each level of a running average. Values are in today's money.
//
// Steps are TR-BDF2 (Bank and others 1985; Le Floc'h 2014), which damps a payoff's jump and a
// wing's huge variance. Two grids cancel their leading error by Richardson's extrapolation.
package localgrid

import (
	"math"

	"github.com/valuador/valuador/models/internal/localvol"
	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/internal/option"
)

// Claim is a contract as the grid takes it. Its times are years on the market's clock.
type Claim struct {
	Years float64
	// Payoff adds the columns of values at Years. By today, the last column must be the claim's own.
	Payoff func(*Layer)
	// Events are in order of time. Each is given the values just after it, and leaves those just before.
	Events   []Event
	Exercise *Exercise
	Barrier  *Barrier
	Tally    *Tally
}

// Event is a decision on a date.
type Event struct {
	Years float64
	Apply func(*Layer)
}

// Exercise is a right to end the claim early.
type Exercise struct {
	// Dates are nil if it can be used at any time.
	Dates []float64
	// Side is +1 if it is used at high spots, and −1 if at low ones.
	Side float64
	// Pays fills in what it pays at each spot, and reports whether the column has the right. Earlier columns are up to date.
	Pays func(l *Layer, column int, pays []float64) bool
}

// Barrier ends a claim when the spot leaves a corridor.
type Barrier struct {
	option.Corridor
	// Rebate is paid at the touch.
	Rebate float64
	// In says that a touch gives the first column instead, which has no barrier.
	In bool
}

// Layer is the grid at one moment.
type Layer struct {
	localvol.Moment
	// Spots rise. Each column of Values has one for each.
	Spots  []float64
	Values [][]float64

	tally *tallyState
	space *space
}

// Add appends a column that is worth an amount paid now, at any spot.
func (l *Layer) Add(amount float64) []float64 {
	column := l.space.take(len(l.Spots))
	for i := range column {
		column[i] = l.Discount * amount
	}
	l.Values = append(l.Values, column)
	return column
}

// AddOption appends a column for a call or put that expires now.
func (l *Layer) AddOption(sign, strike float64) []float64 {
	column := l.Add(0)
	l.Choose(column, func(i int) float64 { return l.Discount * sign * (l.Spots[i] - strike) })
	return column
}

// Choose gives the holder of a column the choice of another value at each node.
func (l *Layer) Choose(column []float64, other func(node int) float64) { l.Replace(column, other, nil) }

// Replace puts other values in a column where a smooth function is above zero or, if that is nil, where they are higher.
//
// The change falls between two nodes, so sums over the nodes would err by an erratic amount, which no
// extrapolation could cancel. The two are moved by that amount, from the formula of Euler and Maclaurin.
func (l *Layer) Replace(column []float64, other, where func(node int) float64) {
	var lastGain, lastTest float64
	for i := range column {
		gain := other(i) - column[i]
		test := gain
		if where != nil {
			test = where(i)
		}
		if test > 0 {
			column[i] += gain
		}
		if i > 0 && test > 0 != (lastTest > 0) {
			share, side := lastTest/(lastTest-test), math.Copysign(1, test-lastTest)
			if where != nil {
				share = l.inRanks(i, share)
			}
			rise := gain - lastGain
			jump, inside := lastGain+share*rise, share*(1-share)
			mass := side * ((0.5-share)*jump - inside/2*rise)
			tilt := side * ((1.0/6-inside)/2*jump + inside*(share-0.5)/3*rise)
			column[i-1] += (1-share)*mass - tilt
			column[i] += share*mass + tilt
		}
		lastGain, lastTest = gain, test
	}
}

// inRanks turns a share of the way from one spot to the next into a share of the way between their ranks, as the nodes are not even.
func (l *Layer) inRanks(next int, share float64) float64 {
	s := l.Spots
	if next < 2 || next+1 == len(s) {
		return share
	}
	bend := (s[next+1] - s[next] - s[next-1] + s[next-2]) / (2 * (s[next] - s[next-1]))
	return share + share*(1-share)*bend/2
}

// Curve is a column's value now, in the money of now, at any spot. It keeps a copy.
func (l *Layer) Curve(column []float64) func(spot float64) float64 {
	s := numeric.NewSpline(append([]float64(nil), l.Spots...), append([]float64(nil), column...))
	discount := l.Discount
	return func(spot float64) float64 { return s.Next(spot) / discount }
}

// space hands out lists, which a solver uses again for its next grid.
type space struct {
	all  []float64
	used int
}

func (s *space) take(n int) []float64 {
	if s.used+n > len(s.all) {
		s.all, s.used = make([]float64, 2*(len(s.all)+n)), 0
	}
	s.used += n
	return s.all[s.used-n : s.used : s.used]
}
