package pricing

import (
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/heston"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/pde"
)

var gridModels = []*Model{grid, explicitGrid, implicitGrid, stochasticVol}

// gridScratch is a pricer's working memory for grids and quadratures.
type gridScratch struct {
	solver pde.Solver
	heston heston.Solver
}

var grid = &Model{
	Name: "pde", Summary: "Crank-Nicolson grid for any style and cash dividends", Paper: "Crank and Nicolson 1947; Rannacher 1984",
	Styles: anyStyle, Needs: needsVol, Takes: col.SetOf(col.Dividends, col.Steps, col.Nodes), noisy: true, volModel: local,
	check: checkLocalGrid, errorShare: localGridError,
	price: func(p *pricing, t *option.Terms, greeks bool) (option.Quote, error) {
		if p.volModel != flat {
			return p.withLimits(t, greeks, onLocalGrid(vanillaOnGrid)), nil
		}
		request := pde.Request{Size: p.gridSize(), Accuracy: p.gridAccuracy(), Greeks: greeks}
		if p.startsLater {
			american := *t
			american.American, request.Start = true, max(p.yearsTo(p.Contract.Start, t), 0)
			return p.grids.solver.Value(&american, request)
		} else if p.Style == contract.Bermudan {
			request.Exercise = p.exerciseTimes(t)
		}
		return p.grids.solver.Value(t, request)
	},
}

func (p *pricing) gridSize() pde.Size {
	if p.isAuto() {
		return pde.Size{} // steps that were meant for a tree must not void auto's accuracy
	}
	return pde.Size{Steps: p.Options.Steps, Nodes: p.Options.Nodes}
}

// gridAccuracy is highest where auto has promised 1e-4 and leaves the series to the grid.
// It follows from the terms alone, so that a vector that says "pde" reads back the same.
func (p *pricing) gridAccuracy() pde.Accuracy {
	switch {
	case len(p.Terms.Dividends) > 0 || p.Style == contract.Bermudan:
		return pde.Fine
	case p.Style == contract.American && autoAmerican(p) == nil:
		return pde.Precise
	case p.Terms.Years > 3 || p.Terms.Vol*p.Terms.Vol*p.Terms.Years > 1:
		return pde.Fine // two quick grids can agree by chance over so wide a range
	}
	return pde.Quick
}

var (
	explicitGrid = textbookGrid("pde-explicit", "Textbook explicit grid on [0, 2·spot]", pde.Explicit)
	implicitGrid = textbookGrid("pde-implicit", "Textbook implicit grid on [0, 2·spot]", pde.Implicit)
)

func textbookGrid(name, summary string, scheme pde.Scheme) *Model {
	return &Model{
		Name: name, Summary: summary, Paper: "Brennan and Schwartz 1978",
		Styles: europeanOrAmerican, Needs: needsVol, Takes: col.SetOf(col.Steps, col.Nodes), noisy: true, errorShare: treeError,
		price: func(p *pricing, t *option.Terms, _ bool) (option.Quote, error) {
			// Bumped terms keep the size of the series' own.
			q, err := p.grids.solver.Textbook(scheme, t, scheme.Size(&p.Terms, p.gridSize()))
			if q.Warning.IsZero() || t != &p.Terms {
				return q, err
			}
			// The pricer would refuse this price too, but without the warning's remedy.
			if low, high := vanillaBounds(p); !(q.Price >= low-1e-5*t.Strike && q.Price <= high) {
				return q, fault.New(fault.Unstable, col.Model, "%s gives %.6g, beyond the no-arbitrage bounds: %s", name, q.Price, q.Warning)
			}
			return q, nil
		},
	}
}
