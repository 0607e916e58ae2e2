package pricing

import (
	"cmp"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/fokkerplanck"
	"github.com/valuador/valuador/models/internal/option"
)

var fokkerPlanck = &Model{
	Name: "fokker-planck", Summary: "European values averaged by the density of staying at the spot", Paper: "Samuelson 1965, with the forward equation",
	Research: true, Styles: europeanOrAmerican, Needs: needsVol, ownLimits: true,
	Takes: col.SetOf(col.StartYears, col.HorizonYears, col.Steps, col.Nodes, col.Law, col.Elasticity).Or(rateProcessColumns),
	check: func(p *pricing) error { return cmp.Or(p.checkWindow(), p.checkDensityLaw(), p.checkSolverSize()) },
	price: func(p *pricing, t *option.Terms, _ bool) (option.Quote, error) {
		window := p.window(t)
		law, err := p.densityLaw(t, window)
		if err != nil {
			return option.Quote{}, err
		}
		q := option.Quote{Price: fokkerplanck.Average(t, window, law)}
		if p.Given.Has(col.RateProcess) && t.Vol < 0.01 {
			q.Warning = message.New("with a vol below 0.01 the weights are too sharp for the rate's grid, and the price may be off. Check vol, or clear the rate_ columns.")
		}
		return q, nil
	},
}

var rateProcessColumns = col.SetOf(col.RateProcess, col.RateSpeed, col.RateMean, col.RateVol)

// The solver's usual and least number of nodes, and its most steps × nodes.
const (
	DensityNodes      = 400
	leastDensityNodes = 50
	mostDensityWork   = 10_000_000
)

// sameTime is the gap, in years, within which a typed horizon is the expiry.
const sameTime = 1e-6

// window counts its times from the valuation date, so theta holds them still,
// as tomorrow's run of the same row will. A horizon at the expiry stays there.
func (p *pricing) window(t *option.Terms) fokkerplanck.Window {
	horizon := t.Years
	if p.Given.Has(col.HorizonYears) && p.params.HorizonYears < p.Terms.Years-sameTime {
		horizon = min(horizon, p.params.HorizonYears)
	}
	return fokkerplanck.Window{Start: min(p.params.StartYears, horizon), Horizon: horizon, Steps: cmp.Or(p.Options.Steps, 100)}
}

func (p *pricing) checkWindow() error {
	horizon, start, years := p.params.HorizonYears, p.params.StartYears, p.Terms.Years
	switch end := p.window(&p.Terms).Horizon; {
	case years == 0:
		return nil
	case horizon > years+sameTime:
		return fault.New(fault.OutOfRange, col.HorizonYears, "%s is after the expiry, %.6f years away. Lower it, or clear it to use the expiry.", col.FormatNumber(horizon), years)
	case end == 0:
		return fault.New(fault.OutOfRange, col.HorizonYears, "0 leaves no time to average over. Raise it, or clear it to use the expiry.")
	case start >= end:
		return fault.New(fault.OutOfRange, col.StartYears, "%s is not before the horizon, %.6f years away. Lower it, or clear it.", col.FormatNumber(start), end)
	}
	return nil
}

// elasticity is the column, else the lognormal law's.
func (p *pricing) elasticity() float64 {
	if p.Given.Has(col.Elasticity) {
		return p.params.Elasticity
	}
	return 1
}

func (p *pricing) checkDensityLaw() error {
	law := p.params.Law
	given := p.Given.And(rateProcessColumns)
	switch absent := rateProcessColumns.Without(given).First(); {
	case law == LawHistory:
		return fault.New(fault.Unsupported, col.Law, "fokker-planck cannot resample a history. Use lognormal or numerical, or model actuarial.")
	case given.First() != col.None && absent != col.None:
		return fault.New(fault.Missing, absent, "no value, and the row has %s. A random rate needs rate_process, rate_speed, rate_mean and rate_vol.", given.First())
	case p.elasticity() == 1:
		return nil
	case law == lawLognormal:
		return fault.New(fault.BadValue, col.Elasticity, "%s contradicts law lognormal, whose elasticity is 1. Clear one of them.", col.FormatNumber(p.elasticity()))
	case p.Given.Has(col.RateProcess):
		return fault.New(fault.Unsupported, col.Elasticity, "%s cannot be combined with a random rate. Clear it, or the rate_ columns.", col.FormatNumber(p.elasticity()))
	}
	return nil
}

// solvesDensity says that the law has no closed form, or that the row asks for the solver.
func (p *pricing) solvesDensity() bool {
	return p.params.Law == lawNumerical || p.elasticity() != 1 || p.Given.Has(col.RateProcess)
}

func (p *pricing) densityNodes() int { return cmp.Or(p.Options.Nodes, DensityNodes) }

func (p *pricing) checkSolverSize() error {
	switch nodes, steps := p.densityNodes(), p.window(&p.Terms).Steps; {
	case !p.solvesDensity():
		return nil
	case nodes < leastDensityNodes:
		return fault.New(fault.OutOfRange, col.Nodes, "%d are too few to hold a density. Give at least %d, or clear it.", nodes, leastDensityNodes)
	case steps*nodes > mostDensityWork:
		return fault.New(fault.OutOfRange, col.Steps, "%d is above the solver's limit of %d at %d nodes. Lower one of them.", steps, mostDensityWork/nodes, nodes)
	}
	return nil
}

func (p *pricing) densityLaw(t *option.Terms, w fokkerplanck.Window) (fokkerplanck.Law, error) {
	switch params := p.params; {
	case !p.solvesDensity():
		return fokkerplanck.Lognormal(*t), nil
	case p.Given.Has(col.RateProcess):
		rate, err := ShortRate(params.RateProcess, t.Rate, params.RateSpeed, params.RateMean, params.RateVol)
		if err != nil {
			return nil, err
		}
		return fokkerplanck.Macro(t, rate, p.densityNodes())
	}
	return fokkerplanck.CEV(t, w, p.elasticity(), p.densityNodes())
}

// ShortRate is the random rate of the named process.
func ShortRate(process string, start, speed, mean, vol float64) (fokkerplanck.ShortRate, error) {
	rate := fokkerplanck.ShortRate{Start: start, Speed: speed, Mean: mean, Vol: vol}
	switch process {
	case "vasicek":
		rate.Power = fokkerplanck.Vasicek
	case "cir":
		rate.Power = fokkerplanck.CIR
	case lawLognormal:
		rate.Power = fokkerplanck.LognormalRate
	default:
		return rate, fault.New(fault.BadValue, col.RateProcess, "%q is not a process. Use vasicek, cir or lognormal.", process)
	}
	return rate, nil
}
