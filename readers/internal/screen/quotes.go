package screen

import (
	"math"
	"regexp"
	"strings"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
)

// yahooFloor is where Yahoo's search for a volatility starts. With no quote it stops there, or after halving its range a few times.
const yahooFloor = 0.00001

// mostPlaceholder is below any true volatility.
const mostPlaceholder = 0.0001

// isPlaceholder reports whether a series' volatility is what a solver leaves when it has no answer.
func isPlaceholder(s *models.Series, c models.Column) bool {
	if c != models.ColVol || s.Vol > 0.51 || s.Vol < 0 {
		return false
	}
	mantissa, _ := math.Frexp((s.Vol - yahooFloor) / (1 - yahooFloor))
	return s.Vol <= mostPlaceholder || math.Abs(mantissa-0.5) < 1e-9 || mantissa > 1-1e-9
}

var impliedWords = regexp.MustCompile(`impl|^iv|iv$|iv%$`)

// checkPlaceholders reads a placeholder as an empty cell, if the column is of implied volatilities or the row has a quote.
// Elsewhere a zero may be meant, and gets a warning only if it comes often among true volatilities.
func (t *Table) checkPlaceholders() {
	b := t.binding(models.ColVol)
	if b == nil && !t.Explicit.Has(models.ColVol) {
		return
	}
	implied := b == nil || impliedWords.MatchString(t.Headings[b.At].Key)
	var tiny, others int
	for i := range t.rows {
		if s := &t.rows[i].Series; s.Origin(models.ColVol) == models.FromCell && s.Vol <= mostPlaceholder {
			tiny++
		} else if s.Has(models.ColVol) {
			others++
		}
	}
	if implied && tiny > 0 {
		t.notef("a volatility of 0 or 0.00001 is a placeholder, and is read as none")
	}
	often, add := tiny >= 2 && others > tiny, t.ifOdd
	if implied {
		add = t.always
	}
	add(func(row *models.Row, _ []grid.Cell) {
		s := &row.Series
		if !implied && s.Vol > mostPlaceholder || !s.Has(models.ColVol) || !isPlaceholder(s, models.ColVol) {
			return
		}
		if price, quoted := s.Quote().Mid(); implied || quoted && price > 0 {
			s.Clear(models.ColVol)
		} else if s.Vol > 0 && math.Abs(s.Vol/yahooFloor-1) < 1e-6 || often && s.Underlying+s.Symbol != "" {
			row.Doubtf(models.ColVol, "%g looks like a placeholder for no volatility. If it is one, pass --empty vol=%g.", s.Vol, s.Vol)
		}
	})
}

// checkPremiums finds a column of quotes that are not prices of one unit in the spot's currency.
// A row with a volatility loses its quote, and any other is rejected.
func (t *Table) checkPremiums() check {
	var quoted, small, telling, tooCheap, tooDear int
	for i := range t.rows {
		s := &t.rows[i].Series
		price, ok := s.Quote().Mid()
		if !t.hasQuotes() && s.TradePrice > 0 {
			price, ok = s.TradePrice, true
		}
		if !ok || price == 0 || s.Type == "" || !s.IsVanilla() || s.Spot <= 0 || s.Strike <= 0 || s.Strike > 10*s.Spot || s.Spot > 10*s.Strike {
			continue
		}
		if quoted++; price < 1 {
			small++
		}
		if price > max(s.Spot, s.Strike) {
			tooDear++
		}
		if least := leastPremium(s); least > 0 {
			if telling++; price < least {
				tooCheap++
			}
		}
	}
	var reason message.Text
	switch {
	case quoted >= 2 && nearlyAll(small, quoted) && nearlyAll(tooCheap, telling):
		reason = message.New("The column's premiums are far too small for the spot, as if in units of the underlying. If they are, multiply them by it with times, in a profile.")
	case tooDear >= 3 && 3*tooDear >= quoted:
		reason = message.New("Many of the column's premiums are above both spot and strike, as if for a whole contract or in cents. If they are, give them a scale in a profile.")
	default:
		return nil
	}
	t.notef("the quotes are not used. %s", strings.TrimSuffix(reason.String(), "."))
	hasVol := t.Given.Has(models.ColVol) && !t.Explicit.Has(models.ColVol)
	return func(row *models.Row, _ []grid.Cell) {
		s := &row.Series
		for _, c := range [...]models.Column{models.ColMarketPrice, models.ColQuoteBid, models.ColQuoteAsk} {
			if s.Has(c) && !s.Has(models.ColVol) && !hasVol {
				row.Reject(models.Faultf(models.OutOfRange, c, "%s cannot be trusted. %s", s.Format(c), reason))
			}
			s.Clear(c)
		}
		s.Clear(models.ColTradePrice)
	}
}

// leastPremium is far below any true premium, and above one given in units of the underlying. It is 0 if no number separates them.
func leastPremium(s *models.Series) float64 {
	payoff := s.Spot - s.Strike
	if s.Type == models.Put {
		payoff = -payoff
	}
	if payoff > 0.05*s.Spot {
		return payoff / 10
	}
	// Within two standard deviations at a volatility of 10%, an option is worth at least 0.085% of the spot a √year.
	if _, years, fault := s.Term(); fault == nil && s.Spot >= 500 && -payoff < 0.2*math.Sqrt(years)*s.Spot {
		return 5e-4 * math.Sqrt(years) * s.Spot
	}
	return 0
}
