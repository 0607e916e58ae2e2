package fit

import (
	"cmp"
	"slices"

	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/internal/pricing"
	"github.com/valuador/valuador/models/internal/smile"
	"github.com/valuador/valuador/models/market"
)

// gather finds the chain's spot, and sorts its quoted series into expiries. It leaves out those that came with another spot
// than most did. Series with no quote make no expiry, so listing one changes no other's price. It reports whether there is a spot.
func (f *fitting) gather() bool {
	series := slices.DeleteFunc(slices.Clone(f.Series), func(s Series) bool { return !s.IsQuoted() })
	spots := f.tables.Underlying(f.Underlying).Spot
	switch {
	case len(series) > 0:
		f.givenSpot = medianSpot(series)
	case spots != nil && !f.Terms.OnFuture:
		f.givenSpot = spots.Price
	case len(f.Series) > 0:
		f.givenSpot = medianSpot(f.Series)
	default:
		return false
	}
	f.spot = f.givenSpot
	covers := market.Fit{Terms: f.Terms, GivenSpot: f.givenSpot}
	series = slices.DeleteFunc(series, func(s Series) bool { return s.Term.Years == 0 || !covers.Covers(f.Terms, s.Spot) })
	f.tick = tickOf(series)
	for _, same := range byExpiry(series) {
		f.expiries = append(f.expiries, newExpiry(&same[len(same)/2], quotesOf(same, f.tick)))
	}
	return true
}

func newExpiry(given *Series, quotes []*quote) *expiry {
	return &expiry{term: given.Term, given: given, quotes: quotes, smile: smile.Expiry{Years: given.Term.Years}}
}

func medianSpot(series []Series) float64 {
	spots := make([]float64, len(series))
	for i := range series {
		spots[i] = series[i].Spot
	}
	slices.Sort(spots)
	return spots[len(spots)/2]
}

// byExpiry sorts series and groups them, each group by forward. Days that a day count does not tell apart are one expiry.
func byExpiry(series []Series) (groups [][]Series) {
	slices.SortStableFunc(series, func(a, b Series) int {
		return cmp.Or(cmp.Compare(a.Term.Years, b.Term.Years), cmp.Compare(a.Forward, b.Forward))
	})
	for len(series) > 0 {
		n := slices.IndexFunc(series, func(s Series) bool { return s.Term.Years != series[0].Term.Years })
		if n < 0 {
			n = len(series)
		}
		groups, series = append(groups, series[:n]), series[n:]
	}
	return groups
}

// inputs gives any term the rate and the forward that a series of the chain would have come with: the tables', plus the
// differences from the tables that the nearest series show.
type inputs struct {
	*fitting
	// These are by the days of those series.
	days, rates, yields, forwards []float64
}

func (f *fitting) inputs() *inputs {
	in := &inputs{fitting: f}
	var known []*Series
	for _, e := range f.expiries {
		known = append(known, e.given)
	}
	// Only its own series can give the price of an unquoted future.
	if known == nil || f.Terms.OnFuture {
		known = nil
		for _, same := range byExpiry(slices.DeleteFunc(slices.Clone(f.Series), func(s Series) bool { return s.Term.Years == 0 })) {
			known = append(known, &same[len(same)/2])
		}
	}
	for _, s := range known {
		in.days, in.forwards = append(in.days, s.Term.Days), append(in.forwards, s.Forward)
		in.rates = append(in.rates, s.Rate-in.list(s.Term.Days, nil, nil).Rate)
		in.yields = append(in.yields, s.Yield-in.list(s.Term.Days, &s.Rate, nil).Yield)
	}
	return in
}

// list reads the tables for whichever of a rate and a yield is nil. It is zero if they have no rate.
func (in *inputs) list(days float64, rate, yield *float64) pricing.Listed {
	r := in.request(in.tables.Date(), days)
	r.Options.Inputs = market.Inputs{Spot: &in.givenSpot, Rate: rate, Yield: yield, Dividends: append([]market.Dividend{}, in.Dividends...)}
	listed, _ := in.pricer.List(r, in.tables)
	return listed
}

// at is nil for a term that cannot be valued.
func (in *inputs) at(days float64) *Series {
	tables := in.list(days, nil, nil)
	if in.days == nil && tables.Forward == 0 {
		return nil
	}
	between := func(values []float64) float64 {
		if values == nil {
			return 0
		}
		return numeric.Linear(in.days, values, days)
	}
	rate := tables.Rate + between(in.rates)
	yield := in.list(days, &rate, nil).Yield + between(in.yields)
	l := in.list(days, &rate, &yield)
	if futures := in.tables.Underlying(in.Underlying).Forwards; in.Terms.OnFuture && futures != nil && !slices.Contains(in.days, days) {
		l.Forward = futures.At(days)
	} else if in.Terms.OnFuture {
		l.Forward = cmp.Or(between(in.forwards), in.givenSpot)
	}
	if !(l.Forward > 0 && l.Term.Years > 0) {
		return nil
	}
	return &Series{Term: l.Term, Spot: in.givenSpot, Rate: rate, Yield: yield, Forward: l.Forward}
}
