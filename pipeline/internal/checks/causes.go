package checks

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Causes gathers the notes of one pass over the book.
type Causes struct {
	*Night
	// Tally has the rows' spots. Unless a survey has filled it, Take does.
	Tally    *Tally
	surveyed bool

	causes    []*Cause
	byKey     map[causeKey]*Cause
	named     map[causeKey]int
	matched   map[string]bool
	contracts *extsort.Sorter[memory.Contract]
}

// Cause is one exception: a doubt, with the series that it touches.
type Cause struct {
	*Finding
	// ID is that of its first series, and Underlying that of all of them, if they have one.
	ID, Underlying string
	Series         int
	// inputs are the names of the market's inputs that it has upset.
	inputs map[string]bool
	// others says that it stands for all those past mostCauses.
	others bool
}

type causeKey struct {
	control Control
	memory.Key
	others bool
}

// mostCauses is how many of one control and kind are told apart.
const mostCauses = 200

// NewCauses takes the tally of a survey, or nil. Close it afterwards.
func (n *Night) NewCauses(surveyed *Tally, space extsort.Space) *Causes {
	return &Causes{
		Night: n, Tally: cmp.Or(surveyed, new(Tally)), surveyed: surveyed != nil,
		byKey: map[causeKey]*Cause{}, named: map[causeKey]int{}, matched: map[string]bool{}, contracts: extsort.New[memory.Contract](space),
	}
}

// Close removes the scratch files. m may be nil.
func (m *Causes) Close() {
	if m != nil {
		m.contracts.Close()
	}
}

// Take is given each batch in order, once its repeated ids have been rejected.
func (m *Causes) Take(rows []models.Row, notes []Note) error {
	if !m.surveyed {
		m.Tally.Add(rows)
	}
	for _, note := range notes {
		row := &rows[note.Row]
		if v := &row.Valuation; v.Code() == models.Duplicate || v.Code() == models.Stale && v.Fault.Column == models.ColDate {
			continue
		}
		if note.keep != nil {
			m.contracts.Add(note.keep.Key, 0, *note.keep)
		}
		if note.Override {
			m.matched[strings.Clone(row.Series.ID)] = note.Applied
		}
		var counted []*Cause
		for _, d := range note.Findings {
			if note.Applied || !m.On(d.Control) {
				continue
			}
			if c := m.causeOf(d); !slices.Contains(counted, c) {
				counted = append(counted, c)
				c.touch(&row.Series)
			}
		}
	}
	return m.contracts.Err()
}

func (m *Causes) causeOf(d *Finding) *Cause {
	key, kind := causeKey{control: d.Control, Key: d.Key}, causeKey{control: d.Control, Key: memory.Key{Kind: d.Kind}}
	if d.Common {
		key = kind
	} else if m.byKey[key] == nil && m.named[kind] == mostCauses {
		key = causeKey{kind.control, kind.Key, true}
	}
	c := m.byKey[key]
	if c == nil {
		c, key.Name = &Cause{Finding: d, inputs: map[string]bool{}, others: key.others}, strings.Clone(key.Name)
		if m.causes, m.byKey[key] = append(m.causes, c), c; !key.others {
			m.named[kind] = min(m.named[kind]+1, mostCauses)
		}
	}
	if d.Common {
		c.inputs[d.Name] = true
	}
	return c
}

func (c *Cause) touch(s *models.Series) {
	if c.Series++; c.Series == 1 {
		c.ID, c.Underlying = strings.Clone(s.ID), strings.Clone(s.Underlying)
	} else if !strings.EqualFold(c.Underlying, s.Underlying) {
		c.Underlying = ""
	}
}

// Text is the doubt's message, with how far it reaches.
func (c *Cause) Text() string {
	text := c.Message
	if c.others {
		text += " So it is with others, which are too many to list."
	} else if len(c.inputs) > 1 {
		text += fmt.Sprintf(" So it is with %d more.", len(c.inputs)-1)
	}
	if c.Series == 0 {
		return text
	}
	return text + fmt.Sprintf(" Series touched: %d.", c.Series)
}

// Subject is the name of the input, or empty if the cause has upset several.
func (c *Cause) Subject() string {
	if c.others || len(c.inputs) > 1 {
		return ""
	}
	return c.Name
}

// Undated are the overrides that were applied and bore no date.
func (m *Causes) Undated() map[string]float64 {
	undated := map[string]float64{}
	for _, id := range m.UndatedIDs {
		if m.matched[id] {
			undated[id] = m.resolver.Overrides()[id].Price
		}
	}
	return undated
}

// List lists them in the order of their first series. With wholeBook false, an override may be of a row that was filtered out.
func (m *Causes) List(wholeBook bool) []*Cause {
	for _, d := range m.Always {
		m.causeOf(d)
	}
	if !m.On(Override) {
		return m.causes
	}
	for _, id := range slices.Sorted(maps.Keys(m.resolver.Overrides())) {
		if _, found := m.matched[id]; !found && wholeBook {
			m.causeOf(Findingf(Override, memory.Terms, id, "The override of %q matches no series. Check its id.", id)).ID = id
		}
	}
	undated := m.Undated()
	for _, id := range slices.Sorted(maps.Keys(undated)) {
		if m.Past == nil {
			break
		} else if price, found := m.Past.Undated[id]; found && price == undated[id] {
			d := Findingf(Override, memory.Terms, id, "The override of %v has no date, and set the same price on %v. Remove it, or give it today's date.", id, m.Past.Date)
			m.causeOf(d.Of(price, d.Expected, d.Tolerance)).touch(&models.Series{ID: id})
		}
	}
	return m.causes
}
