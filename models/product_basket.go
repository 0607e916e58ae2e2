package models

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/valuador/valuador/models/internal/exotic"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/paths"
)

var (
	needsSecondAsset   = setOf(ColSpot2, ColVol2, ColCorrelation)
	secondAssetColumns = needsSecondAsset.Or(setOf(ColUnderlying2, ColYield2))
	pairWeightColumns  = setOf(ColWeight, ColWeight2)
)

func (j *job) secondAsset() exotic.Second {
	c := j.contract
	return exotic.Second{Spot: c.Spot2, Vol: c.Vol2, Yield: j.continuous(c.Yield2), Correlation: c.Correlation}
}

var spread = exoticProduct(Product{
	Name: "spread", Pays: "spot − spot2 against the strike", aliases: []string{"diferencial"},
	Needs: needsCallOrPut.Or(needsSecondAsset), Takes: secondAssetColumns.without(needsSecondAsset),
	Models: []*Model{
		exactModel(byQuadrature, "Black-Scholes, integrated over the second asset", "Pearson 1995",
			func(j *job, t *option.Terms) float64 { return exotic.WeightedPair(t, j.secondAsset(), 1, -1) }),
		simulatedModel(nil, func(j *job, run paths.Run, t *option.Terms) option.Quote {
			return run.OnPair(t, j.secondAsset(), func(spot, spot2 float64) float64 { return t.Payoff(spot - spot2) })
		}),
	},
})

// weightedSum is the side of a basket that pays on all its members.
const weightedSum = 0

var (
	basket = basketProduct(Product{
		Name: "basket", Pays: "The weighted sum against the strike", aliases: []string{"canasta"},
		Takes: pairWeightColumns.Or(setOf(ColWeights)),
	}, weightedSum)
	bestOf  = basketProduct(Product{Name: "best-of", Pays: "The highest spot against the strike", aliases: []string{"mejor de"}}, exotic.Highest)
	worstOf = basketProduct(Product{Name: "worst-of", Pays: "The lowest spot against the strike", aliases: []string{"peor de"}}, exotic.Lowest)
)

// basketProduct is one on two assets from the row, or on any number from the market tables.
func basketProduct(p Product, side float64) *Product {
	p.Needs, p.Takes = setOf(ColType, ColStrike), p.Takes.Or(secondAssetColumns).Or(setOf(ColUnderlyings))
	p.Models = []*Model{
		exoticModel(byQuadrature, "Exact along one direction, and integrated over the others", "Curran 1994",
			func(j *job, t *option.Terms, greeks bool) option.Quote { return j.integrateBasket(side, t, greeks) }),
		simulatedModel(func(j *job) int { return len(j.contract.Underlyings) },
			func(j *job, run paths.Run, t *option.Terms) option.Quote { return run.Basket(t, j.basket(side)) }),
	}
	for _, m := range p.Models {
		m.Needs = ColumnSet{} // checkBasket knows where the volatility comes from
	}
	p.check = func(j *job) error { return j.checkBasket(side) }
	return exoticProduct(p)
}

func (j *job) integrateBasket(side float64, t *option.Terms, greeks bool) option.Quote {
	members, correlations := j.members(side)
	if len(members) == 2 {
		other := members[1]
		second := exotic.Second{Spot: other.Spot, Vol: other.Vol, Yield: other.Yield, Correlation: correlations[1]}
		if side == weightedSum {
			return option.Quote{Price: exotic.WeightedPair(t, second, members[0].Weight, other.Weight)}
		}
		return option.Quote{Price: exotic.ExtremeOfPair(t, second, side)}
	}
	scenarios := j.basket(side).Scenarios(&j.terms)
	q := option.Quote{Price: scenarios.Value(t)}
	if greeks {
		// Laying out the scenarios costs more than a price, so the bumps share them.
		shared := *j
		shared.model = exactModel(byQuadrature, "", "", func(_ *job, t *option.Terms) float64 { return scenarios.Value(t) })
		if shared.bumpGreeks(&q) == nil {
			q.Known = option.AllGreeks
		}
	}
	return q
}

// members are the basket's assets, with their correlations row by row.
func (j *job) members(side float64) (members []exotic.Member, correlations []float64) {
	c := j.contract
	assets, weights, correlations := c.Assets, c.Weights, c.Correlations
	if !j.series.Has(ColUnderlyings) {
		assets = []Asset{{j.terms.Spot, j.terms.Vol, j.terms.Yield}, {c.Spot2, c.Vol2, j.continuous(c.Yield2)}}
		weights, correlations = []float64{c.Weight, c.Weight2}, []float64{1, c.Correlation, c.Correlation, 1}
	}
	if side != weightedSum {
		weights = slices.Repeat([]float64{1}, len(assets))
	}
	for i, a := range assets {
		members = append(members, exotic.Member{Spot: a.Spot, Vol: a.Vol, Yield: a.Yield, Weight: weights[i]})
	}
	return members, correlations
}

func (j *job) basket(side float64) *exotic.Basket {
	members, correlations := j.members(side)
	factors, _ := exotic.Factor(correlations, len(members))
	return &exotic.Basket{Members: members, Factors: factors, Side: side}
}

// checkBasket also makes the first member the job's spot, volatility and yield, to which the Greeks refer.
func (j *job) checkBasket(side float64) error {
	s := j.series
	withVol := *j.model
	withVol.Needs = needsVol
	j.model = &withVol
	if side != weightedSum && s.Strike < 0 {
		return Faultf(OutOfRange, ColStrike, "%s is below 0. Correct it.", s.Format(ColStrike))
	}
	if !s.Has(ColUnderlyings) {
		return j.checkPair(side)
	}
	unused := secondAssetColumns.Or(pairWeightColumns).Or(setOf(ColSpot, ColVol))
	if s.Yield != 0 {
		unused.Add(ColYield)
	}
	if c := s.fromCell(unused); c != NoColumn {
		return Faultf(BadValue, c, "%s is not a term of a basket that lists its underlyings, whose inputs come from --market. Clear one of the two.", s.Format(c))
	}
	if err := j.checkMembers(side); err != nil {
		return err
	}
	first, t := j.contract.Assets[0], &j.terms
	t.Spot, t.Vol, t.Yield = first.Spot, first.Vol, first.Yield
	j.forward = t.Spot * math.Exp((t.Rate-t.Yield)*t.Years)
	return nil
}

func (j *job) checkPair(side float64) error {
	s, needs := j.series, needsSecondAsset.Or(setOf(ColSpot, ColVol))
	if side == weightedSum {
		needs = needs.Or(pairWeightColumns)
	}
	if s.fromCell(setOf(ColWeights)) != NoColumn {
		return Faultf(Missing, ColUnderlyings, "no value, though the row has weights. List the members, or use weight and weight2 for two assets.")
	}
	switch absent := needs.without(s.Given).first(); absent {
	case NoColumn:
		return nil
	case ColVol:
		return Faultf(Missing, ColVol, "no value. Give vol, or a vols or history table in --market.")
	default:
		return j.missing(absent)
	}
}

const (
	// mostMembers is well above the size of the baskets that are traded. The work grows as its square.
	mostMembers = 200
	// mostRivals is as many members as the quadrature values the best or worst of accurately.
	mostRivals = 10
)

func (j *job) checkMembers(side float64) error {
	s, c, n := j.series, j.contract, len(j.contract.Underlyings)
	switch {
	case n == 0 || n > mostMembers:
		return Faultf(OutOfRange, ColUnderlyings, "%d members are not from 1 to %d. Correct the list.", n, mostMembers)
	case side != weightedSum && n > mostRivals && j.model.Name == byQuadrature:
		return Faultf(Unsupported, ColUnderlyings, "quadrature values product %s on at most %d members, not %d. Use model monte-carlo.", j.product.Name, mostRivals, n)
	case side == weightedSum && !s.Has(ColWeights):
		return j.missing(ColWeights)
	case side == weightedSum && len(c.Weights) != n:
		return Faultf(BadValue, ColWeights, "%s has %d weights for %d underlyings. Give one for each.", s.Format(ColWeights), len(c.Weights), n)
	case !(floats.Norm(c.Weights, 1) <= largest):
		return Faultf(OutOfRange, ColWeights, "%s is too large. Correct it.", s.Format(ColWeights))
	case len(c.Assets) != n || len(c.Correlations) != n*n:
		return Faultf(Missing, ColUnderlyings, "%s have no market data. Give their spots, vols and correlations in --market.", s.Format(ColUnderlyings))
	}
	for i, a := range c.Assets {
		if !(a.Spot > 0 && a.Spot <= largest && a.Vol >= 0 && a.Vol <= volLimits.high && math.Abs(a.Yield) <= 1) {
			return Faultf(OutOfRange, ColUnderlyings, "%s has spot %g, vol %g and yield %g. Correct the market tables.", c.Underlyings[i], a.Spot, a.Vol, a.Yield)
		}
		if fault := j.checkWidth(a.Vol, 2); fault != nil && n > 2 {
			return Faultf(Unstable, ColUnderlyings, "the vol of %s: %v", c.Underlyings[i], fault)
		}
	}
	if _, least := exotic.Factor(c.Correlations, n); !(least > -1e-10) {
		return Faultf(BadValue, ColUnderlyings, "the correlations of %s contradict each other: their matrix has the negative eigenvalue %.3g. Correct the correlations table.",
			s.Format(ColUnderlyings), least)
	}
	return nil
}
