package pipeline

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/publication"
	"github.com/valuador/valuador/pipeline/internal/tables"
)

// This file takes what a run needs from earlier days, and leaves what the next will need.

// mostDamaged is how many damaged days a run passes over before it gives up on the past.
const mostDamaged = 5

// recall keeps the last published day's memory among the inputs. If that day has left
// the output folder, a correction takes what the day's last revision took.
func (r *run) recall(ctx context.Context) error {
	days, err := publication.Days(r.Out)
	if err != nil {
		return err
	}
	before, _ := slices.BinarySearch(days, r.Date)
	if r.held != nil { // a release keeps what the withheld run took
		r.warnOfNewerPast(days[:before])
		return nil
	}
	for _, day := range slices.Backward(days[max(before-mostDamaged, 0):before]) {
		if r.last != nil && day.Compact() < path.Dir(r.last.ComparedWith) {
			break
		}
		past, err := r.openPast(ctx, day)
		if err == nil {
			return r.keepPast(ctx, past)
		} else if ctx.Err() != nil {
			return ctx.Err()
		}
		r.damagedDays = append(r.damagedDays, day.String())
		r.env.Log.Warn(fmt.Sprintf("no comparison with %s: %v", day, err))
	}
	return r.recallLastRevision(ctx)
}

func (r *run) latestOf(day models.Date) (dir string, m *publication.Manifest, err error) {
	number, err := publication.Latest(r.outFor(day), day)
	if err != nil {
		return "", nil, err
	}
	dir = publication.Path(r.outFor(day), day, number)
	m, err = publication.ReadManifest(dir)
	return dir, m, err
}

// pastDay is a published day's memory. Its contracts are written once, and then close is called.
type pastDay struct {
	*memory.Market
	from      memory.Source
	contracts func(io.Writer) error
	close     func()
}

func (r *run) openPast(ctx context.Context, day models.Date) (*pastDay, error) {
	dir, m, err := r.latestOf(day)
	if err != nil {
		return nil, err
	}
	past := &pastDay{from: memory.Source{Date: m.Date, Revision: m.Revision, Checksum: m.Checksum}, close: func() {}}
	if _, ok := m.Output(publication.MemoryDir + memory.ContractsName); !ok {
		return past, r.skim(ctx, dir, m, past)
	}
	contracts, err := soundOutput(dir, m, publication.MemoryDir+memory.ContractsName)
	if err != nil {
		return nil, err
	}
	past.contracts = func(w io.Writer) error { return copyInput(ctx, w, contracts, r.env) }
	market, err := soundOutput(dir, m, publication.MemoryDir+memory.MarketName)
	if err == nil {
		past.Market, err = memory.ReadMarket(market)
	}
	return past, err
}

// skim makes the memory that a folder of format 1 lacks, from its inputs.
func (r *run) skim(ctx context.Context, dir string, m *publication.Manifest, past *pastDay) error {
	for _, input := range m.Inputs {
		if err := input.Check(dir); err != nil {
			return damaged(dir, err)
		}
	}
	files := keptFiles(dir, m.Inputs)
	files.Night.Scratch, files.Profiles = r.stage.Scratch, keptProfiles(dir, m, true)
	b, err := book.Open(ctx, &m.Settings, files, poolFor(r.Settings), slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	if err := b.Skim(ctx); err != nil {
		b.Close()
		return err
	}
	past.Market, past.close = b.Memory(), b.Close
	past.Skimmed, past.contracts = true, func(w io.Writer) error { return b.Causes.WriteContracts(ctx, w) }
	return nil
}

func (r *run) keepPast(ctx context.Context, past *pastDay) error {
	defer past.close()
	// A day that was corrected after the next was published has mended spots, of which that one knows nothing.
	for i, source := range past.Sources {
		if number, _ := publication.Latest(r.outFor(source.Date), source.Date); number <= source.Revision {
			continue
		}
		if revised, err := r.openPast(ctx, source.Date); err == nil {
			past.Correct(revised.Market)
			past.Sources[i] = revised.from
			revised.close()
		}
	}
	past.Sources = append(past.Sources, past.from)
	if err := r.keep(memory.MarketName, past.Write); err != nil {
		return err
	}
	return r.keep(memory.ContractsName, past.contracts)
}

func (r *run) keep(name string, write func(io.Writer) error) error {
	entry, err := r.stage.Write(publication.EarlierDir+name, write)
	r.manifest.Inputs = append(r.manifest.Inputs, entry)
	return err
}

func (r *run) recallLastRevision(ctx context.Context) error {
	if r.last == nil {
		return nil
	}
	for _, input := range r.last.Inputs {
		if !input.IsEarlier() {
			continue
		}
		if err := input.Check(r.lastDir); err != nil {
			return damaged(r.lastDir, err)
		}
		if err := r.keep(path.Base(input.Path), func(w io.Writer) error { return copyInput(ctx, w, input.In(r.lastDir), r.env) }); err != nil {
			return err
		}
	}
	return nil
}

// kept is the entry of a file that a manifest took from earlier days, or an empty one.
func kept(m *publication.Manifest, name string) publication.Entry {
	if i := slices.IndexFunc(m.Inputs, func(e publication.Entry) bool { return e.Path == publication.EarlierDir+name }); i >= 0 {
		return m.Inputs[i]
	}
	return publication.Entry{}
}

// samePast reports whether the last revision took what this run takes from earlier days. The market's memory names them.
func (r *run) samePast() bool {
	return kept(r.last, memory.MarketName) == kept(&r.manifest, memory.MarketName)
}

// openBook opens the stage's. It returns the ledger of the revision that it remembers too, if that can be read.
func (r *run) openBook(ctx context.Context) (b *book.Book, previous string, err error) {
	files := keptFiles(r.stage.Dir, r.manifest.Inputs)
	files.Profiles = keptProfiles(r.stage.Dir, &r.manifest, false)
	night := files.Night
	night.Scratch, night.Released, night.Keep = r.stage.Scratch, r.held != nil, r.keep
	if night.Earlier != "" {
		day, err := memory.ReadDay(filepath.Join(night.Earlier, memory.MarketName))
		if err != nil {
			return nil, "", err
		}
		from := day.Sources[len(day.Sources)-1]
		r.manifest.ComparedWith = filepath.ToSlash(publication.Path("", from.Date, from.Revision))
		if previous, err = r.ledgerOf(from); err != nil {
			r.env.Log.Warn(fmt.Sprintf("no comparison with the prices of %s: %v", from.Date, err))
			r.unreadLedger = from.Date.String()
		}
	}
	if r.held == nil && kept(&r.manifest, memory.ChangedName).Path == "" {
		night.Ledger = previous
	}
	b, err = book.Open(ctx, &r.Method, files, sharedPool(r.Settings, r.env), r.env.Log)
	return b, previous, err
}

func (r *run) ledgerOf(from memory.Source) (string, error) {
	dir := publication.Path(r.outFor(from.Date), from.Date, from.Revision)
	m, err := publication.ReadManifest(dir)
	if err != nil {
		return "", err
	} else if m.Checksum != from.Checksum {
		return "", fmt.Errorf("%s is not the folder that this day was first valued after", dir)
	}
	return soundLedger(dir, m)
}

// writeMarket publishes the day's market, and what the next day needs.
func (r *run) writeMarket(ctx context.Context, b *book.Book) error {
	err := tables.Write(b.Market(), b.Resolver.Overrides(), func(name string, write func(io.Writer) error) error {
		return r.add(publication.TablesDir+name, write)
	})
	if err == nil {
		err = r.add(publication.MemoryDir+memory.MarketName, b.Memory().Write)
	}
	if err != nil {
		return err
	}
	return r.add(publication.MemoryDir+memory.ContractsName, func(w io.Writer) error { return b.Causes.WriteContracts(ctx, w) })
}

// findLaterDays lists the later revisions that were valued without this one, since each day rests on the one before.
func (r *run) findLaterDays() error {
	days, err := publication.Days(r.Out)
	after, _ := slices.BinarySearch(days, r.Date+1)
	for _, day := range days[after:] {
		if _, m, err := r.latestOf(day); err == nil && m.FormatVersion > 1 {
			r.manifest.UsedBy = append(r.manifest.UsedBy, filepath.ToSlash(publication.Path("", day, m.Revision)))
		}
	}
	r.day.UsedBy = r.manifest.UsedBy
	return err
}

func (r *run) warnOfLaterDays() {
	if later := r.manifest.UsedBy; later != nil {
		r.env.Log.Warn(fmt.Sprintf("these later days were valued without this revision: %s. Run each again, in order; one whose prices do not change is left as it is",
			strings.Join(later, ", ")), "used_by", later)
	}
}
