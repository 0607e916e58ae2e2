package book

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Night says that a book is a whole day's, whose inputs are checked.
type Night struct {
	// Earlier is the folder of what the day took from earlier days, or empty.
	Earlier string
	// Ledger is the last published one, if the book is yet to be compared with it. Keep then adds a file to Earlier.
	Ledger string
	Keep   func(name string, write func(io.Writer) error) error
	// Scratch is set if the day is to leave a memory. Released says that a person has accepted its doubts.
	Scratch  string
	Released bool
}

// beginNight extends the tables with what earlier days knew.
func beginNight(m *config.Method, night *Night, data *market.Data) (_ *checks.Night, err error) {
	var past *memory.Market
	if night != nil && night.Earlier != "" {
		if past, err = memory.ReadMarket(filepath.Join(night.Earlier, memory.MarketName)); err != nil {
			return nil, err
		}
	}
	return checks.Begin(m, night != nil && m.Conventions().Has(format.InputChecks), past, data), nil
}

// checkInputs finds the market's doubts, once it is built. A first night with nothing to compare its rows with needs no pass over them.
func (b *Book) checkInputs(ctx context.Context, columns models.ColumnSet) (err error) {
	night, tally := b.night, new(checks.Tally)
	hasCloses := slices.ContainsFunc(b.Market().Underlyings(), func(u *market.Underlying) bool { return u.Closes != nil })
	hasQuotes := columns.Has(models.ColMarketPrice) || columns.Has(models.ColQuoteAsk)
	scan := func(inspect func([]models.Row) func() error) error { return b.scanWith(ctx, inspect) }
	switch {
	case night.Ledger != "":
		b.tally, err = tally, night.Keep(memory.ChangedName, func(w io.Writer) error {
			return b.Checks.Survey(ctx, scan, tally, night.Ledger, extsort.In(night.Scratch), w)
		})
	case b.Checks.IsOn() && (columns.Has(models.ColSpot) && (night.Earlier != "" || hasCloses) || hasQuotes && night.Earlier != ""):
		b.tally, err = tally, scan(func(rows []models.Row) func() error { return func() error { tally.Add(rows); return nil } })
	}
	if err == nil && night.Earlier != "" {
		err = b.Checks.OpenChanged(night.Earlier)
	}
	shared, _ := tally.Shared()
	b.Checks.Check(b.Market(), shared)
	return err
}

// Judge is [checks.Night.CheckRows], and also passes a twin's doubts on to the series that took its volatility.
func (b *Book) Judge(p *models.Pricer, rows []models.Row, notes []checks.Note) []checks.Note {
	return b.twins.passDoubts(rows, b.Checks.CheckRows(p, rows, notes))
}

// scanWith is a [checks.Scan].
func (b *Book) scanWith(ctx context.Context, inspect func([]models.Row) (take func() error)) error {
	return b.Pool.Run(ctx, func(submit func(engine.Task) error) error {
		return b.cut(func() int { return largestBatch }, nil, func(next batch) error {
			return submit(func(context.Context, *models.Pricer) (func() error, error) {
				work, _ := b.resolved(next)
				take := inspect(work.rows)
				return func() error {
					defer bufferPool.Put(work)
					return take()
				}, nil
			})
		})
	})
}

// Memory is what the day hands on of its market, once it has been valued.
func (b *Book) Memory() *memory.Market {
	shared, _ := b.Causes.Tally.Shared()
	m := b.Checks.Memory(shared, b.night.Released)
	m.Files, m.Undated = b.Files, b.Causes.Undated()
	return m
}

// Skim reads a book of an earlier format for its memory, and values nothing.
func (b *Book) Skim(ctx context.Context) error {
	_, err := b.Value(ctx, idle{}, func([]models.Row) (func() error, error) { return func() error { return nil }, nil })
	return err
}

type idle struct{ engine.Local }

func (idle) Value(context.Context, *models.Pricer, int, []models.Row) error { return nil }

func (n *Night) space() extsort.Space {
	if n.Scratch == "" {
		return extsort.In(os.TempDir())
	}
	return extsort.In(n.Scratch)
}
