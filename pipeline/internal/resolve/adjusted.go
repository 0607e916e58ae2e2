package resolve

import (
	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// setApartAdjusted gives an adjusted option an underlying of its own. It doubts a spot that was not given for that underlying.
func (r *Resolver) setApartAdjusted(row *models.Row) {
	s := &row.Series
	root, share := s.AdjustedRoot()
	if root == "" || !r.market.Conventions().Format.Has(format.AdjustedRoots) {
		return
	}
	isNamed := market.Key(s.Underlying) == market.Key(root)
	if !isNamed {
		share = s.Underlying
		s.SetText(models.ColUnderlying, root, models.FromSymbol)
	}
	if !s.Has(models.ColSpot) {
		shares := r.market.Underlying(share).Spot
		if isNamed || shares == nil || r.market.Underlying(root).Spot != nil {
			return
		}
		s.SetNumber(models.ColSpot, shares.Price, models.FromSpots)
	}
	if s.Origin(models.ColUnderlying) == models.FromSymbol && s.Origin(models.ColSpot) != models.FromRule {
		DoubtSharesSpot(row, root, s.Spot)
	}
}

// DoubtSharesSpot warns that an adjusted option is valued on its share's spot.
func DoubtSharesSpot(row *models.Row, root string, spot float64) {
	row.Doubtf(models.ColSpot, "%g seems to be the share's, and the adjusted root %s delivers something else. Name that root as the underlying, and give it the value of what it delivers as its spot.", spot, root)
}
