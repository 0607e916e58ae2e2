package pricing

import (
	"math"

	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/option"
)

var forward = exoticProduct(Product{
	Pays: "The spot less the strike", aliases: []string{"fwd", "fx forward", "outright", "adelantado", "contrato adelantado"},
	Needs: col.SetOf(col.Strike, col.Spot), anyStrike: true, linear: true, bounds: linearBounds,
	Models: []*Model{linearModel(func(p *pricing) (asset, cash float64) {
		units := forwardUnits(p.payoff.(*contract.Forward))
		return units, -units * p.Terms.Strike
	})},
	fromRow: func(payoff contract.Payoff, row Row) error {
		isPut := row.Field(col.Type).String() == string(contract.Put)
		byCurrencies := row.Has(col.CallCurrency) || row.Has(col.PutCurrency)
		if payoff.(*contract.Forward).Sold = isPut && byCurrencies; isPut && !byCurrencies && row.Stated(col.Type) {
			return fault.New(fault.BadValue, col.Type, "a forward is no put. Clear the cell and, if it is sold, set side to short.")
		}
		return nil
	},
}, func(*contract.Forward) []col.Field { return nil })

func forwardUnits(f *contract.Forward) float64 { return 1 - paidIf(f.Sold, 2) }

var zeroCoupon = exoticProduct(Product{
	Pays: "cash", aliases: []string{"zero", "zcb", "cupón cero", "bono cupón cero"}, Needs: col.SetOf(col.Cash), linear: true,
	Models: []*Model{linearModel(func(p *pricing) (asset, cash float64) { return 0, p.payoff.(*contract.ZeroCoupon).Cash })},
}, func(z *contract.ZeroCoupon) []col.Field { return []col.Field{{Column: col.Cash, Number: &z.Cash}} })

// linearModel values units of the asset, and cash, both due at expiry.
func linearModel(parts func(*pricing) (asset, cash float64)) *Model {
	return &Model{
		Name: byFormula, Summary: "The discounted forward", Paper: "Hull 2018", Styles: europeanOnly, Takes: col.SetOf(col.Dividends),
		volModel: local, errorShare: noError,
		price: func(p *pricing, t *option.Terms, _ bool) (option.Quote, error) {
			asset, cash := parts(p)
			q := option.Quote{Delta: asset * math.Exp(-t.Yield*t.Years), Known: option.DeltaGamma}
			q.Price = math.Exp(-t.Rate*t.Years) * (asset*t.Forward() + cash)
			return q, nil
		},
	}
}

func linearBounds(*pricing) (low, high float64) { return math.Inf(-1), math.Inf(1) }

// rateLinear gives the source and level of a price that needs no volatility. It is observable if the tables give its curve and its carry.
func (p *pricing) rateLinear(v *Valuation) (observable bool) {
	ownRate := p.Curve == nil && p.Payment.Curve == nil
	if ownRate || p.Asset.YieldFrom == col.FromCell {
		return false
	}
	v.Source = SourceTable
	return true
}
