package pricing

import (
	"math"
	"slices"

	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/binding"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/market"
)

// correlationMove is the share of the way to 1 by which a correlation may be off, nine times in ten.
// Moving them all so keeps their matrix a valid one.
const correlationMove = 0.3

// spanExotic values the contract again with each uncertain input moved, and by its other vol_models.
// It reports whether quotes or a table surround all that the price rests on.
func (p *pricing) spanExotic(v *Valuation) (observable bool) {
	exposures := []market.Uncertainty{p.exposure(&p.Asset)}
	for i := range p.Others {
		exposures = append(exposures, p.exposure(&p.Others[i]))
	}
	_, isQuanto := p.payoff.(*contract.Quanto)
	observable = exposures[0].Surrounded && len(p.Others) == 0 && !isQuanto // nobody quotes a correlation
	switch {
	case !slices.ContainsFunc(exposures, func(u market.Uncertainty) bool { return u.Vol > 0 }):
	case p.Options.NoExoticRange:
		v.Low, v.High, v.HasRange = 0, 0, false
	default:
		down, up := p.exoticMoves(v.Price/p.premiumGrowth(), exposures)
		v.Low, v.High = v.Price-down*p.premiumGrowth(), v.Price+up*p.premiumGrowth()
		p.spanVolModels(v)
	}
	return observable
}

// exposure is the worst uncertainty among the places where the payoff reads an asset's volatility.
func (p *pricing) exposure(a *binding.Asset) market.Uncertainty {
	worst := p.uncertaintyAt(a, a.Point.Strike)
	for _, f := range p.fields {
		if isBarrier(f) && a == p.monitored() && !p.isTouched() {
			u := p.uncertaintyAt(a, *f.Number)
			worst.Vol, worst.Surrounded = max(worst.Vol, u.Vol), worst.Surrounded && u.Surrounded
		}
	}
	return worst
}

func isBarrier(f col.Field) bool {
	return (f.Column == col.Barrier || f.Column == col.Barrier2) && *f.Number > 0
}

// exoticMoves is how far the price may fall and rise, when its inputs err independently.
func (p *pricing) exoticMoves(price float64, exposures []market.Uncertainty) (down, up float64) {
	// move is the change of price in a copy of the pricing that edit has changed. It is 0 if the method refuses that.
	move := func(edit func(moved *pricing)) float64 {
		moved := *p
		moved.Others = slices.Clone(p.Others)
		edit(&moved)
		if after, err := moved.priceAt(&moved.Terms); err == nil && !math.IsNaN(after) && !math.IsInf(after, 0) {
			return after - price
		}
		return 0
	}
	// The volatility moves both ways, since a price may peak in it.
	for _, z := range [...]float64{-market.NineInTen, market.NineInTen} {
		change := move(func(moved *pricing) {
			moved.Terms.Vol *= math.Exp(z * exposures[0].Vol)
			for i := range moved.Others {
				moved.Others[i].Vol *= math.Exp(z * exposures[i+1].Vol)
			}
		})
		down, up = max(down, -change), max(up, change)
	}
	var other float64
	if shift := market.NineInTen * exposures[0].Forward; shift > 0 && p.Terms.Years > 0 {
		// The yield moves the forward, and leaves the spot on its side of any barrier.
		other = move(func(moved *pricing) { moved.Terms.Yield -= shift / p.Terms.Years })
	}
	if len(p.Others) > 0 {
		other = math.Hypot(other, move(func(moved *pricing) {
			moved.Correlations = slices.Clone(p.Correlations)
			for i, c := range p.Correlations {
				moved.Correlations[i] += correlationMove * (1 - c)
			}
		}))
	}
	if slices.ContainsFunc(p.fields, isBarrier) && !p.isTouched() {
		other = math.Hypot(other, move(func(moved *pricing) { moved.widenBarriers(market.NineInTen * p.exposure(p.monitored()).Vol / 2) }))
	}
	return math.Hypot(down, other), math.Hypot(up, other)
}

// widenBarriers stands for an error in the skew, to which a barrier is exposed even where its vega is zero. A volatility that is
// lower at the barrier than at the spot puts the barrier more standard deviations away, by half as much on the way there.
func (p *pricing) widenBarriers(share float64) {
	spot := p.monitored().Spot
	p.payoff, p.fields = p.product.copyPayoff(p.payoff)
	for _, f := range p.fields {
		if isBarrier(f) {
			*f.Number *= math.Pow(*f.Number/spot, share)
		}
	}
}

// spanVolModels covers the prices by the other vol_models, up to the product's default or the contract's own.
func (p *pricing) spanVolModels(v *Valuation) {
	request, fullest := *p.Request, max(p.asked, p.defaultVolModel())
	o := &request.Options
	o.Model, o.Steps, o.Nodes = "", 0, 0
	for model := flat; model <= fullest; model++ {
		// A fuller model than the market needs gives the same price.
		if model >= p.volModel && model <= p.asked {
			continue
		}
		var other pricing
		o.VolModel = model.String()
		if other.prepare(p.Pricer, &request, p.Market, withVol) != nil || other.volModel != model {
			continue
		}
		if price, err := other.priceAt(&other.Terms); err == nil {
			v.Span(price * other.premiumGrowth())
		}
	}
}
