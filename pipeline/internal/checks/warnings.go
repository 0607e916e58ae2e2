package checks

import (
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// NoteWarnings gives a finding to each row that a reader, the fit or the pricer has doubted or found off its quote, unless a check
// has found the cause. So every doubtful series has its cause among the exceptions. The notes come and go in the rows' order.
func (n *Night) NoteWarnings(rows []models.Row, notes []Note) []Note {
	checked := len(notes)
	for i := range rows {
		if code := rows[i].Valuation.Code(); code != models.Doubtful && code != models.OffQuote {
			continue
		}
		switch at, found := slices.BinarySearchFunc(notes[:checked], i, func(note Note, row int) int { return note.Row - row }); {
		case !found:
			notes = append(notes, Note{Row: i, Findings: findingsOfWarning(&rows[i])})
		case len(notes[at].Findings) == 0:
			notes[at].Findings = findingsOfWarning(&rows[i])
		default:
			notes[at].Findings = slices.Concat(notes[at].Findings, unreadFindings(&rows[i]))
		}
	}
	if len(notes) > checked {
		slices.SortStableFunc(notes, func(a, b Note) int { return a.Row - b.Row })
	}
	return notes
}

func findingsOfWarning(row *models.Row) []*Finding {
	if row.Unread != nil {
		return unreadFindings(row)
	}
	return []*Finding{findingOfWarning(row)}
}

// findingOfWarning puts a misread column down to its file, and any other warning to its underlying's quotes or surface.
func findingOfWarning(row *models.Row) *Finding {
	fault, name := row.Valuation.Fault, market.Key(row.Series.Underlying)
	control, kind := Contradiction, memory.Quotes
	switch source := row.PlaceOf(fault.Column).Source; {
	case fault.Code == models.OffQuote:
		control = MarketQuote
	case fault == row.Doubt && source != nil:
		kind, name = memory.Cells, source.File
		if fault.Column != models.NoColumn {
			name += ":" + fault.Column.String()
		}
	case fault.Column == models.ColVol:
		kind = memory.Vol
	}
	return Findingf(control, kind, name, "%s", row.Said())
}
