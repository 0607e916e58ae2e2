package pipeline

import (
	"context"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// This file loads yesterday's state from the published folders into a run's stage.

// mostDamaged is how many damaged days a run passes over before it gives up on the past.
const mostDamaged = 5

// loadState copies the last published day's memory into the stage's inputs. If that day has left
// the output folder, a correction starts from the same state as the revision that it corrects.
func (r *run) loadState(ctx context.Context) error {
	days, err := publication.Days(r.Out)
	if err != nil {
		return err
	}
	before, _ := slices.BinarySearch(days, r.Date)
	if r.withheld != nil { // a release starts from the withheld folder's own state
		r.warnOfNewerPast(days[:before])
		return nil
	}
	for _, day := range slices.Backward(days[max(before-mostDamaged, 0):before]) {
		if r.last != nil && day.Compact() < path.Dir(r.last.ComparedWith) {
			break
		}
		past, err := r.openPast(ctx, day)
		if err == nil {
			r.bringUpToDate(ctx, past, days)
			return r.stagePast(past)
		} else if ctx.Err() != nil {
			return ctx.Err()
		}
		r.damagedDays = append(r.damagedDays, day.String())
		r.env.Log.Warn(fmt.Sprintf("no comparison with %s: %v", day, err))
	}
	return r.loadStateOfLastRevision(ctx)
}

// pastDay is a published day's memory. Call contracts at most once, to write that file, and then close.
type pastDay struct {
	*memory.Market
	from      memory.Source
	contracts func(io.Writer) error
	close     func()
}

func (r *run) openPast(ctx context.Context, day models.Date) (*pastDay, error) {
	last, err := latestRevision(r.Out, day)
	if err != nil {
		return nil, err
	}
	dir, m, past := last.dir, last.Manifest, &pastDay{from: last.source(), close: func() {}}
	if _, ok := m.Output(publication.MemoryDir + memory.ContractsName); !ok {
		return past, r.rebuildMemory(ctx, last, past)
	}
	contracts, err := verifiedOutput(dir, m, publication.MemoryDir+memory.ContractsName)
	if err != nil {
		return nil, err
	}
	past.contracts = copyOf(ctx, contracts)
	market, err := verifiedOutput(dir, m, publication.MemoryDir+memory.MarketName)
	if err == nil {
		past.Market, err = memory.ReadMarket(market)
	}
	return past, err
}

// rebuildMemory makes the memory that a folder of format 1 lacks, from its inputs.
func (r *run) rebuildMemory(ctx context.Context, day revision, past *pastDay) error {
	if err := day.checkInputs(); err != nil {
		return err
	}
	n, none := loadNight(r.Settings, r.env, day.dir, day.Manifest)
	n.progress = nil
	b, err := n.open(ctx, none, &r.stage.Folder)
	if err != nil {
		return err
	}
	if err := b.Skim(ctx); err != nil {
		b.Close()
		return err
	}
	past.Market, past.close = b.Memory(), b.Close
	past.Skimmed, past.contracts = true, func(w io.Writer) error { return b.WriteContracts(ctx, w) }
	return nil
}

func (r *run) stagePast(past *pastDay) error {
	defer past.close()
	past.Sources = append(past.Sources, past.from)
	_, err := r.stage.Write(publication.EarlierDir+memory.MarketName, past.Write)
	if err == nil {
		_, err = r.stage.Write(publication.EarlierDir+memory.ContractsName, past.contracts)
	}
	return err
}

func (r *run) loadStateOfLastRevision(ctx context.Context) error {
	if r.last == nil {
		return nil
	}
	taken := slices.DeleteFunc(slices.Clone(r.last.Inputs), func(e publication.Entry) bool { return !e.IsEarlier() })
	for _, input := range taken {
		if err := input.Check(r.lastDir); err != nil {
			return damaged(r.lastDir, err)
		}
	}
	return r.copyIn(ctx, r.lastDir, taken)
}

// copyIn copies files of another folder to the same paths in the stage.
func (r *run) copyIn(ctx context.Context, dir string, entries []publication.Entry) error {
	for _, entry := range entries {
		if _, err := r.stage.Write(entry.Path, copyOf(ctx, entry.In(dir))); err != nil {
			return err
		}
	}
	return nil
}

// listInputs brings the manifest up to date with what the stage has taken from earlier days.
func (r *run) listInputs() {
	r.manifest.Inputs = append(r.manifest.Given(), r.stage.Under(publication.EarlierDir)...)
}

// stateFile finds a file of the state that a revision started from. The entry is empty if there is none.
func stateFile(m *publication.Manifest, name string) publication.Entry {
	if i := slices.IndexFunc(m.Inputs, func(e publication.Entry) bool { return e.Path == publication.EarlierDir+name }); i >= 0 {
		return m.Inputs[i]
	}
	return publication.Entry{}
}

// samePast reports whether the last revision started from the same state as this run.
// The market's file settles that alone, since it names the revisions that it was built from.
func (r *run) samePast() bool {
	return stateFile(r.last, memory.MarketName) == stateFile(&r.manifest, memory.MarketName)
}

// findPreviousLedger returns the ledger of the revision that a staged state came from, or "" if there is none or it cannot be read.
func (r *run) findPreviousLedger(yesterday state) (string, error) {
	if yesterday.dir == "" {
		return "", nil
	}
	day, err := memory.ReadDay(filepath.Join(yesterday.dir, memory.MarketName))
	if err != nil {
		return "", err
	}
	from := day.Sources[len(day.Sources)-1]
	r.manifest.ComparedWith = filepath.ToSlash(publication.Path("", from.Date, from.Revision))
	previous, err := r.ledgerOf(from)
	if err != nil {
		r.env.Log.Warn(fmt.Sprintf("no comparison with the prices of %s: %v", from.Date, err))
		r.unreadLedger = from.Date.String()
	}
	return previous, nil
}

func (r *run) ledgerOf(from memory.Source) (string, error) {
	dir := publication.Path(r.outFor(from.Date), from.Date, from.Revision)
	m, err := publication.ReadManifest(dir)
	if err != nil {
		return "", err
	} else if m.Checksum != from.Checksum {
		return "", fmt.Errorf("%s is not the folder that this day was first valued after", dir)
	}
	return verifiedOutput(dir, m, ledger.Name)
}

// findLaterDays lists the later revisions that were valued without this one, since each day rests on the one before.
func (r *run) findLaterDays() error {
	days, err := publication.Days(r.Out)
	after, _ := slices.BinarySearch(days, r.Date+1)
	for _, day := range days[after:] {
		if m, err := latestRevision(r.Out, day); err == nil && m.FormatVersion > 1 {
			r.manifest.UsedBy = append(r.manifest.UsedBy, filepath.ToSlash(publication.Path("", day, m.Revision)))
		}
	}
	r.day.UsedBy = r.manifest.UsedBy
	return err
}

// warnOfLaterDays is silent if a range of days is about to run them all.
func (r *run) warnOfLaterDays() {
	if later := r.manifest.UsedBy; later != nil && (!r.inRange || path.Dir(later[len(later)-1]) > r.To.Compact()) {
		r.env.Log.Warn(fmt.Sprintf("these later days were valued without this revision: %s. Bring them up to date with valuador run --from %s",
			strings.Join(later, ", "), r.Date+1), "used_by", later)
	}
}
