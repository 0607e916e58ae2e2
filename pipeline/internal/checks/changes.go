package checks

import (
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// MayDiffer returns the survey's test of whether CheckRows could doubt a series for how it differs from yesterday's.
// Quote is what today's volatility will be implied from, or 0.
func (n *Night) MayDiffer() func(old, now *memory.Plain, quote float64) bool {
	// A ledger knows an underlying only by its key.
	ratios, spots := map[uint64]float64{}, map[uint64]float64{}
	for _, name := range n.Split(n.Past.Date) {
		ratios[ledger.Key(name)] = n.Ratio(name, n.Past.Date)
	}
	for _, u := range n.tables.Underlyings() {
		if u.Spot != nil {
			spots[ledger.Key(u.Name)] = u.Spot.Price
		}
	}
	return func(old, now *memory.Plain, quote float64) bool {
		ratio, split := ratios[now.Underlying]
		if !split {
			ratio = 1
		}
		return changedPlainTerm(old, now, ratio) != "" || lostCells(old, now) != 0 || n.checkCellMoves(old, now, "", ratio) != nil ||
			quote != 0 && n.quoteMayHaveMoved(old, now, quote, spots[now.Underlying], ratio)
	}
}
