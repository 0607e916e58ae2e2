package resolve

import (
	"context"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// LearnSmiles builds a smile for each underlying that has no surface, some
// series with a quote and some with no volatility. Call it once, before Resolve.
// scan visits the whole book, unresolved and in order, and may be called twice;
// columns are those that any input or --set can fill.
func (r *Resolver) LearnSmiles(ctx context.Context, columns models.ColumnSet, scan func(visit func(rows []models.Row)) error) error {
	if !columns.Has(models.ColMarketPrice) && (!columns.Has(models.ColQuoteBid) || !columns.Has(models.ColQuoteAsk)) {
		return nil
	}
	each := func(do func(s *models.Series)) error {
		if err := scan(func(rows []models.Row) { r.visitResolved(ctx, rows, do) }); err != nil {
			return err
		}
		return ctx.Err()
	}
	wanted, err := r.underlyingsInNeed(each)
	if err != nil || len(wanted) == 0 {
		return err
	}
	pricer := models.NewPricer(models.KernelAuto)
	err = each(func(s *models.Series) {
		if points := wanted[market.Key(s.Underlying)]; points != nil && isQuoted(s) {
			points.add(s, pricer.Value(s, false))
		}
	})
	for key, points := range wanted {
		if len(points) > 0 {
			r.addAsset(key).smile = points.surface()
		}
	}
	return err
}

// visitResolved passes on a copy of each sound row, resolved but for its volatility.
func (r *Resolver) visitResolved(ctx context.Context, rows []models.Row, do func(s *models.Series)) {
	var s models.Series
	for i := range rows {
		if rows[i].Valuation.Rejected() || ctx.Err() != nil {
			continue
		}
		s = rows[i].Series.Clone()
		if _, fault := r.resolveAllButVol(&s); fault == nil {
			do(&s)
		}
	}
}

// underlyingsInNeed has an empty smile for each underlying that could get one and would use it.
func (r *Resolver) underlyingsInNeed(each func(do func(s *models.Series)) error) (map[string]smilePoints, error) {
	quoted, lacking := map[string]bool{}, map[string]bool{}
	err := each(func(s *models.Series) {
		if isQuoted(s) {
			quoted[market.Key(s.Underlying)] = true
		} else if lacksVol(s) {
			lacking[market.Key(s.Underlying)] = true
		}
		if s.Contract == nil {
			return
		}
		if !s.Has(models.ColVol2) {
			lacking[market.Key(s.Contract.Underlying2)] = true
		}
		for _, member := range s.Contract.Underlyings {
			lacking[market.Key(member)] = true
		}
	})
	wanted := map[string]smilePoints{}
	for key := range lacking {
		// Series that name no underlying need not share one.
		if quoted[key] && key != "" && r.asset(key).surface == nil {
			wanted[key] = smilePoints{}
		}
	}
	return wanted, err
}

// isQuoted reports whether the series has a market price and a model whose volatility means what the others' does.
func isQuoted(s *models.Series) bool {
	return s.Has(models.ColMarketPrice) && isVanilla(s) && usesVol(s) && (s.Model == "" || !slices.Contains(researchModels, s.ModelName()))
}

var researchModels = func() (names []string) {
	for _, m := range models.Models() {
		if m.Research {
			names = append(names, m.Name)
		}
	}
	return names
}()

// smilePoints are an underlying's implied volatilities, one for each expiry and strike.
type smilePoints map[smilePlace]smilePoint

type smilePlace struct{ days, strike float64 }

type smilePoint struct {
	vol        float64
	outOfMoney bool
}

// leastVol is above what a quote at its lower bound implies, which says nothing of the smile.
const leastVol = 1e-4

// add keeps the first quote at a point, or the first out of the money, whose price is all time value.
func (points smilePoints) add(s *models.Series, v models.Valuation) {
	if v.Rejected() || v.Vol < leastVol || v.Days == 0 {
		return
	}
	place := smilePlace{v.Days, s.Strike}
	point := smilePoint{v.Vol, (s.Type == models.Call) == (s.Strike >= v.Forward)}
	if earlier, taken := points[place]; !taken || point.outOfMoney && !earlier.outOfMoney {
		points[place] = point
	}
}

func (points smilePoints) surface() *market.Surface {
	quotes := make([]market.VolQuote, 0, len(points))
	for place, point := range points {
		quotes = append(quotes, market.VolQuote{Days: place.days, At: place.strike, Vol: point.vol})
	}
	return market.NewSurface(quotes, false)
}
