// Package writers turns valuations into the vector, in four formats, and into tables, plots and the day's report.
//
// A [Writer] works in two steps, so that formatting runs in the workers and
// only copying is serial: Encode turns a batch of rows into a [Block], and
// Write adds the blocks to the file in input order. The bytes depend on the
// rows alone, never on how they were cut into batches or on the clock.
package writers

import (
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/field"
	"github.com/valuador/valuador/writers/internal/language"
	"github.com/valuador/valuador/writers/internal/parquet"
	"github.com/valuador/valuador/writers/internal/xlsx"
)

// Writer streams rows into one file.
type Writer interface {
	// Encode formats a batch. It may run concurrently with itself and with
	// Write, has no side effects and does not keep rows. A vector skips rejected rows.
	// The error for a value that the format cannot hold wraps a [*models.Fault].
	Encode(rows []models.Row) (Block, error)
	// Write adds a block that this writer encoded, and recycles its memory. Calls must not overlap.
	Write(Block) error
	// Close finishes the file. It does not close the io.Writer.
	Close() error
	// Discard abandons the file and frees what it holds. It does nothing after Close, so it can be deferred.
	Discard()
}

// Options shapes a vector. The zero CSV and Fixed give the standard layouts.
type Options struct {
	Date  models.Date
	CSV   CSVOptions
	Fixed FixedOptions
	// ExtraColumns names the fields that follow the standard ones, in every format whose layout is not declared.
	ExtraColumns []string
	// TempDir holds what has to wait for the end of a file, such as records that a header counts. Empty means the system's.
	TempDir string
	// Lean is for one of hundreds of vectors that are written at once. It holds little memory and no open file, and the vector comes out a little larger.
	Lean bool

	// Language is "es", "en" or empty. With either language, a workbook ends with a sheet for each of the files
	// Rejected and Corrections, which must be whole by the time that it is closed. One that is absent has no rows.
	Language              string
	Rejected, Corrections string
	// Marks is a file that becomes a sheet in the same way, with or without a language, if it exists.
	Marks string
}

// Validate reports the first setting that cannot work, by its key in the settings file.
func (o *Options) Validate() error {
	fields, err := o.fields()
	if err != nil {
		return err
	}
	if _, err := o.CSV.dialect(fields); err != nil {
		return err
	}
	if _, err := o.Fixed.layout(fields[len(field.Standard):]); err != nil {
		return err
	}
	_, err = language.Named(o.Language)
	return err
}

// fields are the standard ones and then the extra ones.
func (o *Options) fields() ([]*field.Field, error) {
	extra, err := fieldsNamed(o.ExtraColumns)
	if err != nil {
		return nil, fmt.Errorf("extra_columns: %w", err)
	}
	if i := slices.IndexFunc(extra, func(f *field.Field) bool { return slices.Contains(field.Standard, f) }); i >= 0 {
		return nil, fmt.Errorf("extra_columns: %s is one of the standard columns. Remove it", extra[i].Name)
	}
	return slices.Concat(field.Standard, extra), nil
}

// ShowsRange reports whether a layout has price_low or price_high, for which an exotic needs further valuations.
func (o *Options) ShowsRange() bool {
	names := slices.Concat(o.ExtraColumns, o.CSV.Columns)
	for _, s := range o.Fixed.Record {
		names = append(names, s.Field)
	}
	return slices.ContainsFunc(names, func(name string) bool {
		f, _ := field.Named(name)
		return f == field.Low || f == field.High
	})
}

// FileName is the vector's name in a published folder.
func FileName(format string, date models.Date) string {
	if format == "fixed" {
		format = "txt"
	}
	return "vector_" + date.Compact() + "." + format
}

// NewVector starts a vector in the format "csv", "xlsx", "parquet" or "fixed".
func NewVector(format string, w io.Writer, o *Options) (Writer, error) {
	fields, err := o.fields()
	if err != nil {
		return nil, err
	}
	switch format {
	case "csv":
		return newCSV(w, o, fields)
	case "xlsx":
		return newWorkbook(w, o, fields, xlsx.SheetRows)
	case "parquet":
		return newParquet(w, o, fields)
	case "fixed":
		return newFixed(w, o, fields[len(field.Standard):])
	}
	return nil, fmt.Errorf("%q is not a format of the vector. Use csv, xlsx, parquet or fixed", format)
}

// Block is an encoded batch. It may be written once, or dropped.
type Block struct{ *block }

// block has room for every format's needs, and each uses its own part.
type block struct {
	bytes []byte
	// ends is where each row stops in bytes.
	ends []int
	// sums has a control total for each slot of a fixed-width record.
	sums    []sum
	columns parquet.Batch
	// messages are those that a workbook has translated.
	messages []translation
}

// blockPool recycles the blocks of one writer, so that they are already the right size.
type blockPool struct{ pool sync.Pool }

// workbookBlocks serves every workbook, since its blocks are too large for each of hundreds to keep its own.
var workbookBlocks blockPool

func (p *blockPool) get() *block {
	b, ok := p.pool.Get().(*block)
	if !ok {
		return new(block)
	}
	b.bytes, b.ends, b.messages = b.bytes[:0], b.ends[:0], nil
	return b
}

func (p *blockPool) put(b Block) { p.pool.Put(b.block) }

// encodeValued calls encode for each row that has a price. It is the last
// guard against publishing a row that was never valued, or a price that is not a number.
func encodeValued(b *block, rows []models.Row, encode func(*block, *models.Row) error) (Block, error) {
	for i := range rows {
		r := &rows[i]
		v := &r.Valuation
		if v.Rejected() {
			continue
		}
		if v.Status == "" || math.IsNaN(v.Price) || math.IsInf(v.Price, 0) {
			return Block{}, field.Price.Errorf(r, "there is no price to publish. Report this row")
		}
		if err := encode(b, r); err != nil {
			return Block{}, err
		}
	}
	return Block{b}, nil
}
