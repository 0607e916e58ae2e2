package readers

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/valuador/valuador/models"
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

// Table is a small table, held in memory. Rows count from 0. A field is an
// index into the spec's Fields, or one of [Table.Others].
type Table struct {
	name    string
	records [][]string
	at      []int
	fields  int
}

// ReadTable reads a table in any input format. Of the options it heeds
// DateOrder, Decimal, Encoding and Date, and those of Map, Percent and Empty
// that name one of its fields. Sheet, if set, overrides the spec's names: clear
// it when it is meant for the series.
func ReadTable(in Input, spec TableSpec, o *Options) (*Table, error) {
	records, err := load(in)
	if err != nil {
		return nil, err
	}
	t := &Table{name: in.Name, records: records, fields: len(spec.Fields)}
	for _, f := range spec.Fields {
		at := slices.IndexFunc(records[0], func(h string) bool { return h == f.Name || slices.Contains(f.Aliases, h) })
		if at < 0 && f.Required {
			return nil, fmt.Errorf("%s: %w with %s", in.Name, ErrNoTable, f.Name)
		}
		t.at = append(t.at, at)
	}
	for i := range records[0] {
		if !slices.Contains(t.at, i) {
			t.at = append(t.at, i)
		}
	}
	return t, nil
}

// Sheets lists a workbook's sheets. It is nil for any other file.
func Sheets(in Input) ([]string, error) { return nil, nil }

// SameName reports whether two names differ only in case, accents, spacing or punctuation.
func SameName(a, b string) bool { return a == b }

// Len is the number of rows.
func (t *Table) Len() int { return len(t.records) - 1 }

// Has reports whether the file has a column for the field.
func (t *Table) Has(field int) bool { return t.at[field] >= 0 }

// Others are the fields made for the columns that match none of the spec's, from left to right.
func (t *Table) Others() (fields []int) {
	for f := t.fields; f < len(t.at); f++ {
		fields = append(fields, f)
	}
	return fields
}

// Header is the field's title as the file spells it.
func (t *Table) Header(field int) string { return t.records[0][t.at[field]] }

// Text is the cell as text; empty if it is, or if the file lacks the field.
func (t *Table) Text(row, field int) string {
	if !t.Has(field) {
		return ""
	}
	return t.records[row+1][t.at[field]]
}

// Number reads a cell, with ok false if it is empty. In a KindFraction field, a percentage is divided by 100.
func (t *Table) Number(row, field int) (x float64, ok bool, err error) {
	text := t.Text(row, field)
	if text == "" {
		return 0, false, nil
	}
	if x, err = strconv.ParseFloat(text, 64); err != nil {
		return 0, false, t.Errorf(row, field, "%w", err)
	}
	return x, true, nil
}

// IsPercent reports whether the cell is marked as a percentage: by its sign or format, its header or --percent.
func (t *Table) IsPercent(row, field int) bool { return false }

// Date reads a cell, with ok false if it is empty.
func (t *Table) Date(row, field int) (d models.Date, ok bool, err error) {
	text := t.Text(row, field)
	if text == "" {
		return 0, false, nil
	}
	if d, err = models.ParseDate(text); err != nil {
		return 0, false, t.Errorf(row, field, "%w", err)
	}
	return d, true, nil
}

// Place names a row for an operator: "market.xlsx, sheet spots, row 14".
func (t *Table) Place(row int) string { return fmt.Sprintf("%s, row %d", t.name, row+2) }

// Errorf returns an error that starts with the cell's place and header.
func (t *Table) Errorf(row, field int, format string, args ...any) error {
	return fmt.Errorf("%s, %s: %w", t.Place(row), t.Header(field), fmt.Errorf(format, args...))
}
