package readers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/valuador/valuador/readers/internal/grid"
)

// matcher pairs headings with fields.
type matcher struct {
	*vocabulary
	options *Options
	// mapped has the headers that --map gives each field; an empty one says to ignore it.
	mapped [][]string
}

func newMatcher(v *vocabulary, o *Options) *matcher {
	m := &matcher{vocabulary: v, options: o, mapped: make([][]string, len(v.fields))}
	for field := range v.fields {
		m.mapped[field] = v.valuesFor(field, o.Map)
	}
	return m
}

// The strengths of a heading's claim on a field. A chain's own column outranks a shared one.
const (
	byAlias = 1 + iota
	byName
	bySide = 2
	byMap  = 5
)

// claims calls found for each field that the heading at could fill.
func (m *matcher) claims(headings []heading, at int, found func(field, strength int)) {
	h, taken := headings[at], false
	if h.text == "" {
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
	field, ok := m.find(h)
	if !ok || taken || slices.Contains(m.mapped[field], "") {
		return
	}
	strength := byAlias
	// Beside another header of a volatility, Vol is as likely the volume.
	if h.stem == fold(m.fields[field].Name) && h.stem != "vol" {
		strength = byName
	}
	if h.side != "" {
		strength += bySide
	}
	found(field, strength)
}

// mapStrength is zero unless --map's header names h, or its twin on a chain's other side.
func mapStrength(header string, h heading, all []heading) int {
	key := fold(header)
	twin := func(other heading) bool { return other.side != "" && other.stem == h.stem && other.key == key }
	switch {
	case header == h.text:
		return byMap + 1
	case key != "" && (key == h.key || stemOf(header) == h.stem && !h.percent || h.side != "" && slices.ContainsFunc(all, twin)):
		return byMap
	}
	return 0
}

// match binds each field to its best heading, leaving out those of a chain's other side.
func (m *matcher) match(headings []heading, side string) (bindings []binding, err error) {
	type claim struct{ at, rival, strength int }
	best := make([]claim, len(m.fields))
	for at, h := range headings {
		if h.side != "" && h.side != side {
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
		if name, first, second := m.fields[field].Name, headings[c.at].text, headings[c.rival].text; c.rival != c.at && first == second {
			err = fmt.Errorf("columns %d and %d are both headed %s. Rename one, or ignore both with --map %s=", c.at+1, c.rival+1, first, name)
		} else if c.rival != c.at {
			err = fmt.Errorf("the headers %s and %s both mean %s. Choose one, as in --map %q", first, second, name, name+"="+first)
		}
		bindings = append(bindings, m.bind(field, m.options).under(headings[c.at], c.at))
	}
	return bindings, err
}

// likeness is how much a record looks like a header.
type likeness struct {
	// matched counts the fields that it names, and filled its cells.
	matched, filled int
	// worded says that no cell starts as a number or a date does.
	worded bool
}

// widest is the number of columns that a workbook can have.
const widest = 16384

func (l likeness) score() int {
	if l.matched == 0 {
		return 0
	}
	rank := 2 * l.matched
	if l.worded {
		rank++
	}
	return rank*(widest+1) + l.filled
}

// weigh finds nothing matched in a record that lacks a required field.
func (m *matcher) weigh(cells []grid.Cell) likeness {
	l := likeness{worded: true}
	if len(cells) > widest {
		return l
	}
	headings, named := headingsOf(cells), make([]bool, len(m.fields))
	if m.series {
		headings = m.withSides(headings, nil)
	}
	for at, h := range headings {
		if h.text != "" {
			l.filled++
			l.worded = l.worded && h.text[0]-'0' > 9
		}
		m.claims(headings, at, func(field, _ int) { named[field] = true })
	}
	for field, found := range named {
		if found {
			l.matched++
		} else if m.fields[field].Required {
			return likeness{}
		}
	}
	return l
}

// listed joins up to sixty names for a message.
func listed(names []string) string {
	const most = 60
	var shown []string
	for _, name := range names {
		if name = shortened(name); name != "" && len(shown) <= most && !slices.Contains(shown, name) {
			shown = append(shown, name)
		}
	}
	if len(shown) > most {
		shown[most] = "…"
	}
	return strings.Join(shown, ", ")
}

// shortened is text as a message can show it: on one line, and not too long.
func shortened(text string) string {
	const most = 80
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return strings.Map(func(r rune) rune { return max(r, ' ') }, text)
}
