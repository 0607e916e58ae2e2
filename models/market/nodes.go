package market

import (
	"math"
	"slices"
)

// Terms are the days to the surface's expiries.
func (s *Surface) Terms() []float64 { return slices.Clone(s.days) }

// Strikes are where the surface is quoted at p.Days, which is one of its terms.
func (s *Surface) Strikes(p Point) (strikes []float64) {
	if s.deltas == nil {
		return slices.Clone(s.smiles[slices.Index(s.days, p.Days)].at)
	}
	for _, delta := range s.deltas {
		if strike := p.strikeAt(delta, s.acrossExpiries(p.Days, moneyness(delta))); !math.IsNaN(strike) {
			strikes = append(strikes, strike)
		}
	}
	return strikes
}
