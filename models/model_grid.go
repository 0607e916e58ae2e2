package models

import (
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
	Styles: []string{European, American, Bermudan}, Needs: needsVol, Takes: setOf(ColDividends, ColSteps, ColNodes), coarse: true,
	price: func(j *job, t *option.Terms, greeks bool) (option.Quote, error) {
		request := pde.Request{Size: j.gridSize(), Accuracy: j.gridAccuracy(), Greeks: greeks}
		if j.style == Bermudan {
			request.Exercise = j.exerciseTimes(t)
		}
		return j.grids.solver.Value(t, request)
	},
}

func (j *job) gridSize() pde.Size {
	if j.isAuto() {
		return pde.Size{} // steps that were meant for a tree must not void auto's accuracy
	}
	return pde.Size{Steps: int(j.series.Steps), Nodes: int(j.series.Nodes)}
}

// gridAccuracy is highest where auto has promised 1e-4 and leaves the series to the grid.
// It follows from the terms alone, so that a vector that says "pde" reads back the same.
func (j *job) gridAccuracy() pde.Accuracy {
	switch {
	case len(j.terms.Dividends) > 0 || j.style == Bermudan:
		return pde.Fine
	case j.style == American && autoAmerican(j) == nil:
		return pde.Precise
	case j.terms.Years > 3 || j.terms.Vol*j.terms.Vol*j.terms.Years > 1:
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
		Styles: europeanOrAmerican, Needs: needsVol, Takes: setOf(ColSteps, ColNodes), coarse: true,
		price: func(j *job, t *option.Terms, _ bool) (option.Quote, error) {
			// Bumped terms keep the size of the series' own.
			q, err := j.grids.solver.Textbook(scheme, t, scheme.Size(&j.terms, j.gridSize()))
			if q.Warning == "" || t != &j.terms {
				return q, err
			}
			// The pricer would refuse this price too, but without the warning's remedy.
			if low, high := vanillaBounds(j); !(q.Price >= low-1e-5*t.Strike && q.Price <= high) {
				return q, option.Refuse(option.Unstable, "model", "%s gives %.6g, beyond the no-arbitrage bounds: %s", name, q.Price, q.Warning)
			}
			return q, nil
		},
	}
}
