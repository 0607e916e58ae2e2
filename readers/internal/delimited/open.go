// Package delimited reads text whose cells are separated by commas, semicolons, tabs or bars, or are of fixed width.
package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/valuador/valuador/readers/internal/grid"
)

// Options say what the file itself does not.
type Options struct {
	// Encoding is for a file with no byte-order mark. Empty means UTF-8 where it is valid, else Windows-1252.
	Encoding string
	// Score says how much a record looks like the header, from zero. It picks the separator.
	Score func(cells []grid.Cell) int
	// Spans, if there are any, are the fields of fixed-width records. Titles counts the lines above those records.
	Spans  []Span
	Titles int
	// Trailer, if not nil, matches the line that ends a whole file.
	Trailer *regexp.Regexp
}

// ErrBinary is for a file that is not text.
var ErrBinary = errors.New("it is not CSV, Excel or Parquet")

// headRecords is how many records decide the separator.
const headRecords = 100

type file struct {
	data *io.SectionReader
	// encoding is nil for bytes that are used as they are.
	encoding  encoding.Encoding
	strict    bool
	separator byte
	// declared says that the first line only gives the separator.
	declared bool
	// fixed is nil unless the records are of fixed width.
	fixed   *fixedLayout
	trailer *regexp.Regexp
}

// Open detects the encoding and separator of text.
func Open(data *io.SectionReader, o Options) (grid.Sheet, error) {
	f := &file{data: data, trailer: o.Trailer}
	notes, err := f.detectEncoding(o.Encoding)
	if err != nil {
		return grid.Sheet{}, err
	}
	if f.data.Size()%2 != 0 && (f.encoding == utf16LE || f.encoding == utf16BE) {
		return grid.Sheet{}, errors.New("the file is cut short: it ends in the middle of a UTF-16 character. Get it again")
	}
	if o.Spans != nil {
		f.separator, f.fixed = Fixed, &fixedLayout{spans: o.Spans}
		f.measure(o.Titles)
	} else if f.detectSeparator(o.Score); f.separator != ',' {
		notes = append(notes, fmt.Sprintf("cells are separated by %q", f.separator))
	}
	open := func([]int) (grid.Cursor, error) { return f.cursor(f.separator), nil }
	return grid.Sheet{Separator: f.separator, Epoch: grid.Epoch1900, Notes: notes, Open: open}, nil
}

// Encoding finds an encoding by any of its usual names.
func Encoding(name string) (encoding.Encoding, bool) {
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", ""), strings.TrimSuffix(name, "-sig")} {
		if e, err := htmlindex.Get(spelling); err == nil && e != encoding.Replacement {
			return e, true
		}
		if e, err := ianaindex.IANA.Encoding(spelling); err == nil && e != nil {
			return e, true
		}
	}
	return nil, false
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", nil},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
}

func (f *file) detectEncoding(name string) (notes []string, err error) {
	head := make([]byte, min(f.data.Size(), 4096))
	if _, err := f.data.ReadAt(head, 0); err != nil {
		return nil, err
	}
	for _, bom := range byteOrderMarks {
		if n := int64(len(bom.mark)); bytes.HasPrefix(head, []byte(bom.mark)) {
			f.data, f.encoding = io.NewSectionReader(f.data, n, f.data.Size()-n), bom.encoding
			return nil, nil
		}
	}
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch named, _ := Encoding(name); {
	case zeros[1] > len(head)/3 && zeros[0] <= len(head)/50:
		f.encoding = utf16LE
	case zeros[0] > len(head)/3 && zeros[1] <= len(head)/50:
		f.encoding = utf16BE
	case bytes.IndexByte(head[:min(len(head), 16)], 0) >= 0:
		return nil, ErrBinary
	case named == unicode.UTF8:
		f.strict = true
	case named != nil:
		f.encoding = named
	case !utf8.Valid(head[:bytes.LastIndexAny(head, "\r\n")+1]):
		notes = []string{"the text is not UTF-8, so it is read as Windows-1252; --encoding names another"}
	}
	return notes, nil
}

// text returns the file as UTF-8, and the reader beneath, whose offset is the progress.
func (f *file) text() (io.Reader, *io.SectionReader) {
	raw := io.NewSectionReader(f.data, 0, f.data.Size())
	if f.encoding == nil {
		return raw, raw
	}
	return f.encoding.NewDecoder().Reader(bufio.NewReaderSize(raw, 1<<16)), raw
}

var sepLine = regexp.MustCompile(`^"?(?i:sep)=([[:punct:]\t])"?[ ,;\t]*[\r\n]`)

// detectSeparator picks the separator that gives the best header. If none gives
// one, it picks the one that splits most lines alike. Commas come last, as they may be decimal.
func (f *file) detectSeparator(score func([]grid.Cell) int) {
	text, _ := f.text()
	head, _ := bufio.NewReader(text).Peek(64) // a shorter file is looked at whole
	if match := sepLine.FindSubmatch(head); match != nil && match[1][0] != '"' {
		f.separator, f.declared = match[1][0], true
		return
	}
	bestHeader, bestAlike := 0, 0
	f.separator = ','
	for _, separator := range []byte{'\t', ';', '|', ','} {
		header, alike := f.try(separator, score)
		if header > bestHeader || header == bestHeader && (header > 0 && separator == ',' || header == 0 && alike > bestAlike) {
			f.separator, bestHeader, bestAlike = separator, header, alike
		}
	}
}

// try returns the best score of the first records, and how many of them have the same number of cells.
// It ignores damage, which the cursor reports when the rows are read.
func (f *file) try(separator byte, score func([]grid.Cell) int) (header, alike int) {
	c, counts := f.cursor(separator), map[int]int{}
	var cells []grid.Cell
	for range headRecords {
		block, err := c.Next(1)
		if err != nil {
			break
		}
		cells = block.Store.Cells(block.Records[0], cells)
		if len(cells) > 1 || block.Records[0].Wordy { // scoring is slow, and a lone cell with figures is a row cut by the wrong separator
			header = max(header, score(cells))
		}
		if len(cells) > 1 {
			counts[len(cells)]++
			alike = max(alike, counts[len(cells)])
		}
	}
	return header, alike
}
