package writers

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/charset"
	"github.com/valuador/valuador/writers/internal/field"
)

// CSVOptions is the shape of the CSV vector. An empty field takes the first value that its comment lists.
type CSVOptions struct {
	// Columns names the fields, in order. Empty means the standard vector.
	Columns []string
	// Separator is ",", ";", "|" or "tab".
	Separator string
	// Encoding is "utf-8", "utf-8-bom", "utf-16", "windows-1252", "iso-8859-1" or "ascii".
	Encoding string
	// LineEnd is "lf" or "crlf".
	LineEnd string
	// Language of the headers is "es" or "en".
	Language string
}

// dialect is CSVOptions, checked.
type dialect struct {
	fields    []*field.Field
	separator byte
	charset   *charset.Charset
	lineEnd   string
	// header is encoded, and opens with the byte order mark.
	header []byte
}

// dialect takes the fields to write if the options name none.
func (o *CSVOptions) dialect(standard []*field.Field) (d dialect, err error) {
	if d.fields, err = fieldsNamed(o.Columns); err != nil {
		return d, fmt.Errorf("csv.columns: %w", err)
	} else if d.fields == nil {
		d.fields = standard
	}
	if d.separator, err = separatorNamed(o.Separator); err != nil {
		return d, fmt.Errorf("csv.separator: %w", err)
	}
	if d.charset, err = charset.Named(o.Encoding); err != nil {
		return d, fmt.Errorf("csv.encoding: %w", err)
	}
	var ok bool
	if d.lineEnd, ok = lineEndNamed(o.LineEnd); !ok {
		return d, fmt.Errorf("csv.line_end: %q is not a line end. Use lf or crlf", o.LineEnd)
	}
	d.header, err = d.encodeHeader(o.Language)
	return d, err
}

func fieldsNamed(names []string) (fields []*field.Field, _ error) {
	for _, name := range names {
		f, err := field.Named(name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(fields, f) {
			return nil, fmt.Errorf("%s is listed twice. Remove one", f.Name)
		}
		fields = append(fields, f)
	}
	return fields, nil
}

func separatorNamed(name string) (byte, error) {
	switch strings.ToLower(name) {
	case "", ",", "comma":
		return ',', nil
	case ";", "semicolon":
		return ';', nil
	case "|", "bar":
		return '|', nil
	case "\t", `\t`, "tab":
		return '\t', nil
	}
	return 0, fmt.Errorf(`%q is not a separator. Use ",", ";", "|" or tab`, name)
}

func lineEndNamed(name string) (string, bool) {
	switch strings.ToLower(name) {
	case "", "lf":
		return "\n", true
	case "crlf":
		return "\r\n", true
	}
	return "", false
}

func (d *dialect) encodeHeader(language string) ([]byte, error) {
	titles := make([]string, len(d.fields))
	for i, f := range d.fields {
		switch strings.ToLower(cmp.Or(language, "es")) {
		case "es", "spanish":
			titles[i] = f.Spanish
		case "en", "english":
			titles[i] = f.Name
		default:
			return nil, fmt.Errorf("csv.language: %q is not a language of the headers. Use es or en", language)
		}
	}
	line := d.charset.Mark + strings.Join(titles, string(rune(d.separator))) + d.lineEnd
	header, err := d.charset.Recode([]byte(line), len(d.charset.Mark))
	if err != nil {
		return nil, fmt.Errorf("csv.encoding: %w, which a header needs. Use another encoding, or language en", err)
	}
	return header, nil
}

type csvVector struct {
	dialect
	w      io.Writer
	day    models.Date
	blocks blockPool
}

func newCSV(w io.Writer, o *Options, standard []*field.Field) (Writer, error) {
	d, err := o.CSV.dialect(standard)
	if err != nil {
		return nil, err
	}
	if _, err := w.Write(d.header); err != nil {
		return nil, err
	}
	return &csvVector{dialect: d, w: w, day: o.Date}, nil
}

func (v *csvVector) Encode(rows []models.Row) (Block, error) {
	return encodeValued(v.blocks.get(), rows, v.encodeRow)
}

func (v *csvVector) encodeRow(out *block, r *models.Row) (err error) {
	b, start := out.bytes, len(out.bytes)
	for _, f := range v.fields {
		switch {
		case f.Number != nil:
			if x := f.Number(r); !math.IsNaN(x) {
				b = f.Digits.Append(b, x)
			}
		case f.Word:
			b = append(b, f.Text(r)...)
		case f.Text != nil:
			b = appendText(b, f.Text(r), v.separator)
		default:
			b = field.AppendDate(b, f.Date(r, v.day))
		}
		b = append(b, v.separator)
	}
	if b = b[:len(b)-1]; len(b) == start {
		b = append(b, `""`...) // a lone empty cell would pass for a blank line
	}
	if out.bytes, err = v.charset.Recode(append(b, v.lineEnd...), start); err != nil {
		return v.cellError(r, err)
	}
	return nil
}

// cellError finds the cell that the encoding refused.
func (v *csvVector) cellError(r *models.Row, refusal error) error {
	for _, f := range v.fields {
		if f.Text == nil {
			continue
		}
		if _, err := v.charset.Recode([]byte(f.Text(r)), 0); err != nil {
			return f.Unfit(r, message.Errorf("%w. Change the text, or set %s to utf-8", err, "csv.encoding"))
		}
	}
	return refusal
}

func (v *csvVector) Write(b Block) error {
	defer v.blocks.put(b)
	_, err := v.w.Write(b.bytes)
	return err
}

func (*csvVector) Close() error { return nil }
func (*csvVector) Discard()     {}
