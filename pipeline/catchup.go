package pipeline

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// This file carries a correction into the state. A day's memory names the revisions that it was built from. If one has
// been corrected since, or a missing day filled in, the days after it are valued again from their folders, for their state alone.

// catchUp is that rerun. The runs of a range share one, so that each values only the days that the last did not.
type catchUp struct {
	rerun
	// done lists the revision that it started from, and those that it has valued.
	done []memory.Source
}

// missedBy lists those of the published days whose latest revision a memory was built without.
func (r *run) missedBy(past *memory.Day, days []models.Date) (missed []models.Date) {
	before, _ := slices.BinarySearch(days, past.Date)
	for _, day := range days[max(before-memory.MostSources, 0):before] {
		if at, found := past.FindSource(day); found {
			if number, _ := publication.Latest(r.outFor(day), day); number > past.Sources[at].Revision {
				missed = append(missed, day)
			}
		} else if at > 0 || len(past.Sources) < memory.MostSources {
			// Only a day that was published after later ones counts. Any other was passed over as damaged.
			if late, err := latestRevision(r.Out, day); err == nil && late.UsedBy != nil && !past.Skimmed {
				missed = append(missed, day)
			}
		}
	}
	return missed
}

// bringUpToDate gives a memory what it has missed. If the days between cannot be valued again, it takes the corrected closes alone.
func (r *run) bringUpToDate(ctx context.Context, past *pastDay, days []models.Date) {
	missed := r.missedBy(&past.Day, days)
	if missed == nil {
		return
	}
	err := r.valueDaysSince(ctx, past, days)
	if err == nil || ctx.Err() != nil {
		return
	}
	r.damagedDays = append(r.damagedDays, past.Date.String())
	r.env.Log.Warn(fmt.Sprintf("the correction of %s reaches the closes, but not the contracts' states or the fits: %v", missed[0], err))
	for _, day := range missed {
		if revised, err := r.openPast(ctx, day); err == nil {
			past.Correct(revised.Market)
			past.SetSource(revised.from)
			revised.close()
		}
	}
}

// valueDaysSince replaces a memory with the one that its day would leave if it and the days before it were run again.
func (r *run) valueDaysSince(ctx context.Context, past *pastDay, days []models.Date) error {
	chain, sources, err := r.sinceSoundMemory(past.Date, days)
	if err != nil {
		return err
	}
	rebuilt := memory.Day{Sources: sources}
	for _, source := range past.Sources {
		if at, found := rebuilt.FindSource(source.Date); !found && (at > 0 || len(sources) < memory.MostSources) {
			return fmt.Errorf("%s has left %s", source.Date, r.Out)
		}
	}
	r.env.Log.Info(fmt.Sprintf("%s was published after later days, so those up to %s are valued again for their state", chain[0].dir, past.Date))
	c := r.catchUp
	if err := c.follow(ctx, chain); err != nil {
		c.done = nil
		return err
	}
	market, err := memory.ReadMarket(filepath.Join(c.state.dir, memory.MarketName))
	if err == nil {
		market.Sources = sources[:len(sources)-1]
		past.Market, past.contracts = market, copyOf(ctx, filepath.Join(c.state.dir, memory.ContractsName))
	}
	return err
}

// sinceSoundMemory lists the revisions from the last whose memory has missed nothing up to a day's, and all that they rest on.
func (r *run) sinceSoundMemory(last models.Date, days []models.Date) (chain []revision, sources []memory.Source, err error) {
	at, _ := slices.BinarySearch(days, last)
	for _, date := range slices.Backward(days[:at+1]) {
		day, err := latestRevision(r.Out, date)
		if err != nil {
			return nil, nil, err
		}
		path, err := verifiedOutput(day.dir, day.Manifest, publication.MemoryDir+memory.MarketName)
		if err != nil {
			return nil, nil, err
		}
		past, err := memory.ReadDay(path)
		if err != nil {
			return nil, nil, err
		}
		chain, sources = slices.Insert(chain, 0, day), slices.Insert(sources, 0, day.source())
		if r.missedBy(past, days) == nil {
			return chain, append(past.Sources, sources...), nil
		}
	}
	return nil, nil, errors.New("no published day is up to date")
}

// follow starts from the first revision's own memory, and values the others under their own settings.
func (c *catchUp) follow(ctx context.Context, chain []revision) error {
	goesOn := c.done != nil && slices.EqualFunc(c.done, chain[:min(len(c.done), len(chain))], func(s memory.Source, r revision) bool { return s == r.source() })
	if first := chain[0]; !goesOn {
		contracts, err := verifiedOutput(first.dir, first.Manifest, publication.MemoryDir+memory.ContractsName)
		if err != nil {
			return err
		}
		c.close()
		c.state.dir, c.done = filepath.Dir(contracts), []memory.Source{first.source()}
		c.state.ledger, _ = verifiedOutput(first.dir, first.Manifest, ledger.Name) // a night can do without it
	}
	for _, day := range chain[len(c.done):] {
		method := day.Settings
		method.Resolution.Format = 0 // today's run needs a state of today's kind
		n, err := c.night(day, method)
		if err == nil {
			err = c.value(ctx, n, nil)
		}
		if err != nil {
			return err
		}
		c.done = append(c.done, day.source())
	}
	return nil
}
