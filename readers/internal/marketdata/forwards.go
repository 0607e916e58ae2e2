package marketdata

import (
	"cmp"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/readers/internal/header"
	"github.com/valuador/valuador/readers/internal/table"
)

const (
	forwardExpiry = firstOwnField + iota
	forwardPrice
	forwardDays
)

var forwardsTable = &Definition{
	spec: table.Spec{Name: "forwards", Aliases: []string{"forward", "futuros", "adelantados"}, Fields: []header.Field{
		fieldName: required(underlyingField), fieldDate: asOfField,
		forwardExpiry: columnField(models.ColExpiry), forwardDays: columnField(models.ColDays),
		forwardPrice: required(columnField(models.ColForward, "price", "precio")),
	}},
	dated: true, later: true,
	fits:  func(s *sheet) bool { return s.Has(forwardExpiry) || s.Has(forwardDays) },
	needs: "expiry or days",
	read: func(s *sheet) {
		s.each(func(at row) {
			price, ok := at.number(forwardPrice)
			if !ok {
				at.skip()
				return
			}
			if price <= 0 {
				at.failf(forwardPrice, "%v is not above 0. Give the outright price, not forward points", price)
			}
			at.sheet.forwards.add(at, at.underlying(), forwardTerm(at), price)
		})
	},
	build: buildForwards,
}

// forwardTerm is the days to a row's expiry or, if it has no expiry, its column of days.
func forwardTerm(at row) float64 {
	if expiry := at.date(forwardExpiry); expiry != 0 {
		return float64(expiry - at.sheet.options.Date)
	}
	days, given := at.amount(forwardDays)
	if at.sheet.Has(forwardExpiry) {
		at.need(forwardExpiry, given)
	}
	at.need(forwardDays, given)
	return days
}

// buildForwards leaves out expired forwards. One that expires today is a settlement price, and is kept only if there are later ones.
func buildForwards(r *reader) {
	r.data.Forwards = map[string]*market.Forwards{}
	settlements := map[string]float64{}
	for _, e := range sorted(r.forwards.current(r, "forward at the same expiry")) {
		if e.key == 0 {
			settlements[e.name] = e.value
		}
		if e.key <= 0 {
			continue
		}
		f := cmp.Or(r.data.Forwards[e.name], &market.Forwards{Settlement: settlements[e.name]})
		f.Days, f.Prices = append(f.Days, e.key), append(f.Prices, e.value)
		r.data.Forwards[e.name] = f
	}
}
