package writers

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/valuador/valuador/writers/internal/charset"
	"github.com/valuador/valuador/writers/internal/field"
)

// FixedOptions is the layout of the fixed-width vector.
type FixedOptions struct {
	// Encoding is "utf-8" (the default), "windows-1252", "iso-8859-1" or "ascii". Widths count its bytes.
	Encoding string
	// LineEnd is "lf" (the default), "crlf" or "none".
	LineEnd string
	// Record is the line of one series. If it is empty the built-in one is
	// used, and so are the built-in Header and Trailer where those are empty.
	Header, Record, Trailer []Slot
}

// Slot is a run of bytes in a fixed-width line. It is an alias so that
// settings of the same shape convert to FixedOptions directly.
type Slot = struct {
	// Field is one of the vector's or, in a header or trailer, "date", "count" or "total".
	Field string
	// Text is a literal, for a slot with no Field. With neither, the slot is filler.
	Text string
	// Of is the record's field that "total" adds up: "clean_price" by default.
	Of string
	// Width is in bytes. A literal or a date can leave it out.
	Width int
	// Align is "left" or "right". By default numbers go right, and the rest left.
	Align string
	// Pad is one character. By default it is "0" for numbers that go right, and a space for the rest.
	Pad string
	// Decimals is the field's own if it is nil. They are implied, unless Point is set.
	Decimals *int
	Point    bool
	// Sign is "minus" (the default: shown only when negative), "leading", "trailing" or "none".
	Sign string
}

var builtInRecord = []Slot{
	{Text: "D"},
	{Field: "date"},
	{Field: "tv", Width: 4},
	{Field: "emisora", Width: 16},
	{Field: "serie", Width: 16},
	{Field: "clean_price", Width: 18},
	{Field: "dirty_price", Width: 18},
	{Field: "accrued_interest", Width: 18},
	{Field: "id", Width: 96},
	{Field: "underlying", Width: 32},
	{Field: "currency", Width: 8},
	{Field: "type", Width: 4},
	{Field: "strike", Width: 18, Decimals: new(6)},
	{Field: "expiry"},
	{Field: "status", Width: 8},
}

// builtInEnds is a header and a trailer, filled to the length of the built-in record.
func builtInEnds(recordWidth int) (header, trailer []Slot) {
	return []Slot{{Text: "H"}, {Field: "date"}, {Width: recordWidth - 9}},
		[]Slot{{Text: "T"}, {Field: "count", Width: 12}, {Field: "total", Width: 30}, {Width: recordWidth - 43}}
}

// layout is FixedOptions, checked.
type layout struct {
	header, record, trailer []slot
	charset                 *charset.Charset
	lineEnd                 string
}

// layout takes the fields that end the built-in record.
func (o *FixedOptions) layout(extra []*field.Field) (l layout, err error) {
	if l.charset, err = charset.Named(o.Encoding); err != nil || l.charset.Mark != "" {
		return l, fmt.Errorf("fixed.encoding: %q is not an encoding for fixed widths. Use utf-8, windows-1252, iso-8859-1 or ascii", o.Encoding)
	}
	var ok bool
	if l.lineEnd, ok = lineEndNamed(o.LineEnd); !ok && !strings.EqualFold(o.LineEnd, "none") {
		return l, fmt.Errorf("fixed.line_end: %q is not a line end. Use lf, crlf or none", o.LineEnd)
	}
	builtIn := slices.Clip(builtInRecord)
	for _, f := range extra {
		builtIn = append(builtIn, Slot{Field: f.Name, Width: int(f.Width)})
	}
	if l.record, err = l.compile("record", orElse(o.Record, builtIn)); err != nil {
		return l, err
	}
	if !slices.ContainsFunc(l.record, func(s slot) bool { return s.field != nil }) {
		return l, errors.New("fixed.record: no slot has a field. Add one, such as id or clean_price")
	}
	header, trailer := o.Header, o.Trailer
	if len(o.Record) == 0 {
		last := l.record[len(l.record)-1]
		builtInHeader, builtInTrailer := builtInEnds(last.start + last.width)
		header, trailer = orElse(header, builtInHeader), orElse(trailer, builtInTrailer)
	}
	if l.header, err = l.compile("header", header); err != nil {
		return l, err
	}
	l.trailer, err = l.compile("trailer", trailer)
	return l, err
}

func orElse(declared, builtIn []Slot) []Slot {
	if len(declared) == 0 {
		return builtIn
	}
	return declared
}

// compile checks the slots of one line. The record comes first, because totals refer to it.
func (l *layout) compile(line string, declared []Slot) ([]slot, error) {
	slots, start := make([]slot, len(declared)), 0
	for i := range declared {
		s := &slots[i]
		s.key, s.start = fmt.Sprintf("fixed.%s[%d]", line, i+1), start
		if err := l.compileSlot(s, &declared[i], line == "record"); err != nil {
			return nil, fmt.Errorf("%s: %w", s.key, err)
		}
		start += s.width
	}
	return slots, nil
}
