package readers

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

// question is one of the two things that a file's own cells must settle.
type question int

const (
	decimalMark question = iota
	dateOrder
)

// evidence counts the cells that can be read in only one way.
type evidence struct {
	tallies [2]notation.Tally
	style   *notation.Style
}

func newEvidence() *evidence {
	e := &evidence{}
	e.style = notation.NewStyle(&e.tallies[decimalMark], &e.tallies[dateOrder])
	return e
}

// observe counts the cells of a row that are read.
func (e *evidence) observe(l *layout, cells []grid.Cell) {
	if l.ragged(cells) {
		return
	}
	for i := range l.bindings {
		if cell := cellAt(cells, l.bindings[i].at); cell.Kind == grid.Text {
			l.bindings[i].isValue(cell, e.style)
		}
	}
}

var dateInProse = regexp.MustCompile(`\b\d\d?[/.-]\d\d?[/.-]\d{4}\b`)

// glean counts every cell, in case those that are read settle nothing.
func (e *evidence) glean(cells []grid.Cell, q question) {
	for _, cell := range cells {
		if q == decimalMark && strings.ContainsAny(cell.Text, ".,") {
			_, _ = e.style.Number(cell.Text, notation.Amount) // only the tally matters
		} else if q == dateOrder && len(cell.Text) >= len("1/2/2006") {
			_, _ = e.style.Date(dateInProse.FindString(cell.Text), 0)
		}
	}
}

var detected = [2][3]string{
	decimalMark: {notation.Comma: "numbers have a decimal comma"},
	dateOrder:   {notation.DayFirst: "dates have the day first", notation.MonthFirst: "dates have the month first"},
}

// settleStyle decides a file's decimal mark and date order from the flags, else
// from its first rows. What those leave open is looked for only when a cell needs
// it, and always from the top, so that the answer does not depend on which asks.
func (s source) settleStyle(layouts []*layout) (style *notation.Style, notes []string) {
	sampled := newEvidence()
	for _, l := range layouts {
		l.chooseTypical()
		for _, cells := range l.sample {
			sampled.observe(l, cells)
		}
		l.sample = nil
	}
	var judges [2]notation.Judge
	for q, flag := range [2]notation.Way{decimalMark: decimalMarks[s.options.Decimal], dateOrder: dateOrders[s.options.DateOrder]} {
		verdict := sampled.tallies[q].Verdict()
		search := func() notation.Verdict { return s.search(layouts, question(q)) }
		switch {
		case flag != notation.Either:
			judges[q] = notation.Verdict{Way: flag}
			continue
		case verdict.Way == notation.Either && !sampled.tallies[q].Doubtful():
			judges[q] = notation.Deferred(sync.OnceValue(search))
			continue
		case verdict.Way == notation.Either:
			verdict = search()
		}
		if judges[q] = verdict; detected[q][verdict.Way] != "" {
			notes = append(notes, s.Name+": "+detected[q][verdict.Way])
		}
	}
	return notation.NewStyle(judges[decimalMark], judges[dateOrder]), notes
}

// search reads the file afresh until a little past the first cell that answers
// the question. It leaves damage for the main reading to report.
func (s source) search(layouts []*layout, q question) notation.Verdict {
	file, err := s.open()
	if err != nil {
		return notation.Verdict{}
	}
	defer file.Close() //nolint:errcheck // only read
	read, spare := newEvidence(), newEvidence()
	left, mayBeComma := sampleSize, false
	for _, l := range layouts {
		if l.index >= len(file.Sheets) {
			return notation.Verdict{}
		}
		// Commas between cells, or a format for programs, mean decimal points unless a number says otherwise.
		mayBeComma = mayBeComma || l.sheet.Separator != ',' && l.sheet.Titles == nil
		seen := 0
		for cells := range eachRecord(file.Sheets[l.index], l.wanted) {
			if seen++; seen > l.skip {
				read.observe(l, cells)
			}
			if read.tallies[q].Verdict().Way == notation.Either {
				spare.glean(cells, q)
				mayBeComma = mayBeComma || slices.ContainsFunc(l.bindings, func(b binding) bool { return b.isNumeric() && strings.Contains(cellAt(cells, b.at).Text, ",") })
			} else if left--; left == 0 {
				return read.tallies[q].Verdict()
			}
		}
	}
	if verdict := read.tallies[q].Verdict(); verdict.Way != notation.Either {
		return verdict
	}
	if q == decimalMark && !mayBeComma {
		return notation.Verdict{Way: notation.Point}
	}
	return spare.tallies[q].Verdict()
}

// eachRecord yields a sheet's records up to its end or its first error.
func eachRecord(sheet grid.Sheet, wanted []int) iter.Seq[[]grid.Cell] {
	return func(yield func([]grid.Cell) bool) {
		var cells []grid.Cell
		for cursor, err := sheet.Open(wanted); err == nil; {
			var block grid.Block
			block, err = cursor.Next(sampleSize)
			for _, record := range block.Records {
				if cells = block.Store.Cells(record, cells); !yield(cells) {
					return
				}
			}
		}
	}
}
