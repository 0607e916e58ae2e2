package resolve

import (
	"cmp"
	"math"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

const homeCurrency = "MXN"

// term is a series' time left, and the conventions of its rate and yield.
type term struct {
	days, years, daysAYear float64
	simple                 bool
}

func termOf(s *models.Series) (term, *models.Fault) {
	days, years, fault := s.Term()
	return term{days, years, s.DaysAYear(), s.RateBasis == models.Simple}, fault
}

// continuous is the rate that grows as a simple act/360 one does by expiry.
func (t term) continuous(simple float64) float64 {
	if t.days == 0 {
		return simple * t.daysAYear / 360
	}
	return math.Log1p(simple*t.days/360) / t.years
}

// fromSimple turns a curve's rate into the series' basis, keeping the discount factor.
func (t term) fromSimple(rate float64) float64 {
	if t.simple {
		return rate
	}
	return t.continuous(rate)
}

// fromContinuous does the same for a continuous rate.
func (t term) fromContinuous(rate float64) float64 {
	if !t.simple || t.days == 0 {
		return rate
	}
	return math.Expm1(rate*t.years) * 360 / t.days
}

// toContinuous undoes fromContinuous.
func (t term) toContinuous(rate float64) float64 {
	if t.simple && t.days > 0 {
		return t.continuous(rate)
	}
	return rate
}

// isOnFuture reports whether the spot is a future's price, which pays no yield or dividends.
func isOnFuture(s *models.Series) bool {
	if s.Model == "" {
		return false
	}
	name := s.ModelName()
	return name == "black-76" || name == "bachelier"
}

func (r *Resolver) fillSpotAndRates(s *models.Series, a *asset) *models.Fault {
	t, fault := termOf(s)
	if fault != nil {
		return fault
	}
	if a.spot != nil {
		fillSpot(s, a.spot)
	} else if len(r.data.Spots) > 0 && s.Underlying != "" && !s.Has(models.ColSpot) && !s.Has(models.ColUnderlyings) {
		return noSpot(models.ColSpot, s.Underlying)
	}
	if fault := r.fillRate(s, a, t); fault != nil || isOnFuture(s) {
		return fault
	}
	// Exotic products take no cash dividends, so a yield of their own stands in for the table's.
	if a.dividends != nil && !s.Has(models.ColDividends) && (isVanilla(s) || s.Yield == 0) {
		s.SetDividends(a.dividends, models.FromDividends)
	}
	return r.fillYield(s, models.ColYield, a, t)
}

func fillSpot(s *models.Series, spot *market.Spot) {
	if !s.Has(models.ColSpot) {
		s.SetNumber(models.ColSpot, spot.Price, models.FromSpots)
	}
	if !s.Has(models.ColPreviousSpot) && spot.HasPrevious {
		s.SetNumber(models.ColPreviousSpot, spot.Previous, models.FromSpots)
	}
}

// curveName is the underlying's curve, else the currency's.
func curveName(s *models.Series, a *asset) string {
	if a.spot != nil && a.spot.Curve != "" {
		return cmp.Or(s.Curve, a.spot.Curve)
	}
	return cmp.Or(s.Curve, s.Currency, homeCurrency)
}

func (r *Resolver) fillRate(s *models.Series, a *asset, t term) *models.Fault {
	if s.Has(models.ColRate) || len(r.data.Curves) == 0 {
		return nil
	}
	rate, fault := r.curveRate(curveName(s, a), models.ColRate, t)
	if fault == nil {
		s.SetNumber(models.ColRate, rate, models.FromCurve)
	}
	return fault
}

// curveRate reads a curve for column c, in the series' basis.
func (r *Resolver) curveRate(name string, c models.Column, t term) (float64, *models.Fault) {
	curve := r.data.Curves[market.Key(name)]
	if curve == nil {
		return 0, models.Faultf(models.Missing, c, "no value, and the curves table has no curve %q. Add it, name another in the spots table, or fill the cell.", name)
	}
	return t.fromSimple(curve.Rate(t.days)), nil
}

func (r *Resolver) fillYield(s *models.Series, c models.Column, a *asset, t term) *models.Fault {
	if s.Has(c) {
		return nil
	}
	yield, from, fault := r.yield(c, a, t)
	if fault == nil && from != models.FromDefault {
		s.SetNumber(c, yield, from)
	}
	return fault
}

// yield is the underlying's foreign rate or dividend yield, in the series' basis.
func (r *Resolver) yield(c models.Column, a *asset, t term) (float64, models.Origin, *models.Fault) {
	switch {
	case a.spot != nil && a.spot.ForeignCurve != "":
		rate, fault := r.curveRate(a.spot.ForeignCurve, c, t)
		return rate, models.FromCurve, fault
	case a.spot != nil && a.spot.HasYield:
		return t.fromContinuous(a.spot.Yield), models.FromSpots, nil
	}
	return 0, models.FromDefault, nil
}
