package backtest

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/ledger"
)

// A quote can judge a price if it is out of the money by less than mostDeviations, over fewestDays from expiry,
// above leastPrice times the spot, and its ask is at most widestSpread times its bid.
const mostDeviations, fewestDays, leastPrice, widestSpread = 2, 4, 3e-4, 1.3

// A thin market has a whole night in each cycle. The cycles take turns to keep the expiry nearest to keptDays, or keptQuotes near the money.
const cycle, keptDays, keptQuotes = 5, 35, 4

// evidence is the columns that tell of a series' own price.
var evidence = []models.Column{
	models.ColQuoteBid, models.ColQuoteAsk, models.ColMarketPrice, models.ColTradePrice, models.ColVolume, models.ColOpenInterest,
	models.ColVol, models.ColPublishQuote, models.ColPublishedPrice,
}

// Night is one day of a test. Call Read with all its rows, then Choose, then value it through Hide and Judge, and then Finish.
type Night struct {
	test *Test
	date models.Date
	// quotes are by id, and chains by underlying in the book's order.
	quotes map[string]*quote
	chains map[string][]*quote
}

// quote is a listed call or put that has some evidence of its own.
type quote struct {
	// draw is a random number that a strike's call and put share, so that neither gives the other away.
	draw   uint32
	expiry models.Date
	// price is 0 if the series has none that is firm enough to judge by.
	price, sign, strike float64
	hidden              bool

	// The rest is set if it can judge: the published market, and in that the quote's volatility and its distance from the money.
	forward, discount, years, vol, deviations float64
}

func (q *quote) canJudge() bool { return q.vol > 0 }

func isListed(s *models.Series) bool { return s.Client == "" && s.IsVanilla() && s.Underlying != "" }

// isOwn is false for a value that the method gives every series.
func isOwn(s *models.Series, c models.Column) bool {
	return s.Has(c) && s.Origin(c) != models.FromSet && s.Origin(c) != models.FromRule && s.Origin(c) != models.FromTwin
}

// Read takes the quotes of a batch.
func (n *Night) Read(rows []models.Row) error {
	for i := range rows {
		s := &rows[i].Series
		hasEvidence := slices.ContainsFunc(evidence, func(c models.Column) bool { return isOwn(s, c) })
		if rows[i].Valuation.Rejected() || !isListed(s) || !hasEvidence || n.quotes[s.ID] != nil {
			continue
		}
		name := strings.Clone(market.Key(s.Underlying))
		q := &quote{expiry: s.ExpiryDate(), price: cmp.Or(s.MarketPrice, s.TradePrice), sign: 1, strike: s.Strike}
		q.draw = crc32.ChecksumIEEE(fmt.Append(nil, n.date, " ", name, " ", q.expiry, " ", s.Strike)) / 7
		if q.price == 0 && s.QuoteBid <= s.QuoteAsk && s.QuoteAsk <= widestSpread*s.QuoteBid {
			q.price = (s.QuoteBid + s.QuoteAsk) / 2
		}
		if s.Type == models.Put {
			q.sign = -1
		}
		n.quotes[strings.Clone(s.ID)], n.chains[name] = q, append(n.chains[name], q)
	}
	return nil
}

// Choose decides which quotes are hidden. The day's published ledger gives their forwards.
func (n *Night) Choose(ledgerPath string) error {
	err := ledger.Each(ledgerPath, func(e *ledger.Entry) bool {
		if q := n.quotes[string(e.ID)]; q != nil && len(e.Owner) == 0 && e.Strike == q.strike {
			q.place(&e.Facts)
		}
		return true
	})
	for _, chain := range n.chains {
		// An underlying with volatilities and no prices has nothing to judge by.
		if slices.ContainsFunc(chain, func(q *quote) bool { return q.price > 0 }) {
			keeps := n.keeper(chain)
			for _, q := range chain {
				q.hidden = !keeps(q)
			}
		}
	}
	return err
}

func (q *quote) place(published *ledger.Facts) {
	q.forward, q.discount, q.years = published.Forward, math.Exp(-published.Rate*published.Years), published.Years
	away := q.sign * math.Log(q.strike/q.forward)
	if published.Flags.Has(ledger.HasInputs) && away >= 0 && published.Days > fewestDays && q.price > leastPrice*published.Spot {
		vol := q.implied(q.price)
		if q.deviations = away / (vol * math.Sqrt(q.years)); q.deviations < mostDeviations {
			q.vol = vol
		}
	}
}

// keeper returns the test of which of an underlying's quotes the night may see.
func (n *Night) keeper(chain []*quote) func(*quote) bool {
	t := n.test
	firm := slices.DeleteFunc(slices.Clone(chain), func(q *quote) bool { return !q.canJudge() })
	switch {
	case !t.thin:
		return func(q *quote) bool { return float64(q.draw%1000) >= 1000*t.share }
	case t.nights%cycle == 0 || len(firm) == 0:
		return func(*quote) bool { return true }
	case t.nights/cycle%2 == 0:
		gap := func(q *quote) float64 { return math.Abs(float64(q.expiry - n.date - keptDays)) }
		nearest := slices.MinFunc(firm, func(a, b *quote) int { return cmp.Compare(gap(a), gap(b)) })
		return func(q *quote) bool { return q.expiry == nearest.expiry }
	}
	near := slices.DeleteFunc(firm, func(q *quote) bool { return q.deviations >= 1 })
	slices.SortStableFunc(near, func(a, b *quote) int { return cmp.Compare(a.draw, b.draw) })
	return func(q *quote) bool { return slices.Contains(near[:min(len(near), keptQuotes)], q) }
}

func (n *Night) hiddenQuote(s *models.Series) *quote {
	if q := n.quotes[s.ID]; q != nil && q.hidden && isListed(s) {
		return q
	}
	return nil
}

// Hide takes its evidence from a row that has been chosen. It is safe for concurrent use.
func (n *Night) Hide(row *models.Row) {
	if s := &row.Series; n.hiddenQuote(s) != nil {
		for _, c := range evidence {
			if isOwn(s, c) {
				s.Clear(c)
			}
		}
	}
}

// Judge counts a valued batch's alarms, and compares its prices with the hidden quotes.
func (n *Night) Judge(rows []models.Row) {
	for i := range rows {
		if rows[i].IsOfAnotherDay() {
			continue
		}
		s, v := &rows[i].Series, &rows[i].Valuation
		u, q := n.test.underlying(s.Underlying), n.hiddenQuote(s)
		u.count(v, n.date)
		n.test.all.count(v, n.date)
		if q == nil || !q.canJudge() || v.Rejected() || v.Code() == models.Override {
			continue
		}
		u.misses = append(u.misses, miss{
			points: float32(100 * math.Abs(q.implied(v.Price)-q.vol)), width: float32(100 * (q.implied(v.High) - q.implied(v.Low))),
			covered: ledger.Shown(v.Low) <= q.price && q.price <= ledger.Shown(v.High), level: v.Level,
		})
	}
}

// CountException counts one of the night's exceptions. Its underlying is empty if it has several.
func (n *Night) CountException(underlying string) {
	if n.test.all.exceptions++; underlying != "" {
		n.test.underlying(underlying).exceptions++
	}
}

// Finish counts the night.
func (n *Night) Finish() { n.test.nights++ }

// implied is Black's volatility of a price, by bisection. The yardstick shares no code with the models that it measures.
func (q *quote) implied(price float64) float64 {
	low, high := 1e-4, 6.0
	for range 32 {
		vol := (low + high) / 2
		stdDev := vol * math.Sqrt(q.years)
		d1 := math.Log(q.forward/q.strike)/stdDev + stdDev/2
		black := q.sign * (q.forward*math.Erfc(-q.sign*d1/math.Sqrt2) - q.strike*math.Erfc(-q.sign*(d1-stdDev)/math.Sqrt2)) / 2
		if q.discount*black > price {
			high = vol
		} else {
			low = vol
		}
	}
	return (low + high) / 2
}
