package book

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Sink takes a valued batch in two steps. It is called in a worker, where it
// must have no side effects, since it may be called again with a repeated id
// rejected; the commit that it returns is called in input order. Rows last until then.
type Sink func(rows []models.Row) (commit func() error, err error)

// Counts account for every row: Read = Valued + Rejected + Filtered.
type Counts struct {
	Read       int `json:"read"`
	Valued     int `json:"valued"`
	Rejected   int `json:"rejected"`
	Filtered   int `json:"filtered"`
	Warnings   int `json:"warnings"`
	Overridden int `json:"overridden"`
	Doubtful   int `json:"doubtful"`
}

const (
	// largestBatch keeps a batch's rows within a core's cache.
	largestBatch = 256
	// batchTime is what a batch of slow models is cut to, so that no worker ends long after the others.
	batchTime = 2 * time.Millisecond
)

// buffers are what one batch needs from parsing to commit.
type buffers struct {
	rows  []models.Row
	keys  []idKey
	notes []checks.Note
}

var bufferPool = sync.Pool{New: func() any { return new(buffers) }}

// resolved parses a batch and fills in the terms that its rows lack.
func (b *Book) resolved(next batch) (work *buffers, filtered int) {
	work = bufferPool.Get().(*buffers)
	work.rows, filtered = next.parse(work.rows, b.complete)
	b.Checks.Recall(work.rows)
	return work, filtered
}

func (b *Book) complete(row *models.Row) {
	if b.quotes != nil {
		b.quotes.Join(row, b.Resolver.Resolve)
	}
	b.Resolver.Resolve(row)
}

// Review has valued rows checked for inputs that were misread.
func (b *Book) Review(ctx context.Context, rows []models.Row) error {
	return b.Checks.CheckMisreads(rows, func(visit func([]models.Row) error) error { return b.Scan(ctx, 0, visit) })
}

// Scan passes the resolved rows to visit, in order and not valued. Batches hold size records, or any number if it is 0.
func (b *Book) Scan(ctx context.Context, size int, visit func(rows []models.Row) error) error {
	if size == 0 {
		size = largestBatch
	}
	return b.Pool.Run(ctx, func(submit func(engine.Task) error) error {
		return b.cut(func() int { return size }, nil, func(next batch) error {
			return submit(func(ctx context.Context, _ *models.Pricer) (func() error, error) {
				work, _ := b.resolved(next)
				return func() error {
					defer bufferPool.Put(work)
					return visit(work.rows)
				}, b.twins.fill(ctx, work.rows)
			})
		})
	})
}

// Value values the book and passes it to the sink. The caller closes the engine.
func (b *Book) Value(ctx context.Context, e engine.Engine, sink Sink) (Counts, error) {
	err := e.Start(ctx, b.Market(), func(ctx context.Context, emit func([]models.Row) error) error {
		return b.Scan(ctx, e.BatchSize(), emit)
	})
	if err != nil {
		return Counts{}, err
	}
	v := &valuing{
		Book: b, engine: e, sink: sink,
		files: make([]fileTally, max(len(b.inputs), 1)),
	}
	b.Causes.Close()
	b.Causes = b.Checks.NewCauses(b.tally, b.night.space())
	v.size.Store(1)
	err = b.Pool.Run(ctx, func(submit func(engine.Task) error) error {
		number := -1
		return b.cut(v.batchSize, b.note, func(next batch) error {
			number++
			return submit(v.task(number, next))
		})
	})
	if err != nil {
		return Counts{}, err
	}
	return v.counts, v.finish()
}

// valuing is one pass of Value. Only size is shared; the rest belongs to the commits.
type valuing struct {
	*Book
	engine engine.Engine
	sink   Sink
	size   atomic.Int64

	ids        idSet
	counts     Counts
	wantingFit int
	files      []fileTally
}

// fileTally counts a file's rows, and finds one that is wholly of another day.
type fileTally struct {
	fresh bool
	stale string
	rows  int
}

func (v *valuing) batchSize() int {
	if fixed := v.engine.BatchSize(); fixed > 0 {
		return fixed
	}
	return int(v.size.Load())
}

func (v *valuing) task(number int, next batch) engine.Task {
	return func(ctx context.Context, p *models.Pricer) (func() error, error) {
		start := time.Now()
		work, filtered := v.resolved(next)
		if err := v.twins.fill(ctx, work.rows); err != nil {
			return nil, err
		}
		if err := v.engine.Value(ctx, p, number, work.rows); err != nil {
			return nil, err
		}
		if err := v.Review(ctx, work.rows); err != nil {
			return nil, err
		}
		work.keys, work.notes = work.keys[:0], v.Judge(p, work.rows, work.notes[:0])
		for i := range work.rows {
			work.keys = append(work.keys, keyOf(work.rows[i].Series.ID))
		}
		// No output depends on where batches end, so the clock may size them.
		records := int64(len(work.rows) + filtered)
		v.size.Store(min(max(records*int64(batchTime)/int64(time.Since(start)+1), 1), 2*v.size.Load(), largestBatch))
		commit, err := v.sink(work.rows)
		return func() error { return v.commit(next, work, filtered, commit) }, err
	}
}

func (v *valuing) commit(next batch, work *buffers, filtered int, commit func() error) (err error) {
	defer bufferPool.Put(work)
	if v.rejectRepeats(work) {
		if commit, err = v.sink(work.rows); err != nil {
			return err
		}
	}
	v.counts.Read += len(work.rows) + filtered
	v.counts.Filtered += filtered
	v.files[next.input].rows += len(work.rows)
	for i := range work.rows {
		v.count(&work.rows[i], &v.files[next.input])
	}
	if v.Progress != nil {
		v.Progress(next.share, v.counts.Read)
	}
	return errors.Join(v.Causes.Take(work.rows, work.notes), commit())
}

func (v *valuing) rejectRepeats(work *buffers) (found bool) {
	v.ids.warm(work.keys)
	for i, key := range work.keys {
		row := &work.rows[i]
		if row.IsOfAnotherDay() {
			continue
		}
		first, repeated := v.ids.claim(key, row.Place)
		if !repeated {
			continue
		}
		fix := message.New("Remove one of them, or give each its own id.")
		if row.Series.Origin(models.ColID) == models.FromTerms {
			fix = message.New("The id was built from the terms: remove one of them, or add an id column.")
		}
		row.Reject(models.Faultf(models.Duplicate, models.ColID, "%q is already the id of %s. %s", row.Series.ID, first.Said(models.NoColumn), fix))
		found = true
	}
	return found
}

func (v *valuing) count(row *models.Row, file *fileTally) {
	if wantsFit(row) {
		v.wantingFit++
	}
	switch row.Valuation.Status {
	case models.Rejected:
		v.counts.Rejected++
		if fault := row.Valuation.Fault; fault.Code == models.Stale && fault.Column == models.ColDate {
			if file.stale == "" {
				file.stale = row.Message()
			}
			return
		}
	case models.Warning:
		v.counts.Warnings++
		if row.Valuation.Code() == models.Override {
			v.counts.Overridden++
		} else if row.Valuation.Code() == models.Doubtful {
			v.counts.Doubtful++
		}
		fallthrough
	default:
		v.counts.Valued++
	}
	file.fresh = true
}

func (v *valuing) finish() error {
	if v.counts.Read > 0 && v.counts.Filtered == v.counts.Read {
		if len(v.options.Where) == 0 {
			return fmt.Errorf("no series to value: the profile filtered out all %d rows, as none is an option that it reads", v.counts.Read)
		}
		return fmt.Errorf("no series to value: --where filtered out all %d rows. Check the values in %s", v.counts.Read, strings.Join(v.options.Where, " and "))
	}
	for _, file := range v.files {
		if !file.fresh && file.stale != "" {
			return fmt.Errorf("a whole file is stale: %s", file.stale)
		}
	}
	if unmatched := v.quotes.Unmatched(); unmatched != "" {
		v.log.Warn(unmatched)
	}
	if v.wantingFit > 0 {
		v.AdviseFit(fmt.Sprintf("%d series have no sound price from a quote of their own", v.wantingFit))
	}
	v.Files = nil
	for i, input := range v.inputs {
		v.Files = append(v.Files, memory.File{Name: input.Name, Rows: v.files[i].rows})
	}
	return v.Checks.Err()
}
