package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/valuador/valuador/readers/internal/grid"
)

const (
	maxRecord = 1 << 20
	maxBlock  = 4 << 20
	readSize  = 1 << 17
)

// cursor cuts text into records without looking at their cells.
type cursor struct {
	file      *file
	text      io.Reader
	raw       *io.SectionReader
	separator byte

	// buffer[start:at] is the block so far, and buffer[at:] is yet to be cut.
	buffer    []byte
	start, at int
	ended     bool
	line      int
	// closed says that the last record was the file's trailer.
	closed bool
	// These cache the position of the next line feed, carriage return and quote, so that no byte is searched twice.
	feed, carriage, quote int
}

func (f *file) cursor(separator byte) *cursor {
	text, raw := f.text()
	return &cursor{file: f, text: text, raw: raw, separator: separator, line: 1}
}

func (c *cursor) Progress() float64 {
	read, _ := c.raw.Seek(0, io.SeekCurrent) // asking for the offset cannot fail
	return max(float64(read)-float64(len(c.buffer)-c.at), 0) / float64(max(c.raw.Size(), 1))
}

func (c *cursor) Next(n int) (grid.Block, error) {
	records := make([]grid.Record, 0, min(n, 1<<14))
	for len(records) < n && (len(records) == 0 || c.at-c.start < maxBlock) {
		if len(records) == 0 {
			c.start = c.at
		}
		record, err := c.cut()
		if errors.Is(err, io.EOF) && len(records) > 0 {
			break
		} else if errors.Is(err, io.EOF) && c.file.trailer != nil && !c.closed {
			return grid.Block{}, errors.New("the file is cut short: it does not end with its trailer line. Get it again")
		} else if err != nil {
			return grid.Block{}, err
		}
		if !c.blank(record) && (c.file.trailer == nil || !c.isTrailer(record)) {
			records = append(records, record)
		}
	}
	text := string(c.buffer[c.start:c.at])
	store := &lines{text: text, separator: c.separator, ascii: grid.ASCII(text)}
	block := grid.Block{Records: records, Store: store}
	if c.file.fixed != nil {
		block.Store = &fixedLines{store, c.file.fixed}
	}
	return block, c.check(store, records)
}

func (c *cursor) isTrailer(r grid.Record) bool {
	c.closed = c.file.trailer.Match(c.buffer[c.start+int(r.From) : c.start+int(r.To)])
	return c.closed
}

// blank reports whether a record has only separators and spaces, or is the line that declares the separator.
func (c *cursor) blank(r grid.Record) bool {
	for _, b := range c.buffer[c.start+int(r.From) : c.start+int(r.To)] {
		const endOfFile = 0x1a // as DOS programs write
		if b != c.separator && b != ' ' && b != '\t' && b != '"' && b != endOfFile {
			return r.Line == 1 && c.file.declared
		}
	}
	return true
}

// check marks the records that hold no number, which may be headers, and refuses bytes that are not text.
func (c *cursor) check(store *lines, records []grid.Record) error {
	suspect := strings.IndexByte(store.text, 0) >= 0 || c.file.strict && !store.ascii
	for i := range records {
		r := &records[i]
		text := store.text[r.From:r.To]
		r.Wordy = !grid.HasFigure(text)
		switch {
		case !suspect:
		case strings.IndexByte(text, 0) >= 0:
			return fmt.Errorf("row %d has NUL bytes: the file is damaged, or is not text. Get it again", r.Line)
		case c.file.strict && !utf8.ValidString(text):
			return fmt.Errorf("row %d is not UTF-8. Name the file's encoding with --encoding, or drop that flag", r.Line)
		}
	}
	return nil
}

// cut returns the next record, which may be blank.
func (c *cursor) cut() (grid.Record, error) {
	for {
		end, breaks := min(c.find('\n', &c.feed), c.find('\r', &c.carriage)), 0
		quoted := c.find('"', &c.quote) < end && c.separator != Fixed
		if quoted {
			var err error
			if end, breaks, err = c.quotedEnd(); err != nil {
				return grid.Record{}, err
			}
		}
		switch {
		case end-c.at > maxRecord:
			return grid.Record{}, fmt.Errorf("row %d is longer than the limit of 1 MiB. Check that the file is a table, and that its quotes are closed", c.line)
		case end+1 >= len(c.buffer) && !c.ended: // a line feed may be about to follow a carriage return
			if err := c.fill(); err != nil {
				return grid.Record{}, err
			}
			continue
		case c.at == len(c.buffer):
			return grid.Record{}, io.EOF
		}
		r := grid.Record{Line: c.line, From: int32(c.at - c.start), To: int32(end - c.start), Quoted: quoted, Unended: end == len(c.buffer)}
		if end+1 < len(c.buffer) && c.buffer[end] == '\r' && c.buffer[end+1] == '\n' {
			end++
		}
		c.at, c.line = min(end+1, len(c.buffer)), c.line+1+breaks
		return r, nil
	}
}

// find is the position of the next b, or the buffer's length.
func (c *cursor) find(b byte, known *int) int {
	if *known < c.at {
		c.search(b, known)
	}
	return *known
}

func (c *cursor) search(b byte, known *int) {
	*known = len(c.buffer)
	if i := bytes.IndexByte(c.buffer[c.at:], b); i >= 0 {
		*known = c.at + i
	}
}

// quotedEnd finds the end of a record that has quotes, and counts the line breaks within it.
// A quote opens a cell only at its start, so that 5" is plain text.
func (c *cursor) quotedEnd() (end, breaks int, err error) {
	text, cellStart := c.buffer, true
	for i := c.at; i < len(text); i++ {
		switch b := text[i]; {
		case b == '\n' || b == '\r':
			return i, breaks, nil
		case b == '"' && cellStart:
			length := quotedLength(text[i:])
			if length < 0 && c.ended {
				return 0, 0, fmt.Errorf("row %d opens a quote that is never closed: the file is cut short or damaged. Get it again, or close the quote", c.line+breaks)
			} else if length < 0 {
				return len(text), breaks, nil
			}
			within := countBreaks(text[i : i+length])
			i += length - 1
			if rest := bytes.TrimLeft(text[i+1:], " "); within > 0 && len(rest) > 0 && rest[0] != c.separator && rest[0] != '\n' && rest[0] != '\r' {
				return 0, 0, fmt.Errorf("row %d opens a quote that runs on into row %d: the file is damaged. Close the quote", c.line+breaks, c.line+breaks+within)
			}
			breaks, cellStart = breaks+within, false
		default:
			cellStart = b == c.separator || cellStart && b == ' '
		}
	}
	return len(text), breaks, nil
}

// quotedLength is the length, with both quotes, of the quoted text that text starts with; or -1.
func quotedLength[T string | []byte](text T) int {
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			if i++; i == len(text) || text[i] != '"' {
				return i
			}
		}
	}
	return -1
}

func countBreaks(text []byte) (n int) {
	for i, b := range text {
		if b == '\r' || b == '\n' && text[i-1] != '\r' {
			n++
		}
	}
	return n
}

// fill drops what is before the block, and reads more.
func (c *cursor) fill() error {
	if c.start > 0 {
		c.buffer = c.buffer[:copy(c.buffer, c.buffer[c.start:])]
		c.start, c.at = 0, c.at-c.start
	}
	c.buffer = slices.Grow(c.buffer, readSize)
	n, err := io.ReadFull(c.text, c.buffer[len(c.buffer):][:readSize])
	c.buffer = c.buffer[:len(c.buffer)+n]
	c.feed, c.carriage, c.quote = -1, -1, -1
	if c.ended = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); c.ended {
		return nil
	}
	return err
}
