package models

import (
	"math"

	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/simulate"
)

// actuarial is the entry in the table. What it needs depends on its law, so
// its check hands the job to one of the two models below.
var actuarial = &Model{
	Name: "actuarial", Summary: "Simulates the real-world law, rescaled to the forward", Paper: "Bladt and Rydberg 1998",
	Research: true, Styles: europeanOnly,
	Takes: setOf(ColVol, ColGrowth, ColLaw, ColPaths, ColSeed, ColDividends),
	check: chooseActuarialLaw,
}

// Rescaling a lognormal law divides its growth out of every path, which leaves monte-carlo's simulation.
var actuarialLognormal = &Model{
	Name: "actuarial", Research: true, Needs: setOf(ColVol, ColGrowth), Takes: setOf(ColDividends), coarse: true, price: simulateLognormal,
}

var actuarialHistory = &Model{Name: "actuarial", Research: true, coarse: true, price: simulateHistory}

const (
	tradingDays  = 252
	historyPaths = 40_000
	leastReturns = 20
	mostDraws    = 2e9
)

func chooseActuarialLaw(j *job) error {
	switch j.params.Law {
	case LawHistory:
		j.model = actuarialHistory
		return j.checkResampling()
	case lawNumerical:
		return Faultf(Unsupported, ColLaw, "actuarial has no numerical law. Use lognormal or history, or model fokker-planck.")
	}
	j.model = actuarialLognormal
	if fault := j.checkColumns(); fault != nil {
		return fault
	}
	return nil
}

// drawsAPath is the trading days to expiry. It is the same for every bump, so that they share their draws.
func (j *job) drawsAPath() float64 { return max(math.Round(j.days*tradingDays/365), 1) }

func (j *job) checkResampling() error {
	if paths := j.paths(historyPaths); float64(paths)*j.drawsAPath() > mostDraws {
		return Faultf(OutOfRange, ColPaths, "%d is above the limit of %.0f for %.0f resampled days. Lower it.", paths, math.Floor(mostDraws/j.drawsAPath()), j.drawsAPath())
	}
	return refuseSpotDrop(j)
}

func simulateHistory(j *job, t *option.Terms, _ bool) (option.Quote, error) {
	returns, err := j.dailyReturns()
	if err != nil {
		return option.Quote{}, err
	}
	draws := j.drawsAPath()
	stretch := math.Sqrt(t.Years * j.series.DaysAYear() * tradingDays / 365 / draws)
	if t.Treatment == option.EscrowedScaled {
		stretch *= t.Spot / (t.Spot - t.DividendsFrom(0))
	}
	history := simulate.History{Returns: returns, Draws: int(draws), Stretch: stretch}
	return simulate.NewSource(j.seed()).Resampled(t, history, j.paths(historyPaths)), nil
}

// dailyReturns is the logarithmic returns of the history up to the valuation date.
func (j *job) dailyReturns() ([]float64, error) {
	const longWeekend = 5 // days from one close to the next, as over Holy Week
	var returns []float64
	closes, gaps := j.params.History, 0
	for i, c := range closes {
		if c.Date > j.series.Date {
			break
		}
		if !(c.Price > 0 && c.Price <= largest) {
			return nil, Faultf(OutOfRange, ColLaw, "the history's close of %s on %s is not a price above 0. Correct it.", formatNumber(c.Price), c.Date)
		}
		if i == 0 {
			continue
		}
		if c.Date-closes[i-1].Date > longWeekend {
			gaps++
		}
		returns = append(returns, math.Log(c.Price/closes[i-1].Price))
	}
	switch {
	case len(returns) < leastReturns:
		return nil, Faultf(Missing, ColLaw, "history needs at least %d daily returns of underlying %q, and there are %d. Give its closes in the history table of --market.",
			leastReturns, j.series.Underlying, len(returns))
	case 2*gaps > len(returns):
		return nil, Faultf(BadValue, ColLaw, "history needs daily closes, and most of those of %q are over %d days apart. Give a close for each business day.", j.series.Underlying, longWeekend)
	}
	return returns, nil
}
