package pipeline

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/packed"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// state is what one night hands to the next. It lives in files, since it grows with the book.
// The zero value is the state before a first night.
type state struct {
	// dir has the files of package memory: the remembered market with its closes, and the contracts.
	dir string
	// ledger has the last night's prices and their inputs. It is empty if they are lost, or if
	// dir already has the entries that differ from today's book.
	ledger string
}

// night is a day's files and settings, and the means to value them. It knows nothing of published folders.
type night struct {
	method   *config.Method
	files    book.Files
	pool     engine.Pool
	engine   engine.Engine
	log      *slog.Logger
	progress func(share float64, rows int)
	// released says that a person has accepted the day's doubts, so that tomorrow starts from its inputs.
	released bool
	// accepted stands in for released on a day that holds series. It is a manifest's Accepted.
	accepted []string
	// observers see each valued batch, after the outputs have.
	observers []book.Sink
	// correct, if set, writes an edition's corrections once its ledger can be read.
	correct func(*edition) error
}

// newNight values in this process.
func newNight(m *config.Method, files book.Files, s *config.Settings, env *Env) *night {
	return &night{method: m, files: files, pool: poolFor(s), engine: wantedBy(m), log: env.Log, progress: env.Progress}
}

// results are a valued night's. The caller closes the book, which holds the day's market and what the checks found.
type results struct {
	book   *book.Book
	counts book.Counts
	*outputs
}

// value is the night as a function: from yesterday's state to today's results and tomorrow's state.
// Both are written into the folder, and last as long as it does. Yesterday's files are only read.
// A folder that keeps only hashes gets no state.
func (n *night) value(ctx context.Context, yesterday state, into *publication.Folder) (today *results, tomorrow state, err error) {
	b, err := n.open(ctx, yesterday, into)
	if err != nil {
		return nil, state{}, err
	}
	today = &results{book: b}
	if today.outputs, err = newOutputs(n.method, b, into); err == nil {
		err = n.valueRows(ctx, today)
	}
	if today.discard(); err == nil && into.KeepsFiles() {
		tomorrow, err = remember(ctx, b, into)
	}
	if err != nil {
		b.Close()
		return nil, state{}, err
	}
	return today, tomorrow, nil
}

// open is the first half of value: it builds and checks the day's market. A command that needs
// only some of the rows stops here, and passes no folder.
func (n *night) open(ctx context.Context, yesterday state, into *publication.Folder) (*book.Book, error) {
	files, past := n.files, &book.NightFiles{Earlier: yesterday.dir, Released: n.released, Accepted: n.accepted}
	if files.Night = past; into != nil && into.KeepsFiles() {
		past.Ledger, past.Scratch = yesterday.ledger, into.Scratch
		past.Keep = func(name string, write func(io.Writer) error) error {
			_, err := into.Write(publication.EarlierDir+name, write)
			return err
		}
		// The book adds a file beside yesterday's, so it needs copies of them.
		if own := into.Path(publication.EarlierDir); yesterday.dir != "" && yesterday.dir != own {
			past.Earlier = own
			for _, name := range []string{memory.MarketName, memory.ContractsName, memory.ChangedName} {
				path := packed.Find(filepath.Join(yesterday.dir, name))
				if _, err := os.Stat(path); err != nil && name == memory.ChangedName {
					continue // only the state that a published folder took has one
				}
				if err := past.Keep(filepath.Base(path), copyOf(ctx, path)); err != nil {
					return nil, err
				}
			}
		}
	}
	b, err := book.Open(ctx, n.method, files, n.pool, n.log)
	if err == nil {
		b.Progress = n.progress
	}
	return b, err
}

func (n *night) valueRows(ctx context.Context, today *results) (err error) {
	defer func() { n.engine.Close(err == nil) }()
	sink := today.sink
	for _, observer := range n.observers {
		sink = bothSinks(sink, observer)
	}
	if today.counts, err = today.book.Value(ctx, n.engine, sink); err != nil {
		return err
	} else if today.counts.Read == 0 {
		return errors.New("no series to value: the inputs have a header and no rows")
	}
	return today.finish(n.correct)
}

func bothSinks(first, second book.Sink) book.Sink {
	return func(rows []models.Row) (func() error, error) {
		commitFirst, firstErr := first(rows)
		commitSecond, secondErr := second(rows)
		return func() error { return errors.Join(commitFirst(), commitSecond()) }, errors.Join(firstErr, secondErr)
	}
}

// remember writes the memory of a valued book. With the folder's ledger, that is tomorrow's state.
func remember(ctx context.Context, b *book.Book, into *publication.Folder) (state, error) {
	_, err := into.Write(publication.MemoryDir+memory.MarketName, b.Memory().Write)
	if err == nil {
		_, err = into.Write(publication.MemoryDir+memory.ContractsName, func(w io.Writer) error { return b.WriteContracts(ctx, w) })
	}
	return state{dir: into.Path(publication.MemoryDir), ledger: into.Path(ledger.Name)}, err
}
