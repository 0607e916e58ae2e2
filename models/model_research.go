package models

import (
	"cmp"

	"github.com/valuador/valuador/models/internal/classic"
	"github.com/valuador/valuador/models/internal/option"
)

var researchModels = []*Model{rollGeskeWhaley, fokkerPlanck, actuarial, leland, sprenkle, boness, samuelson, bronzin, cycloid}

var leland = &Model{
	Name: "leland", Summary: "Black-Scholes with the costs of hedging", Paper: "Leland 1985",
	Research: true, Styles: europeanOnly, ownLimits: true, check: refuseSpotDrop,
	Needs: setOf(ColVol, ColSide, ColCost, ColRebalanceYears), Takes: setOf(ColFixedCost, ColDividends),
	price: func(j *job, t *option.Terms, _ bool) (option.Quote, error) {
		p := j.params
		price, err := classic.Leland(t, classic.Hedge{Long: p.Side == sideLong, Cost: p.Cost, FixedCost: p.FixedCost, Interval: p.RebalanceYears})
		return option.Quote{Price: price}, err
	},
}

var sprenkle = &Model{
	Name: "sprenkle", Summary: "Expected payoff, with the strike cut for risk", Paper: "Sprenkle 1961",
	Research: true, Styles: europeanOnly, ownLimits: true, check: refuseSpotDrop,
	Needs: setOf(ColVol, ColGrowth, ColRiskAversion), Takes: setOf(ColDividends),
	price: func(j *job, t *option.Terms, _ bool) (option.Quote, error) {
		return option.Quote{Price: classic.Sprenkle(t, j.params.Growth, j.params.RiskAversion)}, nil
	},
}

var boness = &Model{
	Name: "boness", Summary: "Expected payoff, discounted at the underlying's growth", Paper: "Boness 1964",
	Research: true, Styles: europeanOnly, ownLimits: true, check: refuseSpotDrop,
	Needs: setOf(ColVol, ColGrowth), Takes: setOf(ColDividends),
	price: func(j *job, t *option.Terms, _ bool) (option.Quote, error) {
		return option.Quote{Price: classic.Samuelson(t, j.params.Growth, j.params.Growth)}, nil
	},
}

var samuelson = &Model{
	Name: "samuelson", Summary: "Expected payoff, discounted at the option's growth", Paper: "Samuelson 1965",
	Research: true, Styles: europeanOnly, ownLimits: true, check: refuseSpotDrop,
	Needs: setOf(ColVol, ColGrowth, ColOptionGrowth), Takes: setOf(ColDividends),
	price: func(j *job, t *option.Terms, _ bool) (option.Quote, error) {
		return option.Quote{Price: classic.Samuelson(t, j.params.Growth, j.params.OptionGrowth)}, nil
	},
}

var bronzin = &Model{
	Name: "bronzin", Summary: "Expected payoff under a symmetric density around the forward", Paper: "Bronzin 1908",
	Research: true, Styles: europeanOnly, check: refuseSpotDrop,
	Needs: setOf(ColDensity, ColWidth), Takes: setOf(ColSteps, ColDividends),
	price: func(j *job, t *option.Terms, _ bool) (option.Quote, error) {
		law, err := j.bronzinLaw()
		if err != nil {
			return option.Quote{}, err
		}
		return classic.Bronzin(t, law, j.params.Width), nil
	},
}

func (j *job) bronzinLaw() (classic.Law, error) {
	switch j.params.Density {
	case "uniform":
		return classic.Polynomial(0), nil
	case "triangular":
		return classic.Polynomial(1), nil
	case "quadratic":
		return classic.Polynomial(2), nil
	case "exponential":
		return classic.Exponential, nil
	case "normal":
		return classic.Normal, nil
	case "binomial":
		return classic.Binomial(cmp.Or(j.series.Steps, 100)), nil
	}
	return nil, Faultf(BadValue, ColDensity, "%q is not a density. Use uniform, triangular, quadratic, exponential, normal or binomial.", j.params.Density)
}

var cycloid = &Model{
	Name: "cycloid", Summary: "Payoff on the day's trend, plus a cycloid for time", Paper: "Méndez Campos, eq. 4.4",
	Research: true, Styles: europeanOnly, Needs: setOf(ColPreviousSpot),
	check: func(j *job) error {
		if j.series.PreviousSpot <= 0 {
			return Faultf(OutOfRange, ColPreviousSpot, "%s is not above 0, so the day has no return. Correct it.", j.series.Format(ColPreviousSpot))
		}
		return nil
	},
	price: func(j *job, t *option.Terms, _ bool) (option.Quote, error) {
		return classic.Cycloid(t, j.series.PreviousSpot, j.series.DaysAYear()), nil
	},
}

// refuseSpotDrop is the check of a model that honours escrowed dividends only.
func refuseSpotDrop(j *job) error {
	if j.dropsSpot() {
		return Faultf(Unsupported, ColDividendModel, "%s cannot honour spot-drop. Use an escrowed treatment, or model auto.", j.model.Name)
	}
	return nil
}
