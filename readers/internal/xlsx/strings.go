package xlsx

import (
	"errors"
	"html"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/valuador/valuador/readers/internal/grid"
)

const (
	stringsAPage   = 4096
	maxSharedBytes = 512 << 20
)

// sharedStrings is a workbook's table of texts, at four bytes each beyond their letters.
type sharedStrings []*page

type page struct {
	text string
	ends []uint32
}

func readSharedStrings(part io.Reader) (table sharedStrings, err error) {
	s := &scanner{source: part}
	var item, text []byte
	last, size := &page{}, 0
	for {
		if err = s.next(); errors.Is(err, io.EOF) {
			last.text = string(text)
			return append(table, last), nil
		} else if err != nil {
			return nil, err
		}
		if !s.opens("si") {
			continue
		}
		if item, err = s.richText(item[:0]); err != nil {
			return nil, err
		}
		if size += len(item) + 4; size > maxSharedBytes {
			return nil, errors.New("its texts exceed the limit of 512 MiB")
		}
		text = append(text, item...)
		if last.ends = append(last.ends, uint32(len(text))); len(last.ends) == stringsAPage {
			last.text, text = string(text), text[:0]
			table, last = append(table, last), &page{ends: make([]uint32, 0, stringsAPage)}
		}
	}
}

func (t sharedStrings) at(index int) (string, bool) {
	number, i := index/stringsAPage, index%stringsAPage
	if index < 0 || number >= len(t) || i >= len(t[number].ends) {
		return "", false
	}
	p, start := t[number], uint32(0)
	if i > 0 {
		start = p.ends[i-1]
	}
	return p.text[start:p.ends[i]], true
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// textCell undoes XML's escapes, and then Excel's.
func textCell(text string) grid.Cell {
	text = html.UnescapeString(text)
	if strings.Contains(text, "_x") {
		text = escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern has checked the digits
			return string(rune(code))
		})
	}
	return grid.Cell{Text: grid.Clean(text)}
}

// arena makes many small strings out of few allocations.
type arena struct{ chunk strings.Builder }

func (a *arena) keep(text []byte) string {
	if a.chunk.Cap()-a.chunk.Len() < len(text) {
		a.chunk.Reset()
		a.chunk.Grow(max(len(text), 1<<15))
	}
	a.chunk.Write(text)
	return a.chunk.String()[a.chunk.Len()-len(text):]
}
