// Package review holds each row to what earlier days knew of it, and marks the prices that rest on a doubtful input.
//
// [Review.Recall] comes before a row is valued, and [Review.Judge] after. Both work from what the day's own
// folder keeps, so that a replay sees the same rows. A [Minutes] gathers their notes, in the book's order.
package review

import (
	"cmp"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/doubt"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/resolve"
)

// Review is one day's. It is safe for concurrent use.
type Review struct {
	*doubt.Night
	// Learns says that the day is to leave a memory. Released says that a person has accepted its doubts, so that the next day starts from its inputs.
	Learns, Released bool

	date               models.Date
	tables             *market.Snapshot
	resolver           *resolve.Resolver
	contracts, changed *memory.Index
	pricers            sync.Pool
	failure            atomic.Pointer[error]
}

// New opens the contracts that are kept in the folder earlier, which is empty if there is none.
func New(night *doubt.Night, tables *market.Snapshot, resolver *resolve.Resolver, earlier string) (r *Review, err error) {
	r = &Review{Night: night, date: tables.Date(), tables: tables, resolver: resolver}
	r.pricers.New = func() any { return new(models.Pricer).In(tables) }
	if earlier != "" {
		r.contracts, err = memory.OpenIndex(filepath.Join(earlier, memory.ContractsName))
	}
	return r, err
}

// OpenChanged adds the series that a [Survey] has kept in the folder earlier.
func (r *Review) OpenChanged(earlier string) (err error) {
	r.changed, err = memory.OpenIndex(filepath.Join(earlier, memory.ChangedName))
	return err
}

// Close releases the files. r may be nil.
func (r *Review) Close() {
	if r != nil {
		r.contracts.Close()
		r.changed.Close()
	}
}

// Err is the first failure to read what was kept.
func (r *Review) Err() error { return *cmp.Or(r.failure.Load(), new(error)) }

func keyOf(id string) uint64 { return xxh3.HashString(id) }

// find is nil for a series that is new, and for a call or put that was sound and has not changed.
func (r *Review) find(id string) *memory.Contract {
	if r.contracts == nil && r.changed == nil {
		return nil
	}
	old, err := r.contracts.Find(keyOf(id))
	if old == nil && err == nil {
		old, err = r.changed.Find(keyOf(id))
	}
	if err != nil {
		r.failure.CompareAndSwap(nil, &err)
	}
	return old
}

// Note is what Judge found in one row.
type Note struct {
	// Row is its place in the batch.
	Row    int
	Doubts []*doubt.Doubt
	// Override says that an override has its id, and Applied that the price is that one.
	Override, Applied bool
	// keep is what the next day must know of it, or nil.
	keep *memory.Contract
}

// Judge applies the overrides to valued rows, and marks those that are doubtful. It appends a note for each row that needs one.
func (r *Review) Judge(p *models.Pricer, rows []models.Row, notes []Note) []Note {
	quiet := !r.Any() && r.contracts == nil && r.changed == nil && len(r.resolver.Overrides()) == 0
	for i := range rows {
		s := &rows[i].Series
		if quiet && (!r.Learns || s.IsVanilla() && !isUndated(s)) && !isFar(s.Spot, s.PreviousSpot, r.Spot) {
			continue
		}
		if note := r.judge(p, &rows[i]); note.Doubts != nil || note.Override || note.keep != nil {
			note.Row = i
			notes = append(notes, note)
		}
	}
	return notes
}

func (r *Review) judge(p *models.Pricer, row *models.Row) (note Note) {
	s, v := &row.Series, &row.Valuation
	old := r.find(s.ID)
	var basis models.Basis
	if !s.IsVanilla() && (r.Learns || r.Any()) || old != nil || r.Any() && r.Concerns(market.Key(s.Underlying)) {
		basis = p.Basis(s)
		note.Doubts = r.Touching(&basis)
	}
	if len(note.Doubts) > 0 && !r.isOpen(s) {
		note.Doubts = slices.DeleteFunc(note.Doubts, func(d *doubt.Doubt) bool { return d.Control == doubt.Frozen })
	}
	var own []*doubt.Doubt
	if !v.Rejected() && (old != nil || isFar(s.Spot, s.PreviousSpot, r.Spot)) {
		own = slices.DeleteFunc(r.ownDoubts(row, old, &basis), func(d *doubt.Doubt) bool { return !r.On(d.Control) })
	}
	if len(note.Doubts)+len(own) == 0 && v.Implied && r.binds(old) && r.On(doubt.Move) {
		own = r.quoteMoves(p, row, &old.Series)
	}
	note.Doubts = join(note.Doubts, own)
	if r.Learns {
		note.keep = r.record(row, old, &basis, note.Doubts, len(own) > 0)
	}
	r.override(p, row, &note)
	if len(note.Doubts) > 0 && !note.Applied && !v.Rejected() {
		v.Warn(&models.Fault{Code: models.Doubtful, Text: note.Doubts[0].Message})
	}
	return note
}

// isOpen is false on a holiday of the series' own market, when its inputs rightly stand still.
func (r *Review) isOpen(s *models.Series) bool {
	days := r.tables.Calendar(s.Calendar)
	return days == nil || days.IsBusinessDay(r.date)
}

// join leaves out a row's own doubts where the market's have the same cause. A wrong spot, or a split that nobody told of, explains most.
func join(doubts, own []*doubt.Doubt) []*doubt.Doubt {
	for _, d := range own {
		if !doubt.Has(doubts, d.Kind) && (!doubt.Has(doubts, memory.Spot) || d.Kind == memory.Vol || d.Kind == memory.Curve || d.Kind == memory.Yield) {
			doubts = append(doubts, d)
		}
	}
	return doubts
}

// override refuses a price outside the no-arbitrage bounds, unless those rest on the very input that it is meant to set right.
func (r *Review) override(p *models.Pricer, row *models.Row, note *Note) {
	id := row.Series.ID
	o, found := r.resolver.Overrides()[id]
	if note.Override = found; !found {
		return
	}
	if len(note.Doubts) == 0 && r.tables.Conventions().Format.Has(format.InputChecks) {
		if low, high := p.Bounds(&row.Series); o.Price < low || o.Price > high {
			bound := min(max(o.Price, low), high)
			d := doubt.New(doubt.Override, memory.Terms, id, "The override of %v, %v, is beyond the no-arbitrage bound of %.5g, and is refused. Correct it.", id, o.Price, bound)
			note.Doubts = []*doubt.Doubt{d.Of(o.Price, bound, 0)}
			return
		}
	}
	r.resolver.Override(row)
	note.Applied = row.Valuation.Code() == models.Override
}
