package pricing

import (
	"cmp"

	"github.com/valuador/valuador/models/internal/classic"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/option"
)

var researchModels = []*Model{rollGeskeWhaley, fokkerPlanck, actuarial, leland, sprenkle, boness, samuelson, bronzin, cycloid}

var leland = &Model{
	Name: "leland", Summary: "Black-Scholes with the costs of hedging", Paper: "Leland 1985",
	Research: true, Styles: europeanOnly, ownLimits: true, check: refuseSpotDrop,
	Needs: col.SetOf(col.Vol, col.Side, col.Cost, col.RebalanceYears), Takes: col.SetOf(col.FixedCost, col.Dividends),
	price: func(p *pricing, t *option.Terms, _ bool) (option.Quote, error) {
		h := p.params
		price, err := classic.Leland(t, classic.Hedge{Long: h.Side == "long", Cost: h.Cost, FixedCost: h.FixedCost, Interval: h.RebalanceYears})
		return option.Quote{Price: price}, err
	},
}

var (
	sprenkle = expectedPayoff("sprenkle", "Expected payoff, with the strike cut for risk", "Sprenkle 1961", col.SetOf(col.RiskAversion),
		func(t *option.Terms, p *Params) float64 { return classic.Sprenkle(t, p.Growth, p.RiskAversion) })
	boness = expectedPayoff("boness", "Expected payoff, discounted at the underlying's growth", "Boness 1964", col.SetOf(),
		func(t *option.Terms, p *Params) float64 { return classic.Samuelson(t, p.Growth, p.Growth) })
	samuelson = expectedPayoff("samuelson", "Expected payoff, discounted at the option's growth", "Samuelson 1965", col.SetOf(col.OptionGrowth),
		func(t *option.Terms, p *Params) float64 { return classic.Samuelson(t, p.Growth, p.OptionGrowth) })
)

// expectedPayoff is a formula from before Black and Scholes, which needs the underlying's growth.
func expectedPayoff(name, summary, paper string, needs col.ColumnSet, formula func(*option.Terms, *Params) float64) *Model {
	return &Model{
		Name: name, Summary: summary, Paper: paper, Research: true, Styles: europeanOnly, ownLimits: true, check: refuseSpotDrop,
		Needs: needs.Or(col.SetOf(col.Vol, col.Growth)), Takes: col.SetOf(col.Dividends),
		price: func(p *pricing, t *option.Terms, _ bool) (option.Quote, error) {
			return option.Quote{Price: formula(t, p.params)}, nil
		},
	}
}

var bronzin = &Model{
	Name: "bronzin", Summary: "Expected payoff under a symmetric density around the forward", Paper: "Bronzin 1908",
	Research: true, Styles: europeanOnly, check: refuseSpotDrop,
	Needs: col.SetOf(col.Density, col.Width), Takes: col.SetOf(col.Steps, col.Dividends),
	price: func(p *pricing, t *option.Terms, _ bool) (option.Quote, error) {
		density, err := p.bronzinDensity()
		if err != nil {
			return option.Quote{}, err
		}
		return classic.Bronzin(t, density, p.params.Width), nil
	},
}

func (p *pricing) bronzinDensity() (classic.Law, error) {
	switch p.params.Density {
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
		return classic.Binomial(float64(cmp.Or(p.Options.Steps, 100))), nil
	}
	return nil, fault.New(fault.BadValue, col.Density, "%q is not a density. Use uniform, triangular, quadratic, exponential, normal or binomial.", p.params.Density)
}

var cycloid = &Model{
	Name: "cycloid", Summary: "Payoff on the day's trend, plus a cycloid for time", Paper: "Méndez Campos, eq. 4.4",
	Research: true, Styles: europeanOnly, Needs: col.SetOf(col.PreviousSpot),
	check: func(p *pricing) error {
		if *p.PreviousSpot <= 0 {
			return fault.New(fault.OutOfRange, col.PreviousSpot, "%s is not above 0, so the day has no return. Correct it.", col.FormatNumber(*p.PreviousSpot))
		}
		return nil
	},
	price: func(p *pricing, t *option.Terms, _ bool) (option.Quote, error) {
		return classic.Cycloid(t, *p.PreviousSpot, p.Clock.DayCount.DaysAYear()), nil
	},
}

// refuseSpotDrop is the check of a model that honours escrowed dividends only.
func refuseSpotDrop(p *pricing) error {
	if p.dropsSpot() {
		return fault.New(fault.Unsupported, col.DividendModel, "%s cannot honour spot-drop. Use an escrowed treatment, or model auto.", p.model.Name)
	}
	return nil
}
