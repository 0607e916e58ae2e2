package pricing

import (
	"cmp"

	"github.com/valuador/valuador/models/internal/american"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/lattice"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/trinomial"
)

var earlyExerciseModels = []*Model{integral, trinomialLattice, crr, quadratic, baw, bawOneStep}

// earlyScratch is a pricer's working memory for trees and exercise boundaries.
type earlyScratch struct {
	tree      lattice.Scratch
	solver    american.Solver
	trinomial trinomial.Solver
}

// autoAmerican is the model for an American series with no cash dividends, or
// nil if it needs the grid.
func autoAmerican(p *pricing) *Model {
	if !american.Fast(&p.Terms) {
		return nil
	}
	return integral
}

var integral = &Model{
	Name: "integral", Summary: "Early-exercise premium over the solved boundary", Paper: "Andersen, Lake and Offengenden 2016",
	Styles: americanOnly, Needs: needsVol,
	price: func(p *pricing, t *option.Terms, greeks bool) (option.Quote, error) {
		return p.early.solver.Integral(p.Kernel, t, greeks)
	},
}

var trinomialLattice = &Model{
	Name: "trinomial", Summary: "Lattice in stages, for American series with cash dividends", Paper: "Figlewski and Gao 1999",
	Styles: americanOnly, Needs: needsVol, Takes: col.SetOf(col.Dividends), noisy: true,
	errorShare: func(*pricing) float64 { return leastErrorShare },
	price: func(p *pricing, t *option.Terms, greeks bool) (option.Quote, error) {
		if q, ok := p.early.trinomial.Value(p.Kernel, t, greeks); ok {
			return q, nil
		}
		if !p.isAuto() {
			return option.Quote{}, fault.New(fault.Unsupported, col.Model, "trinomial would need too many nodes at these inputs. Use model auto or pde.")
		}
		// Auto may have chosen the lattice before the volatility was implied. A caller that values other terms must restore p.model.
		p.model = grid
		return grid.price(p, t, greeks)
	},
}

var crr = &Model{
	Name: "crr", Summary: "Binomial tree", Paper: "Cox, Ross and Rubinstein 1979",
	Styles: europeanOrAmerican, Needs: needsVol, Takes: col.SetOf(col.Steps, col.Dividends), Tree: true,
	noisy: true, errorShare: treeError, price: onTree(lattice.CRR),
}

var quadratic = &Model{
	Name: "quadratic", Summary: "Binomial tree that matches each step's mean and variance", Paper: "Climent Hernández 2014",
	Styles: europeanOrAmerican, Needs: needsVol, Takes: col.SetOf(col.Steps, col.Dividends), Tree: true,
	noisy: true, errorShare: treeError, price: onTree(lattice.Quadratic),
}

const defaultTreeSteps = 100

func onTree(calibration lattice.Calibration) func(*pricing, *option.Terms, bool) (option.Quote, error) {
	return func(p *pricing, t *option.Terms, greeks bool) (option.Quote, error) {
		tree := lattice.Tree{Calibration: calibration, Steps: cmp.Or(p.Options.Steps, defaultTreeSteps), Kernel: p.Kernel, Scratch: &p.early.tree}
		return tree.Value(t, greeks)
	}
}

var baw = &Model{
	Name: "baw", Summary: "Quadratic approximation of the early-exercise premium", Paper: "Barone-Adesi and Whaley 1987",
	Styles: americanOnly, Needs: needsVol, errorShare: approximationError,
	price: func(_ *pricing, t *option.Terms, greeks bool) (option.Quote, error) { return american.BAW(t, greeks) },
}

var bawOneStep = &Model{
	Name: "baw-one-step", Summary: "The same, with the first guess for the critical price", Paper: "Climent Hernández 2014",
	Research: true, Styles: americanOnly, Needs: needsVol, errorShare: approximationError,
	price: func(_ *pricing, t *option.Terms, greeks bool) (option.Quote, error) {
		return american.BAWOneStep(t, greeks)
	},
}
