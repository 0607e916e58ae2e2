package readers

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/valuador/valuador/readers/internal/delimited"
	"github.com/valuador/valuador/readers/internal/formats"
	"github.com/valuador/valuador/readers/internal/grid"
)

const (
	// headerReach is how many records may come before the header.
	headerReach = 100
	// sampleSize and sampleCells bound what is looked at on opening a sheet.
	sampleSize  = 500
	sampleCells = 1 << 17
)

// source is a file, and what is sought in it.
type source struct {
	Input
	*matcher
}

func (s source) open() (*formats.File, error) {
	score := func(cells []grid.Cell) int { return s.weigh(cells).score() }
	file, err := formats.Open(s.Path, delimited.Options{Encoding: s.options.Encoding, Score: score})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	return file, nil
}

// layout is where a table lies on a sheet, and how its columns are read.
type layout struct {
	source
	sheet grid.Sheet
	// index is the sheet's among the file's.
	index int

	// headings is nil if there is no header.
	headings []heading
	likeness likeness
	// above has the records before the header, and skip counts those that are not data.
	above [][]grid.Cell
	skip  int
	// width is the number of cells that a row of text must have. Other formats have zero.
	width int
	// lastDecimals, if not zero, is how many decimals end every row.
	lastDecimals int
	// sample has the first records below the header, until the file's style is settled.
	sample [][]grid.Cell

	bindings []binding
	// wanted lists the columns that are read.
	wanted []int
	// typical is a row of data, to tell notes from.
	typical []grid.Cell
	// spelledOut says that rows have values, and are not names or symbols alone.
	spelledOut bool
}

func (l *layout) String() string {
	if l.sheet.Name == "" {
		return l.Name
	}
	return l.Name + ", sheet " + l.sheet.Name
}

// survey looks for the header at the top of a sheet.
func (s source) survey(file *formats.File, index int) (*layout, error) {
	l := &layout{source: s, sheet: file.Sheets[index], index: index}
	if l.sheet.Titles != nil {
		var cells []grid.Cell
		for _, title := range l.sheet.Titles {
			cells = append(cells, grid.Cell{Text: title})
		}
		l.headings, l.likeness = headingsOf(cells), s.weigh(cells)
		return l, nil
	}
	if err := l.readSample(); err != nil {
		return nil, fmt.Errorf("%s: %w", l, err)
	}
	if at := l.findHeader(); at >= 0 {
		at = l.joinHeader(at)
		l.headings, l.above, l.sample, l.skip = headingsOf(l.sample[at]), slices.Clone(l.sample[:at]), l.sample[at+1:], at+1
		l.takeUnits()
		l.width, l.lastDecimals = l.usualWidth(), usualDecimals(l.sample)
	}
	return l, nil
}

func (l *layout) readSample() error {
	cursor, err := l.sheet.Open(nil)
	for cells := 0; err == nil && len(l.sample) < sampleSize && cells < sampleCells; {
		var block grid.Block
		if block, err = cursor.Next(1); err == nil {
			record := block.Store.Cells(block.Records[0], nil)
			l.sample, cells = append(l.sample, record), cells+len(record)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// usualWidth is the header's, unless most rows differ from it by separators at the end of the line.
func (l *layout) usualWidth() int {
	if l.sheet.Separator == 0 {
		return 0
	}
	titled := len(l.headings)
	for titled > 0 && l.headings[titled-1].text == "" {
		titled--
	}
	counts, usual := map[int]int{}, len(l.headings)
	for _, cells := range l.sample {
		if len(cells) >= titled && filled(cells[min(len(cells), len(l.headings)):]) == 0 {
			counts[len(cells)]++
		}
	}
	for _, cells := range l.sample {
		if counts[len(cells)] > counts[usual] {
			usual = len(cells)
		}
	}
	return usual
}

func filled(cells []grid.Cell) (n int) {
	for i := range cells {
		if !cells[i].Empty() {
			n++
		}
	}
	return n
}

// use records the bindings that the sheet is read with.
func (l *layout) use(bindings []binding) {
	for i := range bindings {
		bindings[i].epoch = l.sheet.Epoch
		l.wanted = append(l.wanted, bindings[i].at)
	}
	l.bindings = append(l.bindings, bindings...)
}

// ragged reports whether a row's cells cannot be tied to their columns.
func (l *layout) ragged(cells []grid.Cell) bool {
	return l.width != 0 && (len(cells) != l.width || l.width > len(l.headings) && filled(cells[len(l.headings):]) > 0)
}

func (l *layout) raggedError(cells []grid.Cell) error {
	if len(cells) < l.width {
		return sentence(fmt.Sprintf("it has %d cells where the table has %d. Add the missing ones, even if empty.", len(cells), l.width))
	}
	return sentence(fmt.Sprintf("it has %d cells where the header has %d. Put quotes round any value that holds %q.", len(cells), len(l.headings), l.sheet.Separator))
}

func titlesOf(headings []heading) (titles []string) {
	for _, h := range headings {
		titles = append(titles, h.text)
	}
	return titles
}

// describeTop says what a sheet has in place of a header.
func (l *layout) describeTop() string {
	titles := titlesOf(l.headings)
	for _, cells := range l.sample[:min(len(l.sample), 10)] {
		if l.headings == nil && filled(cells) > len(titles) {
			titles = titlesOf(headingsOf(cells))
		}
	}
	if titles == nil {
		return "It is empty"
	}
	return "It has " + listed(titles)
}

// sheetCalled finds a sheet by its name, or a zip archive's member by its name less the extension.
func sheetCalled(sheets []grid.Sheet, name string) int {
	if at := slices.IndexFunc(sheets, func(s grid.Sheet) bool { return s.Name == name }); at >= 0 {
		return at
	}
	return slices.IndexFunc(sheets, func(s grid.Sheet) bool {
		return SameName(s.Name, name) || SameName(memberDressing.ReplaceAllString(s.Name, ""), name)
	})
}

var memberDressing = regexp.MustCompile(`^.*/|(\.[A-Za-z]{2,7})+$`)

func sheetNames(sheets []grid.Sheet) (names []string) {
	for _, sheet := range sheets {
		if sheet.Name != "" {
			names = append(names, sheet.Name)
		}
	}
	return names
}

// chosenSheet is the sheet that --sheet names, or -1 if it names none or the file has no sheets.
func (s source) chosenSheet(file *formats.File) (int, error) {
	names := sheetNames(file.Sheets)
	if s.options.Sheet == "" || names == nil {
		return -1, nil
	}
	at := sheetCalled(file.Sheets, s.options.Sheet)
	if at < 0 {
		return -1, fmt.Errorf("%s: no sheet is called %q. Give --sheet one of %s", s.Name, s.options.Sheet, listed(names))
	}
	return at, nil
}
