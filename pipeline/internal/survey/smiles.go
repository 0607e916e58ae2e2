package survey

import (
	"strings"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// smileNeeds has the underlyings that have a series with a quote, and those that have a series with no volatility.
type smileNeeds struct {
	quoted, lacking map[string]bool
	format          format.Version
}

func newSmileNeeds(v format.Version) smileNeeds {
	return smileNeeds{map[string]bool{}, map[string]bool{}, v}
}

// add notes the smiles that a series would read and, if its quote may lend one, that it has a quote.
func (n smileNeeds) add(s *models.Series, lends bool) {
	mark := func(set map[string]bool, underlying string) {
		if key := market.Key(underlying); !set[key] {
			set[strings.Clone(key)] = true
		}
	}
	if quoted := isQuoted(s, n.format); quoted && lends {
		mark(n.quoted, s.Underlying)
	} else if !quoted && !s.Has(models.ColVol) {
		mark(n.lacking, s.Underlying)
	}
	if s.Contract == nil {
		return
	}
	if !s.Has(models.ColVol2) {
		mark(n.lacking, s.Contract.Underlying2)
	}
	for _, member := range s.Contract.Underlyings {
		mark(n.lacking, member)
	}
}

func isQuoted(s *models.Series, v format.Version) bool {
	return hasMid(s) && isLognormal(s) && (!s.Quote().HasZeroBid() || !v.Has(format.LooseQuotes))
}

// wanted has an empty smile for each underlying that has both kinds of series, and no surface in the tables.
func (n smileNeeds) wanted(tables *market.Snapshot) smiles {
	wanted := smiles{}
	for key := range n.lacking {
		// Series that name no underlying need not share one.
		if n.quoted[key] && key != "" && tables.Underlying(key).Surface == nil {
			wanted[key] = smile{}
		}
	}
	return wanted
}

// smiles are by underlying. A smile is the implied volatilities of an underlying's quotes, one for each expiry and strike.
type (
	smiles map[string]smile
	smile  map[smilePlace]smilePoint
)

type smilePlace struct{ days, strike float64 }

type smilePoint struct {
	smilePlace
	vol        float64
	outOfMoney bool
}

// of is the smile to which a series' quote belongs, or nil.
func (all smiles) of(s *models.Series, v format.Version) smile {
	if !isQuoted(s, v) {
		return nil
	}
	return all[market.Key(s.Underlying)]
}

func pointOf(p *models.Pricer, s *models.Series, version format.Version) smilePoint {
	v := p.Value(s, false)
	if version.Has(format.LooseQuotes) && isLoose(s, &v) {
		return smilePoint{}
	}
	return smilePoint{smilePlace{v.Days, s.Strike}, v.Vol, (s.Type == models.Call) == (s.Strike >= v.Forward)}
}

// add keeps the first quote at a place, or the first out of the money, whose price is all time value. It ignores the zero point.
func (s smile) add(point smilePoint) {
	if point.vol < leastVol || point.days == 0 {
		return
	}
	if earlier, taken := s[point.smilePlace]; !taken || point.outOfMoney && !earlier.outOfMoney {
		s[point.smilePlace] = point
	}
}

func (all smiles) surfaces() map[string]*market.Surface {
	surfaces := map[string]*market.Surface{}
	for key, points := range all {
		quotes := make([]market.VolQuote, 0, len(points))
		for _, point := range points {
			quotes = append(quotes, market.VolQuote{Days: point.days, At: point.strike, Vol: point.vol})
		}
		if len(quotes) > 0 {
			surfaces[key] = market.NewSurface(quotes, false)
		}
	}
	return surfaces
}
