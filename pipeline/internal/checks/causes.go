package checks

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Causes gathers the notes of one pass over the book.
type Causes struct {
	*Night
	merged  []*merged
	byCause map[Cause]*merged
	// counts and overflows are by control and kind.
	counts    map[Cause]int
	overflows map[Cause]*merged
	matched   map[string]bool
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
	return &Causes{Night: n, byCause: map[Cause]*merged{}, counts: map[Cause]int{}, overflows: map[Cause]*merged{}, matched: map[string]bool{}}
}

// Take is given each batch's notes in order, less those of duplicates and of rows of another day.
func (m *Causes) Take(rows []models.Row, notes []Note) {
	for _, note := range notes {
		row := &rows[note.Row]
		if note.Override {
			m.matched[strings.Clone(row.Series.ID)] = note.Applied
		}
		var counted []*merged
		for _, d := range note.Findings {
			if note.Applied || !m.On(d.Control) {
				continue
			}
			if c := m.merge(d); !slices.Contains(counted, c) {
				counted = append(counted, c)
				c.touch(&row.Series)
			}
		}
	}
}

// merge returns the entry of a finding's cause, and starts one if the cause is new.
func (m *Causes) merge(f *Finding) *merged {
	cause, kind := f.Cause(), Cause{f.Control, memory.Key{Kind: f.Kind}}
	entries, overflow := m.byCause, m.byCause[cause] == nil && !f.common && m.counts[kind] >= mostCauses
	if overflow {
		entries, cause = m.overflows, kind
	}
	c := entries[cause]
	if c == nil {
		c, cause.Name = &merged{Finding: *f, inputs: map[string]bool{}, overflow: overflow}, strings.Clone(cause.Name)
		c.Name = strings.Clone(f.Name) // it may point into a batch's text
		m.merged, entries[cause] = append(m.merged, c), c
		m.counts[kind]++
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

// finish words how far the cause reaches. One that has hit several inputs loses the first one's name.
func (c *merged) finish() Finding {
	f := c.Finding
	var inputs, series message.Text
	if c.overflow {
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
func (m *Causes) Undated() map[string]float64 {
	undated := map[string]float64{}
	for _, id := range m.UndatedIDs {
		if m.matched[id] {
			undated[id] = m.overrides[id].Price
		}
	}
	return undated
}

// List returns one finding for each cause, in the order of their first series, and then the lost files.
// With wholeBook false, an override that matches no series may be of a row that was filtered out.
func (m *Causes) List(wholeBook bool, lostFiles []*Finding) (findings []Finding) {
	for _, f := range m.standalone {
		m.merge(f)
	}
	if m.On(Override) {
		m.checkOverrides(wholeBook)
	}
	for _, c := range m.merged {
		findings = append(findings, c.finish())
	}
	for _, f := range lostFiles {
		findings = append(findings, (&merged{Finding: *f}).finish())
	}
	return findings
}

// checkOverrides finds the overrides that match no series, and undated ones left over from the last published day.
func (m *Causes) checkOverrides(wholeBook bool) {
	for _, id := range slices.Sorted(maps.Keys(m.overrides)) {
		if _, found := m.matched[id]; !found && wholeBook {
			m.merge(Findingf(Override, memory.Terms, id, "The override of %q matches no series. Check its id.", id)).Touched.ID = id
		}
	}
	if m.Past == nil {
		return
	}
	undated := m.Undated()
	for _, id := range slices.Sorted(maps.Keys(undated)) {
		if price, found := m.Past.Undated[id]; found && price == undated[id] {
			f := Findingf(Override, memory.Terms, id, "The override of %v has no date, and set the same price on %v. Remove it, or give it today's date.", id, m.Past.Date)
			m.merge(f.Of(price, math.NaN(), math.NaN())).touch(&models.Series{ID: id})
		}
	}
}
