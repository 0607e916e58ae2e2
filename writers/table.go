package writers

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/valuador/valuador/writers/internal/decimal"
)

// Record builds comma-separated lines in which text stays text and numbers stay numbers.
type Record struct {
	// Bytes holds the lines so far.
	Bytes  []byte
	inLine bool
}

func (r *Record) next() {
	if r.inLine {
		r.Bytes = append(r.Bytes, ',')
	}
	r.inLine = true
}

// Text adds text cells.
func (r *Record) Text(cells ...string) *Record {
	for _, cell := range cells {
		r.next()
		r.Bytes = appendText(r.Bytes, cell, ',')
	}
	return r
}

// Number adds numbers with the given decimals, or with all their digits if that is -1. NaN is an empty cell.
func (r *Record) Number(decimals int, cells ...float64) *Record {
	for _, x := range cells {
		r.next()
		if decimals < 0 {
			r.Bytes = decimal.AppendShortest(r.Bytes, x)
		} else {
			r.Bytes = decimal.Format{Places: decimals}.Append(r.Bytes, x)
		}
	}
	return r
}

// Trimmed adds numbers with up to the given decimals, and no trailing zeros. NaN is an empty cell.
func (r *Record) Trimmed(decimals int, cells ...float64) *Record {
	for _, x := range cells {
		r.next()
		r.Bytes = decimal.Format{Places: decimals, Trim: true}.Append(r.Bytes, x)
	}
	return r
}

// End finishes the line.
func (r *Record) End() {
	r.Bytes, r.inLine = append(r.Bytes, '\n'), false
}

// EachRecord visits the lines below the header of a file that Records made, with their text as it was given.
func EachRecord(path string, visit func(cells []string) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	r := csv.NewReader(file)
	_, err = r.Read()
	for err == nil {
		var cells []string
		if cells, err = r.Read(); err != nil {
			break
		}
		for i, cell := range cells {
			if looksLikeFormula(cell) {
				cells[i] = strings.TrimPrefix(cell, "'")
			}
		}
		err = visit(cells)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}

func looksLikeFormula(text string) bool {
	rest := strings.TrimLeft(text, "'")
	return rest != "" && strings.IndexByte("=+-@\t\r", rest[0]) >= 0
}

// appendText adds one CSV cell. Most cells need nothing done, and are copied as they are checked.
func appendText(b []byte, text string, separator byte) []byte {
	at := len(b)
	if len(text) > cap(b)-at {
		return appendGuarded(b, text, separator)
	}
	cell := b[at : at+len(text)]
	var found byte
	for i := range cell {
		cell[i] = text[i]
		found |= byteClass[text[i]]
	}
	if text != "" && (found&mayQuote != 0 || byteClass[text[0]]&mayBeFormula != 0) {
		return appendGuarded(b, text, separator)
	}
	return b[:at+len(text)]
}

const (
	mayQuote     = 1 << iota // a quote, a line end or one of the separators
	mayBeFormula             // the start of a formula, or the apostrophe that guards one
)

var byteClass = [256]byte{
	'"': mayQuote, '\n': mayQuote, ',': mayQuote, ';': mayQuote, '|': mayQuote, '\t': mayQuote, '\r': mayQuote,
	'=': mayBeFormula, '+': mayBeFormula, '-': mayBeFormula, '@': mayBeFormula, '\'': mayBeFormula,
}

// appendGuarded quotes text if it must. An apostrophe goes before text that a
// spreadsheet would run as a formula; the readers take it off again.
func appendGuarded(b []byte, text string, separator byte) []byte {
	quoted := strings.ContainsAny(text, "\"\r\n") || strings.IndexByte(text, separator) >= 0
	if quoted {
		b = append(b, '"')
	}
	if looksLikeFormula(text) {
		b = append(b, '\'')
	}
	for i := range len(text) {
		if b = append(b, text[i]); text[i] == '"' {
			b = append(b, '"')
		}
	}
	if quoted {
		b = append(b, '"')
	}
	return b
}
