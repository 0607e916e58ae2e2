package delimited

import (
	"strings"

	"github.com/valuador/valuador/readers/internal/grid"
)

// lines is the text of a block. Its cells are substrings, so splitting allocates nothing.
type lines struct {
	text      string
	separator byte
	ascii     bool
}

func (l *lines) Cells(r grid.Record, into []grid.Cell) []grid.Cell {
	text := l.text[r.From:r.To]
	into = into[:0]
	for {
		var cell string
		var end int
		if r.Quoted {
			cell, end = l.quotedCell(text)
		} else if end = strings.IndexByte(text, l.separator); end >= 0 {
			cell = text[:end]
		} else {
			cell = text
		}
		if cell != "" && (cell[0] <= '\'' || cell[0] == '=' || cell[len(cell)-1] <= ' ' || !l.ascii) {
			cell = unguard(grid.Clean(cell))
		}
		into = append(into, grid.Cell{Text: cell})
		if end < 0 {
			return into
		}
		text = text[end+1:]
	}
}

// quotedCell returns the first cell of text, and the position of the separator after it or -1.
func (l *lines) quotedCell(text string) (cell string, end int) {
	open := len(text) - len(strings.TrimLeft(text, " "))
	closed := 0
	if open < len(text) && text[open] == '"' {
		closed = open + max(quotedLength(text[open:]), 0)
	}
	cell = text
	if end = strings.IndexByte(text[closed:], l.separator); end >= 0 {
		end += closed
		cell = text[:end]
	}
	if closed > open && strings.TrimSpace(cell[closed:]) == "" {
		cell = strings.ReplaceAll(text[open+1:closed-1], `""`, `"`)
	}
	return cell, end
}

// unguard undoes the two ways of keeping text from a spreadsheet's arithmetic:
// an apostrophe before what would run as a formula, and ="007".
func unguard(cell string) string {
	if rest := strings.TrimLeft(cell, "'"); len(rest) < len(cell) && rest != "" && strings.IndexByte("=+-@\t\r", rest[0]) >= 0 {
		return cell[1:]
	}
	if strings.HasPrefix(cell, `="`) && strings.IndexByte(cell[2:], '"') == len(cell)-3 && len(cell) > 2 {
		return cell[2 : len(cell)-1]
	}
	return cell
}
