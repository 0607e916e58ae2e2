// Package book joins a run's input files into one stream of series, builds
// the day's market, and has an engine value the series, accounting for every row.
package book

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"sync"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/quotes"
	"github.com/valuador/valuador/pipeline/internal/resolve"
	"github.com/valuador/valuador/pipeline/internal/snapshot"
	"github.com/valuador/valuador/readers"
)

// Files are a book's inputs. With no Series, the book is the one series that --set describes.
type Files struct {
	Series, Market []readers.Input
	// Night is nil unless they are a published day's.
	Night *Night
	// Profiles has one for each of Series, or is nil.
	Profiles []Profile
}

// Book can be read any number of times, one pass after another.
type Book struct {
	Resolver *resolve.Resolver
	// Pool values in the day's market, which is built before Open returns.
	Pool engine.Pool
	// Progress, if set, hears of the share of the book and the rows that Value has finished.
	Progress func(share float64, rows int)
	// Checks holds the rows to the market's doubts and to earlier days. Causes and Files are those of the last Value.
	Checks *checks.Night
	Causes *checks.Causes
	Files  []memory.File

	inputs  []readers.Input
	options *readers.Options
	log     *slog.Logger
	// profiles and used have one for each input: what it was given, which may be nil, and what it is read with.
	profiles []*readers.Profile
	used     []UsedProfile
	// These are nil if there is no quotes table, and if no series could have a twin.
	quotes *quotes.Table
	twins  *twins
	// couldFit says that the book has quotes, and was not fitted.
	couldFit bool
	night    *Night
	// tally is nil unless the rows' spots were read before they were valued.
	tally *checks.Tally

	mu sync.Mutex
	// unread holds the first files, still open from Open, since a large workbook is slow to open twice.
	unread map[int]*readers.Book
}

const keptOpen = 4

// ReaderOptions picks the settings that say how files are read.
func ReaderOptions(m *config.Method) *readers.Options {
	return &readers.Options{
		Date: m.Date, Set: m.Set, Map: m.Map, Empty: m.Empty, Percent: m.Percent, Where: m.Where,
		DateOrder: m.DateOrder, Decimal: m.Decimal, Encoding: m.Encoding, Sheet: m.Sheet, Format: m.Conventions(),
		AllowStale: m.AllowStale, Calendars: snapshot.Calendars(m),
	}
}

// Open reads the market data and every file's header, so that a bad file fails before any series is valued.
func Open(ctx context.Context, m *config.Method, files Files, pool engine.Pool, log *slog.Logger) (*Book, error) {
	b := &Book{inputs: files.Series, options: ReaderOptions(m), Pool: pool, log: log, unread: map[int]*readers.Book{}}
	if err := b.loadProfiles(files.Profiles); err != nil {
		return nil, err
	}
	if err := engine.Interruptibly(ctx, func() error { return b.open(ctx, m, files) }); ctx.Err() != nil && err != nil {
		return nil, err // open may still be under way
	} else if err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

func (b *Book) open(ctx context.Context, m *config.Method, files Files) error {
	data, quoted, notes, err := readers.OpenMarket(files.Market, b.options, m.Table...)
	if err != nil {
		return err
	}
	b.note(notes)
	if b.quotes, err = quotes.Read(quoted, m.Date, m.AllowStale); err != nil {
		return err
	} else if b.quotes != nil {
		b.note(b.quotes.Notes)
		data.Stale = append(data.Stale, b.quotes.Stale...)
	}
	night, err := beginNight(m, files.Night, data)
	if err != nil {
		return err
	}
	builder, err := snapshot.New(m, data)
	if err != nil {
		return err
	}
	if night.Past != nil && m.Fit {
		if builder.Previous, err = night.Past.Snapshot(builder.Conventions()); err != nil {
			return err
		}
	}
	if b.Resolver, err = resolve.New(m, builder.Tables, data.Overrides, b.options); err != nil {
		return err
	}
	b.night = cmp.Or(files.Night, new(Night))
	b.Checks = night
	if err = night.Open(builder.Tables, b.Resolver, b.night.Earlier); err != nil {
		return err
	}
	b.Checks.Learns, b.Checks.Released = b.night.Scratch != "", b.night.Released
	columns, err := b.readHeaders(quoted)
	if err != nil {
		return err
	}
	defer func() { b.twins = newTwins(b, columns) }() // not before, since they depend on the market
	if err := b.buildMarket(ctx, m, builder, columns); err != nil {
		return err
	}
	return b.checkInputs(ctx, columns)
}

// Market is the day's.
func (b *Book) Market() *market.Snapshot { return b.Pool.Market }

func (b *Book) readHeaders(quoted []readers.QuoteTable) (columns models.ColumnSet, err error) {
	var files []*readers.Book
	for i, input := range b.inputs {
		file, err := b.profiles[i].Open(input, b.options)
		if err != nil {
			return columns, err
		}
		name, byName := file.Profile()
		files, b.used = append(files, file), append(b.used, UsedProfile{name, byName})
		columns = columns.Or(file.Columns())
		if i >= keptOpen {
			_ = file.Close()
			continue
		}
		b.mu.Lock()
		b.unread[i] = file
		b.mu.Unlock()
	}
	for _, table := range quoted {
		files, columns = append(files, table.Book), columns.Or(table.Columns())
	}
	if err := readers.CheckMap(b.options, files...); err != nil && len(b.inputs) > 0 {
		return columns, &config.Error{Err: err}
	}
	return columns, nil
}

// Close releases the files that no pass has read.
func (b *Book) Close() {
	b.Checks.Close()
	b.Causes.Close()
	for i := range keptOpen {
		if file := b.takeUnread(i); file != nil {
			_ = file.Close()
		}
	}
}

func (b *Book) takeUnread(i int) *readers.Book {
	b.mu.Lock()
	defer b.mu.Unlock()
	defer delete(b.unread, i)
	return b.unread[i]
}

func (b *Book) note(notes []string) {
	for _, note := range notes {
		b.log.Info(note)
	}
}

// batch is some records of one file, not yet parsed.
type batch struct {
	input int
	// share is how much of the book lies up to its end.
	share float64
	parse func(into []models.Row, complete func(*models.Row)) (rows []models.Row, filtered int)
}

// cut makes one pass over the files. If notes is not nil it hears each file's, at its end.
func (b *Book) cut(size func() int, notes func([]string), emit func(batch) error) error {
	if len(b.inputs) == 0 {
		return b.emitLoneSeries(emit)
	}
	for i := range b.inputs {
		if err := b.cutFile(i, size, notes, emit); err != nil {
			return err
		}
	}
	return nil
}

func (b *Book) cutFile(i int, size func() int, notes func([]string), emit func(batch) error) (err error) {
	file := b.takeUnread(i)
	if file == nil {
		if file, err = b.profiles[i].Open(b.inputs[i], b.options); err != nil {
			return err
		}
	}
	defer file.Close() //nolint:errcheck // only read
	for err == nil {
		var records *readers.Batch
		if records, err = file.Next(size()); err == nil {
			err = emit(batch{i, (float64(i) + file.Progress()) / float64(len(b.inputs)), records.CompleteRows})
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	if notes != nil {
		notes(file.Notes())
	}
	return nil
}

func (b *Book) emitLoneSeries(emit func(batch) error) error {
	given, err := readers.ParseCells(b.options.Set, b.options)
	if err != nil {
		return err
	}
	return emit(batch{share: 1, parse: func(into []models.Row, complete func(*models.Row)) ([]models.Row, int) {
		row := models.Row{Series: models.Series{Date: b.options.Date}}
		row.Series.Fill(&given, models.FromSet)
		complete(&row)
		return append(into[:0], row), 0
	}})
}
