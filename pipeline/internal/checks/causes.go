package checks

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/ids"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Causes merges the findings of a book's rows into one for each cause, and counts the series that each touches.
type Causes struct {
	*Night
	merged  []*merged
	byCause map[Cause]*merged
	// counts and overflows are by control and kind.
	counts    map[Cause]int
	overflows map[Cause]*merged
	// matched has the overrides that have a series, and says whether each was applied.
	matched map[string]bool
	// settled has the fingerprints of the findings that a person has accepted.
	settled map[string]bool
}

// merged is the first finding of a cause, which stands for all of them.
type merged struct {
	Finding
	// inputs names the market's inputs that a common fault has hit.
	inputs map[string]bool
	// overflow says that it also stands for every later cause of its control and kind.
	overflow bool
}

// mostCauses is how many causes of one control and kind get an exception each.
const mostCauses = 200

// NewCauses starts an empty list.
func (n *Night) NewCauses() *Causes {
	return &Causes{Night: n, byCause: map[Cause]*merged{}, counts: map[Cause]int{}, overflows: map[Cause]*merged{}, matched: map[string]bool{}, settled: map[string]bool{}}
}

// Take is given each batch's notes in order, less those of duplicates and of rows of another day.
func (cs *Causes) Take(rows []models.Row, notes []Note) {
	for _, note := range notes {
		row := &rows[note.Row]
		if note.Override {
			cs.matched[strings.Clone(ids.FullID(&row.Series))] = note.Applied
		}
		var counted []*merged
		for _, f := range note.Findings {
			// No setting silences the cause of a series that is doubtful all the same.
			if note.Applied || !cs.On(f.Control) && row.Valuation.Code() != models.Doubtful {
				continue
			}
			c, settled := cs.merge(f), cs.settle(f)
			if c.Touched.Released = settled && (c.Touched.Released || c.Touched.Series == 0); !slices.Contains(counted, c) {
				counted = append(counted, c)
				c.touch(&row.Series)
				if c.Touched.Stake += stake(row); row.IsHeld() && !settled {
					c.Touched.Held++
				}
			}
		}
	}
}

// merge returns the entry of a finding's cause, and starts one if the cause is new.
func (cs *Causes) merge(f *Finding) *merged {
	cause, kind := f.Cause(), Cause{f.Control, memory.Key{Kind: f.Kind}}
	entries, overflow := cs.byCause, cs.byCause[cause] == nil && !f.common && cs.counts[kind] >= mostCauses
	if overflow {
		entries, cause = cs.overflows, kind
	}
	c := entries[cause]
	if c == nil {
		c, cause.Name = &merged{Finding: *f, inputs: map[string]bool{}, overflow: overflow}, strings.Clone(cause.Name)
		c.Name = strings.Clone(f.Name) // it may point into a batch's text
		cs.merged, entries[cause] = append(cs.merged, c), c
		cs.counts[kind]++
	}
	if f.common {
		c.inputs[f.Name] = true
	}
	return c
}

func (c *merged) touch(s *models.Series) {
	t := &c.Touched
	if t.Series++; t.Series == 1 {
		t.ID, t.Underlying = strings.Clone(s.ID), strings.Clone(s.Underlying)
	} else if !strings.EqualFold(t.Underlying, s.Underlying) {
		t.Underlying = ""
	}
}

// finish says how many inputs and series the cause has touched. If it hit several inputs, it loses the first one's name.
func (c *merged) finish() Finding {
	f := c.Finding
	var inputs, series message.Text
	if f.Touched.Cause = f.Cause().String(); c.overflow {
		f.Touched.Cause = Cause{f.Control, memory.Key{Kind: f.Kind}}.String() + anyName
		f.Name, inputs = "", message.New("So it is with others, which are too many to list.")
	} else if len(c.inputs) > 1 {
		f.Name, inputs = "", message.New("So it is with %d more.", len(c.inputs)-1)
	}
	if f.Touched.Series > 0 {
		series = message.New("Series touched: %d.", f.Touched.Series)
	}
	f.Touched.Summary = message.Join(" ", inputs, series)
	return f
}

// Undated are the overrides that were applied and bore no date.
func (cs *Causes) Undated() map[string]float64 {
	undated := map[string]float64{}
	for _, id := range cs.undatedIDs {
		if cs.matched[id] {
			undated[id] = cs.overrides[id].Price
		}
	}
	return undated
}

// List returns one finding for each cause, in the order of their first series, and then the lost files.
// With wholeBook false, an override that matches no series may be of a row that was filtered out.
func (cs *Causes) List(wholeBook bool, lostFiles []*Finding) (findings []Finding) {
	for _, f := range cs.standalone {
		cs.merge(f).Touched.Released = cs.settle(f)
	}
	if cs.On(Override) {
		cs.checkOverrides(wholeBook)
	}
	for _, c := range cs.merged {
		findings = append(findings, c.finish())
	}
	for _, f := range lostFiles {
		findings = append(findings, (&merged{Finding: *f}).finish())
	}
	return findings
}

// checkOverrides finds the overrides that match no series, and undated ones left over from the last published day.
func (cs *Causes) checkOverrides(wholeBook bool) {
	for _, id := range slices.Sorted(maps.Keys(cs.overrides)) {
		if _, found := cs.matched[id]; !found && wholeBook {
			cs.merge(Findingf(Override, memory.Terms, id, "The override of %q matches no series. Check its id. A client's series needs the client too.", id)).Touched.ID = id
		}
	}
	if cs.Past == nil {
		return
	}
	undated := cs.Undated()
	for _, id := range slices.Sorted(maps.Keys(undated)) {
		if price, found := cs.Past.Undated[id]; found && price == undated[id] {
			f := Findingf(Override, memory.Terms, id, "The override of %v has no date, and set the same price on %v. Remove it, or give it today's date.", id, cs.Past.Date)
			cs.merge(f.Of(price, math.NaN(), math.NaN())).touch(&models.Series{ID: id})
		}
	}
}
