package market

import (
	"math"

	"github.com/valuador/valuador/models/calendar"
)

// Inputs are one contract's own market numbers. Each that is not nil holds for
// the contract's whole life, in place of what the snapshot would give.
type Inputs struct {
	Spot, Vol, Rate, Yield, PreviousSpot *float64
	// Forward is the one to expiry. It sets the yield.
	Forward *float64
	// Compounding is that of every rate and yield here.
	Compounding calendar.Compounding
	// Curve names the zero curve that gives the rate.
	Curve string
	// Dividends are in any order. An empty list that is not nil says that there are none.
	Dividends []Dividend
	// Quote implies the volatility of a vanilla option that has no Vol.
	Quote Quote
	// Trade is the day's last. It implies the volatility of a vanilla option that has no Quote and no surface.
	Trade *float64
	// Private says that these inputs are no part of any fit, so that a fit does not replace Vol.
	Private bool

	// Spot2, Vol2 and Yield2 are a second asset's. Correlation is with that asset, or with a quanto's currency.
	Spot2, Vol2, Yield2, Correlation *float64
	// ForeignRate and FXVol are those of a quanto's foreign currency.
	ForeignRate, FXVol *float64
	// Members are a basket's, with their Correlations row by row.
	Members      []Asset
	Correlations []float64
}

// Asset is one member of a basket. Yield is continuous.
type Asset struct{ Spot, Vol, Yield float64 }

// Quote is what the market pays for an option. An Ask of 0 is an exchange's way to show none.
type Quote struct{ Price, Bid, Ask *float64 }

// Mid is the price, else the midpoint of a two-sided quote that is not crossed.
func (q Quote) Mid() (price float64, ok bool) {
	switch {
	case q.Price != nil:
		return *q.Price, true
	case q.Bid == nil || q.Ask == nil || *q.Ask <= 0 || q.Crossed():
		return 0, false
	}
	return (*q.Bid + *q.Ask) / 2, true
}

// Excludes reports whether a price is below the bid or above the ask.
func (q Quote) Excludes(price float64) bool {
	return q.Bid != nil && price < *q.Bid || q.Ask != nil && *q.Ask > 0 && price > *q.Ask
}

// HasZeroBid reports whether the quote is only a bid of 0 and an ask, which put a ceiling on the price.
func (q Quote) HasZeroBid() bool {
	return q.Price == nil && q.Bid != nil && *q.Bid == 0 && q.Ask != nil && *q.Ask > 0
}

// Crossed reports whether the bid is above the ask.
func (q Quote) Crossed() bool { return q.Bid != nil && q.Ask != nil && *q.Ask > 0 && *q.Bid > *q.Ask }

// Rounding is half a unit in the last decimal that a number needs.
func Rounding(x float64) float64 {
	scale := 1.0
	for ; scale < 1e12 && math.Abs(x*scale-math.Round(x*scale)) > 1e-14*math.Abs(x*scale); scale *= 10 {
	}
	return 0.5 / scale
}
