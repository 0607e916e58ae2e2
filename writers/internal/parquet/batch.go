package parquet

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/charset"
	"github.com/valuador/valuador/writers/internal/field"
)

// Batch is rows of the vector, column by column, already in Parquet's plain encoding.
type Batch struct {
	chunks []chunk
	// textSizes is the bytes of text in each row.
	textSizes []int
}

// chunk is part of one column.
type chunk struct {
	// present is 1 or 0 for each row, and values holds those that are present.
	present, values []byte
	bounds          bounds
}

// reset empties the batch and keeps its memory.
func (b *Batch) reset(columns int) {
	if b.chunks == nil {
		b.chunks = make([]chunk, columns)
	}
	for i := range b.chunks {
		c := &b.chunks[i]
		c.present, c.values, c.bounds = c.present[:0], c.values[:0], noBounds
	}
	b.textSizes = b.textSizes[:0]
}

var epoch = models.NewDate(1970, 1, 1)

// Set fills the batch, with numbers rounded as the CSV prints them. An empty cell is a null.
func (b *Batch) Set(fields []*field.Field, rows []*models.Row, day models.Date) error {
	b.reset(len(fields))
	b.textSizes = append(b.textSizes, make([]int, len(rows))...)
	for i, f := range fields {
		c := &b.chunks[i]
		c.present = append(c.present, make([]byte, len(rows))...)
		switch {
		case f.Number != nil:
			c.setNumbers(f, rows)
		case f.Date != nil:
			c.setDates(f, rows, day)
		default:
			c.setTexts(f, rows, b.textSizes)
			if err := c.checkTexts(f, rows); err != nil {
				return err
			}
		}
	}
	return nil
}

// setNumbers skips the rounding and the bounds for a number that repeats the previous row's, as many in a vector do.
func (c *chunk) setNumbers(f *field.Field, rows []*models.Row) {
	values, present := slices.Grow(c.values, 8*len(rows))[:8*len(rows)], c.present[:len(rows)]
	size, above, rounded := 0, math.NaN(), 0.0
	for i, r := range rows {
		if x := f.Number(r); x != above {
			if math.IsNaN(x) {
				continue
			}
			above, rounded = x, f.Digits.Round(x)
			c.bounds.addNumber(rounded)
		}
		binary.LittleEndian.PutUint64(values[size:size+8:size+8], math.Float64bits(rounded))
		present[i], size = 1, size+8
	}
	c.values = values[:size]
}

func (c *chunk) setDates(f *field.Field, rows []*models.Row, day models.Date) {
	values, above := c.values, models.Date(0)
	for i, r := range rows {
		d := f.Date(r, day)
		if d == 0 {
			continue
		}
		if d != above {
			above = d
			c.bounds.addNumber(float64(d - epoch))
		}
		c.present[i], values = 1, appendInt32(values, int32(d-epoch))
	}
	c.values = values
}

func (c *chunk) setTexts(f *field.Field, rows []*models.Row, sizes []int) {
	present, sizes, above := c.present[:len(rows)], sizes[:len(rows)], ""
	for i, r := range rows {
		text := f.Text(r)
		if text == "" {
			continue
		}
		present[i] = 1
		sizes[i] += len(text)
		c.values = binary.LittleEndian.AppendUint32(c.values, uint32(len(text)))
		c.values = append(c.values, text...)
		if text != above {
			above = text
			c.bounds.addText(text)
		}
	}
}

// checkTexts finds text that is not UTF-8. Nearly every chunk is ASCII throughout, which is much faster to see.
func (c *chunk) checkTexts(f *field.Field, rows []*models.Row) error {
	if f.Word || charset.IsASCII(c.values) {
		return nil
	}
	for _, r := range rows {
		if text := f.Text(r); !utf8.ValidString(text) {
			return f.Unfit(r, message.Errorf("%.100q is not valid UTF-8. Check the input's encoding", text))
		}
	}
	return nil
}

func appendInt32(b []byte, n int32) []byte { return binary.LittleEndian.AppendUint32(b, uint32(n)) }

func appendDouble(b []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
}

// move takes the first rows out of from, and appends them.
func (c *chunk) move(from *chunk, rows int, f *field.Field) {
	size, moved := len(from.values), from.bounds
	if rows < len(from.present) {
		size = sizeOf(from.values, countPresent(from.present[:rows]), f)
		moved, from.bounds = boundsOf(from.values[:size], f), boundsOf(from.values[size:], f)
	}
	c.bounds.merge(&moved)
	c.present, from.present = append(c.present, from.present[:rows]...), from.present[rows:]
	c.values, from.values = append(c.values, from.values[:size]...), from.values[size:]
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
