package risk

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// group is what positions are added up by. Amounts in different currencies never are.
type group struct{ portfolio, currency, underlying, id string }

// total stands in the place of an underlying, for all those of a portfolio and currency.
const total = "TOTAL"

func (h holding) group(byPosition bool) group {
	s := &h.row.Series
	g := group{portfolio: h.Portfolio, currency: s.Currency, underlying: s.Underlying}
	if byPosition {
		g.id = h.ID
	}
	return g
}

func (g group) cells(byPosition bool) []string {
	if byPosition {
		return []string{g.portfolio, g.underlying, g.id, g.currency}
	}
	return []string{g.portfolio, g.underlying, g.currency}
}

var titles = group{"portfolio", "currency", "underlying", "id"}

// sums adds up rows of amounts, for each group and for its total.
type sums map[group][]float64

func (s sums) add(g group, amounts ...float64) {
	for _, into := range []group{g, {portfolio: g.portfolio, currency: g.currency, underlying: total}} {
		if s[into] == nil {
			s[into] = make([]float64, len(amounts))
		}
		for i, x := range amounts {
			s[into][i] += x
		}
	}
}

// groups lists each total after its parts.
func (s sums) groups() []group {
	rank := func(g group) int {
		if g.underlying == total {
			return 1
		}
		return 0
	}
	return slices.SortedFunc(maps.Keys(s), func(a, b group) int {
		return cmp.Or(cmp.Compare(a.portfolio, b.portfolio), cmp.Compare(a.currency, b.currency), rank(a)-rank(b),
			cmp.Compare(a.underlying, b.underlying), cmp.Compare(a.id, b.id))
	})
}

var none = math.NaN()
