package models

import (
	"cmp"

	"github.com/valuador/valuador/models/internal/fokkerplanck"
	"github.com/valuador/valuador/models/internal/option"
)

var fokkerPlanck = &Model{
	Name: "fokker-planck", Summary: "European values averaged by the density of staying at the spot", Paper: "Samuelson 1965, with the forward equation",
	Research: true, Styles: europeanOrAmerican, Needs: needsVol, ownLimits: true,
	Takes: setOf(ColStartYears, ColHorizonYears, ColSteps, ColNodes, ColLaw, ColElasticity).Or(rateProcessColumns),
	check: func(j *job) error { return cmp.Or(j.checkWindow(), j.checkDensityLaw(), j.checkSolverSize()) },
	price: func(j *job, t *option.Terms, _ bool) (option.Quote, error) {
		window := j.window(t)
		law, err := j.densityLaw(t, window)
		if err != nil {
			return option.Quote{}, err
		}
		q := option.Quote{Price: fokkerplanck.Average(t, window, law)}
		if j.series.Has(ColRateProcess) && t.Vol < 0.01 {
			q.Warning = "with a vol below 0.01 the weights are too sharp for the rate's grid, and the price may be off. Check vol, or clear the rate_ columns."
		}
		return q, nil
	},
}

var rateProcessColumns = setOf(ColRateProcess, ColRateSpeed, ColRateMean, ColRateVol)

// The solver's usual and least number of nodes, and its most steps × nodes.
const (
	densityNodes      = 400
	leastDensityNodes = 50
	mostDensityWork   = 10_000_000
)

// sameTime is the gap, in years, within which a typed horizon is the expiry.
const sameTime = 1e-6

// window counts its times from the valuation date, so theta holds them still,
// as tomorrow's run of the same row will. A horizon at the expiry stays there.
func (j *job) window(t *option.Terms) fokkerplanck.Window {
	horizon := t.Years
	if j.series.Has(ColHorizonYears) && j.params.HorizonYears < j.terms.Years-sameTime {
		horizon = min(horizon, j.params.HorizonYears)
	}
	return fokkerplanck.Window{Start: min(j.params.StartYears, horizon), Horizon: horizon, Steps: int(cmp.Or(j.series.Steps, 100))}
}

func (j *job) checkWindow() error {
	s, p, years := j.series, j.params, j.terms.Years
	switch end := j.window(&j.terms).Horizon; {
	case years == 0:
		return nil
	case p.HorizonYears > years+sameTime:
		return Faultf(OutOfRange, ColHorizonYears, "%s is after the expiry, %.6f years away. Lower it, or clear it to use the expiry.", s.Format(ColHorizonYears), years)
	case end == 0:
		return Faultf(OutOfRange, ColHorizonYears, "0 leaves no time to average over. Raise it, or clear it to use the expiry.")
	case p.StartYears >= end:
		return Faultf(OutOfRange, ColStartYears, "%s is not before the horizon, %.6f years away. Lower it, or clear it.", s.Format(ColStartYears), end)
	}
	return nil
}

// elasticity is the column, else the lognormal law's.
func (j *job) elasticity() float64 {
	if j.series.Has(ColElasticity) {
		return j.params.Elasticity
	}
	return 1
}

func (j *job) checkDensityLaw() error {
	s, law := j.series, j.params.Law
	given := s.Given.and(rateProcessColumns)
	switch absent := rateProcessColumns.without(given).first(); {
	case law == LawHistory:
		return Faultf(Unsupported, ColLaw, "fokker-planck cannot resample a history. Use lognormal or numerical, or model actuarial.")
	case given.first() != NoColumn && absent != NoColumn:
		return Faultf(Missing, absent, "no value, and the row has %s. A random rate needs rate_process, rate_speed, rate_mean and rate_vol.", given.first())
	case j.elasticity() == 1:
		return nil
	case law == lawLognormal:
		return Faultf(BadValue, ColElasticity, "%s contradicts law lognormal, whose elasticity is 1. Clear one of them.", s.Format(ColElasticity))
	case s.Has(ColRateProcess):
		return Faultf(Unsupported, ColElasticity, "%s cannot be combined with a random rate. Clear it, or the rate_ columns.", s.Format(ColElasticity))
	}
	return nil
}

// solvesDensity says that the law has no closed form, or that the row asks for the solver.
func (j *job) solvesDensity() bool {
	return j.params.Law == lawNumerical || j.elasticity() != 1 || j.series.Has(ColRateProcess)
}

func (j *job) densityNodes() int { return int(cmp.Or(j.series.Nodes, densityNodes)) }

func (j *job) checkSolverSize() error {
	switch nodes, steps := j.densityNodes(), j.window(&j.terms).Steps; {
	case !j.solvesDensity():
		return nil
	case nodes < leastDensityNodes:
		return Faultf(OutOfRange, ColNodes, "%d are too few to hold a density. Give at least %d, or clear it.", nodes, leastDensityNodes)
	case steps*nodes > mostDensityWork:
		return Faultf(OutOfRange, ColSteps, "%d is above the solver's limit of %d at %d nodes. Lower one of them.", steps, mostDensityWork/nodes, nodes)
	}
	return nil
}

func (j *job) densityLaw(t *option.Terms, w fokkerplanck.Window) (fokkerplanck.Law, error) {
	switch p := j.params; {
	case !j.solvesDensity():
		return fokkerplanck.Lognormal(*t), nil
	case j.series.Has(ColRateProcess):
		rate, err := RateProcess{Name: p.RateProcess, Rate: j.terms.Rate, Speed: p.RateSpeed, Mean: p.RateMean, Vol: p.RateVol}.shortRate()
		if err != nil {
			return nil, err
		}
		rate.Start = t.Rate // a bump may pass the column's limit
		return fokkerplanck.Macro(t, rate, j.densityNodes())
	}
	return fokkerplanck.CEV(t, w, j.elasticity(), j.densityNodes())
}
