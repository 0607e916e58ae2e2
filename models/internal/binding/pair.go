package binding

import (
	"cmp"
	"math"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/memo"
	"github.com/valuador/valuador/models/market"
)

// A currency pair's variance runs from today to expiry, and its forward from the spot date to delivery. The methods
// know one period, so a pair's yield is the one that gives the forward for delivery over the time to expiry.

// pairCarry is what a currency pair's forwards come from, unless its asset has a table of them.
type pairCarry struct {
	market.CurrencyPair
	domestic, foreign rateSource
	// spotDays run from today to the spot date.
	spotDays float64
}

// checkCurrency refuses a currency that contradicts the underlying.
func (b *Bound) checkCurrency(quanto bool) error {
	c := b.contract
	currency := market.Key(c.Currency)
	switch p := b.Pair; {
	case quanto:
	case p == nil && len(c.Underlying) == 3 && currency == market.Key(c.Underlying) && currency != HomeCurrency && market.IsCurrency(currency) &&
		b.Market.Conventions().Format.Has(format.CurrencyPairs):
		return fault.New(fault.BadValue, col.Currency, "%s is also the underlying. Write the underlying as a pair, such as %s, or clear this cell for a price in pesos.", currency, currency+"/"+HomeCurrency)
	case p == nil, currency == p.Second:
	case currency == p.First:
		b.Payment.InFirstCurrency = true
	default:
		return fault.New(fault.BadValue, col.Currency, "%s is not a currency of %s. Correct it, or use product quanto.", currency, c.Underlying)
	}
	return nil
}

type dayKey struct {
	days  calendar.Joint
	from  calendar.Date
	count int
}

const mostDaysKept = 1 << 14

// addDays is [calendar.Joint.Add], remembered, since a book has few expiries.
func (b *Bound) addDays(days calendar.Joint, from calendar.Date, count int) calendar.Date {
	if b.scratch == nil {
		return days.Add(from, count)
	}
	key := dayKey{days, from, count}
	to, known := b.scratch.days[key]
	if !known {
		to = days.Add(from, count)
		memo.Put(&b.scratch.days, key, to, mostDaysKept)
	}
	return to
}

// deliveryDays run from today to the delivery of an expiry in so many days.
func (b *Bound) deliveryDays(p *market.CurrencyPair, days float64) float64 {
	return b.daysAfter(p.Days, days, p.SpotDays)
}

// daysAfter run from today to a lag of business days after a term. Within a day they are interpolated.
func (b *Bound) daysAfter(open calendar.Joint, days float64, lag int) float64 {
	of := func(days float64) float64 {
		return float64(b.addDays(open, b.Clock.Today+calendar.Date(days), lag) - b.Clock.Today)
	}
	whole := math.Floor(days)
	if whole == days {
		return of(days)
	}
	return of(whole) + (days-whole)*(of(whole+1)-of(whole))
}

// yearsBetween are the clock's, between two numbers of days from today.
func (b *Bound) yearsBetween(from, to float64) float64 {
	return b.Clock.InDays(to).Years - b.Clock.InDays(from).Years
}

// interest is the logarithm of what money grows by, between two numbers of days from today.
func (b *Bound) interest(rate rateSource, from, to float64) float64 {
	if rate.curve != nil {
		return math.Log(rate.curve.Discount(from) / rate.curve.Discount(to))
	}
	return rate.constant * b.yearsBetween(from, to)
}

// carryTo is the logarithm of a pair's forward over its spot, for a delivery in so many days.
func (b *Bound) carryTo(a *Asset, days float64) float64 {
	p := a.pair
	if a.Forwards == nil {
		return b.interest(p.domestic, p.spotDays, days) - b.interest(p.foreign, p.spotDays, days)
	}
	spot := a.Spot
	if quoted := a.Underlying.Spot; quoted != nil {
		spot = quoted.Price // the points move with a contract's own spot
	}
	return a.Forwards.Carry(spot, p.spotDays, days)
}

// pairYield is the yield that gives a pair's forward for the delivery of an expiry.
func (b *Bound) pairYield(a *Asset, term calendar.Term) float64 {
	rate := b.rateTo(b.growthOf(a), term)
	if term.Years == 0 {
		return rate
	}
	return rate - b.carryTo(a, b.deliveryDays(&a.pair.CurrencyPair, term.Days))/term.Years
}

// foreignInterest is that of a pair's first currency from the spot date to a delivery, as its forward implies it.
func (b *Bound) foreignInterest(a *Asset, days float64) float64 {
	return b.interest(a.pair.domestic, a.pair.spotDays, days) - b.carryTo(a, days)
}

// readPairCarry reads a pair's yield. Own is the contract's foreign rate, and forward its forward for delivery. Either may be nil.
func (b *Bound) readPairCarry(a *Asset, pair market.CurrencyPair, own, forward *float64, c assetColumns) (err error) {
	p := &pairCarry{CurrencyPair: pair, domestic: b.growthOf(a), spotDays: b.deliveryDays(&pair, 0)}
	delivery := b.deliveryDays(&pair, b.Term.Days)
	if a == &b.Asset && b.deliversAsset() {
		delivery = b.paymentDays()
	}
	period := calendar.Term{Days: delivery - p.spotDays, Years: b.yearsBetween(p.spotDays, delivery)}
	if b.Own.Rate != nil && a.growth == nil {
		p.domestic.constant = b.Clock.Continuous(*b.Own.Rate, b.Own.Compounding, period)
	}
	u, spot := a.Underlying, cmp.Or(a.Underlying.Spot, &noSpot)
	switch a.pair = p; {
	case forward != nil && period.Years != 0:
		p.foreign.constant, a.YieldFrom = (b.interest(p.domestic, p.spotDays, delivery)-math.Log(*forward/a.Spot))/period.Years, col.FromCell
	case own != nil:
		p.foreign.constant, a.YieldFrom = b.Clock.Continuous(*own, b.Own.Compounding, period), col.FromCell
	case u.Forwards != nil:
		a.Forwards, a.YieldFrom = u.Forwards, col.FromForwards
	case spot.ForeignCurve == "" && spot.HasYield:
		p.foreign.constant, a.YieldFrom = spot.Yield, col.FromSpots
	case spot.ForeignCurve != "" || b.Market.Curve(pair.First) != nil:
		a.yieldCurve, _, err = b.readCurve(cmp.Or(spot.ForeignCurve, pair.First), c.yield)
		p.foreign.curve, a.YieldFrom = a.yieldCurve, col.FromCurve
	case period.Years != 0:
		b.Warn(fault.New(fault.Doubtful, c.yield, "no value, so %s is taken to earn no interest. Give yield or forward, or a forwards table or a curve %s in --market.", pair.First, pair.First))
	}
	a.Yield = b.pairYield(a, b.Term)
	return err
}

var noSpot market.Spot
