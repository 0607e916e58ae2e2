package header

import (
	"fmt"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/names"
)

// Matcher pairs headings with the fields of a vocabulary.
type Matcher struct {
	*Vocabulary
	// mapped has the headers that --map gives each field. An empty one says to ignore the field.
	mapped [][]string
	// typeIsSet says that --set gives the series their type.
	typeIsSet bool
	// Sides, if not nil, are a chain's from the left, for a file that does not say.
	Sides []string
}

// NewMatcher takes the "column=value" pairs of --map and --set.
func NewMatcher(v *Vocabulary, maps, sets []string) *Matcher {
	m := &Matcher{Vocabulary: v, mapped: make([][]string, len(v.Fields)), typeIsSet: Series.Values(int(models.ColType), sets) != nil}
	for field := range v.Fields {
		m.mapped[field] = v.Values(field, maps)
	}
	return m
}

// IsSeries reports whether the fields sought are the columns of a book.
func (m *Matcher) IsSeries() bool { return m.Vocabulary == Series }

// Ignores reports whether "--map column=" says to ignore the field.
func (m *Matcher) Ignores(field int) bool { return slices.Contains(m.mapped[field], "") }

// Maps reports whether --map gave the field this heading.
func (m *Matcher) Maps(field int, h Heading, all []Heading) bool {
	return slices.ContainsFunc(m.mapped[field], func(header string) bool { return mapStrength(header, h, all) > 0 })
}

// Named is the position of the heading that a header given to --map would name on one side of a chain, or -1.
func Named(header string, headings []Heading, side string) int {
	best, strongest := -1, 0
	for at, h := range headings {
		if strength := mapStrength(header, h, headings); strength > strongest && (h.Side == "" || h.Side == side) {
			best, strongest = at, strength
		}
	}
	return best
}

// The strengths of a heading's claim on a field. A chain's own column outranks a shared one.
const (
	byAlias = 1 + iota
	byName
	bySide = 2
	byMap  = 5
)

// claims calls found for each field that headings[at] could fill.
func (m *Matcher) claims(headings []Heading, at int, found func(field, strength int)) {
	h, taken := headings[at], false
	if h.Text == "" {
		return
	}
	for field, headers := range m.mapped {
		for _, header := range headers {
			if strength := mapStrength(header, h, headings); strength > 0 {
				found(field, strength)
				taken = true
			}
		}
	}
	field, ok := m.Find(h)
	if !ok || taken || h.Dismissed || m.Ignores(field) {
		return
	}
	strength := byAlias
	// Vol may be the volume, so it does not outrank another header for the volatility.
	if h.stem == names.Fold(m.Fields[field].Name) && h.stem != "vol" {
		strength = byName
	}
	// A settlement date may be the premium's, so any other header for the payment outranks it.
	if m.IsSeries() && models.Column(field) == models.ColPaymentDate && !models.MayBePremiumDate(h.Text) {
		strength++
	}
	if h.Side != "" {
		strength += bySide
	}
	found(field, strength)
}

// mapStrength is zero unless a header given to --map names h, or h's twin on the other side of a chain.
func mapStrength(header string, h Heading, all []Heading) int {
	key := names.Fold(header)
	twin := func(other Heading) bool { return other.Side != "" && other.stem == h.stem && other.Key == key }
	switch {
	case header == h.Text:
		return byMap + 1
	case key != "" && (key == h.Key || stemOf(header) == h.stem && !h.Percent || h.Side != "" && slices.ContainsFunc(all, twin)):
		return byMap
	}
	return 0
}

// Mapped reports whether a header given to --map names any of the headings.
func Mapped(header string, headings []Heading) bool {
	return slices.ContainsFunc(headings, func(h Heading) bool { return mapStrength(header, h, headings) > 0 })
}

// Match calls found for each field that has a heading, with the position of its best one. It leaves out
// the headings of a chain's other side. A tie goes to the first heading, and is returned as an error.
func (m *Matcher) Match(headings []Heading, side string, found func(field, at int)) (err error) {
	type claim struct{ at, rival, strength int }
	best := make([]claim, len(m.Fields))
	for at, h := range headings {
		if h.Side != "" && h.Side != side {
			continue
		}
		m.claims(headings, at, func(field, strength int) {
			if strength > best[field].strength {
				best[field] = claim{at, at, strength}
			} else if strength == best[field].strength {
				best[field].rival = at
			}
		})
	}
	for field, c := range best {
		if c.strength == 0 {
			continue
		}
		if name, first, second := m.Fields[field].Name, headings[c.at].Text, headings[c.rival].Text; c.rival != c.at && first == second {
			err = fmt.Errorf("columns %d and %d are both headed %s. Rename one, or ignore both with --map %s=", c.at+1, c.rival+1, first, name)
			if m.IsSeries() {
				err = fmt.Errorf("%w. If they are a call's and a put's, pass a --profile that says calls: left, or right", err)
			}
		} else if c.rival != c.at {
			likelier := first
			if headings[c.at].Is("vol") {
				likelier = second
			}
			err = fmt.Errorf("the headers %s and %s both mean %s. Choose one, as in --map %q", first, second, name, name+"="+likelier)
		}
		found(field, c.at)
	}
	return err
}

// Score is how much a record looks like a header.
type Score struct {
	// Matched counts the fields that the record names, and Filled its cells that are not empty.
	Matched, Filled int
	// Worded says that no cell starts with a digit, as a number or a date does.
	Worded bool
}

// Rank orders scores by Matched, then Worded, then Filled. It is zero if nothing matched.
func (s Score) Rank() int {
	if s.Matched == 0 {
		return 0
	}
	rank := 2 * s.Matched
	if s.Worded {
		rank++
	}
	return rank*(grid.MaxColumns+1) + s.Filled
}

// Score rates a record as a header. One that lacks a required field matches nothing.
func (m *Matcher) Score(cells []grid.Cell) Score {
	s := Score{Worded: true}
	if len(cells) > grid.MaxColumns {
		return s
	}
	headings, named := headingsOf(cells), make([]bool, len(m.Fields))
	if m.IsSeries() {
		headings = m.withSides(headings, nil)
	}
	for at, h := range headings {
		if h.Text != "" {
			s.Filled++
			s.Worded = s.Worded && h.Text[0]-'0' > 9
		}
		m.claims(headings, at, func(field, _ int) { named[field] = true })
	}
	for field, found := range named {
		if found {
			s.Matched++
		} else if m.Fields[field].Required {
			return Score{}
		}
	}
	return s
}
