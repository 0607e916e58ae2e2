package writers

import (
	"math"
	"strconv"
	"strings"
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
		if !math.IsNaN(x) {
			r.Bytes = strconv.AppendFloat(r.Bytes, x, 'f', decimals, 64)
		}
	}
	return r
}

// End finishes the line.
func (r *Record) End() {
	r.Bytes, r.inLine = append(r.Bytes, '\n'), false
}

// appendText adds one CSV cell. An apostrophe goes before text that a
// spreadsheet would run as a formula; the readers take it off again.
func appendText(b []byte, text string, separator byte) []byte {
	if rest := strings.TrimLeft(text, "'"); rest != "" && strings.IndexByte("=+-@\t\r", rest[0]) >= 0 {
		text = "'" + text
	}
	if strings.ContainsAny(text, "\"\r\n"+string(separator)) {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(b, text...)
}
