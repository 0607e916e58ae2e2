package models

// Params holds the columns that belong to particular models. A model ignores the others' columns.
type Params struct {
	NormalVol                                               float64
	HestonV0, HestonKappa, HestonTheta, HestonXi, HestonRho float64
	StartYears, HorizonYears                                float64
	Growth, OptionGrowth, RiskAversion                      float64
	Side                                                    string
	Cost, FixedCost, RebalanceYears                         float64
	Density                                                 string
	Width                                                   float64
	Paths, Seed                                             float64
	// Law is where "actuarial" and "fokker-planck" take their distribution from.
	Law string
	// History is the underlying's closes, oldest first, for a series whose Law is LawHistory.
	History []Close
	// Elasticity is the power of the spot in its diffusion.
	Elasticity float64
	// RateProcess and its three numbers make the rate random; see [RateProcess].
	RateProcess                  string
	RateSpeed, RateMean, RateVol float64
}

// LawHistory is the value of the column "law" that resamples the underlying's history.
const LawHistory = "history"

// Other values of the choice columns.
const (
	lawLognormal = "lognormal"
	lawNumerical = "numerical"
	rateVasicek  = "vasicek"
	rateCIR      = "cir"
	sideLong     = "long"
)

// The columns of Params.
const (
	ColNormalVol = firstParamColumn + iota
	ColHestonV0
	ColHestonKappa
	ColHestonTheta
	ColHestonXi
	ColHestonRho
	ColStartYears
	ColHorizonYears
	ColGrowth
	ColOptionGrowth
	ColRiskAversion
	ColSide
	ColCost
	ColFixedCost
	ColRebalanceYears
	ColDensity
	ColWidth
	ColPaths
	ColSeed
	ColLaw
	ColElasticity
	ColRateProcess
	ColRateSpeed
	ColRateMean
	ColRateVol
	firstContractColumn
)

func (s *Series) params() *Params {
	if s.Params == nil {
		s.Params = new(Params)
	}
	return s.Params
}

var paramColumns = [ColumnLimit]ColumnSpec{
	ColNormalVol: number("normal_vol", "bachelier: volatility in price units a √year", nonNegative,
		func(s *Series) *float64 { return &s.params().NormalVol }, "volatilidad normal"),
	ColHestonV0:    number("heston_v0", "heston: today's variance", limits{0, 25}, func(s *Series) *float64 { return &s.params().HestonV0 }),
	ColHestonKappa: number("heston_kappa", "heston: speed of reversion, a year", limits{0, 1000}, func(s *Series) *float64 { return &s.params().HestonKappa }),
	ColHestonTheta: number("heston_theta", "heston: long-run variance", limits{0, 25}, func(s *Series) *float64 { return &s.params().HestonTheta }),
	ColHestonXi:    number("heston_xi", "heston: volatility of the variance", limits{0, 20}, func(s *Series) *float64 { return &s.params().HestonXi }),
	ColHestonRho: fraction("heston_rho", "heston: correlation of spot and variance", unitLimits,
		func(s *Series) *float64 { return &s.params().HestonRho }),
	ColStartYears: number("start_years", "fokker-planck: start of the average (0)", limits{0, 100},
		func(s *Series) *float64 { return &s.params().StartYears }),
	ColHorizonYears: number("horizon_years", "fokker-planck: end of the average (expiry)", limits{0, 100},
		func(s *Series) *float64 { return &s.params().HorizonYears }),
	ColGrowth: fraction("growth", "The underlying's real-world growth rate", unitLimits,
		func(s *Series) *float64 { return &s.params().Growth }, "crecimiento"),
	ColOptionGrowth: fraction("option_growth", "samuelson: the option's own growth rate", unitLimits,
		func(s *Series) *float64 { return &s.params().OptionGrowth }, "crecimiento opción"),
	ColRiskAversion: fraction("risk_aversion", "sprenkle: the discount on the strike", unitLimits,
		func(s *Series) *float64 { return &s.params().RiskAversion }, "aversión al riesgo"),
	ColSide: choice("side", "leland: the side that is hedged", []Choice{spelt(sideLong, "larga"), spelt("short", "corta")},
		func(s *Series) *string { return &s.params().Side }),
	ColCost: fraction("cost", "leland: proportional cost of a trade", limits{0, 1}, func(s *Series) *float64 { return &s.params().Cost }),
	ColFixedCost: number("fixed_cost", "leland: fixed cost of a trade (0)", nonNegative,
		func(s *Series) *float64 { return &s.params().FixedCost }, "costo fijo"),
	ColRebalanceYears: number("rebalance_years", "leland: years between hedges", positive,
		func(s *Series) *float64 { return &s.params().RebalanceYears }),
	ColDensity: choice("density", "bronzin: the law around the forward",
		[]Choice{spelt("uniform", "uniforme"), spelt("triangular"), spelt("quadratic", "cuadrática"), spelt("exponential", "exponencial"), spelt("normal"), spelt("binomial")},
		func(s *Series) *string { return &s.params().Density }, "densidad"),
	ColWidth: number("width", "bronzin: the density's scale at expiry, in price units", nonNegative, func(s *Series) *float64 { return &s.params().Width }, "amplitud"),
	ColPaths: integer("paths", "Paths of a simulation", limits{100, 100_000_000}, func(s *Series) *float64 { return &s.params().Paths }, "trayectorias"),
	ColSeed:  integer("seed", "Seed of a simulation (from the id)", nonNegative, func(s *Series) *float64 { return &s.params().Seed }, "semilla"),
	ColLaw: choice("law", "actuarial: lognormal or history; fokker-planck: lognormal or numerical (lognormal)",
		[]Choice{spelt(lawLognormal), spelt(LawHistory, "historia"), spelt(lawNumerical, "numérica")},
		func(s *Series) *string { return &s.params().Law }, "ley"),
	ColElasticity: number("elasticity", "fokker-planck: the power of the spot in its diffusion (1)", limits{0, 1},
		func(s *Series) *float64 { return &s.params().Elasticity }, "elasticidad"),
	ColRateProcess: choice("rate_process", "fokker-planck: the law of a random rate", []Choice{spelt(rateVasicek), spelt(rateCIR, "cox-ingersoll-ross"), spelt(lawLognormal)},
		func(s *Series) *string { return &s.params().RateProcess }, "proceso de la tasa"),
	ColRateSpeed: number("rate_speed", "fokker-planck: the rate's speed of reversion, a year", limits{0, 100},
		func(s *Series) *float64 { return &s.params().RateSpeed }, "velocidad de la tasa"),
	ColRateMean: fraction("rate_mean", "fokker-planck: the rate's long-run mean, continuous", unitLimits,
		func(s *Series) *float64 { return &s.params().RateMean }, "media de la tasa"),
	ColRateVol: fraction("rate_vol", "fokker-planck: the σ of the rate's diffusion", limits{0, 1},
		func(s *Series) *float64 { return &s.params().RateVol }, "volatilidad de la tasa"),
}
