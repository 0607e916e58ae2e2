package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/field"
)

// cellLimit is the most UTF-16 units that Excel keeps in a cell.
const cellLimit = 32767

// Serial dates count from 1899-12-30, but only after the 29 February 1900 that Excel invents.
var (
	serialZero  = models.NewDate(1899, 12, 30)
	firstSerial = models.NewDate(1900, 3, 1)
)

// rowMark stands for the row's number in a cell's reference, until WriteRow knows it. XML never holds this byte.
const rowMark = "\x00"

// AppendCells adds a row's cells to b, and is safe to call concurrently. Empty cells are left out.
func (x *Writer) AppendCells(b []byte, r *models.Row, day models.Date) ([]byte, error) {
	for i, f := range x.fields {
		switch tag := x.cellTags[i]; {
		case f.Number != nil:
			b = appendNumber(b, tag, f, f.Number(r))
		case f.Date != nil:
			b = appendDate(b, tag, f.Date(r, day))
		case f.Word && f != field.Model:
			b = appendText(b, tag, x.lang.Word(f.Text(r)))
		default:
			text := f.Text(r)
			if len(text) > cellLimit && len(utf16.Encode([]rune(text))) > cellLimit {
				return b, f.Unfit(r, message.Errorf("the text is longer than the %d characters that a workbook's cell holds. Shorten it", cellLimit))
			}
			if !utf8.ValidString(text) {
				return b, f.Unfit(r, message.Errorf("%.100q is not valid UTF-8. Check the input's encoding", text))
			}
			b = appendText(b, tag, text)
		}
	}
	return b, nil
}

// WriteTexts adds a row to a table other than the vector. A numeric column takes a number's digits, and a text too long for a cell is cut.
func (x *Writer) WriteTexts(cells []string) error {
	b := x.cells[:0]
	for i, c := range x.sheets[len(x.sheets)-1].Columns {
		text := cells[i]
		if c.Numeric && isDigits(text) {
			b = append(append(append(append(b, x.cellTags[i]...), "><v>"...), text...), "</v></c>"...)
		} else {
			b = appendText(b, x.cellTags[i], strings.ToValidUTF8(text[:min(len(text), cellLimit)], "?"))
		}
	}
	x.cells = b
	return x.WriteRow(b)
}

// isDigits reports whether text is a number as the folder's files write one, and not empty or infinite.
func isDigits(text string) bool {
	return text != "" && strings.Trim(text, "-.0123456789") == ""
}

// The next three add a cell, given its opening tag without the bracket that ends it.

func appendNumber(b []byte, tag string, f *field.Field, x float64) []byte {
	if math.IsNaN(x) {
		return b
	}
	b = append(b, tag...)
	return append(f.Digits.Append(append(b, "><v>"...), x), "</v></c>"...)
}

func appendDate(b []byte, tag string, d models.Date) []byte {
	if d < firstSerial {
		return appendText(b, tag, d.String())
	}
	b = append(b, tag...)
	return append(strconv.AppendInt(append(b, "><v>"...), int64(d-serialZero), 10), "</v></c>"...)
}

// appendText writes an inline string, which is never read as a formula or a number.
func appendText(b []byte, tag, text string) []byte {
	if text == "" {
		return b
	}
	b = append(append(b, tag...), ` t="inlineStr"><is><t`...)
	if strings.ContainsAny(text, " \t\r\n") {
		b = append(b, ` xml:space="preserve"`...)
	}
	b = append(b, '>')
	for at, r := range text {
		switch {
		case r == '<' || r == '>' || r == '&' || r == '\t' || r == '\n' || r == '\r':
			b = append(strconv.AppendInt(append(b, "&#"...), int64(r), 10), ';')
		case r < ' ' || r == 0xfffe || r == 0xffff || r == '_' && looksEscaped(text[at:]):
			b = fmt.Appendf(b, "_x%04X_", r) // how a workbook spells what XML cannot hold
		default:
			b = utf8.AppendRune(b, r)
		}
	}
	return append(b, "</t></is></c>"...)
}

// looksEscaped reports whether text opens with _xHHHH, which an underscore or an escape after it would turn into a character.
func looksEscaped(text string) bool {
	return len(text) > 6 && text[1] == 'x' && strings.Trim(text[2:6], "0123456789abcdefABCDEF") == ""
}
