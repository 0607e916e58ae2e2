// Package numeric holds the numerical tools that several methods share: the inverse
// of Black's formula, a solver of tridiagonal equations, and interpolation.
package numeric

import (
	"math"

	"github.com/valuador/valuador/models/internal/analytic"
)

// ImpliedStdDev is the standard deviation at which [analytic.Black] gives a price. It is 0 for a
// price that is not above the intrinsic value, and +Inf for one that is not below the upper bound.
func ImpliedStdDev(sign, asset, cash, price float64) float64 {
	timeValue, most := price-max(sign*(asset-cash), 0), min(asset, cash)
	switch {
	case !(timeValue > 0):
		return 0
	case timeValue >= most:
		return math.Inf(1)
	}
	strike := max(asset, cash) / most
	call := unitCall{strike, math.Log(strike), timeValue / most}
	return call.stdDev(1.25*call.leastStdDev(), 2e-6)
}

// RoughStdDev is ImpliedStdDev to about nine digits, in fewer steps, for an option on a forward of 1 with
// k = ln(strike). The time value must lie strictly within its bounds. Guess is a nearby answer, or 0.
func RoughStdDev(k, timeValue, guess float64) float64 {
	if k < 0 { // a put is a call at the opposite k, times its strike
		k, timeValue = -k, timeValue*math.Exp(-k)
	}
	call := unitCall{math.Exp(k), k, timeValue}
	if guess == 0 {
		guess = call.leastStdDev()
	}
	return call.stdDev(guess, 1e-3)
}

// unitCall is a call out of the money on an asset of 1. By parity and symmetry, any time value is the price of one.
type unitCall struct{ strike, logStrike, price float64 }

func (c unitCall) leastStdDev() float64 {
	return max(math.Sqrt(2*math.Pi)*c.price, c.logStrike/math.Sqrt(c.logStrike-2*math.Log(c.price)))
}

// stdDev runs Halley's method on the logarithm of the price, which is concave (Jäckel 2006). It stops
// after a step below the share lastStep of the answer, which leaves an error of about that share cubed.
func (c unitCall) stdDev(x, lastStep float64) float64 {
	for range 100 {
		d1 := x/2 - c.logStrike/x
		d2 := d1 - x
		price := analytic.CDF(d1) - c.strike*analytic.CDF(d2)
		if !(price > 0) {
			x *= 2
			continue
		}
		slope := analytic.PDF(d1) / price
		step := math.Log(c.price/price) / slope
		if bend := 1 + step*(d1*d2/x-slope)/2; bend > 0.5 {
			step /= bend
		}
		if math.IsNaN(step) {
			break // vega is lost in rounding, so no other answer is better
		}
		if x = min(max(x+step, x/3), 3*x); math.Abs(step) < lastStep*x {
			break
		}
	}
	return x
}
