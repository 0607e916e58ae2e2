package resolve

import (
	"fmt"
	"math"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// fillMidpoint makes a market price of a two-sided quote. An ask of 0 is an exchange's way to show none.
func fillMidpoint(s *models.Series) *models.Fault {
	if !s.Has(models.ColQuoteBid) || s.QuoteAsk <= 0 || s.Has(models.ColMarketPrice) {
		return nil
	}
	if s.QuoteBid <= s.QuoteAsk {
		s.SetNumber(models.ColMarketPrice, (s.QuoteBid+s.QuoteAsk)/2, s.Origins[models.ColQuoteBid])
	} else if lacksVol(s) && isVanilla(s) {
		return models.Faultf(models.BadValue, models.ColQuoteBid, "%s is above the ask, %s. Correct the quote, or give vol.",
			s.Format(models.ColQuoteBid), s.Format(models.ColQuoteAsk))
	}
	return nil
}

// modelsWithoutVol are those that have their own columns for it, such as heston.
var modelsWithoutVol = func() (names []string) {
	for _, m := range models.Models() {
		if !m.Needs.Has(models.ColVol) && !m.Takes.Has(models.ColVol) {
			names = append(names, m.Name)
		}
	}
	return names
}()

func usesVol(s *models.Series) bool {
	if s.Model == "" {
		return true
	}
	name := s.ModelName()
	return !slices.Contains(modelsWithoutVol, name) && (name != actuarial || !resamples(s))
}

// lacksVol reports whether the series needs a volatility that the pricer cannot imply from its own quote.
func lacksVol(s *models.Series) bool {
	if s.Has(models.ColVol) {
		return false
	}
	if !isVanilla(s) {
		return !s.Has(models.ColUnderlyings)
	}
	return !s.Has(models.ColMarketPrice) && usesVol(s)
}

func (r *Resolver) fillVol(s *models.Series, a *asset) *models.Fault {
	t, fault := termOf(s)
	if fault != nil {
		return fault
	}
	if !s.Has(models.ColSpot) || !s.Has(models.ColRate) {
		return nil // the pricer names the one that is missing
	}
	return a.fillVol(s, models.ColVol, t.pointOf(s))
}

// pointOf is where the series reads a surface: at its strike if that is a level of the spot, else at the forward.
func (t term) pointOf(s *models.Series) market.Point {
	spot, rate, yield := s.Spot-t.presentValue(s), t.toContinuous(s.Rate), t.toContinuous(s.Yield)
	if isOnFuture(s) {
		yield = rate
	}
	strike, struck := s.Strike, s.Has(models.ColStrike)
	switch s.Product {
	case "spread", "basket", "best-of", "worst-of", "power", "range", "lookback-floating", "asian-strike":
		struck = false
	case "compound":
		if struck = s.Has(models.ColStrike2) && s.Contract.Expiry2 > s.Date; struck {
			strike, t.days = s.Contract.Strike2, float64(s.Contract.Expiry2-s.Date)
			t.years = t.days / t.daysAYear
		}
	}
	t.simple = false // the rates are converted already
	p := t.atTheMoney(spot, rate, yield)
	if struck {
		p.Strike = strike
	}
	return p
}

// presentValue is what the series' cash dividends up to its expiry are worth today.
func (t term) presentValue(s *models.Series) (value float64) {
	for _, d := range s.Dividends {
		if days := float64(d.ExDate - s.Date); days > 0 && days <= t.days {
			value += d.Amount * math.Exp(-t.toContinuous(s.Rate)*days/t.daysAYear)
		}
	}
	return value
}

// atTheMoney is the point whose strike is the forward. The rates are in the series' basis.
func (t term) atTheMoney(spot, rate, yield float64) market.Point {
	rate, yield = t.toContinuous(rate), t.toContinuous(yield)
	forward := spot * math.Exp((rate-yield)*t.years)
	return market.Point{Days: t.days, Years: t.years, Strike: forward, Forward: forward, Yield: yield}
}

func (a *asset) fillVol(s *models.Series, c models.Column, p market.Point) *models.Fault {
	vol, from, fault := a.vol(c, p)
	if fault == nil && from != models.FromDefault {
		s.SetNumber(c, vol, from)
	}
	return fault
}

// vol takes the surface, else the smile, else the history, and gives FromDefault if there is none.
func (a *asset) vol(c models.Column, p market.Point) (float64, models.Origin, *models.Fault) {
	switch {
	case a.surface != nil:
		return a.surface.Vol(p), models.FromSurface, nil
	case a.smile != nil:
		return a.smile.Vol(p), models.FromSmile, nil
	case a.history.fault != nil:
		return 0, models.FromDefault, &models.Fault{Code: a.history.fault.Code, Column: c, Text: a.history.fault.Text}
	case len(a.closes) > 0:
		return a.history.vol, models.FromHistory, nil
	}
	return 0, models.FromDefault, nil
}

// estimate is an underlying's historical volatility with how it was found, or why there is none.
type estimate struct {
	vol    float64
	detail string
	fault  *models.Fault
}

// graceDays is how long a history may have been silent, beyond two of its own periods, and not be stale.
const graceDays = 14

func (r *Resolver) estimate(underlying string, closes []models.Close) estimate {
	v := r.volatility
	if needed := min(v.Minimum, v.Window) + 1; len(closes) < needed {
		return estimate{fault: models.Faultf(models.Missing, models.ColVol,
			"no value, and the history of %s has %d closes up to %s, where %d are needed. Add closes, give vol, or lower volatility.minimum.", underlying, len(closes), r.date, needed)}
	}
	closes = closes[max(len(closes)-v.Window-1, 0):]
	first, last := closes[0].Date, closes[len(closes)-1].Date
	if int(r.date-last) > graceDays+2*market.Spacing(closes) && !r.allowStale {
		return estimate{fault: models.Faultf(models.Stale, models.ColVol,
			"no value, and the history of %s ends on %s. Bring it up to date, give vol, or pass --allow-stale.", underlying, last)}
	}
	decay, method := 0.0, "standard deviation"
	if v.Method == "ewma" {
		decay, method = v.Decay, fmt.Sprintf("EWMA with decay %g", v.Decay)
	}
	return estimate{
		vol:    market.HistoricalVol(closes, decay),
		detail: fmt.Sprintf("%s of %d returns of %s, from %s to %s", method, len(closes)-1, underlying, first, last),
	}
}
