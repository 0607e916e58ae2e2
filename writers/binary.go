package writers

import (
	"io"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/parquet"
	"github.com/valuador/valuador/writers/internal/xlsx"
)

type parquetVector struct {
	file   *parquet.Writer
	day    models.Date
	blocks blockPool
}

func newParquet(w io.Writer, day models.Date) (Writer, error) {
	file, err := parquet.NewWriter(w)
	if err != nil {
		return nil, err
	}
	return &parquetVector{file: file, day: day}, nil
}

func (v *parquetVector) Encode(rows []models.Row) (Block, error) {
	valued := make([]*models.Row, 0, len(rows))
	b, err := encodeValued(v.blocks.get(), rows, func(_ *block, r *models.Row) error { valued = append(valued, r); return nil })
	if err != nil {
		return b, err
	}
	return b, b.columns.Set(valued, v.day)
}

func (v *parquetVector) Write(b Block) error {
	defer v.blocks.put(b)
	return v.file.Write(&b.columns)
}

func (v *parquetVector) Close() error { return v.file.Close() }
func (*parquetVector) Discard()       {}

type workbookVector struct {
	book   *xlsx.Writer
	day    models.Date
	blocks blockPool
}

func newWorkbook(w io.Writer, day models.Date, sheetRows int) (Writer, error) {
	book, err := xlsx.NewWriter(w, sheetRows)
	if err != nil {
		return nil, err
	}
	return &workbookVector{book: book, day: day}, nil
}

func (v *workbookVector) Encode(rows []models.Row) (Block, error) {
	return encodeValued(v.blocks.get(), rows, func(b *block, r *models.Row) (err error) {
		b.bytes, err = v.book.AppendCells(b.bytes, r, v.day)
		b.ends = append(b.ends, len(b.bytes))
		return err
	})
}

func (v *workbookVector) Write(b Block) error {
	defer v.blocks.put(b)
	start := 0
	for _, end := range b.ends {
		if err := v.book.WriteRow(b.bytes[start:end]); err != nil {
			return err
		}
		start = end
	}
	return nil
}

func (v *workbookVector) Close() error { return v.book.Close() }
func (*workbookVector) Discard()       {}
