// Package fit builds an underlying's market from the quotes of its vanilla
// options: a spot, a forward and a discount for each expiry, and one smooth surface with no arbitrage.
//
// Today's market is yesterday's, moved by today's evidence. Put-call parity gives the forwards, once any premium
// for early exercise is taken out, and each quote then says something of a variance. A Kalman filter moves the
// carried smiles and forwards by all of them, and a spline is passed through the bands of the firm ones.
package fit

import (
	"math"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/kalman"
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
	// State is the [market.Fit.State] of the underlying's last fit, if there is one.
	State []byte
}

// Series is one option, with the inputs that it came with. It holds no pointers.
type Series struct {
	Term calendar.Term
	// Rate and Yield are continuous.
	Strike, Spot, Rate, Yield, Forward float64
	// Each of these is 0 if it was not given. A series with none counts only in a chain that has no quote, to give it a spot.
	Bid, Ask, Price, Vol float64
	Put, American        bool
	// Trade is the day's last, at an unknown hour. Volume is 0 if it is not known.
	Trade, Volume float64
	// Untraded says that the volume is known to be 0. Price is then the exchange's estimate, and Trade is of an earlier day.
	Untraded bool
}

// IsQuoted reports whether the series says anything of its price.
func (s *Series) IsQuoted() bool {
	return s.Bid+s.Ask+s.Price > 0 || s.Vol >= leastVol || s.Trade > 0 && !s.Untraded
}

// Fitter fits chains, one at a time. Each goroutine needs its own; no result depends on an earlier one.
type Fitter struct {
	tables, previous *market.Snapshot
	pricer           *pricing.Pricer
}

// NewFitter takes today's market of the tables alone, and the last published one, which may be nil.
// A chain starts from the vols table, else from its own State, else from the last published surface.
func NewFitter(tables, previous *market.Snapshot, kernel models.Kernel) *Fitter {
	return &Fitter{tables, previous, pricing.NewPricer(string(kernel))}
}

// fitting is one chain being fitted.
type fitting struct {
	*Fitter
	*Chain
	givenSpot, spot float64
	tick            rounding
	expiries        []*expiry
	// last is what the last fit handed on, and lender says where the expected smiles come from. It is empty if they are flat.
	last   state
	lender market.Shape
	filter kalman.Filter
	day    kalman.Day
	// spotGap is the logarithm of the spot at the hour of the quotes, over the spot.
	spotGap float64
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
	// ofOtherHour says that its quotes were made at another spot than the other expiries'.
	ofOtherHour bool

	// carried is what earlier days knew of it, and lent the smile that it is expected to have, or nil.
	carried carriedExpiry
	lent    *smile.Slice
	// filtered is its part in the filter, and smile its part in the spline.
	filtered kalman.Expiry
	smile    smile.Expiry
}

// hasParity reports whether its own calls and puts gave a forward that the other expiries can follow.
func (e *expiry) hasParity() bool { return e.pairs > 0 && !e.ofOtherHour }

func (e *expiry) discount() float64 { return math.Exp(-e.rate * e.term.Years) }

// Fit is nil for a chain that has no quote, unless only an earlier day's surface can value it.
func (fitter *Fitter) Fit(c *Chain) *market.Fit {
	f := &fitting{Fitter: fitter, Chain: c, last: readState(c, fitter.tables.Date())}
	if !f.gather() {
		return nil
	}
	if f.carry(); len(f.expiries) == 0 {
		return nil
	}
	f.implyForwards()
	if !f.weighEvidence() {
		return nil
	}
	return f.result(smile.Fit(f.smiles()))
}

func (f *fitting) smiles() []*smile.Expiry {
	smiles := make([]*smile.Expiry, len(f.expiries))
	for i, e := range f.expiries {
		smiles[i] = &e.smile
	}
	return smiles
}

// request is for a contract on the chain's terms.
func (f *fitting) request(date calendar.Date, days float64) *pricing.Request {
	r := &pricing.Request{Date: date, Options: pricing.Options{NoGreeks: true}, Given: col.SetOf(col.Type, col.Strike)}
	r.Contract = contract.Contract{
		Underlying: f.Underlying, Currency: f.Terms.Currency, Type: contract.Call, Strike: f.spot, Days: &days,
		DayCount: calendar.DayCount(f.Terms.DayCount), Calendar: f.Terms.Calendar,
	}
	r.Options.DividendModel = f.Terms.DividendModel
	return r
}
