// Package engine is the seam between a run and whatever values its series:
// this process, or workers on other machines.
package engine

import (
	"context"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// Feed calls emit with each batch of a book, in order, with its terms
// resolved. Batches hold the engine's BatchSize of records, or fewer at the
// end of a file. emit must not keep the rows.
type Feed func(ctx context.Context, emit func(rows []models.Row) error) error

// Engine values the batches of one book.
type Engine interface {
	// BatchSize is the number of records that every batch must have, or 0 if any will do.
	BatchSize() int
	// Start is called once, before Value. An engine that works elsewhere takes
	// the market and the whole book here, and returns when it has been valued.
	Start(ctx context.Context, m *market.Snapshot, feed Feed) error
	// Value gives a Valuation to each row of the numbered batch (from 0) that
	// is not yet rejected. Calls are concurrent, each with its own pricer.
	Value(ctx context.Context, p *models.Pricer, batch int, rows []models.Row) error
	// Close releases what the engine holds. Unless done, the run failed, and the engine may keep its results for the next try.
	// A second call does nothing.
	Close(done bool)
}

// Local values series in the calling goroutine.
type Local struct{ Greeks, ExoticRanges bool }

// BatchSize implements Engine.
func (Local) BatchSize() int { return 0 }

// Start implements Engine.
func (Local) Start(context.Context, *market.Snapshot, Feed) error { return nil }

// Close implements Engine.
func (Local) Close(bool) {}

// Value implements Engine.
func (l Local) Value(ctx context.Context, p *models.Pricer, _ int, rows []models.Row) error {
	defer func(was bool) { p.NoExoticRange = was }(p.NoExoticRange)
	p.NoExoticRange = !l.ExoticRanges
	for i := range rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		if row := &rows[i]; !row.Valuation.Rejected() {
			row.Valuation = p.Value(&row.Series, l.Greeks)
		}
	}
	return nil
}
