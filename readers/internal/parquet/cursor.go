package parquet

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"

	"github.com/valuador/valuador/readers/internal/grid"
)

const maxBlockRows = 1 << 16

// cursor reads one row group at a time and counts every column's values, because
// arrow goes on to the next group after a page that it cannot read.
type cursor struct {
	table   *table
	columns []column
	// group is the next row group; left counts the rows to come in this one.
	group, left, read int
}

func (c *cursor) Progress() float64 { return float64(c.read) / float64(max(c.table.file.NumRows(), 1)) }

func (c *cursor) Next(n int) (block grid.Block, err error) {
	defer contain(&err)
	for c.left == 0 {
		if c.group == c.table.file.NumRowGroups() {
			return block, io.EOF
		}
		if err := c.startGroup(); err != nil {
			return block, err
		}
	}
	n = min(n, c.left, maxBlockRows)
	store := &columns{width: len(c.table.arrow.Manifest.Fields)}
	for _, col := range c.columns {
		get, err := col.next(n, n == c.left)
		if err != nil {
			return block, damaged(fmt.Errorf("in column %s, after row %d, %w", col.name, c.read, err))
		}
		store.at, store.getters = append(store.at, col.at), append(store.getters, get)
	}
	block = grid.Block{Records: make([]grid.Record, n), Store: store}
	for i := range n {
		block.Records[i] = grid.Record{Line: c.read + i + 1, From: int32(i)}
	}
	c.read, c.left = c.read+n, c.left-n
	return block, nil
}

func (c *cursor) startGroup() (err error) {
	group := c.table.file.MetaData().RowGroup(c.group)
	if c.left = int(group.NumRows()); c.left > 0 {
		for i := range c.columns {
			if c.columns[i].read, err = c.table.chunk(&c.columns[i], c.group); err != nil {
				return err
			}
		}
	}
	c.group++
	return nil
}

// batches yields up to n more values of a column in one row group.
type batches func(n int64) (*arrow.Chunked, error)

func (t *table) chunk(col *column, group int) (batches, error) {
	chunk, err := t.file.MetaData().RowGroup(group).ColumnChunk(col.leaf)
	if err != nil {
		return nil, damaged(err)
	}
	split := slices.Contains(chunk.Encodings(), byteStreamSplit)
	if split || slices.Contains(chunk.Encodings(), parquet.Encodings.DeltaBinaryPacked) {
		pages, err := t.file.RowGroup(group).GetColumnPageReader(col.leaf)
		if err != nil {
			return nil, damaged(err)
		}
		kind := t.arrow.Manifest.Fields[col.at].Field.Type
		if split && !arrow.IsFloating(kind.ID()) {
			return nil, fmt.Errorf("column %s has the encoding BYTE_STREAM_SPLIT, which is read only for floats. Write the file without it, as Parquet version 1", col.name)
		}
		if read := fromPages(t.file.MetaData().Schema.Column(col.leaf), kind, pages); read != nil {
			return read, nil
		}
	}
	reader, err := t.arrow.GetFieldReader(context.Background(), col.at, map[int]bool{col.leaf: true}, []int{group})
	if err != nil {
		return nil, damaged(err)
	}
	return reader.NextBatch, nil
}

// next reads n values. At the end of a group it asks for one more, which must not come.
func (c *column) next(n int, last bool) (getter, error) {
	asked := n
	if last {
		asked++
	}
	chunks, err := c.read(int64(asked))
	if err != nil {
		return nil, err
	}
	if chunks.Len() != n {
		return nil, fmt.Errorf("%d values are there instead of %d", chunks.Len(), n)
	}
	values := chunks.Chunk(0)
	if len(chunks.Chunks()) > 1 {
		if values, err = array.Concatenate(chunks.Chunks(), memory.DefaultAllocator); err != nil {
			return nil, err
		}
	}
	return newGetter(values, c.zone), nil
}

// columns is a block of typed arrays.
type columns struct {
	width   int
	at      []int
	getters []getter
}

func (c *columns) Cells(r grid.Record, into []grid.Cell) []grid.Cell {
	if len(into) != c.width {
		into = make([]grid.Cell, c.width)
	}
	for i, get := range c.getters {
		into[c.at[i]] = get(int(r.From))
	}
	return into
}
