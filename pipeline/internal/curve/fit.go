// Package curve builds a curves table from quotes.
package curve

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/readers"
	"github.com/valuador/valuador/writers"
)

// Fit is a curve and the quotes that it was built from.
type Fit struct {
	quotes *readers.Quotes
	// kind is what the quotes are, and implied gives the curve's own quote for a term.
	kind       string
	implied    func(c *market.Curve, days float64) float64
	Curve      *market.Curve
	parameters string
}

// Build bootstraps the quotes if they are swaps and, if smooth, fits Nelson-Siegel-Svensson to the result.
func Build(name string, quotes *readers.Quotes, swaps, smooth bool) (c *Fit, err error) {
	c = &Fit{quotes: quotes, kind: "zero rate", implied: (*market.Curve).Rate, Curve: &quotes.Curve}
	if swaps {
		c.kind, c.implied = "par rate", (*market.Curve).ParRate
		if c.Curve, err = market.Bootstrap(c.quotes.Days, c.quotes.Rates); err != nil {
			return nil, err
		}
	}
	if smooth {
		fit, err := market.FitSvensson(c.Curve)
		if err != nil {
			return nil, err
		}
		c.Curve = fit.Curve(everyPeriod(c.quotes.Days))
		c.parameters = fmt.Sprintf("\nNelson-Siegel-Svensson, in continuous rates: beta %.6f, tau %.4f years", fit.Beta, fit.Tau)
	}
	c.Curve.Name = name
	return c, nil
}

// everyPeriod is the quoted terms and each 28 days between, so that the table's straight lines follow the fit.
func everyPeriod(quoted []float64) []float64 {
	days := append([]float64{1}, quoted...)
	for d := 28.0; d < slices.Max(quoted); d += 28 {
		days = append(days, d)
	}
	slices.Sort(days)
	return slices.Compact(days)
}

// Report lists each quote's error.
func (c *Fit) Report() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%6s %12s %12s %12s\n", "days", c.kind+" %", "from curve %", "error bp")
	worst, squares := 0.0, 0.0
	for i, days := range c.quotes.Days {
		quote, implied := c.quotes.Rates[i], c.implied(c.Curve, days)
		miss := 1e4 * (implied - quote)
		worst, squares = max(worst, math.Abs(miss)), squares+miss*miss
		fmt.Fprintf(&b, "%6g %12.6f %12.6f %12.6f\n", days, 100*quote, 100*implied, math.Round(miss*1e6)/1e6+0) // adding 0 clears a negative zero
	}
	n := len(c.quotes.Days)
	fmt.Fprintf(&b, "%d quotes: worst error %.3g bp, root mean square %.3g bp%s", n, worst, math.Sqrt(squares/float64(n)), c.parameters)
	return b.String()
}

// Chart plots the curve through its quotes.
func (c *Fit) Chart() *writers.Chart {
	line := func(name string, terms []float64, rate func(days float64) float64) writers.Line {
		l := writers.Line{Name: name}
		for _, days := range terms {
			l.X, l.Y = append(l.X, days/360), append(l.Y, 100*rate(days))
		}
		return l
	}
	terms := everyPeriod(c.quotes.Days)
	return &writers.Chart{
		Title: c.Curve.Name + " curve", XLabel: "Years", YLabel: "Rate, % act/360",
		Lines: []writers.Line{
			line(c.kind, terms, func(days float64) float64 { return c.implied(c.Curve, days) }),
			line("continuous zero rate", terms, func(days float64) float64 { return -math.Log(c.Curve.Discount(days)) * 360 / days }),
		},
		Points: []writers.Line{line(c.kind, c.quotes.Days, c.quotes.Rate)},
	}
}
