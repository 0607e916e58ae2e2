package book

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/ids"
	"github.com/valuador/valuador/pipeline/internal/structure"
	"github.com/valuador/valuador/readers"
)

// largestBatch keeps a batch's rows within a core's cache.
const largestBatch = 256

// chunk is some records of one file, not yet parsed.
type chunk struct {
	// number counts a pass's chunks from 0, and input is the file's place in the book.
	number, input int
	// share is how much of the book lies up to the chunk's end.
	share float64
	parse func(into []models.Row, complete func(*models.Row)) (rows []models.Row, filtered int)
}

// batch is a chunk on its way from parsing to its commit. Its slices are then reused.
type batch struct {
	chunk
	started  time.Time
	rows     []models.Row
	filtered int
	keys     []ids.Key
	notes    []checks.Note
	// omitted has the structures of which a filter dropped a leg.
	omitted []structure.Key
}

var batchPool = sync.Pool{New: func() any { return new(batch) }}

// step is a worker's part of a pass. The commit that it returns is called in the book's order.
type step func(ctx context.Context, p *models.Pricer, work *batch) (commit func() error, err error)

// pass is the one way in which the book is read. A worker parses each batch, completes its rows' terms and
// states, and calls do. Size gives the next batch's number of records. Notes, unless nil, hears each file's notes at its end.
func (b *Book) pass(ctx context.Context, size func() int, notes func([]string), do step) error {
	b.passes++
	return b.Pool.Run(ctx, func(submit func(engine.Task) error) error {
		number := 0
		return b.cut(size, notes, func(next chunk) error {
			next.number, number = number, number+1
			return submit(func(ctx context.Context, p *models.Pricer) (func() error, error) {
				work := batchPool.Get().(*batch)
				work.chunk, work.started = next, time.Now()
				b.parseBatch(work)
				b.contracts.Recall(work.rows)
				commit, err := do(ctx, p, work)
				return func() error {
					defer batchPool.Put(work)
					return commit()
				}, err
			})
		})
	})
}

func (b *Book) complete(row *models.Row) {
	if b.quotes != nil {
		b.quotes.Join(row, b.Resolver.Resolve)
	}
	b.Resolver.Resolve(row)
	if isLeg(row) {
		structure.NameLeg(&row.Series)
	}
	if b.edit != nil {
		b.edit(row)
	}
}

// Scan passes the rows to visit, in order and ready to be valued. Batches hold size records, or any number if it is 0.
func (b *Book) Scan(ctx context.Context, size int, visit func(rows []models.Row) error) error {
	return b.pass(ctx, func() int { return cmp.Or(size, largestBatch) }, nil, b.withTwins(func(_ context.Context, _ *models.Pricer, work *batch) (func() error, error) {
		return func() error { return visit(work.rows) }, nil
	}))
}

func (b *Book) cut(size func() int, notes func([]string), emit func(chunk) error) error {
	if len(b.inputs) == 0 {
		return b.emitLoneSeries(emit)
	}
	for i := range b.inputs {
		if _, found := b.unusable[i]; found {
			continue
		}
		if err := b.cutFile(i, size, notes, emit); err != nil {
			return err
		}
	}
	return nil
}

func (b *Book) cutFile(i int, size func() int, notes func([]string), emit func(chunk) error) (err error) {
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
			err = emit(chunk{input: i, share: (float64(i) + file.Progress()) / float64(len(b.inputs)), parse: records.CompleteRows})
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

func (b *Book) emitLoneSeries(emit func(chunk) error) error {
	given, err := readers.ParseCells(b.options.Set, b.options)
	if err != nil {
		return err
	}
	return emit(chunk{share: 1, parse: func(into []models.Row, complete func(*models.Row)) ([]models.Row, int) {
		row := models.Row{Series: models.Series{Date: b.options.Date}}
		row.Series.Fill(&given, models.FromSet)
		complete(&row)
		return append(into[:0], row), 0
	}})
}
