package delimited

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/valuador/valuador/readers/internal/grid"
)

// Span is a field of a fixed-width record: its first and last character, counted from 1.
type Span struct{ First, Last int }

// Fixed stands for the separator of fixed-width text, which has none.
const Fixed = '\n'

// fixedLayout is how the lines of fixed-width text are cut.
type fixedLayout struct {
	spans []Span
	// titleLines is the last line above the records.
	titleLines int
	// length is that of most records, or zero if they differ, as they do once spaces are trimmed from their ends.
	length int
}

// measure finds the title lines, and the records' length.
func (f *file) measure(titles int) {
	c, counts, records := f.cursor(Fixed), map[int]int{}, 0
	for i := range titles + headRecords {
		block, err := c.Next(1)
		if err != nil {
			break // the cursor reports the error when the rows are read
		}
		if r := block.Records[0]; i < titles {
			f.fixed.titleLines = r.Line
		} else {
			counts[utf8.RuneCountInString(block.Store.(*fixedLines).text[r.From:r.To])]++
			records++
		}
	}
	for length, count := range counts {
		if 2*count > records {
			f.fixed.length = length
		}
	}
}

// fixedLines is the text of a block of fixed-width records.
type fixedLines struct {
	*lines
	*fixedLayout
}

// Cells cuts a record into its fields. A title stays one cell, and so does a record of the wrong length, whose fields may have moved.
func (l *fixedLines) Cells(r grid.Record, into []grid.Cell) []grid.Cell {
	text := l.text[r.From:r.To]
	starts := characterStarts(text, l.ascii)
	length := len(text)
	if starts != nil {
		length = len(starts) - 1
	}
	if into = into[:0]; r.Line <= l.titleLines || l.length != 0 && length != l.length {
		return l.add(into, text)
	}
	for _, span := range l.spans {
		from, to := min(span.First-1, length), min(span.Last, length)
		if starts != nil {
			from, to = starts[from], starts[to]
		}
		// Only spaces may be missing from a line's end. A number that stops short of its field was cut.
		if span.Last > length && from < to && text[to-1]-'0' <= 9 && !strings.ContainsFunc(text[from:to], unicode.IsLetter) {
			return l.add(into[:0], text)
		}
		into = l.add(into, text[from:to])
	}
	return into
}

// characterStarts lists the offset of each character, and of the end. It is nil if each takes one byte.
func characterStarts(text string, ascii bool) (starts []int) {
	if ascii || !utf8.ValidString(text) {
		return nil
	}
	for at := range text {
		starts = append(starts, at)
	}
	return append(starts, len(text))
}
