package pricing

import (
	"cmp"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/option"
)

var closedForms = []*Model{blackScholes, black76, bachelier}

var blackScholes = &Model{
	Name: "black-scholes", Summary: "Closed form for shares, indices and currencies", Paper: "Merton 1973",
	Styles: europeanOnly, errorShare: noError, Needs: needsVol, Takes: col.SetOf(col.Dividends),
	check: func(p *pricing) error {
		if p.dropsSpot() {
			return fault.New(fault.Unsupported, col.DividendModel, "black-scholes has no closed form for spot-drop. Use model auto, or an escrowed treatment.")
		}
		return nil
	},
	price: func(_ *pricing, t *option.Terms, _ bool) (option.Quote, error) { return analytic.BlackScholes(t), nil },
}

var black76 = &Model{
	Name: "black-76", Summary: "On a future: the closed form, or auto's method if American", Paper: "Black 1976",
	Styles: europeanOrAmerican, Needs: needsVol, OnFuture: true,
	errorShare: func(p *pricing) float64 { return paidIf(p.Terms.American, leastErrorShare) },
	price: func(p *pricing, t *option.Terms, greeks bool) (option.Quote, error) {
		if t.American {
			return cmp.Or(autoAmerican(p), grid).price(p, t, greeks)
		}
		q := analytic.BlackScholes(t)
		q.Rho, q.RhoYield = -t.Years*q.Price, 0
		return q, nil
	},
}

var bachelier = &Model{
	Name: "bachelier", Summary: "Normal model on a future; prices may be negative", Paper: "Bachelier 1900",
	Styles: europeanOnly, errorShare: noError, Needs: col.SetOf(col.NormalVol), OnFuture: true, normal: true,
	price: func(_ *pricing, t *option.Terms, _ bool) (option.Quote, error) { return analytic.Bachelier(t), nil },
}
