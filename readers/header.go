package readers

import (
	"regexp"
	"slices"
	"strings"

	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

// findHeader picks the record that is most like a header, or -1. But a plain
// header with figures under it ends the search, so that no table passes for titles.
func (l *layout) findHeader() int {
	best := -1
	for at, cells := range l.sample[:min(len(l.sample), headerReach)] {
		like := l.weigh(cells)
		if like.score() <= l.likeness.score() {
			continue
		}
		best, l.likeness = at, like
		if like.worded && like.matched >= 3 && 2*like.matched > like.filled && at+1 < len(l.sample) && !l.weigh(l.sample[at+1]).worded {
			break
		}
	}
	return best
}

// joinHeader takes in the row below the header, or the one above, if the two make a better header. It returns the lower's place.
func (l *layout) joinHeader(at int) int {
	for _, lower := range []int{at + 1, at} {
		if lower == 0 || lower == len(l.sample) || !isWordy(l.sample[lower-1]) || !isWordy(l.sample[lower]) {
			continue
		}
		upper := l.sample[lower-1]
		joined, isChain := l.stacked(upper, l.sample[lower]), l.series && len(sideOrder(l.inEnglish(headingsOf(upper)))) == 2
		if like := l.weigh(joined); like.matched > l.likeness.matched || isChain && hasRepeat(l.sample[lower]) {
			l.sample[lower], l.likeness = joined, like
			return lower
		}
	}
	return at
}

func isWordy(cells []grid.Cell) bool {
	return filled(cells) > 1 && !slices.ContainsFunc(cells, func(c grid.Cell) bool { return c.Kind != grid.Text || grid.HasFigure(c.Text) })
}

// hasRepeat reports whether a word comes twice, as one does under Calls and Puts.
func hasRepeat(cells []grid.Cell) bool {
	seen := map[string]bool{}
	return slices.ContainsFunc(cells, func(c grid.Cell) bool {
		repeats := seen[c.Text] && !unitLike.MatchString(c.Text) && !notation.Blank(c.Text)
		seen[c.Text] = true
		return repeats
	})
}

// stacked names each column by both its cells if they make a header together, else by the lower, else by the upper.
func (m *matcher) stacked(upper, lower []grid.Cell) []grid.Cell {
	cells := make([]grid.Cell, max(len(upper), len(lower)))
	titles := m.inEnglish(headingsOf(upper))
	for at := range cells {
		top, bottom := cellAt(upper, at).Text, cellAt(lower, at).Text
		both := strings.TrimSpace(top + " " + bottom)
		if _, known := m.find(newHeading(both)); known || bottom == "" && top != "" && sideWords[titles[at].key] == "" {
			bottom = both
		}
		cells[at].Text = bottom
	}
	return cells
}

var unitLike = regexp.MustCompile(`^(?:[%$€-]|[A-Z]{3}|[(\[][^\d]*[)\]]|(?i:d[ií]as|days|pesos|% ?an+ual))?$`)

// takeUnits joins a row of units to the header above it.
func (l *layout) takeUnits() {
	if len(l.sample) == 0 || len(l.sample[0]) > len(l.headings) {
		return
	}
	units, certain := l.sample[0], false
	for at, unit := range units {
		if unit.Text == l.headings[at].text { // merged with the header
			continue
		}
		if unit.Kind != grid.Text || !unitLike.MatchString(unit.Text) {
			return
		}
		certain = certain || unit.Text != "" && unit.Text[0]-'A' >= 26
	}
	if !certain {
		return
	}
	for at, unit := range units {
		l.headings[at].percent = l.headings[at].percent || newHeading(unit.Text).percent
	}
	l.sample, l.skip = l.sample[1:], l.skip+1
}
