package models

import (
	"github.com/valuador/valuador/models/internal/heston"
	"github.com/valuador/valuador/models/internal/option"
)

var stochasticVol = &Model{
	Name: "heston", Summary: "Stochastic variance, by its characteristic function", Paper: "Heston 1993",
	Styles: europeanOnly, Needs: setOf(ColHestonV0, ColHestonKappa, ColHestonTheta, ColHestonXi, ColHestonRho),
	price: func(j *job, t *option.Terms, greeks bool) (option.Quote, error) {
		p := j.params
		law := heston.Params{V0: p.HestonV0, Kappa: p.HestonKappa, Theta: p.HestonTheta, Xi: p.HestonXi, Rho: p.HestonRho}
		return j.grids.heston.Value(j.kernel, t, law, greeks)
	},
}
