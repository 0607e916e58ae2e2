package pricing

import (
	"math"
	"slices"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/option"
)

// Vanilla is the name of the product that has no payoff of its own.
const Vanilla = "vanilla"

var vanilla = &Product{
	Name: Vanilla, Pays: "The spot against the strike", aliases: []string{"vainilla", "plain vanilla"},
	Needs: needsCallOrPut, Takes: col.SetOf(col.ExerciseDates, col.StartDate),
	Models:      slices.Concat(closedForms, earlyExerciseModels, gridModels, simulationModels, researchModels),
	crossChecks: []Options{{Model: grid.Name}, {Model: integral.Name}, {Model: blackScholes.Name}, {Model: crr.Name, Steps: 4000}, {Model: bySimulation}},
	auto:        autoVanilla, check: checkVanilla, bounds: vanillaBounds,
}

// autoVanilla is the closed form where there is one, else the most accurate method.
func autoVanilla(p *pricing) *Model {
	switch {
	case p.volModel != flat:
	case p.Style == contract.European && !p.dropsSpot():
		return blackScholes
	case p.Style == contract.American && len(p.Terms.Dividends) == 0:
		if m := autoAmerican(p); m != nil {
			return m
		}
	case p.Style == contract.American && p.Market.Conventions().Format.Has(format.TrinomialDefault):
		return trinomialLattice
	}
	return grid
}

func checkVanilla(p *pricing) error {
	c := &p.Contract
	if !p.model.normal && c.Strike <= 0 {
		return fault.New(fault.OutOfRange, col.Strike, "%s is not above 0. Correct it; only bachelier allows that.", col.FormatNumber(c.Strike))
	}
	return p.checkExerciseDates()
}

func (p *pricing) checkExerciseDates() error {
	switch dated := len(p.Contract.ExerciseDates) > 0; {
	case p.startsLater && dated:
		return fault.New(fault.BadValue, col.ExerciseDates, "the style is %s, which has no such dates. Set style to bermudan, or clear them.", contract.American)
	case p.Style == contract.Bermudan && !dated && !p.startsLater:
		return fault.New(fault.Missing, col.ExerciseDates, "no value. A bermudan series needs its dates, separated by |.")
	case p.Style != contract.Bermudan && dated:
		return fault.New(fault.BadValue, col.ExerciseDates, "the style is %s, which has no such dates. Set style to bermudan, or clear them.", p.Style)
	case dated:
		if last := slices.Max(p.Contract.ExerciseDates); p.yearsTo(last, &p.Terms) > p.Terms.Years+1e-9 {
			return fault.New(fault.BadValue, col.ExerciseDates, "%s is after the expiry. Correct one of them.", last)
		}
	}
	return nil
}

// exerciseTimes is a Bermudan series' dates that are still to come, today's included, in order. An American that starts later has every day.
func (p *pricing) exerciseTimes(t *option.Terms) []float64 {
	var times []float64
	for d := max(p.Contract.Start, p.Clock.Today); p.startsLater && p.yearsTo(d, t) < t.Years; d++ {
		times = append(times, max(p.yearsTo(d, t), 0))
	}
	for _, d := range p.Contract.ExerciseDates {
		if d >= p.Clock.Today {
			times = append(times, min(max(p.yearsTo(d, t), 0), t.Years))
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// vanillaBounds are the model-free bounds of Merton (1973).
func vanillaBounds(p *pricing) (low, high float64) {
	t := &p.Terms
	asset, cash := p.Discount*p.Forward, p.Discount*t.Strike
	low = max(t.Sign*(asset-cash), 0)
	if p.dropsSpot() && t.Sign == option.Put {
		// A spot that falls below a dividend cannot pay it in full, which lifts the forward.
		low = max(cash-t.Spot*math.Exp(-t.Yield*t.Years), 0)
	}
	if t.American {
		low = max(low, t.Payoff(t.Spot))
	}
	switch {
	case p.model.normal:
		return low, math.Inf(1)
	case t.Sign == option.Put && p.Style == contract.European:
		return low, cash
	case t.Sign == option.Put:
		return low, max(cash, t.Strike)
	case p.Style == contract.European && !p.dropsSpot():
		return low, asset
	}
	return low, t.Spot * math.Exp(max(-t.Yield*t.Years, 0))
}
