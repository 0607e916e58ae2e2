package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models/calendar"
)

// currencies are those that make a pair. Six other letters, as in WALMEX, are a ticker.
var currencies = func() map[string]bool {
	all := map[string]bool{}
	for code := range strings.FieldsSeq(`AED ARS AUD BRL CAD CHF CLP CNH CNY COP CRC CZK DKK DOP EUR GBP GTQ HKD HUF IDR ILS INR JPY
		KRW MXN MYR NOK NZD PEN PHP PLN RON RUB SAR SEK SGD THB TRY TWD USD UYU ZAR`) {
		all[code] = true
	}
	return all
}()

// IsCurrency reports whether a name, in any case, is the ISO code of a currency that can be in a pair.
func IsCurrency(name string) bool { return len(name) == 3 && currencies[Key(name)] }

// SplitPair gives the two currencies of a name such as USD/MXN, USD-MXN or usdmxn, in capitals.
func SplitPair(name string) (first, second string, ok bool) {
	if len(name) != 6 && (len(name) != 7 || strings.IndexByte("/-._ ", name[3]) < 0) || !IsCurrency(name[:3]) {
		return "", "", false
	}
	first, second = Key(name[:3]), Key(name[len(name)-3:])
	return first, second, currencies[second] && first != second
}

// PairKey is [Key], with one spelling for each currency pair: USD/MXN.
func PairKey(name string) string {
	if first, second, ok := SplitPair(name); ok && name[3] != '/' {
		return first + "/" + second
	}
	return Key(name)
}

// PairRules change the conventions of one currency pair. A field that is zero keeps its default.
type PairRules struct {
	Pair string
	// SpotDays are the business days from a trade to its spot date, and from an expiry to its delivery.
	SpotDays *int
	// Calendars name up to three, which must all be open on a business day.
	Calendars []string
	// Point is the size of a forward point.
	Point float64
	// DeltaType is for terms of up to a year, and LongDeltaType for later ones. Each is a [DeltaType]'s name.
	DeltaType, LongDeltaType string
}

// Check refuses rules that cannot be followed, given the names of the calendars.
func (r PairRules) Check(calendars []string) error {
	_, _, isPair := SplitPair(r.Pair)
	switch {
	case !isPair:
		return fmt.Errorf("pair %q is not two currencies. Write it as in USD/MXN", r.Pair)
	case r.SpotDays != nil && (*r.SpotDays < 0 || *r.SpotDays > 5):
		return fmt.Errorf("spot_days %d is not from 0 to 5", *r.SpotDays)
	case len(r.Calendars) > len(calendar.Joint{}):
		return fmt.Errorf("it has %d calendars, and the most is 3", len(r.Calendars))
	case !(r.Point >= 0 && r.Point <= 1):
		return fmt.Errorf("point %v is not from 0 to 1. Give the size of a forward point, such as 0.0001", r.Point)
	}
	for _, name := range r.Calendars {
		if !slices.ContainsFunc(calendars, func(known string) bool { return strings.EqualFold(known, name) }) {
			return fmt.Errorf("%q is not a calendar. Use one of %s, or add it to the setting calendars", name, strings.Join(calendars, ", "))
		}
	}
	for _, name := range [...]string{r.DeltaType, r.LongDeltaType} {
		if _, known := deltaTypes[name]; !known && name != "" {
			return fmt.Errorf("%q is not one of spot, forward, spot-adjusted, forward-adjusted", name)
		}
	}
	return nil
}

var deltaTypes = map[string]DeltaType{
	"spot": {}, "forward": {Forward: true}, "spot-adjusted": {PremiumAdjusted: true}, "forward-adjusted": {Forward: true, PremiumAdjusted: true},
}

// CurrencyPair is an exchange rate, in units of Second for one of First, with the conventions of its market.
type CurrencyPair struct {
	First, Second string
	Days          calendar.Joint
	SpotDays      int
	// Point is the size of a forward point.
	Point float64

	deltaType, longDeltaType string
}

// settlementRules name the calendars on which currencies are paid. Another currency takes the calendar of its own name, else weekends.
var settlementRules = map[string]calendar.Rule{"MXN": calendar.MX, "USD": calendar.FED, "EUR": calendar.TARGET, "BRL": calendar.BR}

// CurrencyPair is the pair that an underlying's name spells, if it spells one.
func (m *Snapshot) CurrencyPair(name string) (p CurrencyPair, ok bool) {
	m = m.orEmpty()
	if p.First, p.Second, ok = SplitPair(name); !ok || !m.conventions.Format.Has(format.CurrencyPairs) {
		return CurrencyPair{}, false
	}
	p.SpotDays, p.Point = 2, 1e-4
	if p.First == "USD" && (p.Second == "CAD" || p.Second == "TRY") {
		p.SpotDays = 1
	} else if p.Second == "JPY" {
		p.Point = 1e-2
	}
	for i, currency := range [...]string{p.First, p.Second} {
		p.Days[i] = cmp.Or(m.calendars[currency], m.calendars[string(settlementRules[currency])], &weekends)
	}
	for _, r := range m.conventions.Pairs {
		if first, second, _ := SplitPair(r.Pair); first != p.First || second != p.Second {
			continue
		}
		if r.SpotDays != nil {
			p.SpotDays = *r.SpotDays
		}
		p.Point, p.deltaType, p.longDeltaType = cmp.Or(r.Point, p.Point), r.DeltaType, r.LongDeltaType
		if len(r.Calendars) > 0 {
			p.Days = calendar.Joint{}
		}
		for i, name := range r.Calendars {
			p.Days[i] = m.Calendar(name)
		}
	}
	return p, true
}

var weekends = calendar.Calendar{Rule: calendar.Weekends}

// Delivery is when currencies that are dealt on a day change hands: the spot date of today, or the delivery of an expiry.
func (p *CurrencyPair) Delivery(dealt calendar.Date) calendar.Date {
	return p.Days.Add(dealt, p.SpotDays)
}

// ExpiryFor is the last business day whose delivery is not after a date.
func (p *CurrencyPair) ExpiryFor(delivery calendar.Date) calendar.Date {
	return p.Days.Add(delivery+1, -p.SpotDays-1)
}

// Expiry is that of an option of a tenor, dealt on a day. Months run from the spot date to the delivery, and the rest from that day.
func (p *CurrencyPair) Expiry(dealt calendar.Date, t calendar.Tenor) calendar.Date {
	if t.Months > 0 {
		return p.ExpiryFor(p.ForwardDate(dealt, t))
	}
	return p.Days.Following(p.Days.Add(dealt, t.BusinessDays) + calendar.Date(t.Days))
}

// ForwardDate is the delivery of a forward of a tenor, dealt on a day. The tenor runs from the spot date.
func (p *CurrencyPair) ForwardDate(dealt calendar.Date, t calendar.Tenor) calendar.Date {
	spot := p.Delivery(dealt)
	if t.Months > 0 {
		return p.Days.AddMonths(spot, t.Months)
	}
	return p.Days.Following(p.Days.Add(spot, t.BusinessDays) + calendar.Date(t.Days))
}

// DeltaType is the convention by which the market quotes an expiry on a day. Beyond a year, deltas are forward ones.
func (p *CurrencyPair) DeltaType(today, expiry calendar.Date) DeltaType {
	short := deltaTypes[cmp.Or(p.deltaType, "spot-adjusted")]
	switch {
	case expiry <= max(p.Expiry(today, calendar.Tenor{Months: 12}), today+365):
		return short
	case p.longDeltaType != "":
		return deltaTypes[p.longDeltaType]
	}
	return DeltaType{Forward: true, PremiumAdjusted: short.PremiumAdjusted}
}

// Carry is the logarithm of a pair's forward over its spot, for a delivery in so many days. The spot is for delivery in spotDays.
// It is linear between the spot and the points, and goes on past them at their average rate.
func (f *Forwards) Carry(spot, spotDays, days float64) float64 {
	from, carry := spotDays, 0.0
	for i, to := range f.Days {
		if to <= spotDays {
			continue
		}
		next := math.Log(f.Prices[i] / spot)
		if days <= to {
			return carry + (next-carry)*(days-from)/(to-from)
		}
		from, carry = to, next
	}
	if from == spotDays {
		return 0
	}
	return carry * (days - spotDays) / (from - spotDays)
}
