package survey

import (
	"hash/maphash"
	"math"
	"strings"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/ids"
)

// Twin is the put at a call's strike and expiry, or the call at a put's. By put-call parity,
// a series with no volatility of its own and no surface can take its twin's.
type Twin struct {
	ID    string
	Place models.Place
	Vol   float64
}

// pair is the terms that twins share, and which of the two lacks a volatility.
type pair struct {
	underlying, style string
	putLacks          bool
	expiry            models.Date
	strike            float64
	// These stand in for a missing expiry or underlying.
	days, years, spot float64
}

func pairOf(s *models.Series, lacks bool) pair {
	p := pair{underlying: market.Key(s.Underlying), style: s.Style, putLacks: (s.Type == models.Put) == lacks, expiry: s.ExpiryDate(), strike: s.Strike}
	if p.expiry == 0 {
		p.days, p.years = s.Days, s.Years
	}
	if s.Underlying == "" {
		p.spot = s.Spot
	}
	return p
}

// isLognormal reports whether a series is a call or put whose model takes Black's volatility, so that another series can use it.
func isLognormal(s *models.Series) bool {
	m := s.NamedModel()
	return s.IsVanilla() && (m == nil || m.Needs.Has(models.ColVol) && !m.Research)
}

func hasMid(s *models.Series) bool {
	_, quoted := s.Quote().Mid()
	return quoted
}

// volSource is where a series would look for a surface.
type volSource struct {
	underlying string
	unfitted   bool
}

func volSourceOf(s *models.Series) volSource { return volSource{s.Underlying, s.Fit == "false"} }

func (v volSource) hasSurface(m *market.Snapshot) bool {
	u := m.Underlying(v.underlying)
	if u.Given != nil && v.unfitted {
		u = u.Given
	}
	return u.Surface != nil
}

// lacksVol reports whether a row would take a twin's volatility in a market.
func (p *Plan) lacksVol(m *market.Snapshot, row *models.Row) bool {
	s := &row.Series
	if s.Has(models.ColVol) || row.Valuation.Rejected() {
		return false
	}
	bookHasVols := p.Columns.Has(models.ColVol) || p.Columns.Has(models.ColMarketPrice) || p.Columns.Has(models.ColQuoteAsk)
	return bookHasVols && !hasMid(s) && !s.Quote().Crossed() && !volSourceOf(s).hasSurface(m) && isLognormal(s) && p.follows(format.Twins)
}

// WantsTwin reports whether any of the rows would take a twin's volatility in the day's market.
func (p *Plan) WantsTwin(day *market.Snapshot, rows []models.Row) bool {
	for i := range rows {
		if p.lacksVol(day, &rows[i]) {
			return true
		}
	}
	return false
}

// twinNeeds lists the pairs of the rows that lack a volatility, as hashes of 8 bytes. A collision only finds a twin that no row uses.
type twinNeeds map[volSource]*[]uint64

var pairSeed = maphash.MakeSeed()

func (p pair) hash() uint64 { return maphash.Comparable(pairSeed, p) }

func (n twinNeeds) add(s *models.Series) {
	source := volSourceOf(s)
	hashes := n[source]
	if hashes == nil {
		hashes, source.underlying = new([]uint64), strings.Clone(source.underlying)
		n[source] = hashes
	}
	*hashes = append(*hashes, pairOf(s, true).hash())
}

// wantedPairs counts the rows that lack a volatility, by the hashes of their pairs.
type wantedPairs map[uint64]int32

// wanted leaves out the underlyings to which the fit has given a surface.
func (n twinNeeds) wanted(fitted *market.Snapshot) wantedPairs {
	pairs := wantedPairs{}
	for source, hashes := range n {
		if !source.hasSurface(fitted) {
			for _, hash := range *hashes {
				pairs[hash]++
			}
		}
	}
	return pairs
}

// wants reports whether a row has a volatility or a quote that some other row needs.
func (w wantedPairs) wants(row *models.Row) bool {
	s := &row.Series
	return w[pairOf(s, false).hash()] > 0 && (s.Has(models.ColVol) || hasMid(s)) && isLognormal(s)
}

// leastVol is above a placeholder, and above what a quote at its lower bound implies. Neither says anything of other series.
const leastVol = 1e-4

// isLoose reports whether a valued row's volatility rests on a quote that hardly bounds it. One with a bid of 0 is only a ceiling.
// Deep in the money, the time value is lost in the spread, or in an error of the forward.
func isLoose(s *models.Series, v *models.Valuation) bool {
	switch quote := s.Quote(); {
	case quote.HasZeroBid():
		return v.Implied || s.Origin(models.ColVol) == models.FromExchange
	case !hasMid(s) && s.Origin(models.ColVol) != models.FromExchange:
		return false // a volatility that comes alone was not implied
	}
	sign, discount := 1.0, math.Exp(-v.Rate*v.Years)
	if s.Type == models.Put {
		sign = -1
	}
	if s.Margining == string(contract.FuturesStyle) {
		discount = 1
	}
	floor := discount * sign * (v.Forward - s.Strike)
	if s.Style == models.American {
		floor = max(floor, sign*(v.Spot-s.Strike))
	}
	const leastShare = 0.05 // of the floor: at a delta of about 0.88
	timeValue := v.Price - floor
	return floor > 0 && timeValue < max(leastShare*floor, min(s.QuoteAsk-s.QuoteBid, floor))
}

// valueTwin values a row, and reports whether it is sound enough to be a twin.
func (p *Plan) valueTwin(pricer *models.Pricer, row *models.Row) bool {
	v := pricer.Value(&row.Series, false)
	if _, overridden := p.Overrides[ids.FullID(&row.Series)]; overridden || v.Status != models.OK || row.Doubt != nil || v.Vol < leastVol {
		return false
	} else if p.follows(format.LooseQuotes) && isLoose(&row.Series, &v) {
		return false
	}
	row.Valuation = v
	return true
}

// addTwin keeps the book's first twin of each pair.
func (s *Survey) addTwin(row *models.Row, found func(*Twin, *models.Row)) {
	if p := pairOf(&row.Series, false); s.twins[p] == nil {
		p.underlying = strings.Clone(p.underlying)
		s.twins[p] = &Twin{ID: strings.Clone(row.Series.ID), Place: row.Place, Vol: row.Valuation.Vol}
		found(s.twins[p], row)
	}
}

// TwinOf is nil for a series that needs no twin, or has none.
func (s *Survey) TwinOf(series *models.Series) *Twin { return s.twins[pairOf(series, true)] }

// FillFromTwins gives their twins' volatilities to the rows that lack one in the day's market.
func (s *Survey) FillFromTwins(day *market.Snapshot, rows []models.Row) {
	for i := 0; len(s.twins) > 0 && i < len(rows); i++ {
		if !s.plan.lacksVol(day, &rows[i]) {
			continue
		}
		if twin := s.TwinOf(&rows[i].Series); twin != nil {
			rows[i].Series.SetNumber(models.ColVol, twin.Vol, models.FromTwin)
		}
	}
}
