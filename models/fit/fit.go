// Package fit builds an underlying's market from the quotes of its vanilla
// options: a spot, a forward and a discount for each expiry, and one smooth surface with no arbitrage.
//
// Each quote is a band of prices. Put-call parity gives the forwards, once any
// premium for early exercise is taken out. The bands then become bands of
// variance, and a spline is passed through them.
package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/pricing"
	"github.com/valuador/valuador/models/internal/smile"
	"github.com/valuador/valuador/models/market"
)

// Chain is one underlying's series that share their conventions. It is plain data, which can be sent to another machine.
type Chain struct {
	Underlying string
	Terms      market.FitTerms
	Dividends  []market.Dividend
	Series     []Series
}

// Series is one option, with the inputs that it came with. It holds no pointers.
type Series struct {
	Term calendar.Term
	// Rate and Yield are continuous.
	Strike, Spot, Rate, Yield, Forward float64
	// Each of these is 0 if it was not given. A series with none only lists its expiry.
	Bid, Ask, Price, Vol float64
	Put, American        bool
}

// Fitter fits chains, one at a time. Each goroutine needs its own; no result depends on an earlier one.
type Fitter struct {
	tables, previous *market.Snapshot
	pricer           *pricing.Pricer
}

// NewFitter takes today's market of the tables alone, and the last published one, which may be nil.
// Their surfaces lend a shape to quotes that are too few for their own.
func NewFitter(tables, previous *market.Snapshot, kernel models.Kernel) *Fitter {
	return &Fitter{tables, previous, pricing.NewPricer(string(kernel))}
}

// fitting is one chain being fitted.
type fitting struct {
	*Fitter
	*Chain
	givenSpot, spot float64
	expiries        []*expiry
}

// expiry is one of a chain's, with the forward and the rate as they stand.
type expiry struct {
	term calendar.Term
	// given is the series whose rate and forward stand for the expiry's.
	given  *Series
	quotes []*quote

	forward, rate float64
	// pairs counts the strikes that implied the forward, and stdErr is its standard error, as a share of it.
	pairs  int
	stdErr float64
	// rateErr is the rate's standard error, and impliedRate says that the expiry's own quotes moved it.
	rateErr     float64
	impliedRate bool
	smile       smile.Expiry
}

func (e *expiry) discount() float64 { return math.Exp(-e.rate * e.term.Years) }

// Fit is nil for a chain that has no quote, unless only the last published surface can value it.
func (fitter *Fitter) Fit(c *Chain) *market.Fit {
	f := &fitting{Fitter: fitter, Chain: c}
	if f.gather(); len(f.expiries) == 0 {
		return nil
	}
	f.implyForwards()
	var smiles []*smile.Expiry
	quoted := false
	for _, e := range f.expiries {
		e.convert(false)
		smiles, quoted = append(smiles, &e.smile), quoted || len(e.smile.Quotes) > 0
	}
	fallback, borrowed := f.fallback()
	if !quoted && borrowed != market.ShapePrevious {
		return nil
	}
	surface := smile.Fit(smiles, fallback)
	if surface == nil {
		return nil
	}
	return f.result(surface, borrowed)
}

// gather sorts the series into expiries. It leaves out those that came with another spot than most did.
func (f *fitting) gather() {
	series := slices.Clone(f.Series)
	slices.SortStableFunc(series, func(a, b Series) int { return cmp.Compare(a.Spot, b.Spot) })
	if len(series) == 0 {
		return
	}
	f.givenSpot = series[len(series)/2].Spot
	f.spot = f.givenSpot
	covers := market.Fit{Terms: f.Terms, GivenSpot: f.givenSpot}
	series = slices.DeleteFunc(series, func(s Series) bool { return s.Term.Years == 0 || !covers.Covers(f.Terms, s.Spot) })
	slices.SortStableFunc(series, func(a, b Series) int {
		return cmp.Or(cmp.Compare(a.Term.Days, b.Term.Days), cmp.Compare(a.Forward, b.Forward))
	})
	tick := tickOf(series)
	for len(series) > 0 {
		n := slices.IndexFunc(series, func(s Series) bool { return s.Term != series[0].Term })
		if n < 0 {
			n = len(series)
		}
		e := &expiry{term: series[0].Term, given: &series[n/2], quotes: quotesOf(series[:n], tick)}
		f.expiries, series = append(f.expiries, e), series[n:]
	}
}

// request is for a contract on the chain's terms.
func (f *fitting) request(date calendar.Date, days float64) *pricing.Request {
	r := &pricing.Request{Date: date, Options: pricing.Options{NoGreeks: true}, Given: col.SetOf(col.Type, col.Strike)}
	r.Contract = contract.Contract{
		Underlying: f.Underlying, Type: contract.Call, Strike: f.spot, Days: &days,
		DayCount: calendar.DayCount(f.Terms.DayCount), Calendar: f.Terms.Calendar,
	}
	r.Options.DividendModel = f.Terms.DividendModel
	return r
}

// fallback is the total variance of the vols table, else of the last published surface for the same expiry date. It may be nil.
func (f *fitting) fallback() (func(k, years float64) float64, market.Shape) {
	last := f.expiries[len(f.expiries)-1]
	for _, from := range []*market.Snapshot{f.tables, f.previous} {
		u := from.Underlying(f.Underlying)
		if u.Surface == nil {
			continue
		}
		r := f.request(from.Date(), last.term.Days)
		r.Options.Inputs.Rate = &last.given.Rate
		if u.Spot == nil {
			r.Options.Inputs.Spot, r.Options.Inputs.Yield = &f.spot, &last.given.Yield
		}
		surface, elapsed := f.pricer.Smile(r, from), float64(f.tables.Date()-from.Date())/calendar.DayCount(f.Terms.DayCount).DaysAYear()
		if surface == nil {
			continue
		}
		variance := func(k, years float64) float64 { return surface.At(k, years+elapsed).W * years / (years + elapsed) }
		if from == f.tables {
			return variance, market.ShapeTable
		}
		return variance, market.ShapePrevious
	}
	return nil, ""
}

func (f *fitting) result(surface *smile.Surface, borrowed market.Shape) *market.Fit {
	fit := &market.Fit{Terms: f.Terms, GivenSpot: f.givenSpot, Spot: f.spot, Dividends: f.Dividends, Curve: new(market.Curve), Forwards: new(market.Forwards), Smooth: surface}
	shapes := [...]market.Shape{smile.OwnQuotes: market.ShapeOwn, smile.Neighbours: market.ShapeNeighbours, smile.Fallback: borrowed, smile.Flat: market.ShapeFlat}
	var knots []market.VolQuote
	fit.Forwards.Settlement = f.settlement()
	rest := surface.Slices
	for _, e := range f.expiries {
		days := e.term.Days
		fit.Curve.Days, fit.Curve.Rates = append(fit.Curve.Days, days), append(fit.Curve.Rates, calendar.SimpleRate(e.discount(), days))
		fit.Forwards.Days, fit.Forwards.Prices = append(fit.Forwards.Days, days), append(fit.Forwards.Prices, e.forward)
		if len(rest) > 0 && rest[0].Years == e.term.Years {
			for i, k := range rest[0].K {
				knots = append(knots, market.VolQuote{Days: days, At: e.forward * math.Exp(k), Vol: math.Sqrt(rest[0].W[i] / e.term.Years)})
			}
			rest = rest[1:]
		}
		fit.Expiries = append(fit.Expiries, e.record(shapes[e.smile.Shape], surface))
	}
	fit.Surface = market.NewSurface(knots, false)
	return fit
}

func (e *expiry) record(shape market.Shape, surface *smile.Surface) market.FittedExpiry {
	years := e.term.Years
	vol := func(logVariance float64) float32 {
		if math.IsInf(logVariance, 0) {
			return 0
		}
		return float32(math.Sqrt(math.Exp(logVariance) / years))
	}
	quotes := make([]market.FittedQuote, len(e.quotes))
	var heard, leftOut int
	for i, q := range e.quotes {
		band := &q.variance
		quotes[i] = market.FittedQuote{Strike: q.strike, Bid: q.bid, Ask: q.ask, Vol: float32(surface.Vol(band.K, years)), Put: q.sign == option.Put, Use: q.use()}
		if band.Width > 0 {
			quotes[i].BidVol, quotes[i].AskVol = vol(band.Low), vol(band.High)
		}
		if use := q.use(); use.LeftOut() {
			leftOut++
		} else if use != market.Silent {
			heard++
		}
	}
	disputed := leftOut > 1 && 2*leftOut > heard
	return market.FittedExpiry{Days: e.term.Days, Shape: shape, Pairs: e.pairs, ImpliedRate: e.impliedRate, Disputed: disputed, Quotes: quotes}
}
