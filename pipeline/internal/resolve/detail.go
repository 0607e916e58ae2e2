package resolve

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// Detail says which rule, row, curve, quotes or window gave a resolved series
// one of its columns. It is empty where the origin says it all.
func (r *Resolver) Detail(s *models.Series, c models.Column) string {
	underlying := s.Underlying
	if s.Contract != nil && (c == models.ColSpot2 || c == models.ColVol2 || c == models.ColYield2) {
		underlying = s.Contract.Underlying2
	}
	a := r.asset(underlying)
	t, _ := termOf(s)
	switch from := s.Origins[c]; {
	case !s.Has(c):
		return ""
	case c == models.ColSpot && s.Contract != nil && len(s.Contract.Assets) > 0:
		return describeBasket(s.Contract)
	case c == models.ColMarketPrice && s.Has(models.ColQuoteBid) && s.MarketPrice == (s.QuoteBid+s.QuoteAsk)/2:
		return fmt.Sprintf("midpoint of %s and %s", s.Format(models.ColQuoteBid), s.Format(models.ColQuoteAsk))
	case from == models.FromRule:
		return r.rules.source(s, c)
	case from == models.FromSymbol || from == models.FromClass:
		if market.IsSymbol(s.Symbol) {
			return s.Symbol
		}
		return cmp.Or(s.ID, s.Symbol)
	case from == models.FromCurve:
		return r.describeCurve(s, c, a, t)
	case from == models.FromCorrelations:
		return s.Underlying + " with " + s.Contract.Underlying2
	}
	if c == models.ColVol {
		t.days = t.pointOf(s).Days
	}
	return a.detail(s.Origins[c], c, t)
}

func (a *asset) detail(from models.Origin, c models.Column, t term) string {
	switch {
	case from == models.FromSpots && a.spot != nil:
		return a.spot.Place
	case from == models.FromSurface && a.surface != nil:
		return a.surface.Describe(t.days)
	case from == models.FromSmile && a.smile != nil:
		return a.smile.Describe(t.days)
	case from == models.FromHistory && (c == models.ColVol || c == models.ColVol2):
		return a.history.detail
	case from == models.FromHistory && len(a.closes) > 0:
		return fmt.Sprintf("closes up to %s", a.closes[len(a.closes)-1].Date)
	}
	return ""
}

func (r *Resolver) describeCurve(s *models.Series, c models.Column, a *asset, t term) string {
	name := curveName(s, a)
	if c != models.ColRate && a.spot != nil {
		name = a.spot.ForeignCurve
	}
	curve := r.data.Curves[market.Key(name)]
	if curve == nil {
		return ""
	}
	return fmt.Sprintf("curve %s at %g days: %.6f%% simple act/360", curve.Name, t.days, 100*curve.Rate(t.days))
}

func describeBasket(c *models.Contract) string {
	members := make([]string, len(c.Assets))
	for i, a := range c.Assets {
		members[i] = fmt.Sprintf("%s: spot %g, vol %.6g, yield %.6g", c.Underlyings[i], a.Spot, a.Vol, a.Yield)
		if i > 0 {
			members[i] += fmt.Sprintf(", correlations with those before it %g", c.Correlations[i*len(c.Assets):][:i])
		}
	}
	return strings.Join(members, "; ")
}
