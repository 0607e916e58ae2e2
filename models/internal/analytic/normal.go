// Package analytic holds the closed forms for European calls and puts.
package analytic

import "math"

const invSqrt2Pi = 1 / (math.Sqrt2 * math.SqrtPi)

// CDF is the standard normal distribution, accurate far into the lower tail.
func CDF(x float64) float64 { return 0.5 * math.Erfc(-x*(1/math.Sqrt2)) }

// PDF is the standard normal density.
func PDF(x float64) float64 { return invSqrt2Pi * math.Exp(-0.5*x*x) }
