package pricing

import (
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
)

var touch = exoticProduct(Product{
	Pays: "cash, if the barrier is touched (in) or never touched (out)", aliases: []string{"toque"},
	Needs: col.SetOf(col.Spot, col.Barrier, col.BarrierType, col.Cash), Models: knockModels(europeanOnly, knockOnGrid),
	applyHistory: barrierFromHistory, roll: rollBarrier,
	check: func(p *pricing) error {
		if t := p.payoff.(*contract.Touch); t.Paid == contract.AtTouch && !p.trigger().knocksIn() {
			return fault.New(fault.BadValue, col.Paid, "touch cannot be right for barrier_type %s, which pays only if there is none. Correct one of them.", t.Knock)
		}
		return checkTrigger(p)
	},
	bounds: func(p *pricing) (low, high float64) { return 0, p.payoff.(*contract.Touch).Cash * max(p.Discount, 1) },
}, func(t *contract.Touch) []col.Field {
	return append(triggerFields(&t.Trigger), col.Field{Column: col.Cash, Number: &t.Cash}, col.Field{Column: col.Paid, Text: (*string)(&t.Paid)})
})

func touchParts(t *contract.Touch) knockParts {
	switch {
	case !(trigger{&t.Trigger}).knocksIn():
		return knockParts{survival: t.Cash}
	case t.Paid == contract.AtTouch:
		return knockParts{atTouch: t.Cash}
	}
	return knockParts{cash: t.Cash, survival: -t.Cash}
}
