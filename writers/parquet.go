package writers

import (
	"io"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/field"
	"github.com/valuador/valuador/writers/internal/parquet"
)

type parquetVector struct {
	file   *parquet.Writer
	fields []*field.Field
	day    models.Date
	blocks blockPool
}

func newParquet(w io.Writer, o *Options, fields []*field.Field) (Writer, error) {
	file, err := parquet.NewWriter(w, fields)
	if err != nil {
		return nil, err
	}
	file.Lean = o.Lean
	return &parquetVector{file: file, fields: fields, day: o.Date}, nil
}

func (v *parquetVector) Encode(rows []models.Row) (Block, error) {
	valued := make([]*models.Row, 0, len(rows))
	b, err := encodeValued(v.blocks.get(), rows, func(_ *block, r *models.Row) error { valued = append(valued, r); return nil })
	if err != nil {
		return b, err
	}
	return b, b.columns.Set(v.fields, valued, v.day)
}

func (v *parquetVector) Write(b Block) error {
	defer v.blocks.put(b)
	return v.file.Write(&b.columns)
}

func (v *parquetVector) Close() error { return v.file.Close() }
func (*parquetVector) Discard()       {}
