package resolve

import (
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// takes has each product's optional columns.
var takes = func() map[string]models.ColumnSet {
	columns := map[string]models.ColumnSet{}
	for _, p := range models.Products() {
		columns[p.Name] = p.Takes
	}
	return columns
}()

// fillOtherAssets finds the inputs of a second asset, or of a basket's members.
func (r *Resolver) fillOtherAssets(s *models.Series) *models.Fault {
	// The pricer refuses, by name, a cell that the product does not take.
	basket := s.Has(models.ColUnderlyings) && takes[s.Product].Has(models.ColUnderlyings)
	if second := s.Has(models.ColUnderlying2) && takes[s.Product].Has(models.ColUnderlying2); !basket && !second {
		return nil
	}
	t, fault := termOf(s)
	switch {
	case fault != nil:
		return fault
	case basket:
		return r.fillBasket(s, t)
	}
	return r.fillSecondAsset(s, t)
}

func (r *Resolver) fillSecondAsset(s *models.Series, t term) *models.Fault {
	c := s.Contract
	a := r.asset(c.Underlying2)
	if !s.Has(models.ColSpot2) {
		if a.spot == nil {
			return noSpot(models.ColSpot2, c.Underlying2)
		}
		s.SetNumber(models.ColSpot2, a.spot.Price, models.FromSpots)
	}
	if !s.Has(models.ColYield2) && a.paysCash(s, t) {
		return models.Faultf(models.Unsupported, models.ColUnderlying2,
			"%s pays cash dividends before expiry, which product %s cannot honour. Give them as yield2.", c.Underlying2, s.Product)
	}
	if fault := r.fillYield(s, models.ColYield2, a, t); fault != nil {
		return fault
	}
	if !s.Has(models.ColVol2) {
		if fault := a.fillVol(s, models.ColVol2, t.atTheMoney(c.Spot2, s.Rate, c.Yield2)); fault != nil {
			return fault
		}
	}
	return r.fillCorrelation(s)
}

func (r *Resolver) fillCorrelation(s *models.Series) *models.Fault {
	if s.Has(models.ColCorrelation) {
		return nil
	}
	correlation, fault := r.correlation(models.ColCorrelation, s.Underlying, s.Contract.Underlying2)
	if fault == nil {
		s.SetNumber(models.ColCorrelation, correlation, models.FromCorrelations)
	}
	return fault
}

func (r *Resolver) fillBasket(s *models.Series, t term) *models.Fault {
	c := s.Contract
	c.Assets, c.Correlations = nil, nil
	for _, name := range c.Underlyings {
		member, fault := r.member(s, name, t)
		if fault != nil {
			return fault
		}
		c.Assets = append(c.Assets, member)
	}
	// The Greeks refer to the first member. The pricer refuses a spot in the row itself.
	if len(c.Assets) > 0 && s.Origins[models.ColSpot] != models.FromCell {
		s.SetNumber(models.ColSpot, c.Assets[0].Spot, models.FromSpots)
	}
	for _, name := range c.Underlyings {
		for _, other := range c.Underlyings {
			correlation, fault := r.correlation(models.ColUnderlyings, name, other)
			if fault != nil {
				return fault
			}
			c.Correlations = append(c.Correlations, correlation)
		}
	}
	return nil
}

// member is one of a basket's assets, at its own at-the-money volatility.
func (r *Resolver) member(s *models.Series, name string, t term) (models.Asset, *models.Fault) {
	const c = models.ColUnderlyings
	a := r.asset(name)
	if a.spot == nil {
		return models.Asset{}, noSpot(c, name)
	}
	if a.paysCash(s, t) {
		return models.Asset{}, models.Faultf(models.Unsupported, c,
			"%s pays cash dividends before expiry, which a basket cannot honour. List it under another name in the market tables, with a yield.", name)
	}
	yield, _, fault := r.yield(c, a, t)
	if fault != nil {
		return models.Asset{}, fault
	}
	vol, from, fault := a.vol(c, t.atTheMoney(a.spot.Price, s.Rate, yield))
	if fault == nil && from == models.FromDefault {
		fault = models.Faultf(models.Missing, c, "%s has no volatility. Add it to the vols or history table of --market.", name)
	}
	return models.Asset{Spot: a.spot.Price, Vol: vol, Yield: t.toContinuous(yield)}, fault
}

func (a *asset) paysCash(s *models.Series, t term) bool {
	return a.dividends != nil && float64(a.dividends[0].ExDate-s.Date) <= t.days
}

func noSpot(c models.Column, underlying string) *models.Fault {
	return models.Faultf(models.Missing, c, "%q has no spot. Add it to the spots table of --market.", underlying)
}

func (r *Resolver) correlation(c models.Column, a, b string) (float64, *models.Fault) {
	if market.Key(a) == market.Key(b) {
		return 1, nil
	}
	correlation, ok := r.data.Correlations[market.PairOf(a, b)]
	if !ok {
		return 0, models.Faultf(models.Missing, c, "%q and %q have no correlation. Add the pair to the correlations table of --market.", a, b)
	}
	return correlation, nil
}
