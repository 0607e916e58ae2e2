package book

import (
	"context"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/snapshot"
)

// buildMarket finishes the day's market from the book's own quotes.
func (b *Book) buildMarket(ctx context.Context, m *config.Method, builder *snapshot.Builder, columns models.ColumnSet) error {
	b.Pool.Market = builder.Tables
	day, err := builder.Build(ctx, b.Pool, columns, func(inspect snapshot.Inspect) error { return b.scanSound(ctx, inspect) })
	if b.Pool.Market, b.couldFit = day, !m.Fit && snapshot.HasQuotes(columns); m.Fit && err == nil {
		b.note(snapshot.Notes(day))
	}
	return err
}

// scanSound is a [snapshot.Scan].
func (b *Book) scanSound(ctx context.Context, inspect snapshot.Inspect) error {
	ids, repeatsCount := new(idSet), !b.Market().Conventions().Format.Has(format.RepeatsIgnored)
	return b.Pool.Run(ctx, func(submit func(engine.Task) error) error {
		return b.cut(func() int { return largestBatch }, nil, func(next batch) error {
			return submit(func(_ context.Context, p *models.Pricer) (func() error, error) {
				work, _ := b.resolved(next)
				takes := make([]func(), len(work.rows))
				for i := range work.rows {
					if !work.rows[i].Valuation.Rejected() {
						takes[i] = inspect(p, &work.rows[i])
					}
				}
				return func() error {
					defer bufferPool.Put(work)
					for i, take := range takes {
						row := &work.rows[i]
						if row.IsOfAnotherDay() {
							continue
						}
						if _, repeated := ids.claim(keyOf(row.Series.ID), row.Place); take != nil && (!repeated || repeatsCount) {
							take()
						}
					}
					return nil
				}, nil
			})
		})
	})
}

// wantsFit reports whether a row lacks a sound price only because its chain's quotes are read one by one.
func wantsFit(row *models.Row) bool {
	f := row.Valuation.Fault
	return f != nil && (f.Code == models.NoSolution || f.Column == models.ColQuoteBid || f.Column == models.ColVol && (f.Code == models.Missing || f.Code == models.Arbitrage))
}

// AdviseFit logs that a book of quotes needed a fit, for a reason that is put in words.
func (b *Book) AdviseFit(reason string) {
	if b.couldFit {
		b.couldFit = false // once is enough
		b.log.Warn(reason + ". Pass --fit to value every series on one surface fitted to the quotes")
	}
}
