package book

import (
	"context"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/ids"
	"github.com/valuador/valuador/pipeline/internal/resolve"
	"github.com/valuador/valuador/pipeline/internal/structure"
)

func isLeg(row *models.Row) bool { return row.Series.Structure != "" }

// parseBatch fills a batch's rows, and notes the structures of which a filter has dropped a leg.
func (b *Book) parseBatch(work *batch) {
	complete := b.completer(work.input)
	work.omitted = nil
	if len(b.options.Where) == 0 && !b.plan.Columns.Has(models.ColStructure) { // a profile filters too
		work.rows, work.filtered = work.parse(work.rows, complete)
		return
	}
	dropped := map[structure.Key]int{}
	work.rows, work.filtered = work.parse(work.rows, func(row *models.Row) {
		if complete(row); isLeg(row) {
			dropped[structure.KeyOf(&row.Series)]++
		}
	})
	for i := range work.rows {
		if isLeg(&work.rows[i]) {
			dropped[structure.KeyOf(&work.rows[i].Series)]--
		}
	}
	for key, count := range dropped {
		if count > 0 {
			work.omitted = append(work.omitted, key)
		}
	}
}

// sinkAllButLegs keeps the legs from the sink, which gets their structures at the book's end.
func (v *valuing) sinkAllButLegs(rows []models.Row) (func() error, error) {
	hasLegs := false
	for i := 0; i < len(rows) && !hasLegs; i++ {
		hasLegs = isLeg(&rows[i])
	}
	if !hasLegs {
		return v.sink(rows)
	}
	var others []models.Row
	var places []int
	for i := range rows {
		if !isLeg(&rows[i]) {
			others, places = append(others, rows[i]), append(places, i)
		}
	}
	commit, err := v.sink(others)
	for i, place := range places {
		rows[place].Valuation = others[i].Valuation // the sink may have rejected it
	}
	return commit, err
}

// countRows counts a batch's rows, and puts its legs aside.
func (v *valuing) countRows(work *batch) (err error) {
	for _, key := range work.omitted {
		if err := v.openSpool(); err != nil {
			return err
		}
		v.legs.Omit(key)
	}
	for i := 0; i < len(work.rows) && err == nil; i++ {
		row, file := &work.rows[i], &v.files[work.input]
		if !isLeg(row) {
			v.count(row, file)
			continue
		}
		before := v.counts
		v.count(row, file) // for its file's tally alone
		v.counts = before
		v.counts.Merged++
		if err = v.openSpool(); err == nil {
			err = v.legs.Add(row)
		}
	}
	return err
}

func (v *valuing) openSpool() (err error) {
	if v.legs == nil {
		v.legs, err = structure.NewSpool(v.night.space())
	}
	return err
}

// sinkStructures passes the sink a row for each structure.
func (v *valuing) sinkStructures(ctx context.Context) error {
	if v.legs == nil {
		return nil
	}
	work, legs := new(batch), 0
	err := v.legs.Drain(ctx, func(row models.Row) error {
		work.rows, work.keys = append(work.rows, row), append(work.keys, ids.KeyOf(&row.Series))
		if legs += len(row.Legs); legs < largestBatch {
			return nil
		}
		legs = 0
		return v.commitStructures(work)
	})
	if err != nil {
		return err
	}
	return v.commitStructures(work)
}

// commitStructures empties the batch.
func (v *valuing) commitStructures(work *batch) error {
	v.rejectRepeats(work)
	notes := v.OverrideStructures(work.rows)
	commit, err := v.sink(work.rows)
	if err != nil {
		return err
	}
	for i := range work.rows {
		before := v.counts
		v.count(&work.rows[i], new(fileTally))
		v.counts.Merged--
		if c := &v.OfClients; ids.Owner(&work.rows[i].Series) != "" {
			c.Rejected, c.Doubtful = c.Rejected+v.counts.Rejected-before.Rejected, c.Doubtful+v.counts.Doubtful-before.Doubtful
		}
	}
	v.Causes.Take(work.rows, notes)
	work.rows, work.keys = work.rows[:0], work.keys[:0]
	return commit()
}

// OverrideStructures sets the structures' prices that were given by hand. Every other check is made on the legs.
func (b *Book) OverrideStructures(rows []models.Row) (notes []checks.Note) {
	for i := range rows {
		row := &rows[i]
		if note := b.Checks.CheckStructure(row); note.Override && !resolve.IsSetAside(&row.Valuation) {
			note.Row = i
			notes = append(notes, note)
			if note.Applied {
				b.Resolver.Override(row)
				row.HeldFor = ""
			}
		}
	}
	return notes
}
