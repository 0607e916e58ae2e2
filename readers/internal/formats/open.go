// Package formats tells a file's format from its content, unpacking it first if need be.
package formats

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/valuador/valuador/internal/scratch"
	"github.com/valuador/valuador/readers/internal/delimited"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/parquet"
	"github.com/valuador/valuador/readers/internal/xls"
	"github.com/valuador/valuador/readers/internal/xlsx"
)

// File is an open file. The members of a zip archive count as its sheets.
type File struct {
	Sheets []grid.Sheet
	// NotTables names the members of a zip archive that were skipped, being of another kind.
	NotTables []string

	text delimited.Options
	file *os.File
	size int64
	// unpacked counts the bytes that archives have grown to.
	unpacked uint64
	// spool holds what has been unpacked, in spooled bytes.
	spool   *scratch.File
	spooled int64
}

// notTable is the error for a sound file of another kind.
type notTable struct{ error }

// Open opens the file at path.
func Open(path string, text delimited.Options) (*File, error) {
	file, err := os.Open(path)
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, pathError.Err
	}
	f := &File{file: file, text: text}
	info, err := file.Stat()
	switch {
	case err != nil:
	case !info.Mode().IsRegular():
		err = errors.New("it is not a file")
	default:
		f.size = info.Size()
		f.Sheets, err = f.open(io.NewSectionReader(file, 0, f.size), 0)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Close releases the file and anything unpacked from it.
func (f *File) Close() error {
	f.spool.Discard()
	return f.file.Close()
}

// others are the first bytes of formats that are sent by mistake in place of a table.
var others = [][2]string{
	{"%PDF", "a PDF"}, {"\x89PNG", "an image"}, {"\xff\xd8\xff", "an image"}, {"PARE\x15", "encrypted Parquet"},
	{"BZh9", "packed with bzip2"}, {"\xfd7zXZ", "packed with xz"}, {"\x28\xb5\x2f\xfd", "packed with zstd"},
	{"7z\xbc\xaf", "packed with 7-Zip"}, {"Rar!\x1a", "packed with RAR"}, {"ARROW1", "an Arrow file"},
	{"<?xml", "XML"}, {"<!doctype", "a web page"}, {"<html", "a web page"}, {"<table", "a web page"}, {`{"`, "JSON"}, {"[{", "JSON"},
}

// The first bytes of the formats that are not text.
const (
	gzipMark     = "\x1f\x8b"
	zipMark      = "PK\x03\x04"
	compoundMark = "\xd0\xcf\x11\xe0"
	parquetMark  = "PAR1"
)

func (f *File) open(data *io.SectionReader, depth int) ([]grid.Sheet, error) {
	head := make([]byte, 64)
	n, err := data.ReadAt(head, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	start := string(head[:n])
	switch {
	case n == 0:
		return nil, errors.New("the file is empty")
	case depth > maxDepth:
		return nil, errors.New("it is an archive within too many others. Unpack it first")
	case strings.HasPrefix(start, gzipMark):
		return f.openGzip(data, depth)
	case strings.HasPrefix(start, zipMark), strings.HasPrefix(start, "PK\x05\x06"):
		return f.openZip(data, depth)
	case strings.HasPrefix(start, compoundMark):
		return xls.Open(data)
	case strings.HasPrefix(start, parquetMark):
		sheet, err := parquet.Open(data)
		return []grid.Sheet{sheet}, err
	}
	start = strings.TrimLeft(strings.TrimPrefix(start, "\ufeff"), " \r\n")
	for _, other := range others {
		if strings.HasPrefix(start, other[0]) || other[0][0] == '<' && strings.HasPrefix(strings.ToLower(start), other[0]) {
			return nil, notTable{fmt.Errorf("it is %s. Give CSV, Excel or Parquet, plain or in gzip or zip", other[1])}
		}
	}
	sheet, err := delimited.Open(data, f.text)
	if errors.Is(err, delimited.ErrBinary) {
		return nil, notTable{err}
	}
	return []grid.Sheet{sheet}, err
}

func (f *File) openZip(data *io.SectionReader, depth int) ([]grid.Sheet, error) {
	archive, err := zip.NewReader(data, data.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no member's name is used as a path
		return nil, fmt.Errorf("the workbook or zip archive is cut short or damaged: %w. Get it again", err)
	}
	// Inflating is much of the time that a workbook takes, and this is faster at it than the standard library.
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	isPackage, isWorkbook := false, false
	for _, member := range archive.File {
		// The zip reader holds each member to the size that it declares.
		if err := f.allow(member.UncompressedSize64); err != nil {
			return nil, err
		}
		name := strings.ToLower(member.Name)
		isPackage = isPackage || name == "[content_types].xml" || name == "mimetype"
		isWorkbook = isWorkbook || xlsx.Marks(member)
	}
	switch {
	case isWorkbook:
		return xlsx.Open(archive)
	case isPackage:
		return nil, notTable{errors.New("it is an office document, but not an .xlsx or .xls workbook. Save it as one of those, or as CSV")}
	}
	return f.openMembers(archive, depth)
}
