// Package calibrate gathers the volatilities that a model is fitted to.
package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/book"
)

// Quotes are the volatilities of one underlying.
type Quotes struct {
	Underlying string
	List       []models.VolQuote
}

// FromBook takes the vanilla series that have a market price or a volatility of
// their own, for one underlying or for each. It reports those that it cannot use.
func FromBook(ctx context.Context, b *book.Book, underlying string, report func(message string)) (all []Quotes, err error) {
	pricer, index := b.Pool.Pricer(), map[string]int{}
	err = b.Scan(ctx, 0, func(rows []models.Row) error {
		for i := range rows {
			row := &rows[i]
			s, key := &row.Series, market.Key(row.Series.Underlying)
			if underlying != "" && key != market.Key(underlying) || s.Product != models.Vanilla {
				continue
			}
			if _, quoted := s.Quote().Mid(); quoted || s.Origin(models.ColVol) == models.FromCell {
				value(pricer, row)
			}
			if row.Valuation.Rejected() {
				report(row.Message())
			}
			if v := &row.Valuation; v.HasVol && v.Vol > 0 && v.Years > 0 {
				if _, seen := index[key]; !seen {
					index[key], all = len(all), append(all, Quotes{Underlying: s.Underlying})
				}
				all[index[key]].List = append(all[index[key]].List, quoteOf(row))
			}
		}
		return nil
	})
	return all, err
}

// forwardColumns are those that bear on a surface's forwards.
var forwardColumns = []models.Column{
	models.ColSpot, models.ColForward, models.ColRate, models.ColYield, models.ColRateBasis, models.ColCurve, models.ColCurrency,
	models.ColDividends, models.ColDividendModel, models.ColDayCount, models.ColCalendar, models.ColModel,
}

// FromSurface takes the points of an underlying's vols table. set is what --set gives.
func FromSurface(b *book.Book, underlying string, set models.Series) (Quotes, error) {
	for c := range set.Given.All() {
		if !slices.Contains(forwardColumns, c) {
			set.Given.Remove(c)
		}
	}
	quotes, surface, pricer := Quotes{Underlying: underlying}, b.Market().Underlying(underlying).Surface, b.Pool.Pricer()
	if surface == nil {
		return quotes, fmt.Errorf("%q has no quoted series and is not in the vols table: give it market_price, vol or a surface", underlying)
	}
	call := func(days, strike float64) *models.Row {
		row := &models.Row{Series: models.Series{Date: b.Market().Date()}}
		s := &row.Series
		s.SetText(models.ColModel, cmp.Or(set.Model, models.Auto), models.FromTerms)
		s.Fill(&set, models.FromSet)
		s.SetText(models.ColUnderlying, underlying, models.FromTerms)
		s.SetText(models.ColType, models.Call, models.FromTerms)
		s.SetNumber(models.ColDays, days, models.FromTerms)
		s.SetNumber(models.ColStrike, strike, models.FromTerms)
		b.Resolver.Resolve(row)
		value(pricer, row)
		return row
	}
	for _, days := range surface.Terms() {
		probe := call(days, 1)
		v := &probe.Valuation
		if v.Rejected() {
			return quotes, fmt.Errorf("%s at %g days, %s", underlying, days, probe.Message())
		}
		for _, strike := range surface.Strikes(market.Point{Days: days, Years: v.Years, Forward: v.Forward, Yield: v.Yield}) {
			if row := call(days, strike); row.Valuation.Years > 0 {
				quotes.List = append(quotes.List, quoteOf(row))
			}
		}
	}
	return quotes, nil
}

// value finds the Black-Scholes volatility of a row, even one that is to be valued by heston.
func value(p *models.Pricer, row *models.Row) {
	if m := row.Series.NamedModel(); m == nil || !m.OnFuture || !m.Needs.Has(models.ColVol) {
		row.Series.Model = models.Auto
	}
	if !row.Valuation.Rejected() {
		row.Valuation = p.Value(&row.Series, false)
	}
}

// quoteOf folds dividends and a future's lack of carry into the spot, through the forward.
func quoteOf(row *models.Row) models.VolQuote {
	v := &row.Valuation
	return models.VolQuote{
		Spot: v.Forward * math.Exp((v.Yield-v.Rate)*v.Years), Strike: row.Series.Strike, Years: v.Years, Rate: v.Rate, Yield: v.Yield, Vol: v.Vol,
	}
}
