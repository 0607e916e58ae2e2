package models

import (
	"math"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/exotic"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/paths"
)

var lookbackFloating = lookbackProduct(Product{
	Name: "lookback-floating", Pays: "The final spot against the lowest (call) or the highest (put)", Needs: setOf(ColType, ColSpot),
	aliases: []string{"floating lookback", "lookback flotante"},
},
	func(j *job, t *option.Terms) float64 {
		return t.Sign * (t.Spot*math.Exp(-t.Yield*t.Years) - exotic.Extreme(t, -t.Sign, j.series.extreme(-t.Sign)))
	},
	func(t *option.Terms, spot, low, high float64) float64 {
		if t.Sign == option.Call {
			return spot - low
		}
		return high - spot
	})

var lookbackFixed = lookbackProduct(Product{
	Name: "lookback-fixed", Pays: "The highest (call) or the lowest (put) against the strike", Needs: needsCallOrPut,
	aliases: []string{"fixed lookback", "lookback fija"},
},
	func(j *job, t *option.Terms) float64 { return exotic.FixedLookback(t, j.series.extreme(t.Sign)) },
	func(t *option.Terms, _, low, high float64) float64 { return max(t.Payoff(low), t.Payoff(high)) })

var lookbackRange = lookbackProduct(Product{
	Name: "range", Pays: "The highest less the lowest", Needs: setOf(ColSpot), aliases: []string{"rango"},
},
	func(j *job, t *option.Terms) float64 {
		s := j.series
		return exotic.Extreme(t, exotic.Highest, s.extreme(exotic.Highest)) - exotic.Extreme(t, exotic.Lowest, s.extreme(exotic.Lowest))
	},
	func(_ *option.Terms, _, low, high float64) float64 { return high - low })

var extremeColumns = setOf(ColRunningMin, ColRunningMax)

func lookbackProduct(p Product, value func(*job, *option.Terms) float64, payoff func(t *option.Terms, spot, low, high float64) float64) *Product {
	p.Takes, p.check = extremeColumns, checkLookback
	p.Models = []*Model{
		exactModel(byFormula, "Closed form for an extreme that is watched continuously", "Goldman, Sosin and Gatto 1979", value),
		simulatedModel(nil, func(j *job, run paths.Run, t *option.Terms) option.Quote {
			lowest, highest := j.series.extreme(exotic.Lowest), j.series.extreme(exotic.Highest)
			return run.Lookback(t, func(spot, low, high float64) float64 { return payoff(t, spot, min(low, lowest), max(high, highest)) })
		}),
	}
	return exoticProduct(p)
}

// extreme is the highest or lowest price so far, today's spot included.
func (s *Series) extreme(side float64) float64 {
	switch {
	case side == exotic.Highest && s.Has(ColRunningMax):
		return max(s.Contract.RunningMax, s.Spot)
	case side == exotic.Lowest && s.Has(ColRunningMin):
		return min(s.Contract.RunningMin, s.Spot)
	}
	return s.Spot
}

// extremesNeeded are those that the lookback's payoff reads.
func (s *Series) extremesNeeded(p *Product) ColumnSet {
	switch {
	case !p.Needs.Has(ColType):
		return extremeColumns
	case p.Needs.Has(ColStrike) == (s.Type == Call):
		return setOf(ColRunningMax)
	}
	return setOf(ColRunningMin)
}

func checkLookback(j *job) error {
	s, c := j.series, j.contract
	switch absent := s.extremesNeeded(j.product).without(s.Given).first(); {
	case absent != NoColumn && s.began():
		return Faultf(Missing, absent, "no value, and the extreme has been watched since %s. Give it, or a history table in --market.", c.StartDate)
	case s.Origins[ColRunningMin] != FromDefault && s.Origins[ColRunningMax] != FromDefault && c.RunningMin > c.RunningMax:
		return Faultf(BadValue, ColRunningMin, "%s is above running_max, %s. Correct one of them.", s.Format(ColRunningMin), s.Format(ColRunningMax))
	}
	return nil
}

var shout = exoticProduct(Product{
	Name: "shout", Pays: "The greater of the payoff at expiry and the payoff when the holder shouted", aliases: []string{"grito"},
	Needs: needsCallOrPut, Takes: setOf(ColShoutLevel),
	Models: []*Model{
		shoutGrid(),
		simulatedModel(func(*job) int { return paths.ShoutDates }, func(j *job, run paths.Run, t *option.Terms) option.Quote {
			if j.series.Has(ColShoutLevel) {
				return run.OnSpot(t, t.Years, func(spot float64) float64 { return max(t.Payoff(spot), t.Payoff(j.contract.ShoutLevel)) })
			}
			return run.Shout(t)
		}),
	},
	check:  func(j *job) error { return j.checkWidth(j.terms.Vol, 3) },
	bounds: func(j *job) (low, high float64) { return analytic.European(&j.terms), math.Inf(1) },
})

func shoutGrid() *Model {
	m := exoticModel(byGrid, "One-factor grid for the best moment to shout", "Dai, Kwok and Wu 2004",
		func(j *job, t *option.Terms, _ bool) option.Quote {
			if j.series.Has(ColShoutLevel) {
				return option.Quote{Price: exotic.Shouted(t, j.contract.ShoutLevel)}
			}
			return exotic.Shout(t)
		})
	m.coarse = true
	return m
}
