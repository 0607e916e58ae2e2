package marks

import (
	"cmp"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// Rates are a day's exchange rates into the reporting currency.
type Rates struct {
	Day       *market.Snapshot
	Reporting string
	// Doubts reports whether an underlying's spot failed a check.
	Doubts func(underlying string) bool
}

// rate is the units of one currency that another is worth. The zero value says that there is none.
type rate struct {
	value   float64
	doubted bool
}

// Convert gives each marked row its [models.Row.ReportingRate]. If the day's spots have none, a trade on that very pair takes its own spot.
func (r *Rates) Convert(rows []models.Row) {
	last, found := r.Reporting, rate{value: 1}
	for i := range rows {
		row := &rows[i]
		if !row.IsMarked() {
			continue
		}
		if currency := currencyOf(&row.Series); currency != last {
			last, found = currency, cmp.Or(r.quoted(currency, r.Reporting), r.crossed(currency, models.HomeCurrency), r.crossed(currency, "USD"))
		}
		if row.ReportingRate, row.RateDoubted = found.value, found.doubted; found.value > 0 || !(row.Valuation.Spot > 0) {
			continue
		}
		switch spotPower(&row.Series, r.Reporting) {
		case 1:
			row.ReportingRate = row.Valuation.Spot
		case -1:
			row.ReportingRate = 1 / row.Valuation.Spot
		}
	}
}

// currencyOf is the currency of a series' price, in capitals.
func currencyOf(s *models.Series) string { return market.Key(cmp.Or(s.Currency, models.HomeCurrency)) }

func (r *Rates) crossed(from, through string) rate {
	first, second := r.quoted(from, through), r.quoted(through, r.Reporting)
	if first.value == 0 || second.value == 0 {
		return rate{}
	}
	return rate{first.value * second.value, first.doubted || second.doubted}
}

func (r *Rates) quoted(from, to string) rate {
	if from == to {
		return rate{value: 1}
	} else if direct := r.spot(from, to); direct.value > 0 {
		return direct
	} else if inverse := r.spot(to, from); inverse.value > 0 {
		return rate{1 / inverse.value, inverse.doubted}
	}
	return rate{}
}

// spot is that of a pair. A currency that is an underlying by itself is priced in pesos.
func (r *Rates) spot(first, second string) rate {
	u := r.Day.Underlying(first + "/" + second)
	if u.Spot == nil && second == models.HomeCurrency && market.IsCurrency(first) {
		u = r.Day.Underlying(first)
	}
	if u.Spot == nil {
		return rate{}
	}
	return rate{u.Spot.Price, r.Doubts(u.Name)}
}

// spotPower is 1 if a series' underlying is its own reporting rate, -1 if it is the inverse, and otherwise 0.
func spotPower(s *models.Series, reporting string) float64 {
	currency := currencyOf(s)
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
