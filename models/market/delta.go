package market

import "math"

// DeltaType is the convention of a surface's deltas (Reiswich and Wystup 2010).
// The zero value is the spot delta with no premium adjustment.
type DeltaType struct {
	// Forward leaves out the discount at the foreign rate.
	Forward bool
	// PremiumAdjusted takes off the premium, as when it is paid in the foreign currency.
	PremiumAdjusted bool
	// Broker says that the mean of a call's and a put's volatility is that of a broker's strangle, which has one for both.
	// [NewSnapshot] finds the smile that gives back its price.
	Broker bool
}

// strikeAt is the strike that has a delta, or that of the delta-neutral straddle for 0. It is NaN if there is none.
func (d DeltaType) strikeAt(p Point, delta, vol float64) float64 {
	stdDev, sign := vol*math.Sqrt(p.Years), math.Copysign(1, delta)
	size := math.Abs(delta)
	if !d.Forward {
		size *= math.Exp(p.Yield * p.Years)
	}
	// Unadjusted, the delta is ±N(±d1) (Garman and Kohlhagen 1983).
	d1 := 0.0
	if delta != 0 {
		d1 = sign * math.Sqrt2 * math.Erfinv(2*size-1)
	}
	k := stdDev * (stdDev/2 - d1)
	switch {
	case !d.PremiumAdjusted:
		return p.Forward * math.Exp(k)
	case delta == 0:
		return p.Forward * math.Exp(-k)
	case delta < 0 && size >= 1:
		k = 0 // no unadjusted put has this delta, but an adjusted one has any
	}
	// Adjusted, it is ±e^k N(±d2), whose logarithm is concave. So Newton's steps, from the
	// unadjusted strike above, reach the market's root: for a call, the higher of two.
	for range 50 {
		d2 := -k/stdDev - stdDev/2
		chance := math.Erfc(-sign*d2/math.Sqrt2) / 2
		slope := 1 - sign*math.Exp(-d2*d2/2)/math.Sqrt(2*math.Pi)/(stdDev*chance)
		step := (k + math.Log(chance/size)) / slope
		if k -= step; sign*slope > 0 {
			break // past the highest delta that any call has
		} else if math.Abs(step) < 1e-14 {
			return p.Forward * math.Exp(k)
		}
	}
	return math.NaN()
}
