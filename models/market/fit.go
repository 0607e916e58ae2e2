package market

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/internal/kalman"
	"github.com/valuador/valuador/models/internal/smile"
)

// Fit is an underlying's market as its own quotes imply it. Package fit makes one.
type Fit struct {
	// Terms are what the fitted series share, and GivenSpot the spot that they came with.
	Terms     FitTerms
	GivenSpot float64

	Spot      float64
	Dividends []Dividend
	// Curve discounts, and has a point for each expiry.
	Curve    *Curve
	Forwards *Forwards
	// Smooth is the surface that prices come from, by the logarithm of strike ÷ forward.
	// Surface has its knots, as the published table shows them.
	Smooth  *smile.Surface
	Surface *Surface
	// Expiries are those that have a quote today, or that the market which the fit started from had. Each has a slice of Smooth.
	Expiries []FittedExpiry
	Last     ImpliedCarry
	Noise    Noise
	// State is what the next day's fit starts from. It is JSON, which every later release reads.
	State []byte
}

// ImpliedCarry is how a fit's last expiry differs from the inputs that it came with. Longer contracts differ likewise from theirs.
type ImpliedCarry struct {
	Days float64 `json:"days"`
	// SpotGap and Excess add up to the logarithm of the fitted forward over the given one. The first comes from the
	// hour of the quotes, and is the same for every term. RateSpread is the fitted rate less the given one.
	SpotGap    float64 `json:"spot_gap"`
	Excess     float64 `json:"excess"`
	RateSpread float64 `json:"rate_spread"`
}

// At gives the logarithm that multiplies a longer term's given forward, and the spread that is added to its given rate.
func (c ImpliedCarry) At(days float64) (excess, rateSpread float64) {
	multiple := kalman.Extended(c.Days, days)
	return c.SpotGap + c.Excess*multiple, c.RateSpread * multiple * c.Days / days
}

// FitTerms are the conventions that a series must share with a fit to be valued on it.
type FitTerms struct {
	Currency, DayCount, Calendar, DividendModel string
	// OnFuture says that each expiry has a future of its own, and Margined that premiums are not discounted.
	OnFuture, Margined bool
}

// IsVolatilityIndex reports whether an underlying is one, such as VIX, that cannot be held, so that each expiry is on a future of its own.
func IsVolatilityIndex(name string) bool {
	return slices.Contains([]string{"VIX", "VIXW", "VXN", "RVX", "VSTOXX", "V2X", "V2TX"}, strings.TrimLeft(Key(name), "^$."))
}

// SpotTolerance is how far a series' own spot may be from its chain's, as a share of it, and be the same spot.
const SpotTolerance = 0.01

// Covers reports whether a series with these terms and this spot belongs to the fit.
func (f *Fit) Covers(terms FitTerms, spot float64) bool {
	return terms == f.Terms && (terms.OnFuture || math.Abs(spot-f.GivenSpot) <= SpotTolerance*f.GivenSpot || spot == f.Spot)
}

// FittedExpiry says what one expiry's prices rest on.
type FittedExpiry struct {
	Days  float64 `json:"days"`
	Shape Shape   `json:"shape"`
	// Pairs counts the strikes whose call and put implied the forward, and is −1 if that is not known. ImpliedRate says that they also settled the discount.
	Pairs       int  `json:"pairs"`
	ImpliedRate bool `json:"implied_rate"`
	// Disputed says that over a third of the quotes were left out, which is too many to be sure that the right ones stayed.
	Disputed bool `json:"disputed"`
	// OtherHour says that the dispute is instead over the forward: the quotes were made at another spot than the other expiries'.
	OtherHour bool `json:"other_hour"`
	// Quoted is the last day on which it had evidence, or 0. Low and High are how far its recent evidence reaches, in standard deviations.
	Quoted calendar.Date `json:"quoted,omitzero"`
	Low    float32       `json:"low"`
	High   float32       `json:"high"`
	// VolErr and ForwardErr are standard errors of logarithms. [Fit.Uncertainty] reads them.
	VolErr     []float32 `json:"vol_error"`
	ForwardErr float32   `json:"forward_error"`
	// Quotes are in order of strike.
	Quotes []FittedQuote `json:"-"`
}

// Shape is where an expiry's smile came from.
type Shape string

// The shapes, best first.
const (
	ShapeOwn        Shape = "own quotes"
	ShapeNeighbours Shape = "neighbouring expiries"
	ShapeTable      Shape = "vols table"
	ShapePrevious   Shape = "last published surface"
	ShapeFlat       Shape = "too few quotes for a smile"
)

// FittedQuote is one quote as the fit saw it.
type FittedQuote struct {
	// Bid and Ask are both the price for a series that has only that, and 0 where there is none.
	Strike, Bid, Ask float64
	// BidVol and AskVol are Black volatilities net of early exercise, or 0 where there is none. Vol is the fitted one.
	BidVol, AskVol, Vol float32
	Put                 bool
	Use                 Use
	// Trade marks a last trade, and Estimate an exchange's price for a series that did not trade. No smile passes through either.
	Trade, Estimate bool
}

// Use is what a fit made of a quote.
type Use uint8

// The uses. Those from Crossed on leave the quote out.
const (
	Used Use = iota
	// CapsOnly is a quote with no bid above the option's floor, and Silent one that leaves every volatility open.
	CapsOnly
	Silent
	Crossed
	BelowFloor
	AboveCeiling
	Contradicted
)

// LeftOut reports whether the quote was found wrong.
func (u Use) LeftOut() bool { return u >= Crossed }

func (u Use) String() string {
	return [...]string{
		Used: "used", CapsOnly: "used as a cap", Silent: "says nothing of the volatility",
		Crossed:      "left out: the bid is above the ask",
		BelowFloor:   "left out: below the lowest price that allows no arbitrage",
		AboveCeiling: "left out: above the highest price that allows no arbitrage",
		Contradicted: "left out: the other quotes contradict it",
	}[u]
}

// IsQuoted reports whether any quote gives the expiry a volatility.
func (e *FittedExpiry) IsQuoted() bool {
	return slices.ContainsFunc(e.Quotes, func(q FittedQuote) bool { return q.Use == Used })
}

// Expiry is the fitted one of so many days, or nil.
func (f *Fit) Expiry(days float64) *FittedExpiry {
	i, found := slices.BinarySearchFunc(f.Expiries, days, func(e FittedExpiry, days float64) int { return cmp.Compare(e.Days, days) })
	if !found {
		return nil
	}
	return &f.Expiries[i]
}

// SmoothAgain sets Smooth from Surface and Forwards, for a fit that was read back from its tables. It takes the years of each of Surface's terms.
func (f *Fit) SmoothAgain(years []float64) {
	f.Smooth = nil
	if len(years) != len(f.Surface.days) {
		return
	}
	f.Smooth = new(smile.Surface)
	for i, days := range f.Surface.days {
		k, w := f.Surface.Quotes(days, Point{})
		for j := range k {
			k[j], w[j] = math.Log(k[j]/f.Forwards.At(days)), w[j]*w[j]*years[i]
		}
		f.Smooth.Slices = append(f.Smooth.Slices, smile.NewSlice(years[i], k, w))
	}
}

// ShapeAt is where the smile of any term came from. One between or beyond the fitted expiries is made from theirs.
func (f *Fit) ShapeAt(days float64) Shape {
	i, found := slices.BinarySearchFunc(f.Expiries, days, func(e FittedExpiry, days float64) int { return cmp.Compare(e.Days, days) })
	if len(f.Expiries) == 0 {
		return ""
	} else if shape := f.Expiries[min(i, len(f.Expiries)-1)].Shape; found || shape != ShapeOwn {
		return shape
	}
	return ShapeNeighbours
}

// IsQuoted reports whether any quote of the day counts.
func (f *Fit) IsQuoted() bool {
	return slices.ContainsFunc(f.Expiries, func(e FittedExpiry) bool { return e.IsQuoted() })
}

// addFit puts a fit in the place of an underlying's tables, which stay as its Given.
func (m *Snapshot) addFit(name string, f *Fit) {
	u := m.add(name)
	u.Given, u.Fit = new(*u), f
	spot := *cmp.Or(u.Spot, &Spot{Place: "the series' own"})
	spot.Price, spot.Yield, spot.HasYield, spot.ForeignCurve = f.Spot, 0, false, ""
	if f.Spot != f.GivenSpot {
		spot.Place = "implied by the quotes"
	}
	if !f.Terms.Margined {
		spot.Curve = u.Name + " FITTED"
		m.curves[spot.Curve] = &Curve{Name: spot.Curve, Days: f.Curve.Days, Rates: f.Curve.Rates}
	}
	u.Spot, u.Dividends, u.Forwards, u.Surface = &spot, f.Dividends, f.Forwards, f.Surface
}
