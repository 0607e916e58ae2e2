package marks

import (
	"cmp"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// Convert gives each marked row its [models.Row.ReportingRate]. If the day's spots have none, a trade on that very pair takes its own spot.
func Convert(rows []models.Row, day *market.Snapshot, reporting string) {
	last, rate := reporting, 1.0
	for i := range rows {
		row := &rows[i]
		if !row.IsMarked() {
			continue
		}
		if currency := CurrencyOf(&row.Series); currency != last {
			last, rate = currency, exchangeRate(day, currency, reporting)
		}
		if row.ReportingRate = rate; rate > 0 || !(row.Valuation.Spot > 0) {
			continue
		}
		switch spotPower(&row.Series, reporting) {
		case 1:
			row.ReportingRate = row.Valuation.Spot
		case -1:
			row.ReportingRate = 1 / row.Valuation.Spot
		}
	}
}

// CurrencyOf is the currency of a series' price, in capitals.
func CurrencyOf(s *models.Series) string { return market.Key(cmp.Or(s.Currency, models.HomeCurrency)) }

// exchangeRate is the units of one currency that another is worth, or 0. With no quote between them, it crosses the peso or the dollar.
func exchangeRate(day *market.Snapshot, from, to string) float64 {
	through := func(third string) float64 { return quotedRate(day, from, third) * quotedRate(day, third, to) }
	return cmp.Or(quotedRate(day, from, to), through(models.HomeCurrency), through("USD"))
}

func quotedRate(day *market.Snapshot, from, to string) float64 {
	if from == to {
		return 1
	} else if direct := spotIn(day, from, to); direct > 0 {
		return direct
	} else if inverse := spotIn(day, to, from); inverse > 0 {
		return 1 / inverse
	}
	return 0
}

// spotIn is the spot of a pair. A currency that is an underlying by itself is priced in pesos.
func spotIn(day *market.Snapshot, first, second string) float64 {
	if spot := day.Underlying(first + "/" + second).Spot; spot != nil {
		return spot.Price
	} else if spot := day.Underlying(first).Spot; spot != nil && second == models.HomeCurrency {
		return spot.Price
	}
	return 0
}

// spotPower is 1 if a series' underlying is its own reporting rate, -1 if it is the inverse, and otherwise 0.
func spotPower(s *models.Series, reporting string) float64 {
	currency := CurrencyOf(s)
	if currency == reporting {
		return 0
	}
	first, second, isPair := market.SplitPair(s.Underlying)
	if !isPair {
		first, second = market.Key(s.Underlying), models.HomeCurrency
	}
	switch {
	case first == currency && second == reporting:
		return 1
	case first == reporting && second == currency:
		return -1
	}
	return 0
}
