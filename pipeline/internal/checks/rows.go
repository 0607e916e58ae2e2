package checks

import (
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Note is what CheckRows found in one row.
type Note struct {
	// Row is its place in the batch.
	Row      int
	Findings []*Finding
	// Override says that an override has its id, and Applied that the price is that one.
	Override, Applied bool
	// keep is what the next day must know of it, or nil.
	keep *memory.Contract
}

// CheckRows applies the overrides to valued rows, and marks those that are doubtful. It appends a note for each row that needs one.
func (n *Night) CheckRows(p *models.Pricer, rows []models.Row, notes []Note) []Note {
	quiet := !n.Any() && n.contracts == nil && n.changed == nil && len(n.resolver.Overrides()) == 0
	for i := range rows {
		s := &rows[i].Series
		if quiet && (!n.Learns || s.IsVanilla() && !isUndated(s)) && !isFar(s.Spot, s.PreviousSpot, n.Limits.Spot) {
			continue
		}
		if note := n.judge(p, &rows[i]); note.Findings != nil || note.Override || note.keep != nil {
			note.Row = i
			notes = append(notes, note)
		}
	}
	return notes
}

func (n *Night) judge(p *models.Pricer, row *models.Row) (note Note) {
	s, v := &row.Series, &row.Valuation
	old := n.find(s.ID)
	var basis models.Basis
	if !s.IsVanilla() && (n.Learns || n.Any()) || old != nil || n.Any() && n.Concerns(market.Key(s.Underlying)) {
		basis = p.Basis(s)
		note.Findings = n.Touching(&basis)
	}
	if len(note.Findings) > 0 && !n.isOpen(s) {
		note.Findings = slices.DeleteFunc(note.Findings, func(d *Finding) bool { return d.Control == Frozen })
	}
	var own []*Finding
	if !v.Rejected() && (old != nil || isFar(s.Spot, s.PreviousSpot, n.Limits.Spot)) {
		own = slices.DeleteFunc(n.ownDoubts(row, old, &basis), func(d *Finding) bool { return !n.On(d.Control) })
	}
	if len(note.Findings)+len(own) == 0 && v.Implied && n.binds(old) && n.On(Move) {
		own = n.quoteMoves(p, row, &old.Series)
	}
	note.Findings = join(note.Findings, own)
	if n.Learns {
		note.keep = n.record(row, old, &basis, note.Findings, len(own) > 0)
	}
	n.override(p, row, &note)
	if len(note.Findings) > 0 && !note.Applied && !v.Rejected() {
		v.Warn(note.Findings[0].Fault())
	}
	return note
}

// isOpen is false on a holiday of the series' own market, when its inputs rightly stand still.
func (n *Night) isOpen(s *models.Series) bool {
	days := n.tables.Calendar(s.Calendar)
	return days == nil || days.IsBusinessDay(n.date)
}

// join leaves out a row's own doubts where the market's have the same cause. A wrong spot, or a split that nobody told of, explains most.
func join(doubts, own []*Finding) []*Finding {
	for _, d := range own {
		if !Has(doubts, d.Kind) && (!Has(doubts, memory.Spot) || d.Kind == memory.Vol || d.Kind == memory.Curve || d.Kind == memory.Yield) {
			doubts = append(doubts, d)
		}
	}
	return doubts
}
