package checks

import (
	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// override refuses a price outside the no-arbitrage bounds, unless those rest on the very input that it is meant to set right.
func (n *Night) override(p *models.Pricer, row *models.Row, note *Note) {
	id := row.Series.ID
	o, found := n.resolver.Overrides()[id]
	if note.Override = found; !found {
		return
	}
	if len(note.Findings) == 0 && n.tables.Conventions().Format.Has(format.InputChecks) {
		if low, high := p.Bounds(&row.Series); o.Price < low || o.Price > high {
			bound := min(max(o.Price, low), high)
			d := Findingf(Override, memory.Terms, id, "The override of %v, %v, is beyond the no-arbitrage bound of %.5g, and is refused. Correct it.", id, o.Price, bound)
			note.Findings = []*Finding{d.Of(o.Price, bound, 0)}
			return
		}
	}
	n.resolver.Override(row)
	note.Applied = row.Valuation.Code() == models.Override
}
