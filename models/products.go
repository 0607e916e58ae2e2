package models

import (
	"math"

	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/paths"
)

var exoticProducts = []*Product{
	asianRate, asianStrike, barrier, lookbackFloating, lookbackFixed, lookbackRange, shout,
	cashOrNothing, assetOrNothing, supershare, power, quanto, compound, chooser, extendible,
	spread, basket, bestOf, worstOf,
}

// The names of the exotic products' methods.
const (
	byFormula    = "closed-form"
	byGrid       = "pde"
	byQuadrature = "quadrature"
	bySimulation = "monte-carlo"
)

// needsCallOrPut is what most products need.
var needsCallOrPut = setOf(ColType, ColStrike, ColSpot)

// exoticProduct adds to a product what all the exotic ones share: start_date, and the checks that go with it.
func exoticProduct(p Product) *Product {
	own := p.check
	p.Takes.Add(ColStartDate)
	p.check = func(j *job) error {
		if err := j.checkExotic(); err != nil || own == nil {
			return err
		}
		return own(j)
	}
	return &p
}

func (j *job) checkExotic() error {
	s, p := j.series, j.product
	switch {
	case j.implying:
		return nil // implyVol says why it cannot
	case j.contract.StartDate > s.Date && !p.Takes.Has(ColAverageStart):
		return Faultf(Unsupported, ColStartDate, "%s is after the valuation date, and product %s cannot start later. Correct or clear it.", j.contract.StartDate, p.Name)
	case !p.Needs.Has(ColStrike) && s.Origins[ColStrike] == FromCell && s.Strike != 0:
		return Faultf(BadValue, ColStrike, "%s is not a term of product %s, which has no fixed strike. Clear the cell, or check the product.", s.Format(ColStrike), p.Name)
	case p.Needs.Has(ColStrike) && s.Strike <= 0 && !p.Takes.Has(ColUnderlyings) && !p.Needs.Has(ColSpot2):
		return Faultf(OutOfRange, ColStrike, "%s is not above 0. Correct it.", s.Format(ColStrike))
	}
	return nil
}

// daySlack is how far years that are rounded to four decimals can miss their day.
const daySlack = 0.02

// afterExpiry reports whether a date is past the expiry.
func (j *job) afterExpiry(d Date) bool { return float64(d-j.series.Date) > j.days+daySlack }

// exoticPrice is a method for an exotic product. It must accept a volatility or a time of exactly zero.
type exoticPrice func(j *job, t *option.Terms, greeks bool) option.Quote

// Below faintVol a price bends on a finer scale than a bump can see, and below noVol it is its limit to a part in 1e8.
const faintVol, noVol = 1e-5, 1e-8

// exoticModel is the one place where exotic products meet their limits: a
// negligible volatility becomes zero, and a certain payoff gets the delta and gamma of its flatter side.
func exoticModel(name, summary, paper string, price exoticPrice) *Model {
	return &Model{
		Name: name, Summary: summary, Paper: paper, Styles: europeanOnly, Needs: needsVol,
		price: func(j *job, t *option.Terms, greeks bool) (option.Quote, error) {
			if t.Vol >= faintVol && t.Years > 0 {
				return price(j, t, greeks), nil
			}
			still := *t
			if still.Vol < noVol {
				still.Vol = 0
			}
			q := price(j, &still, false)
			if greeks {
				q.Delta, q.Gamma = flatterSide(t.Spot, q.Price, func(spot float64) float64 {
					still.Spot = spot
					return price(j, &still, false).Price
				})
				q.Known |= option.DeltaGamma
				if t.Vol < faintVol {
					q.Known |= option.Vega // as at zero: a bump this small sees only rounding
				}
			}
			return q, nil
		},
	}
}

// flatterSide takes one-sided differences both ways and keeps the smaller, so that a step or a kink at the spot adds nothing.
func flatterSide(spot, price float64, priceAt func(spot float64) float64) (delta, gamma float64) {
	side := func(step float64) (delta, gamma float64) {
		near, far := priceAt(spot+step)-price, priceAt(spot+2*step)-price
		if bend := far - 2*near; math.Abs(bend) > 1e-13*max(spot, price) {
			gamma = bend / (step * step)
		}
		return near/step - gamma*step/2, gamma
	}
	delta, gamma = side(1e-4 * spot)
	downDelta, downGamma := side(-1e-4 * spot)
	if math.Abs(downDelta) < math.Abs(delta) {
		delta = downDelta
	}
	if math.Abs(downGamma) < math.Abs(gamma) {
		gamma = downGamma
	}
	return delta, gamma
}

// exactModel is a method whose prices are smooth enough for the pricer to bump.
func exactModel(name, summary, paper string, price func(j *job, t *option.Terms) float64) *Model {
	return exoticModel(name, summary, paper, func(j *job, t *option.Terms, _ bool) option.Quote { return option.Quote{Price: price(j, t)} })
}

// The usual paths of a simulation that takes a step or two, and of one that takes many.
const shortPaths, longPaths = 200_000, 20_000

// simulatedModel is a product's monte-carlo. Steps counts a path's draws, and is nil if they are a few.
func simulatedModel(steps func(*job) int, price func(j *job, run paths.Run, t *option.Terms) option.Quote) *Model {
	size := func(j *job) (count, draws int) {
		if steps == nil || steps(j) < 10 {
			return j.paths(shortPaths), 1
		}
		return j.paths(longPaths), steps(j)
	}
	m := exoticModel(bySimulation, "Seeded simulation of the payoff, with its standard error", "Boyle 1977",
		func(j *job, t *option.Terms, _ bool) option.Quote {
			count, _ := size(j)
			return price(j, paths.Run{Seed: j.seed(), Paths: count}, t)
		})
	m.Takes, m.coarse = setOf(ColPaths, ColSeed), true
	m.check = func(j *job) error {
		if count, draws := size(j); float64(count)*float64(draws) > mostDraws {
			return Faultf(OutOfRange, ColPaths, "%d paths of %d steps are too many. Use at most %d.", count, draws, mostDraws/draws)
		}
		return j.checkWidth(j.terms.Vol, 3)
	}
	return m
}

// checkWidth refuses a deviation of the spot's logarithm that is past what the method was measured on.
func (j *job) checkWidth(vol, widest float64) error {
	if width := vol * math.Sqrt(j.terms.Years); width > widest {
		return Faultf(Unstable, ColVol, "%s × √years is %.3g, and %s values this contract reliably only up to %g. Check the volatility and the expiry.",
			formatNumber(vol), width, j.model.Name, widest)
	}
	return nil
}

// plainPaths simulates that call or put.
func plainPaths(run paths.Run, t *option.Terms) option.Quote { return run.OnSpot(t, t.Years, t.Payoff) }

// forwardBounds are those of a call or put on something that cannot be negative, from its present value and the strike's.
func forwardBounds(sign, asset, cash float64) (low, high float64) {
	if sign == option.Put {
		asset, cash = cash, asset
	}
	return max(asset-cash, 0), asset
}
