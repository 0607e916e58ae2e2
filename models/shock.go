package models

import (
	"math"
	"slices"
)

// Shock is a move of the market, the same for every underlying.
type Shock struct {
	// Spot is relative: −0.1 is a fall of 10%. Vol and Rate are added: 0.01 is one point.
	Spot, Vol, Rate float64
	// Days pass with the spot where it was; the moves come after them.
	Days int
}

// Shocked is the series after a shock. Base is its valuation, which fixes a
// volatility that was implied. No volatility falls below zero.
func (s *Series) Shocked(base *Valuation, shock Shock) Series {
	moved := s.Clone()
	moved.Given.Remove(ColMarketPrice, ColPublishedPrice)
	moved.SetText(ColRateBasis, "continuous", FromTerms)
	moved.SetNumber(ColRate, base.Rate+shock.Rate, FromTerms)
	moved.SetNumber(ColYield, base.Yield, FromTerms)
	if shock.Days > 0 {
		moved.Advance(shock.Days)
	}
	moved.Spot *= 1 + shock.Spot
	raised := func(vol float64) float64 { return max(vol+shock.Vol, 0) }
	switch {
	case base.Model == bachelier.Name:
		moved.SetNumber(ColNormalVol, max(base.Vol+shock.Vol*math.Abs(s.Spot), 0), FromTerms)
	case base.HasVol:
		moved.SetNumber(ColVol, raised(base.Vol), FromTerms)
	}
	if p := moved.Params; p != nil {
		if shock.Vol != 0 {
			p.HestonV0 = math.Pow(raised(math.Sqrt(p.HestonV0)), 2)
		}
		if _, years, fault := moved.Term(); fault == nil && shock.Days > 0 {
			p.HorizonYears = min(p.HorizonYears, years)
		}
	}
	if c := moved.Contract; c != nil {
		if s.RateBasis == Simple && base.Days > 0 {
			c.Yield2, c.ForeignRate = continuousRate(c.Yield2, base.Days, base.Years), continuousRate(c.ForeignRate, base.Days, base.Years)
		}
		c.Spot2, c.Vol2 = c.Spot2*(1+shock.Spot), raised(c.Vol2)
		// What the spot did before the move stays done: its extremes, and a touch of the barrier.
		c.RunningMin, c.RunningMax = min(c.RunningMin, s.Spot, moved.Spot), max(c.RunningMax, s.Spot, moved.Spot)
		if s.Has(ColBarrier) && s.isTouched() {
			c.Barrier *= 1 + shock.Spot
		}
		if moved.Has(ColAverageSoFar) {
			moved.Origins[ColAverageSoFar] = FromTerms // a new average need no longer stand at the spot
		}
		c.Assets = slices.Clone(c.Assets)
		for i, a := range c.Assets {
			c.Assets[i] = Asset{a.Spot * (1 + shock.Spot), raised(a.Vol), a.Yield}
		}
	}
	return moved
}
