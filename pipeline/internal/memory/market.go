// Package memory is what one published day hands to the next: its inputs as they were
// last found sound, its underlyings' closes, and its contracts' terms and states.
//
// Its files are stored formats: every release must read what an earlier one wrote. A release may add fields, and
// kinds of JSON line, provided that an absent one means "not known". Readers skip those that they do not know.
package memory

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/packed"
)

// MarketName is a packed file of JSON lines: the [Day], and then each [Input], each [History] and each fit's state.
const MarketName = "market.jsonl" + packed.Suffix

// Market is what the next day needs to know of a day's market.
type Market struct {
	Day
	Inputs    map[Key]*Input
	Histories map[string]*History
	// Fits has, for each underlying, the state that its last fit left.
	Fits map[string]json.RawMessage
}

// Day is the first line of the file: the date, and where the rest came from.
type Day struct {
	Date models.Date `json:"date"`
	// Skimmed says that the memory was rebuilt from the inputs of a folder of format 1, which stored none.
	Skimmed bool `json:"skimmed,omitempty"`
	// Sources are the latest revisions that the memory was built from, oldest first. A run adds the revision that it read it from.
	Sources []Source `json:"sources,omitempty"`
	// Files are the series files, and Undated the overrides that bore no date.
	Files   []File             `json:"files,omitempty"`
	Undated map[string]float64 `json:"undated_overrides,omitempty"`
}

// MostSources is how many published days back a correction still reaches tomorrow's state by itself.
const MostSources = 65

// FindSource gives the place of a day among the sources, or where it belongs.
func (d *Day) FindSource(date models.Date) (at int, found bool) {
	return slices.BinarySearchFunc(d.Sources, date, func(s Source, date models.Date) int { return cmp.Compare(s.Date, date) })
}

// SetSource adds a source, or replaces that of its day.
func (d *Day) SetSource(s Source) {
	if at, found := d.FindSource(s.Date); found {
		d.Sources[at] = s
	} else {
		d.Sources = slices.Insert(d.Sources, at, s)
	}
}

// Source is a published revision.
type Source struct {
	Date     models.Date `json:"date"`
	Revision int         `json:"revision"`
	// Checksum is that of the revision's manifest.
	Checksum string `json:"manifest_sha256"`
}

// File is a series file, with the number of its rows.
type File struct {
	Name string `json:"name"`
	Rows int    `json:"rows"`
}

// NewMarket returns a market with no inputs.
func NewMarket(date models.Date) *Market {
	return &Market{Day{Date: date}, map[Key]*Input{}, map[string]*History{}, map[string]json.RawMessage{}}
}

// Input finds an input, or returns nil. m may be nil.
func (m *Market) Input(kind Kind, name string) *Input {
	if m == nil {
		return nil
	}
	return m.Inputs[Key{kind, name}]
}

// Keys lists the inputs in order.
func (m *Market) Keys() []Key {
	return slices.SortedFunc(maps.Keys(m.Inputs), func(a, b Key) int { return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name)) })
}

// line is one line of the file. Exactly one of its fields is set.
type line struct {
	Day     *Day           `json:"day,omitempty"`
	Input   *Input         `json:"input,omitempty"`
	History *storedHistory `json:"history,omitempty"`
	Fit     *storedFit     `json:"fit,omitempty"`
}

type storedFit struct {
	Name  string          `json:"name"`
	State json.RawMessage `json:"state"`
}

// Write gives equal markets equal bytes.
func (m *Market) Write(w io.Writer) error {
	if err := packed.Write(w, m.writeLines); err != nil || len(m.Fits) == 0 {
		return err
	}
	return packed.WriteDense(w, m.writeFits)
}

func (m *Market) writeLines(w io.Writer) error {
	lines := json.NewEncoder(w)
	err := lines.Encode(line{Day: &m.Day})
	for _, key := range m.Keys() {
		err = cmp.Or(err, lines.Encode(line{Input: m.Inputs[key]}))
	}
	for _, name := range slices.Sorted(maps.Keys(m.Histories)) {
		err = cmp.Or(err, lines.Encode(line{History: m.Histories[name].stored(name)}))
	}
	return err
}

// writeFits copies each state as it is, since an encoder would parse it again.
func (m *Market) writeFits(w io.Writer) error {
	for _, name := range slices.Sorted(maps.Keys(m.Fits)) {
		quoted, _ := json.Marshal(name) // any text can be quoted
		if _, err := fmt.Fprintf(w, `{"fit":{"name":%s,"state":%s}}`+"\n", quoted, m.Fits[name]); err != nil {
			return err
		}
	}
	return nil
}

// ReadDay reads only the first line.
func ReadDay(path string) (*Day, error) {
	l := line{Day: new(Day)}
	err := packed.Read(path, func(r io.Reader) error { return json.NewDecoder(r).Decode(&l) })
	return l.Day, err
}

// Correct takes in the spots and splits of an earlier day that was revised after this memory was made.
func (m *Market) Correct(revised *Market) {
	for name, theirs := range revised.Histories {
		if h := m.Histories[name]; h != nil {
			if c := theirs.On(revised.Date); c.Published != 0 {
				h.Set(c)
			}
			for _, split := range theirs.Splits {
				if h.Ratio(split.ExDate-1, split.ExDate) == 1 {
					h.SetSplit(split)
				}
			}
		}
	}
}

// ReadMarket reads what Write wrote, or the plain file of format 2.
func ReadMarket(path string) (m *Market, err error) {
	err = packed.Read(path, func(r io.Reader) (err error) {
		m, err = readLines(r, packed.Find(path))
		return err
	})
	return m, err
}

func readLines(r io.Reader, path string) (_ *Market, err error) {
	m, lines := NewMarket(0), bufio.NewReaderSize(r, 1<<16)
	for err == nil {
		var text []byte
		if text, err = lines.ReadBytes('\n'); len(bytes.TrimSpace(text)) > 0 {
			err = cmp.Or(m.addLine(text), err)
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	} else if m.Date == 0 {
		return nil, fmt.Errorf("%s is damaged: it names no day", path)
	}
	return m, nil
}

func (m *Market) addLine(text []byte) (err error) {
	// The fits' states are most of the file, and the workers read them, so here they are only cut out.
	var state []byte
	if head, rest, found := bytes.Cut(text, []byte(`,"state":`)); found && bytes.HasPrefix(head, []byte(`{"fit":`)) {
		if state, found = bytes.CutSuffix(rest, []byte("}}\n")); found {
			text = slices.Concat(head, []byte("}}"))
		}
	}
	var l line
	switch err = json.Unmarshal(text, &l); {
	case err != nil:
	case l.Day != nil:
		m.Day = *l.Day
	case l.Input != nil:
		m.Inputs[l.Input.Key], err = l.Input, l.Input.check()
	case l.History != nil:
		m.Histories[l.History.Name], err = l.History.history()
	case l.Fit != nil && l.Fit.State != nil:
		m.Fits[l.Fit.Name] = l.Fit.State
	case l.Fit != nil:
		m.Fits[l.Fit.Name] = state
	}
	return err
}
