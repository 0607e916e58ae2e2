package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/publication"
	"github.com/valuador/valuador/writers"
)

// event is what one revision did to one series.
type event struct {
	date     models.Date
	revision int
	kind     eventKind
	// facts is nil if the series was left with no price.
	facts  *ledger.Facts
	reason string
}

type eventKind string

const (
	wasPublished eventKind = "published"
	wasRejected  eventKind = "rejected"
	wasHeld      eventKind = "held"
	wasCorrected eventKind = "corrected"
	wasAdded     eventKind = "added"
	wasWithdrawn eventKind = "withdrawn"
)

// eventsOf follows a series through the revisions in a day's folder, from the given one on.
// The first revision gives an event if it has the series, and each later one if it changed the price.
func eventsOf(dayDir, id string, first int) (events []event, problems error) {
	revisions, err := publication.Revisions(dayDir)
	if err != nil {
		return nil, err
	}
	var before *ledger.Facts
	started := false
	for _, revision := range slices.DeleteFunc(revisions, func(n int) bool { return n < first }) {
		e, err := eventIn(publication.RevisionDir(dayDir, revision), id)
		if err != nil {
			problems = errors.Join(problems, err)
			continue
		}
		switch {
		case !started:
		case before == nil && e.facts != nil:
			e.kind = wasAdded
		case before != nil && e.facts == nil:
			e.kind = wasWithdrawn
		case before != nil && ledger.Shown(before.Price) != ledger.Shown(e.facts.Price):
			e.kind = wasCorrected
		default:
			e.kind = ""
		}
		if before, started = e.facts, true; e.kind != "" {
			events = append(events, e)
		}
	}
	return events, problems
}

// eventIn is a series' price or rejection in one revision. Its kind is empty if there is neither.
func eventIn(dir, id string) (event, error) {
	m, err := publication.ReadManifest(dir)
	if err != nil {
		return event{}, err
	}
	if err := refuseExtract(dir, m); err != nil {
		return event{}, err
	}
	return findEvent(dir, m, id)
}

// findEvent takes an id as [seek] does.
func findEvent(dir string, m *publication.Manifest, id string) (event, error) {
	e := event{date: m.Date, revision: m.Revision, reason: m.Reason}
	wanted := seek(&m.Settings, id)
	path, err := verifiedOutput(dir, m, ledger.Name)
	if err == nil {
		err = ledger.Each(path, func(entry *ledger.Entry) bool {
			if string(entry.ID) == wanted.id && wanted.offer(string(entry.Owner)) {
				e.kind, e.facts, e.reason = wasPublished, new(entry.Facts), cmp.Or(string(entry.Reason), m.Reason)
				if entry.Held {
					e.kind, e.facts = wasHeld, nil
				}
			}
			return !wanted.isSettled()
		})
	}
	if err != nil || wanted.isSettled() || m.Counts.Rejected == 0 {
		return e, cmp.Or(err, wanted.ambiguity())
	}
	if path, err = verifiedOutput(dir, m, rejectedName); err != nil {
		return e, err
	}
	err = writers.EachRecord(path, func(cells []string) error {
		if len(cells) == len(rejectedHeader) && cells[0] == wanted.id && wanted.offer(publication.Entry{Path: publication.InputsDir + cells[1]}.Owner()) {
			e.kind, e.facts, e.reason = wasRejected, nil, fmt.Sprintf("rejected (%s): %s", cells[3], cells[4])
		}
		return nil
	})
	return e, cmp.Or(err, wanted.ambiguity())
}
