// Package xlsx writes the vector as a workbook.
//
// Excelize makes the workbook's skeleton, and the rows are streamed into its
// sheets here. Its own StreamWriter spools rows to temporary files, builds the
// whole archive in memory and orders the sheets as a map does.
package xlsx

import (
	"archive/zip"
	"bufio"
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/valuador/valuador/writers/internal/field"
	"github.com/valuador/valuador/writers/internal/language"
)

// SheetRows is how many rows fit under a sheet's header.
const SheetRows = 1<<20 - 1

// sheetBytes also ends a sheet, because Excel refuses a streamed part of 4 GiB.
const sheetBytes = 3 << 30

// Table is a sheet's name and columns. One that outgrows its sheet goes on in "Name 2" and so on.
type Table struct {
	Name    string
	Columns []Column
}

// Column has a header, and the number format and width of its cells.
type Column struct {
	Title, Display string
	Width          float64
	Numeric        bool
}

// sheet is one worksheet of a table. Its part is its number within the table, from 1.
type sheet struct {
	*Table
	part, rows int
}

func (s sheet) name() string {
	if s.part == 1 {
		return s.Name
	}
	return fmt.Sprint(s.Name, " ", s.part)
}

// Writer streams rows into sheets, and adds the rest of the workbook at the end.
type Writer struct {
	archive  *zip.Writer
	fields   []*field.Field
	rowLimit int
	lang     language.Language
	// cellTags opens a cell of each column of the table that is being written.
	cellTags []string

	// The last of the sheets is open, and size is its bytes so far.
	sheets []sheet
	sheet  *bufio.Writer
	size   int64
	// row and cells are buffers, for WriteRow and WriteTexts.
	row, cells []byte
}

// NewWriter starts a workbook with the vector's table. A sheet holds up to rowLimit rows.
func NewWriter(w io.Writer, fields []*field.Field, rowLimit int, lang language.Language, lean bool) (*Writer, error) {
	x := &Writer{archive: zip.NewWriter(w), fields: fields, rowLimit: rowLimit, lang: lang, sheet: bufio.NewWriterSize(nil, 1<<16)}
	x.archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		if lean { // the usual compressor keeps a megabyte of tables
			return flate.NewStatelessWriter(w), nil
		}
		return flate.NewWriter(w, 2)
	})
	vector := &Table{Name: "Vector"}
	for _, f := range fields {
		c := Column{f.Spanish, f.Display, f.Width, f.Number != nil}
		if f.Date != nil {
			c.Display = lang.Pick(f.Display, "dd/mm/yyyy")
		}
		vector.Columns = append(vector.Columns, c)
	}
	return x, x.Start(vector)
}

// Start ends the table that is being written, and begins another.
func (x *Writer) Start(t *Table) error {
	s, err := x.nextSheet(sheet{Table: t, part: 1})
	x.cellTags = s.cellTags
	return err
}

func (x *Writer) nextSheet(next sheet) (skeleton, error) {
	if len(x.sheets) > 0 {
		if s, err := x.closeSheet(); err != nil {
			return s, err
		}
	}
	x.sheets, x.size = append(x.sheets, next), 0
	s, err := newSkeleton(x.sheets)
	if err != nil {
		return s, err
	}
	part, err := x.create(sheetPart(len(x.sheets) - 1))
	if err != nil {
		return s, err
	}
	x.sheet.Reset(part)
	_, err = x.sheet.Write(s.before)
	return s, err
}

func (x *Writer) closeSheet() (skeleton, error) {
	s, err := newSkeleton(x.sheets)
	if err != nil {
		return s, err
	}
	if _, err := x.sheet.Write(s.after); err != nil {
		return s, err
	}
	return s, x.sheet.Flush()
}

// create starts a part dated 1980-01-01, the first day that a zip can hold, as Excel does.
func (x *Writer) create(name string) (io.Writer, error) {
	const firstDay = 1<<5 | 1
	return x.archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, ModifiedDate: firstDay}) //nolint:staticcheck // Modified would add an extra field
}

// WriteRow adds the cells that AppendCells made.
func (x *Writer) WriteRow(cells []byte) error {
	if last := x.sheets[len(x.sheets)-1]; last.rows == x.rowLimit || x.size > sheetBytes {
		if _, err := x.nextSheet(sheet{Table: last.Table, part: last.part + 1}); err != nil {
			return err
		}
	}
	count := &x.sheets[len(x.sheets)-1].rows
	*count++
	number := strconv.AppendInt(make([]byte, 0, 8), int64(*count+1), 10)
	row := append(append(append(x.row[:0], `<row r="`...), number...), `">`...)
	for at := bytes.IndexByte(cells, rowMark[0]); at >= 0; at = bytes.IndexByte(cells, rowMark[0]) {
		row, cells = append(append(row, cells[:at]...), number...), cells[at+1:]
	}
	x.row = append(append(row, cells...), "</row>"...)
	x.size += int64(len(x.row))
	_, err := x.sheet.Write(x.row)
	return err
}

// Close finishes the last sheet and copies the other parts from the skeleton.
func (x *Writer) Close() error {
	s, err := x.closeSheet()
	if err != nil {
		return err
	}
	for _, file := range s.parts.File {
		if strings.HasPrefix(file.Name, "xl/worksheets/sheet") {
			continue
		}
		content, err := fs.ReadFile(s.parts, file.Name)
		if err != nil {
			return err
		}
		part, err := x.create(file.Name)
		if err != nil {
			return err
		}
		if _, err := part.Write(content); err != nil {
			return err
		}
	}
	return x.archive.Close()
}
