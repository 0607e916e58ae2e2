package pricing

import (
	"cmp"
	"math"

	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/localgrid"
	"github.com/valuador/valuador/models/internal/option"
)

var barrier = exoticProduct(Product{
	Pays: "A call or put that a touch of the barrier knocks in or out", aliases: []string{"barrera"},
	Needs: needsCallOrPut.Or(col.SetOf(col.Barrier, col.BarrierType)), Takes: secondAssetColumns.Or(col.SetOf(col.ExerciseDates)),
	Models: knockModels(anyStyle, barrierOnGrid),
	fromRow: func(payoff contract.Payoff, row Row) error {
		payoff.(*contract.Barrier).OnSecond = row.Has(col.Spot2) || row.Stated(col.Vol2) || row.Stated(col.Yield2) || row.Stated(col.Correlation)
		return nil
	},
	applyHistory: barrierFromHistory, roll: rollBarrier,
	check: func(p *pricing) error { return cmp.Or(checkTrigger(p), p.checkExerciseDates()) },
	bounds: func(p *pricing) (low, high float64) {
		if p.Style != contract.European || !p.isLognormal() {
			return 0, math.Inf(1) // the grid keeps each part within its own bounds
		}
		return 0, analytic.European(&p.Terms) + p.payoff.(*contract.Barrier).Rebate*max(p.Discount, 1)
	},
}, func(b *contract.Barrier) []col.Field {
	return append(triggerFields(&b.Trigger), col.Field{Column: col.Rebate, Number: &b.Rebate}, col.Field{Column: col.Underlying2, Text: &b.Second})
})

// barrierParts pay an out rebate at the touch, and an in rebate at expiry.
func barrierParts(b *contract.Barrier) knockParts {
	if (trigger{&b.Trigger}).knocksIn() {
		return knockParts{vanilla: 1, untouched: -1, survival: b.Rebate}
	}
	return knockParts{untouched: 1, atTouch: b.Rebate}
}

// barrierOnGrid values early exercise as one claim, since the holder's choice ties its parts together.
func barrierOnGrid(p *pricing, t *option.Terms, g *localgrid.Solver) float64 {
	in, rebate := p.trigger().knocksIn(), p.payoff.(*contract.Barrier).Rebate
	switch {
	case p.Style == contract.European || p.isTouched() && !in:
		return knockOnGrid(p, t, g)
	case p.isTouched():
		return vanillaOnGrid(p, t, g)
	}
	c := p.vanillaClaim(t)
	if c.Barrier = (&localgrid.Barrier{Corridor: p.corridor(t), Rebate: rebate, In: in}); in {
		c.Payoff = func(l *localgrid.Layer) {
			l.AddOption(t.Sign, t.Strike)
			l.Add(rebate)
		}
	}
	return g.Value(c, p.marketOf(t))
}
