package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/kalman"
	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/smile"
	"github.com/valuador/valuador/models/market"
)

// quote is what one series says of its price: a band, or else a volatility.
type quote struct {
	strike, sign float64
	american     bool
	// low is 0 with no bid, and high is infinite with no ask. Rounded says that the band is only a price's rounding.
	low, mid, high float64
	kind           kalman.Kind
	volume         float64
	rounded        bool
	// vol is 0 for a series that has a price.
	vol, volRounding float64
	// premium is what the series' own model adds to Black's price, mostly for early exercise.
	premium float64

	// bid and ask are as given, or both the price.
	bid, ask float64
	crossed  bool
	// outside says which bound of arbitrage it breaks at the present forward, if it breaks one.
	outside  market.Use
	variance smile.Quote
	// inConflict says that another expiry's quotes have outvoted it.
	inConflict bool
}

func (q *quote) isTwoSided() bool { return !q.crossed && q.low > 0 && !math.IsInf(q.high, 0) }

// givesVariance reports whether the quote bounds the variance on both sides.
func (q *quote) givesVariance() bool {
	v := &q.variance
	return v.Width > 0 && !math.IsInf(v.Low, 0) && !math.IsInf(v.High, 0)
}

func (q *quote) use() market.Use {
	switch band := &q.variance; {
	case q.crossed:
		return market.Crossed
	case q.outside.LeftOut():
		return q.outside
	case band.LeftOut:
		return market.Contradicted
	case band.Width == 0:
		return market.Silent
	case math.IsInf(band.Low, 0):
		return market.CapsOnly
	}
	return market.Used
}

func (q *quote) halfSpread() float64 {
	if math.IsInf(q.high, 0) {
		return q.mid - q.low
	}
	return (q.high - q.low) / 2
}

// rounding is half the last decimal of a chain's prices, and of its volatilities.
type rounding struct{ price, vol float64 }

// tickOf goes by the longest, since a number that ends in zeros shows fewer decimals than it was rounded to.
func tickOf(series []Series) rounding {
	r := rounding{0.5, 0.005}
	for i := range series {
		s := &series[i]
		for _, price := range [...]float64{s.Bid, s.Ask, s.Price, s.Trade} {
			if price > 0 && r.price > 1e-9*s.Spot {
				r.price = min(r.price, market.Rounding(price))
			}
		}
		if s.Vol > 0 && r.vol > 1e-5 {
			r.vol = min(r.vol, market.Rounding(s.Vol))
		}
	}
	return r
}

// leastVol is above the placeholders that vendors write for no volatility.
const leastVol = 1e-3

// quotesOf lists an expiry's quotes by strike. Each series gives the firmest that it has.
func quotesOf(series []Series, tick rounding) (quotes []*quote) {
	all := make([]quote, 0, len(series))
	for i := range series {
		s := &series[i]
		q := quote{strike: s.Strike, sign: option.Call, american: s.American, bid: s.Bid, ask: s.Ask, volume: s.Volume}
		if s.Put {
			q.sign = option.Put
		}
		around := func(price float64, kind kalman.Kind) {
			q.bid, q.ask, q.kind = price, price, kind
			half := max(tick.price, 1e-9*s.Spot)
			q.low, q.mid, q.high, q.rounded = max(price-half, 0), price, price+half, true
		}
		switch {
		case s.Bid > 0 && s.Bid < s.Ask:
			if q.low, q.mid, q.high = s.Bid, (s.Bid+s.Ask)/2, s.Ask; s.Price > s.Bid && s.Price < s.Ask {
				q.mid = s.Price
			}
		case s.Price > 0 && s.Untraded:
			around(s.Price, kalman.Estimate)
		case s.Price > 0:
			around(s.Price, kalman.Settlement)
		case s.Trade > 0 && !s.Untraded:
			around(s.Trade, kalman.Trade)
		case s.Bid > s.Ask && s.Ask > 0:
			q.crossed = true
		case s.Bid > 0 && s.Bid == s.Ask:
			around(s.Bid, kalman.Settlement)
		case s.Ask > 0:
			q.mid, q.high = s.Ask/2, s.Ask
		case s.Bid > 0:
			q.low, q.mid, q.high = s.Bid, 1.05*s.Bid, math.Inf(1)
		case s.Vol >= leastVol:
			q.vol, q.volRounding, q.kind = s.Vol, tick.vol, kalman.Settlement
		default:
			continue
		}
		all = append(all, q)
		quotes = append(quotes, &all[len(all)-1])
	}
	slices.SortStableFunc(quotes, func(a, b *quote) int { return cmp.Or(cmp.Compare(a.strike, b.strike), cmp.Compare(a.sign, b.sign)) })
	return quotes
}

// leastWidth is the narrowest band of log variance, a hundredth of a per cent of the volatility each way.
const leastWidth = 2e-4

// convert turns the expiry's quotes into bands of variance, at its present forward, discount and premiums. Its smile gets the firm ones.
func (e *expiry) convert(onlyOutOfTheMoney bool) {
	e.smile.Quotes = e.smile.Quotes[:0]
	unit := e.discount() * e.forward
	for _, q := range e.quotes {
		k := math.Log(q.strike / e.forward)
		if q.variance, q.outside = (smile.Quote{K: k}), market.Used; q.crossed || onlyOutOfTheMoney && q.sign*k < 0 && q.vol == 0 {
			continue
		}
		if q.vol > 0 {
			level := math.Log(q.vol * q.vol * e.term.Years)
			q.variance = smile.Quote{K: k, Low: level, Mid: level, High: level, Width: max(2*q.volRounding/q.vol, leastWidth), Rounded: true}
		} else {
			q.toVariance(unit, q.strike/e.forward)
		}
		if q.variance.LeftOut = q.inConflict; q.variance.Width > 0 && q.kind.IsFirm() && !q.inConflict {
			e.smile.Quotes = append(e.smile.Quotes, &q.variance)
		}
	}
}

// toVariance leaves the band's width at 0 if the quote says nothing. Unit is the discounted forward.
func (q *quote) toVariance(unit, moneyness float64) {
	v, intrinsic, most := &q.variance, max(q.sign*(1-moneyness), 0), min(moneyness, 1)
	timeValue := func(price float64) float64 { return (price-q.premium)/unit - intrinsic }
	low, mid, high := timeValue(q.low), timeValue(q.mid), timeValue(q.high)
	const negligible = 1e-13
	switch {
	case low >= most:
		q.outside = market.AboveCeiling
		return
	case high <= negligible:
		if -high*unit > q.halfSpread() {
			q.outside = market.BelowFloor
		}
		return
	}
	stdDev := 0.0
	logVariance := func(value float64) float64 {
		switch {
		case value <= negligible:
			return math.Inf(-1)
		case value >= 0.999*most:
			return math.Inf(1)
		}
		stdDev = numeric.RoughStdDev(v.K, value, stdDev)
		return 2 * math.Log(stdDev)
	}
	if q.low == 0 {
		low = 0
	}
	v.Low, v.High = logVariance(low), logVariance(high)
	switch noLow, noHigh := math.IsInf(v.Low, 0), math.IsInf(v.High, 0); {
	case noLow && noHigh:
		return
	case noLow:
		v.Width = logVariance(min(high+q.halfSpread()/unit, (high+most)/2)) - v.High
	case noHigh:
		v.Width = logVariance(min(mid, (low+most)/2)) - v.Low
	default:
		v.Mid, v.Rounded = logVariance(mid), q.rounded
		if v.Width = v.High - v.Mid; q.mid != (q.low+q.high)/2 && !q.rounded {
			v.Width = v.High - logVariance((low+high)/2)
		}
	}
	v.Width = min(max(v.Width, leastWidth), 10)
}
