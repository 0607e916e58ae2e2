// Package market holds a day's market data and the conventions around it:
// zero curves, volatility surfaces, historical volatility, the Mexican
// calendar, and MexDer and OCC symbols.
//
// Terms are calendar days from the valuation date. A curve's rates are simple
// act/360, as TIIE is quoted; other rates and volatilities are annual
// fractions. Like package models, it is pure.
package market

import (
	"strings"

	"github.com/valuador/valuador/models"
)

// Data is the market tables of one day. Underlyings and curves are keyed by [Key].
type Data struct {
	Spots  map[string]Spot
	Curves map[string]*Curve
	// Surfaces has the empty key for a table that names no underlying.
	Surfaces map[string]*Surface
	// Dividends and History are in date order.
	Dividends    map[string][]models.Dividend
	History      map[string][]models.Close
	Correlations map[Pair]float64
	// Overrides are keyed by the exact id.
	Overrides map[string]Override
	// Stale says, with their places, which entries are not of the valuation date.
	Stale []string
}

// Key is a name as the tables are searched by it: case does not matter.
func Key(name string) string { return strings.ToUpper(name) }

// Spot is an underlying's row of the spots table.
type Spot struct {
	Price, Previous float64
	// Yield is continuous.
	Yield                 float64
	HasPrevious, HasYield bool
	// Curve gives the underlying's series their rate, and ForeignCurve their yield. Either may be empty.
	Curve, ForeignCurve string
	// Place is the file and row that it came from.
	Place string
}

// Override is a price set by hand.
type Override struct {
	Price  float64
	Reason string
}

// Pair is two underlyings, in no order.
type Pair struct{ first, second string }

// PairOf is the key of a correlation.
func PairOf(a, b string) Pair {
	a, b = Key(a), Key(b)
	return Pair{min(a, b), max(a, b)}
}
