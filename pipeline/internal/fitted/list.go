// Package fitted shows what a fit made of the day's quotes: in a file, in an explanation and in the report.
package fitted

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/writers"
)

// ListName is the file of a published folder that has each fitted series beside its quote.
const ListName = "fit.csv"

// ListHeader is the first line of [ListName].
func ListHeader() []byte {
	var r writers.Record
	r.Text("id", "underlying", "expiry", "type", "strike", "bid", "ask", "market_price", "price", "vol", "forward",
		"quote", "shape", "nearest_expiry", "nearest_strike", "distance", "trade_price", "volume", "evidence").End()
	return r.Bytes
}

// AppendList adds a line for each row that was valued on a fit.
func AppendList(list []byte, m *market.Snapshot, rows []models.Row) []byte {
	r := writers.Record{Bytes: list}
	for i := range rows {
		s, v := &rows[i].Series, &rows[i].Valuation
		if !v.Fitted {
			continue
		}
		at := standingOf(m, s, v)
		r.Text(s.ID, s.Underlying, s.ExpiryDate().String(), s.Type)
		r.Number(-1, cell(s, models.ColStrike, s.Strike), cell(s, models.ColQuoteBid, s.QuoteBid), cell(s, models.ColQuoteAsk, s.QuoteAsk), cell(s, models.ColMarketPrice, s.MarketPrice))
		r.Number(6, v.Price, v.Vol, v.Forward).Text(at.use, string(at.shape))
		if at.nearest == nil {
			r.Text("", "", "")
		} else {
			r.Text(dateAfter(m, at.nearestExpiry.Days).String()).Number(-1, at.nearest.Strike).Number(2, at.distance)
		}
		r.Number(-1, cell(s, models.ColTradePrice, s.TradePrice), cell(s, models.ColVolume, s.Volume)).Text(at.evidence).End()
	}
	return r.Bytes
}

func cell(s *models.Series, c models.Column, value float64) float64 {
	if !s.Has(c) {
		return math.NaN()
	}
	return value
}

func dateAfter(m *market.Snapshot, days float64) models.Date {
	return m.Date() + models.Date(math.Round(days))
}

// standing is where a fitted series lies among its underlying's quotes.
type standing struct {
	fit *market.Fit
	// expiry is nil on the day of expiry. Use is what became of the series' own quote, if it has one.
	expiry *market.FittedExpiry
	shape  market.Shape
	use    string
	// evidence is the kind of that quote, if it is a trade or an estimate.
	evidence string
	// nearest is the closest quote that gave a volatility, or nil. It is of the series' own expiry if that has one.
	nearest       *market.FittedQuote
	nearestExpiry *market.FittedExpiry
	// distance is from the series' strike to the nearest quote's, in standard deviations.
	distance float64
}

func standingOf(m *market.Snapshot, s *models.Series, v *models.Valuation) standing {
	fit := m.Underlying(s.Underlying).Fit
	at := standing{fit: fit, expiry: fit.Expiry(v.Days)}
	if v.Days == 0 {
		return at
	} else if at.expiry == nil {
		at.expiry = &market.FittedExpiry{Days: v.Days, Shape: fit.ShapeAt(v.Days)}
	}
	strike := s.Strike
	if at.shape = at.expiry.Shape; !s.IsVanilla() {
		strike = v.Forward
	} else if own := ownQuote(at.expiry, s); own != nil {
		at.use, at.evidence = own.Use.String(), evidenceOf(own)
	}
	if at.nearestExpiry = nearestQuoted(fit, at.expiry); at.nearestExpiry != nil {
		at.nearest = nearestUsed(at.nearestExpiry.Quotes, strike)
		at.distance = math.Abs(math.Log(at.nearest.Strike/strike)) / (v.Vol * math.Sqrt(v.Years))
	}
	return at
}

// firstFrom is the index of the first quote at or above a strike.
func firstFrom(quotes []market.FittedQuote, strike float64) int {
	i, _ := slices.BinarySearchFunc(quotes, strike, func(q market.FittedQuote, strike float64) int { return cmp.Compare(q.Strike, strike) })
	return i
}

// ownQuote finds a series' quote by its prices as well as its terms, since two series may have the same terms.
// A client's is in no fit.
func ownQuote(e *market.FittedExpiry, s *models.Series) *market.FittedQuote {
	if s.Client != "" {
		return nil
	}
	for i := firstFrom(e.Quotes, s.Strike); i < len(e.Quotes) && e.Quotes[i].Strike == s.Strike; i++ {
		q := &e.Quotes[i]
		sameSpread, samePrice := q.Bid == s.QuoteBid && q.Ask == s.QuoteAsk, q.Bid == q.Ask && q.Bid == s.MarketPrice
		if q.Trade {
			sameSpread, samePrice = false, q.Bid == s.TradePrice && !s.IsUntraded()
		}
		if q.Put == (s.Type == models.Put) && (sameSpread || samePrice) && q.Bid+q.Ask+s.Vol > 0 {
			return q
		}
	}
	return nil
}

func evidenceOf(q *market.FittedQuote) string {
	switch {
	case q.Trade:
		return "trade"
	case q.Estimate:
		return "estimate"
	}
	return ""
}

// describeUse says what became of a quote, and whether it was a trade or an estimate.
func describeUse(use, evidence string) string {
	if evidence == "" {
		return use
	}
	return use + " (" + evidence + ")"
}

func nearestQuoted(fit *market.Fit, own *market.FittedExpiry) (nearest *market.FittedExpiry) {
	if own.IsQuoted() {
		return own
	}
	for i := range fit.Expiries {
		if e := &fit.Expiries[i]; e.IsQuoted() && (nearest == nil || math.Abs(e.Days-own.Days) < math.Abs(nearest.Days-own.Days)) {
			nearest = e
		}
	}
	return nearest
}

// nearestUsed is the quote nearest to a strike among those that the fit used, of which there must be one.
func nearestUsed(quotes []market.FittedQuote, strike float64) *market.FittedQuote {
	above := firstFrom(quotes, strike)
	below := above - 1
	for above < len(quotes) && quotes[above].Use != market.Used {
		above++
	}
	for below >= 0 && quotes[below].Use != market.Used {
		below--
	}
	if above == len(quotes) || below >= 0 && strike-quotes[below].Strike < quotes[above].Strike-strike {
		return &quotes[below]
	}
	return &quotes[above]
}
