package prices

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/valuador/valuador/models"
)

// A simulation strays this many standard errors once in two million series.
const standardErrors = 5

// allowance is added to a tolerance for each price compared. It covers rounding and the method's
// known error, so that a coarse grid is not taken for a fault.
func (c *Checker) allowance(s *models.Series, v *models.Valuation) float64 {
	rounding := 1e-12 * (math.Abs(v.Spot) + math.Abs(s.Strike))
	if v.Code() == models.Override {
		return rounding
	}
	return c.settings.Tolerances.MethodError*v.MethodError + rounding
}

// unpaidDividends bounds how far the spot-drop treatment lifts the forward,
// and so shifts parity: a spot that has fallen below a dividend cannot pay it in full.
func unpaidDividends(s *models.Series, v *models.Valuation) float64 {
	if s.DividendModel != "spot-drop" {
		return 0
	}
	due, deviation := v.Spot-v.Forward*math.Exp((v.Yield-v.Rate)*v.Years), v.Vol*math.Sqrt(v.Years)
	if due <= 0 || deviation == 0 {
		return 0
	}
	return due * distuv.UnitNormal.CDF(math.Log(due/v.Spot)/deviation+deviation/2)
}
