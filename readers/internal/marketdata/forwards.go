package marketdata

import (
	"cmp"
	"math"
	"regexp"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/readers/internal/header"
	"github.com/valuador/valuador/readers/internal/table"
)

const (
	forwardExpiry = firstOwnField + iota
	forwardPrice
	forwardDays
	forwardTenor
	forwardPoints
)

var forwardsTable = &Definition{
	spec: table.Spec{Name: "forwards", Aliases: []string{"forward", "futuros", "adelantados"}, Fields: []header.Field{
		fieldName: required(underlyingField), fieldDate: asOfField,
		forwardExpiry: columnField(models.ColExpiry), forwardDays: columnField(models.ColDays),
		forwardPrice:  columnField(models.ColForward, "price", "precio"),
		forwardTenor:  columnField(models.ColTenor, "term"),
		forwardPoints: {Name: "points", Aliases: []string{"forward points", "fwd points", "swap points", "pips", "puntos", "puntos forward", "puntos fwd"}, Kind: models.KindNumber},
	}},
	dated: true, later: true, pairFields: 2,
	fits: func(s *sheet) bool {
		return (s.Has(forwardExpiry) || s.Has(forwardDays) || s.hasPairField(forwardTenor)) && (s.Has(forwardPrice) || s.hasPairField(forwardPoints))
	},
	needs: "expiry or days, and forward; a currency pair may have a tenor and points",
	read:  func(s *sheet) { s.each(readForward) },
	build: buildForwards,
}

// readForward takes a row's outright price, else its points.
func readForward(at row) {
	s := at.sheet
	price, isOutright := at.number(forwardPrice)
	points, hasPoints := 0.0, false
	if !isOutright && s.hasPairField(forwardPoints) {
		points, hasPoints = at.number(forwardPoints)
	}
	switch pair, isPair := at.pair(); {
	case !isOutright && !hasPoints:
		at.skip()
	case isPair && beforeSpot.MatchString(tenorText(at)):
		s.notef("%s: left out, since it is for a day before the spot date", at.place())
	case isOutright && price <= 0:
		at.failf(forwardPrice, "%v is not above 0. Give the outright price, not forward points", price)
	case isOutright:
		s.forwards.add(at, at.underlying(), forwardTerm(at), price)
	case isPair:
		s.points.add(at, at.underlying(), forwardTerm(at), points*pair.Point)
	default:
		at.failf(forwardPoints, "%s is no currency pair. Write the underlying as in USD/MXN, or give the outright forward", at.underlying())
	}
}

var (
	// beforeSpot are the overnight and tom-next swaps, and spotNext the one to the day after the spot date.
	beforeSpot = regexp.MustCompile(`^(?i)(?:[ot]/?n|overnight)$`)
	spotNext   = regexp.MustCompile(`^(?i)s/?n$`)
)

// tenorText is a row's tenor, which may stand in its column of days or expiry.
func tenorText(at row) string {
	if at.sheet.hasPairField(forwardTenor) && at.text(forwardTenor) != "" {
		return at.text(forwardTenor)
	}
	return cmp.Or(at.text(forwardExpiry), at.text(forwardDays))
}

// tenorDelivery is the days to the delivery of a pair's tenor. It reports false for a row that has a date or days.
func tenorDelivery(at row) (float64, bool) {
	s, text := at.sheet, tenorText(at)
	_, hasDate, _ := s.Date(at.index, forwardExpiry)
	_, hasDays, _ := s.Number(at.index, forwardDays)
	pair, isPair := at.pair()
	tenor, ok := calendar.ParseTenor(text)
	if spotNext.MatchString(text) {
		tenor, ok = calendar.Tenor{BusinessDays: 1}, true
	}
	switch inOwnColumn := s.hasPairField(forwardTenor) && at.text(forwardTenor) != ""; {
	case hasDate || hasDays:
	case ok && isPair:
		return float64(pair.ForwardDate(s.options.Date, tenor) - s.options.Date), true
	case inOwnColumn && isPair:
		at.failf(forwardTenor, "%q is not a tenor. Write it as SN, 1W, 3M or 1Y", text)
	case inOwnColumn:
		at.failf(forwardTenor, "%s is no currency pair, so a tenor gives it no date. Give expiry or days, or write the underlying as in USD/MXN", at.underlying())
	case !s.Has(forwardExpiry) && !s.Has(forwardDays):
		at.need(forwardTenor, false)
	}
	return 0, false
}

// forwardTerm is the days to a row's expiry, else its days, else its tenor. For a currency pair, each is its delivery.
func forwardTerm(at row) float64 {
	if days, ok := tenorDelivery(at); ok {
		return days
	}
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
	for _, e := range r.points.current(r, "forward at the same expiry") {
		switch spot := r.spotOf(e.name); {
		case spot <= 0:
			e.failf(forwardPoints, "points need the spot of %s. Add it to the spots table, or pass --set spot=", e.name)
		case math.Abs(e.value) >= spot*max(e.key/365, 0.1):
			e.failf(forwardPoints, "these points move the spot, %v, by %.6g. Check their unit, or give the size of a point in the setting pairs", spot, e.value)
		default:
			e.day = 0 // its staleness has been noted
			r.forwards.add(e.row, e.name, e.key, spot+e.value)
		}
	}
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
