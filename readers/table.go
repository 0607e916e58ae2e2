package readers

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/formats"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

// Field is a column of a small table.
type Field struct {
	Name string
	// Aliases are other headers, matched whatever their case, accents or spacing.
	Aliases []string
	// Kind is KindText, KindNumber, KindFraction or KindDate.
	Kind models.Kind
	// Required fields must have a header. Their cells may still be empty.
	Required bool
}

// TableSpec describes a small table.
type TableSpec struct {
	// Name and Aliases pick the sheet of a workbook. If no sheet has such a
	// name, it is the only one with the required fields.
	Name    string
	Aliases []string
	Fields  []Field
	// Headerless lets a file with no header hold the fields in their order.
	Headerless bool
	// Others is the kind of the columns that match no field, in a wide table. Zero means text.
	Others models.Kind
}

// ErrNoTable is wrapped by the error for a sound file that lacks the table's header.
var ErrNoTable = errors.New("no header row")

// mostTableCells keeps a small table under a gigabyte.
const mostTableCells = 20_000_000

// Table is a small table, held in memory. Rows count from 0. A field is an
// index into the spec's Fields, or one of [Table.Others].
type Table struct {
	layout *layout
	style  *notation.Style
	// bound has each field's index into the layout's bindings, or -1.
	bound []int
	lines []int
	// cells has a row's cells in the order of the bindings.
	cells [][]grid.Cell
	// notes say what was left out below the table.
	notes []string
}

// ReadTable reads a table in any input format. Of the options it heeds
// DateOrder, Decimal and Encoding, and those of Map, Percent and Empty that name
// one of its fields. Sheet, if set, overrides the spec's names: clear it when it
// is meant for the series.
func ReadTable(in Input, spec TableSpec, o *Options) (*Table, error) {
	s := source{in, newMatcher(newVocabulary(spec.Fields), o)}
	file, err := s.open()
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	l, err := s.findTable(file, spec)
	if err != nil {
		return nil, err
	}
	t := &Table{layout: l}
	if err := t.bind(spec); err != nil {
		return nil, fmt.Errorf("%s: %w", l, err)
	}
	t.style, _ = s.settleStyle([]*layout{l})
	if err := t.load(); err != nil {
		return nil, err
	}
	return t, nil
}

// Sheets lists a workbook's sheets, or the files of a zip archive that has several. It is nil for any other file.
func Sheets(in Input) ([]string, error) {
	file, err := source{in, newMatcher(newVocabulary(nil), &Options{})}.open()
	if err != nil {
		return nil, err
	}
	return sheetNames(file.Sheets), file.Close()
}

func (s source) findTable(file *formats.File, spec TableSpec) (*layout, error) {
	chosen, err := s.chosenSheet(file)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Concat([]string{spec.Name}, spec.Aliases) {
		if chosen < 0 {
			chosen = sheetCalled(file.Sheets, name)
		}
	}
	var all, fitting []*layout
	for index, sheet := range file.Sheets {
		if index == chosen || chosen < 0 && !sheet.Hidden {
			l, err := s.survey(file, index)
			if err != nil {
				return nil, err
			}
			if all = append(all, l); l.likeness.matched > 0 || spec.Headerless && l.assumeHeader(spec) {
				fitting = append(fitting, l)
			}
		}
	}
	switch {
	case len(fitting) == 1:
		return fitting[0], nil
	case len(fitting) > 1:
		return nil, fmt.Errorf("%s: the sheets %s and %s could both be the %s table. Name one of them %[4]s", s.Name, fitting[0].sheet.Name, fitting[1].sheet.Name, spec.Name)
	case len(all) == 1:
		return nil, fmt.Errorf("%s: %w of a %s table, which has %s. %s", all[0], ErrNoTable, spec.Name, spec.headers(), all[0].describeTop())
	}
	return nil, fmt.Errorf("%s: %w of a %s table, which has %s, on any sheet", s.Name, ErrNoTable, spec.Name, spec.headers())
}

// headers names the required fields or, if there are none, all.
func (spec TableSpec) headers() string {
	var required, all []string
	for _, field := range spec.Fields {
		if all = append(all, field.Name); field.Required {
			required = append(required, field.Name)
		}
	}
	return cmp.Or(listed(required), listed(all))
}

// assumeHeader takes the fields in their order, from the first record that is wide enough.
func (l *layout) assumeHeader(spec TableSpec) bool {
	first := slices.IndexFunc(l.sample, func(cells []grid.Cell) bool { return len(cells) >= len(spec.Fields) })
	if first < 0 {
		return false
	}
	l.sample, l.skip, l.headings = l.sample[first:], first, make([]heading, len(l.sample[first]))
	for at, field := range spec.Fields {
		l.headings[at] = newHeading(field.Name)
	}
	l.width = l.usualWidth()
	return true
}

func (t *Table) bind(spec TableSpec) error {
	l := t.layout
	bindings, err := l.match(l.headings, "")
	t.bound = slices.Repeat([]int{-1}, len(spec.Fields))
	taken := make([]bool, len(l.headings))
	for i, b := range bindings {
		t.bound[b.field], taken[b.at] = i, true
	}
	other := newVocabulary([]Field{{Kind: cmp.Or(spec.Others, models.KindText)}}).bind(0, l.options)
	for at, h := range l.headings {
		if !taken[at] && h.text != "" {
			t.bound, bindings = append(t.bound, len(bindings)), append(bindings, other.under(h, at))
		}
	}
	l.use(bindings)
	return err
}

func (t *Table) load() error {
	l := t.layout
	body, err := l.openBody()
	for err == nil {
		var block grid.Block
		block, err = body.next(1024)
		if (len(t.lines)+len(block.Records))*len(l.bindings) > mostTableCells {
			return fmt.Errorf("%s: the table exceeds the limit of 20 million cells. Leave out what the day does not need", l)
		}
		kept := make([]grid.Cell, 0, len(block.Records)*len(l.bindings))
		for i, record := range block.Records {
			cells := body.cellsOf(block, i)
			if l.ragged(cells) {
				return fmt.Errorf("%s, row %d: %w", l, record.Line, l.raggedError(cells))
			}
			for _, b := range l.bindings {
				kept = append(kept, *cellAt(cells, b.at))
			}
			t.lines, t.cells = append(t.lines, record.Line), append(t.cells, kept[len(kept)-len(l.bindings):])
		}
	}
	if errors.Is(err, io.EOF) {
		t.notes = body.notes()
		return nil
	}
	return err
}

// Len is the number of rows.
func (t *Table) Len() int { return len(t.lines) }

// Has reports whether the file has a column for the field.
func (t *Table) Has(field int) bool { return t.bound[field] >= 0 }

// Others are the fields made for the headers that match none of the spec's, from left to right.
func (t *Table) Others() (fields []int) {
	for field := len(t.layout.fields); field < len(t.bound); field++ {
		fields = append(fields, field)
	}
	return fields
}

// Header is the field's title as the file spells it, or its name if the file lacks it.
func (t *Table) Header(field int) string {
	if !t.Has(field) {
		return t.layout.fields[field].Name
	}
	return t.layout.headings[t.layout.bindings[t.bound[field]].at].text
}

// cell is nil if it is empty, or if the file lacks the field.
func (t *Table) cell(row, field int) (*grid.Cell, *binding) {
	if at := t.bound[field]; at >= 0 && !t.layout.bindings[at].isEmpty(&t.cells[row][at], t.style) {
		return &t.cells[row][at], &t.layout.bindings[at]
	}
	return nil, nil
}

// Text is the cell as text; empty if it is, or if the file lacks the field.
func (t *Table) Text(row, field int) string {
	if cell, _ := t.cell(row, field); cell != nil {
		return cell.String()
	}
	return ""
}

// Number reads a cell, with ok false if it is empty. In a KindFraction field, a percentage is divided by 100.
func (t *Table) Number(row, field int) (x float64, ok bool, err error) {
	return readField(t, row, field, (*binding).number)
}

// Date reads a cell, with ok false if it is empty.
func (t *Table) Date(row, field int) (d models.Date, ok bool, err error) {
	return readField(t, row, field, (*binding).date)
}

func readField[T any](t *Table, row, field int, read func(*binding, *grid.Cell, *notation.Style) (T, error)) (value T, ok bool, err error) {
	cell, b := t.cell(row, field)
	if cell == nil {
		return value, false, nil
	}
	if value, err = read(b, cell, t.style); err != nil {
		return value, false, t.Errorf(row, field, "%w", err)
	}
	return value, true, nil
}

// IsPercent reports whether the cell is marked as a percentage: by its sign or format, its header or --percent.
func (t *Table) IsPercent(row, field int) bool {
	cell, b := t.cell(row, field)
	return cell != nil && (b.unit == notation.Percents || cell.Kind == grid.Percent || strings.Contains(cell.Text, "%"))
}

// Place names a row for an operator: "market.xlsx, sheet spots, row 14".
func (t *Table) Place(row int) string { return fmt.Sprintf("%s, row %d", t.layout, t.lines[row]) }

// Errorf returns an error that starts with the cell's place and header.
func (t *Table) Errorf(row, field int, format string, args ...any) error {
	return fmt.Errorf("%s, %s: %w", t.Place(row), t.Header(field), fmt.Errorf(format, args...))
}
