package models

import (
	"math"

	"github.com/valuador/valuador/models/internal/exotic"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/paths"
)

// terminalModels are those of a product that pays on the final spot alone.
func terminalModels(paper string, value func(*job, *option.Terms) float64, payoff func(c *Contract, t *option.Terms, spot float64) float64) []*Model {
	return []*Model{
		exactModel(byFormula, "Closed form", paper, value),
		simulatedModel(nil, func(j *job, run paths.Run, t *option.Terms) option.Quote {
			return run.OnSpot(t, t.Years, func(spot float64) float64 { return payoff(j.contract, t, spot) })
		}),
	}
}

// paidIf is the amount, or nothing.
func paidIf(pays bool, amount float64) float64 {
	if pays {
		return amount
	}
	return 0
}

var cashOrNothing = exoticProduct(Product{
	Name: "cash-or-nothing", Pays: "cash, if in the money", aliases: []string{"digital", "binary", "binaria", "efectivo o nada"},
	Needs: needsCallOrPut.Or(setOf(ColCash)),
	Models: terminalModels("Rubinstein and Reiner 1991",
		func(j *job, t *option.Terms) float64 {
			_, one := exotic.Digitals(t)
			return j.contract.Cash * one
		},
		func(c *Contract, t *option.Terms, spot float64) float64 { return paidIf(t.Payoff(spot) > 0, c.Cash) }),
	bounds: func(j *job) (low, high float64) { return 0, j.discount * j.contract.Cash },
})

var assetOrNothing = exoticProduct(Product{
	Name: "asset-or-nothing", Pays: "The asset, if in the money", aliases: []string{"activo o nada"}, Needs: needsCallOrPut,
	Models: terminalModels("Rubinstein and Reiner 1991",
		func(_ *job, t *option.Terms) float64 {
			asset, _ := exotic.Digitals(t)
			return asset
		},
		func(_ *Contract, t *option.Terms, spot float64) float64 { return paidIf(t.Payoff(spot) > 0, spot) }),
	bounds: func(j *job) (low, high float64) { return 0, j.discount * j.forward },
})

var supershare = exoticProduct(Product{
	Name: "supershare", Pays: "1 ÷ (strike2 − strike), if the spot ends between them", aliases: []string{"superacción"},
	Needs: setOf(ColStrike, ColSpot, ColStrike2),
	Models: terminalModels("Hakansson 1976",
		func(j *job, t *option.Terms) float64 { return exotic.Supershare(t, j.contract.Strike2) },
		func(c *Contract, t *option.Terms, spot float64) float64 {
			return paidIf(spot > t.Strike && spot <= c.Strike2, 1/(c.Strike2-t.Strike))
		}),
	check: func(j *job) error {
		if s := j.series; j.contract.Strike2 <= s.Strike {
			return Faultf(BadValue, ColStrike2, "%s is not above the strike, %s. Correct one of them.", s.Format(ColStrike2), s.Format(ColStrike))
		}
		return nil
	},
	bounds: func(j *job) (low, high float64) { return 0, j.discount / (j.contract.Strike2 - j.terms.Strike) },
})

var power = exoticProduct(Product{
	Name: "power", Pays: "spot^power against the strike", aliases: []string{"potencia"}, Needs: needsCallOrPut.Or(setOf(ColPower)),
	Models: terminalModels("Heynen and Kat 1996",
		func(j *job, t *option.Terms) float64 { return exotic.Power(t, j.contract.Power) },
		func(c *Contract, t *option.Terms, spot float64) float64 { return t.Payoff(math.Pow(spot, c.Power)) }),
	check: func(j *job) error {
		switch exponent := j.contract.Power; {
		case exponent == 0:
			return Faultf(OutOfRange, ColPower, "0 leaves no spot in the payoff. Correct it.")
		case j.model.Name == bySimulation:
			return j.checkWidth(j.terms.Vol, 3/math.Abs(exponent))
		}
		return nil
	},
})

var quanto = exoticProduct(Product{
	Name: "quanto", Pays: "A foreign call or put × fx_rate",
	Needs: needsCallOrPut.Or(setOf(ColForeignRate, ColFXVol, ColCorrelation, ColFXRate)),
	Models: []*Model{
		exactModel(byFormula, "Closed form", "Reiner 1992", func(j *job, t *option.Terms) float64 { return exotic.Quanto(t, j.currency()) }),
		simulatedModel(nil, func(j *job, run paths.Run, t *option.Terms) option.Quote { return run.Quanto(t, j.currency()) }),
	},
})

func (j *job) currency() exotic.Currency {
	c := j.contract
	return exotic.Currency{Rate: j.continuous(c.ForeignRate), Vol: c.FXVol, Correlation: c.Correlation, Fixed: c.FXRate}
}
