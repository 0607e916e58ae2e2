// Package localvoltest holds markets in which path-dependent options have known values, for the tests of the grid and the simulation.
package localvoltest

import (
	"math"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/localvol"
	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/smile"
)

// Case is a market with a spot of 100, and QuantLib 1.29's values of options that expire in a year. They are its closed
// forms, but for the American (QdFp, high precision) and the Asian (a million Sobol paths, good to about 1e-4).
type Case struct {
	Name   string
	Market *localvol.Market

	// The number in a name is the strike. The digital is a call that pays 1.
	Call110, Put80, Digital110, AmericanPut105 float64
	// The barriers are at 85, with a rebate of 3 at the touch; at 115; and at 80 and 130.
	DownOutCall100, UpInPut100, DoubleOutCall100 float64
	// The lookbacks are on the highest and the lowest price. The Asian is on the mean at the Monthly fixings.
	HighCall105, LowPut95, AsianCall100 float64
}

// Cases are a constant volatility and a displaced diffusion.
func Cases() []Case {
	return []Case{{
		Name: "flat", Market: localvol.Flat(&option.Terms{Spot: 100, Vol: 0.25, Rate: 0.05, Yield: 0.02, Years: 1}),
		Call110: 7.112102, Put80: 1.747530, Digital110: 0.332606, AmericanPut105: 11.296196,
		DownOutCall100: 11.445391, UpInPut100: 1.424011, DoubleOutCall100: 1.881584,
		HighCall105: 17.933797, LowPut95: 12.027497, AsianCall100: 6.683188,
	}, {
		Name: "displaced", Market: displaced(),
		Call110: 5.386805, Put80: 2.284475, Digital110: 0.307835, AmericanPut105: 12.025806,
		DownOutCall100: 9.726904, UpInPut100: 1.277994, DoubleOutCall100: 2.287899,
		HighCall105: 14.718833, LowPut95: 13.288454, AsianCall100: 5.640003,
	}}
}

// Terms are those of a call or put in the case's market.
func (c *Case) Terms(sign, strike float64) *option.Terms {
	t := c.Market.Terms
	t.Sign, t.Strike = sign, strike
	return &t
}

// Monthly is twelve even fixings, the last at expiry.
func Monthly() (times []float64) {
	for month := range 12 {
		times = append(times, float64(month+1)/12)
	}
	return times
}

// displaced is the market in which the spot plus 100 is lognormal, with a volatility of 12% and no drift (Rubinstein 1983).
// An option there is worth the lognormal one with each level raised by 100. The methods see only its implied volatilities.
func displaced() *localvol.Market {
	const vol = 0.12
	surface := &smile.Surface{}
	for _, years := range []float64{0.25, 0.5, 0.75, 1} {
		var ks, variances []float64
		for k := -2.0; k <= 1.5; k += 0.0625 {
			sign := math.Copysign(1, k)
			price := analytic.Black(sign, 2, 1+math.Exp(k), vol*math.Sqrt(years))
			stdDev := numeric.ImpliedStdDev(sign, 1, math.Exp(k), price)
			ks, variances = append(ks, k), append(variances, stdDev*stdDev)
		}
		surface.Slices = append(surface.Slices, smile.NewSlice(years, ks, variances))
	}
	day := &localvol.Day{Terms: option.Terms{Spot: 100, Vol: 2 * vol, Rate: 0.04, Yield: 0.04, Years: 1}, Surface: surface, HasSmile: true}
	return day.Moved(&day.Terms, 0)
}
