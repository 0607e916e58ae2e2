package readers

import (
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

// Batch is a run of rows, not yet parsed.
type Batch struct {
	book  *Book
	plan  *plan
	block grid.Block
}

// Len is the number of rows, counting those that Rows will filter out.
func (b *Batch) Len() int { return len(b.block.Records) * len(b.plan.legs) }

// Rows parses the batch, reusing into's memory. It may run beside Next and other
// batches. The rows' texts share one string: clone any that is kept for long.
func (b *Batch) Rows(into []models.Row) (rows []models.Row, filtered int) {
	rows = slices.Grow(into[:0], b.Len())
	cells := make([]grid.Cell, len(b.plan.headings))
	for _, record := range b.block.Records {
		cells = b.block.Store.Cells(record, cells)
		for _, g := range b.plan.legs {
			rows = rows[:len(rows)+1]
			row := &rows[len(rows)-1]
			*row = models.Row{}
			row.Place, row.Series.Date = models.Place{Source: &g.source, Row: record.Line}, b.book.options.Date
			if !b.read(row, g, cells) {
				rows = rows[:len(rows)-1]
			}
		}
	}
	return rows, b.Len() - len(rows)
}

// read fills a row, and reports whether --where keeps it.
func (b *Batch) read(row *models.Row, g *leg, cells []grid.Cell) bool {
	s, style := &row.Series, b.book.style
	// A ragged row keeps only its names, to be known by. No filter may hide it.
	ragged := b.plan.ragged(cells)
	if ragged {
		row.Reject(models.Faultf(models.BadValue, models.NoColumn, "%v", b.plan.raggedError(cells)))
	}
	for i := range g.bindings {
		binding := &g.bindings[i]
		if x, ok := binding.plainNumber(cells, style); ok && !ragged {
			s.SetNumber(binding.column, x, models.FromCell)
		} else if !ragged || binding.kind == models.KindText {
			readCell(row, binding, cells, style)
		}
	}
	if g.vectorVol != nil && !ragged {
		vol := *g.vectorVol
		if s.Model == bachelier && s.Has(models.ColPublishedPrice) {
			vol.column, vol.unit = models.ColNormalVol, notation.Amount
		}
		readCell(row, &vol, cells, style)
	}
	if g.side != "" {
		s.SetText(models.ColType, g.side, models.FromCell)
		if g.sharesID && s.ID != "" {
			s.ID += "_" + g.side
		}
	}
	if b.book.set.Given != (models.ColumnSet{}) {
		s.Fill(&b.book.set, models.FromSet)
	}
	for i := range g.conditions {
		if !ragged && !g.conditions[i].holds(cells, s, style) {
			return false
		}
	}
	return true
}

const bachelier = "bachelier"

func readCell(row *models.Row, b *binding, cells []grid.Cell, style *notation.Style) {
	if err := b.set(&row.Series, cellAt(cells, b.at), style); err != nil {
		text := err.Error()
		if b.column == models.ColProduct || b.column > models.ColModel { // a file may have its own Product, Cost or Weight
			text += " If the column means something else, pass --map " + b.column.String() + "= to ignore it."
		}
		row.Reject(&models.Fault{Code: models.BadValue, Column: b.column, Text: text})
	}
}
