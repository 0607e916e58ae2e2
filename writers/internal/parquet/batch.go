package parquet

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/field"
)

// Batch is rows of the standard vector, column by column, already in Parquet's plain encoding.
type Batch struct {
	chunks []chunk
	// textSizes is the bytes of text in each row.
	textSizes []int
}

// chunk is part of one column.
type chunk struct {
	// present is 1 or 0 for each row, and values holds those that are present.
	present, values []byte
}

// reset empties the batch and keeps its memory.
func (b *Batch) reset() {
	if b.chunks == nil {
		b.chunks = make([]chunk, len(field.Standard))
	}
	for i := range b.chunks {
		c := &b.chunks[i]
		c.present, c.values = c.present[:0], c.values[:0]
	}
	b.textSizes = b.textSizes[:0]
}

var epoch = models.NewDate(1970, 1, 1)

// Set fills the batch, with numbers rounded as the CSV prints them. An empty cell is a null.
func (b *Batch) Set(rows []*models.Row, day models.Date) error {
	b.reset()
	b.textSizes = append(b.textSizes, make([]int, len(rows))...)
	for i, f := range field.Standard {
		c := &b.chunks[i]
		c.present = append(c.present, make([]byte, len(rows))...)
		switch {
		case f.Number != nil:
			c.setNumbers(f, rows)
		case f.Date != nil:
			c.setDates(f, rows, day)
		default:
			if err := c.setTexts(f, rows, b.textSizes); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *chunk) setNumbers(f *field.Field, rows []*models.Row) {
	values := c.values
	for i, r := range rows {
		if x := f.Number(r); !math.IsNaN(x) {
			c.present[i], values = 1, binary.LittleEndian.AppendUint64(values, math.Float64bits(f.Digits.Round(x)))
		}
	}
	c.values = values
}

func (c *chunk) setDates(f *field.Field, rows []*models.Row, day models.Date) {
	values := c.values
	for i, r := range rows {
		if d := f.Date(r, day); d != 0 {
			c.present[i], values = 1, binary.LittleEndian.AppendUint32(values, uint32(d-epoch))
		}
	}
	c.values = values
}

func (c *chunk) setTexts(f *field.Field, rows []*models.Row, sizes []int) error {
	values := c.values
	for i, r := range rows {
		if text := f.Text(r); text != "" {
			if !f.Word && !utf8.ValidString(text) {
				return f.Errorf(r, "%.100q is not valid UTF-8. Check the input's encoding", text)
			}
			c.present[i], values = 1, append(binary.LittleEndian.AppendUint32(values, uint32(len(text))), text...)
			sizes[i] += len(text)
		}
	}
	c.values = values
	return nil
}

// move appends the first rows of from, and returns the rest of it.
func (c *chunk) move(from chunk, rows int, f *field.Field) chunk {
	size := len(from.values)
	if rows < len(from.present) {
		size = sizeOf(from.values, countPresent(from.present[:rows]), f)
	}
	c.present = append(c.present, from.present[:rows]...)
	c.values = append(c.values, from.values[:size]...)
	return chunk{from.present[rows:], from.values[size:]}
}

func countPresent(present []byte) int { return bytes.Count(present, []byte{1}) }

// sizeOf is the length of the first count values.
func sizeOf(values []byte, count int, f *field.Field) (size int) {
	switch {
	case f.Number != nil:
		return 8 * count
	case f.Date != nil:
		return 4 * count
	}
	for range count {
		size += 4 + int(binary.LittleEndian.Uint32(values[size:]))
	}
	return size
}

// appendPage adds the body of a version 1 data page: the length of the
// definition levels, the levels as one repeated or one bit-packed run, and the values.
func (c *chunk) appendPage(b []byte) []byte {
	start, rows := len(b), len(c.present)
	b = append(b, 0, 0, 0, 0)
	if count := countPresent(c.present); count == 0 || count == rows {
		b = append(binary.AppendUvarint(b, uint64(rows)<<1), c.present[0])
	} else {
		b = binary.AppendUvarint(b, uint64(rows+7)/8<<1|1)
		for eight := range slices.Chunk(c.present, 8) {
			var packed byte
			for bit, present := range eight {
				packed |= present << bit
			}
			b = append(b, packed)
		}
	}
	binary.LittleEndian.PutUint32(b[start:], uint32(len(b)-start-4))
	return append(b, c.values...)
}
