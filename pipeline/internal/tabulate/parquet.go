package tabulate

import (
	"errors"
	"io"
	"math"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/valuador/valuador/models"
)

// groupRows is how many lines make a row group.
const groupRows = 1 << 14

var epoch = models.NewDate(1970, 1, 1)

// writeParquet writes the waiting lines as a row group. A table's first line names the columns, and its second gives their types.
func (p *Printer) writeParquet() error {
	lines := p.lines
	if p.lines = nil; p.parquet == nil {
		if len(lines) < 2 {
			return errors.New("there is no row to write as Parquet")
		}
		var columns schema.FieldList
		for i, title := range lines[0] {
			columns = append(columns, lines[1][i].column(title.text))
		}
		root := schema.MustGroup(schema.NewGroupNode("schema", parquet.Repetitions.Required, columns, -1))
		properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy))
		p.sink.to = p.To
		p.parquet, lines = file.NewParquetWriter(&p.sink, root, file.WithWriterProps(properties)), lines[1:]
	}
	if len(lines) == 0 {
		return p.sink.err
	}
	group := p.parquet.AppendRowGroup()
	for i := range lines[0] {
		column, err := group.NextColumn()
		switch w := column.(type) {
		case *file.Int32ColumnChunkWriter:
			err = writeColumn(w.WriteBatch, lines, i, func(c cell) int32 { return int32(c.number) })
		case *file.Float64ColumnChunkWriter:
			err = writeColumn(w.WriteBatch, lines, i, func(c cell) float64 { return c.number })
		case *file.ByteArrayColumnChunkWriter:
			err = writeColumn(w.WriteBatch, lines, i, func(c cell) parquet.ByteArray { return parquet.ByteArray(c.text) })
		}
		if err != nil {
			return err
		}
	}
	return errors.Join(group.Close(), p.sink.err)
}

func (c cell) column(name string) schema.Node {
	logical, physical := schema.LogicalType(schema.NoLogicalType{}), parquet.Types.Double
	switch {
	case c.isDate:
		logical, physical = schema.DateLogicalType{}, parquet.Types.Int32
	case !c.numeric:
		logical, physical = schema.StringLogicalType{}, parquet.Types.ByteArray
	case c.decimals == 0:
		physical = parquet.Types.Int32
	}
	return schema.MustPrimitive(schema.NewPrimitiveNodeLogical(name, parquet.Repetitions.Optional, logical, physical, -1, -1))
}

// writeColumn writes an empty cell as null.
func writeColumn[T any](write func(values []T, defined, repeated []int16) (int64, error), lines [][]cell, column int, value func(cell) T) error {
	values, defined := make([]T, 0, len(lines)), make([]int16, len(lines))
	for i, line := range lines {
		if c := line[column]; c.text != "" || c.numeric && !math.IsNaN(c.number) {
			values, defined[i] = append(values, value(c)), 1
		}
	}
	_, err := write(values, defined, nil)
	return err
}

// sink keeps a failed write from Arrow, which may panic at one.
type sink struct {
	to  io.Writer
	err error
}

func (s *sink) Write(b []byte) (int, error) {
	if s.err == nil {
		_, s.err = s.to.Write(b)
	}
	return len(b), nil
}
