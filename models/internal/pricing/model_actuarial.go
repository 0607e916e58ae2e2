package pricing

import (
	"math"

	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/simulate"
	"github.com/valuador/valuador/models/market"
)

var actuarial = &Model{
	Name: "actuarial", Summary: "Simulates the real-world distribution, rescaled to the forward", Paper: "Bladt and Rydberg 1998",
	Research: true, Styles: europeanOnly, noisy: true,
	Takes:    col.SetOf(col.Vol, col.Growth, col.Law, col.Paths, col.Seed, col.Dividends),
	needsVol: func(p *pricing) bool { return !p.resamples() && p.params.Law != lawNumerical },
	check:    checkActuarial,
	price: func(p *pricing, t *option.Terms, greeks bool) (option.Quote, error) {
		if p.resamples() {
			return simulateHistory(p, t)
		}
		// Rescaling a lognormal distribution divides its growth out of every path, which leaves monte-carlo's simulation.
		return simulateLognormal(p, t, greeks)
	},
}

const (
	tradingDays  = 252
	historyPaths = 40_000
	leastReturns = 20
	mostDraws    = 2e9
)

// closes are the history that the model resamples.
func (p *pricing) closes() []market.Close {
	if p.params.History != nil {
		return p.params.History
	}
	return p.Asset.Underlying.Closes
}

// resamples reports whether the distribution is the history's: by request, or because there is one and no growth.
func (p *pricing) resamples() bool {
	return p.params.Law == LawHistory || p.params.Law == "" && !p.Given.Has(col.Growth) && len(p.Market.Underlying(p.Contract.Underlying).Closes) > 0
}

func checkActuarial(p *pricing) error {
	switch {
	case p.resamples():
		return p.checkResampling()
	case p.params.Law == lawNumerical:
		return fault.New(fault.Unsupported, col.Law, "actuarial has no numerical law. Use lognormal or history, or model fokker-planck.")
	case !p.Given.Has(col.Growth):
		return fault.New(fault.Missing, col.Growth, "no value, and model actuarial needs one. Fill the cell or pass --set growth=VALUE.")
	}
	return nil
}

// drawsAPath is the trading days to expiry. It is the same for every bump, so that they share their draws.
func (p *pricing) drawsAPath() float64 { return max(math.Round(p.Term.Days*tradingDays/365), 1) }

func (p *pricing) checkResampling() error {
	if paths := p.paths(historyPaths); float64(paths)*p.drawsAPath() > mostDraws {
		return fault.New(fault.OutOfRange, col.Paths, "%d is above the limit of %.0f for %.0f resampled days. Lower it.", paths, math.Floor(mostDraws/p.drawsAPath()), p.drawsAPath())
	}
	return refuseSpotDrop(p)
}

func simulateHistory(p *pricing, t *option.Terms) (option.Quote, error) {
	returns, err := p.dailyReturns()
	if err != nil {
		return option.Quote{}, err
	}
	draws := p.drawsAPath()
	stretch := math.Sqrt(t.Years * p.Clock.DayCount.DaysAYear() * tradingDays / 365 / draws)
	if t.Treatment == option.EscrowedScaled {
		stretch *= t.Spot / (t.Spot - t.DividendsFrom(0))
	}
	history := simulate.History{Returns: returns, Draws: int(draws), Stretch: stretch}
	return simulate.NewSource(p.seed()).Resampled(t, history, p.paths(historyPaths)), nil
}

// dailyReturns is the logarithmic returns of the history up to the valuation date.
func (p *pricing) dailyReturns() ([]float64, error) {
	const longWeekend = 5 // days from one close to the next, as over Holy Week
	var returns []float64
	closes, gaps := p.closes(), 0
	for i, c := range closes {
		if c.Date > p.Clock.Today {
			break
		}
		if !(c.Price > 0 && c.Price <= col.Largest) {
			return nil, fault.New(fault.OutOfRange, col.Law, "the history's close of %s on %s is not a price above 0. Correct it.", col.FormatNumber(c.Price), c.Date)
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
		return nil, fault.New(fault.Missing, col.Law, "history needs at least %d daily returns of underlying %q, and there are %d. Give its closes in the history table of --market.",
			leastReturns, p.Contract.Underlying, len(returns))
	case 2*gaps > len(returns):
		return nil, fault.New(fault.BadValue, col.Law, "history needs daily closes, and most of those of %q are over %d days apart. Give a close for each business day.", p.Contract.Underlying, longWeekend)
	}
	return returns, nil
}
