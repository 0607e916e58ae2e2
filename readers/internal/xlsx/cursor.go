package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/valuador/valuador/readers/internal/grid"
)

const maxColumns = 16384

// reach is the column that cells far to the right of the wanted ones are moved to, so that a stray one costs little.
func reach(wanted []int) int {
	if len(wanted) == 0 {
		return maxColumns
	}
	return slices.Max(wanted) + 256
}

// cursor streams the rows of a worksheet.
type cursor struct {
	book  *workbook
	xml   scanner
	size  int64
	reach int

	rows         *grid.Sparse
	line, column int
	value        []byte
	texts        arena
}

func (c *cursor) Progress() float64 { return float64(c.xml.read) / float64(max(c.size, 1)) }

func (c *cursor) Next(n int) (grid.Block, error) {
	c.rows = c.rows.Successor()
	for !c.rows.Full(n) {
		err := c.step()
		if errors.Is(err, io.EOF) && c.rows.Full(1) {
			break
		} else if errors.Is(err, io.EOF) {
			return grid.Block{}, io.EOF
		} else if errors.Is(err, errMerged) {
			return grid.Block{}, err
		} else if err != nil {
			return grid.Block{}, damaged(fmt.Errorf("near row %d, %w", max(c.line, 1), err))
		}
	}
	return c.rows.Block(), nil
}

func (c *cursor) step() error {
	if err := c.xml.next(); err != nil {
		return err
	}
	switch {
	case c.xml.opens("c"):
		return c.readCell()
	case c.xml.opens("row"):
		c.line, c.column = c.line+1, -1
		for name, value := c.xml.attribute(); len(name) > 0; name, value = c.xml.attribute() {
			if string(name) == "r" {
				c.line = wholeNumber(value)
				break
			}
		}
	case c.xml.closes("row"):
		c.rows.EndRow(c.line)
	case c.xml.opens("mergeCell"):
		return c.checkMerge()
	}
	return nil
}

// stored is a cell as the XML has it, but for its value.
type stored struct {
	kind           string
	style          int
	formula, saved bool
}

func (c *cursor) readCell() (err error) {
	cell, err := c.cellAttributes()
	for c.value = c.value[:0]; err == nil && !c.xml.closes("c"); {
		switch err = c.xml.next(); {
		case err != nil:
		case c.xml.closes("v"):
			c.value, cell.saved = append(c.value[:0], bytes.TrimSpace(c.xml.text)...), true
		case c.xml.opens("f"):
			cell.formula = true
		case c.xml.opens("is"):
			cell.kind, cell.saved = "str", true
			c.value, err = c.xml.richText(c.value[:0])
		}
	}
	if err != nil {
		return err
	}
	value, err := c.interpret(cell)
	c.rows.Add(min(c.column, c.reach), value)
	return err
}

func (c *cursor) cellAttributes() (cell stored, err error) {
	column := c.column + 1
	for name, value := c.xml.attribute(); len(name) > 0; name, value = c.xml.attribute() {
		switch string(name) {
		case "r":
			column = columnOf(value)
		case "s":
			cell.style = wholeNumber(value)
		case "t":
			for _, kind := range [...]string{"s", "str", "inlineStr", "d", "b", "e"} {
				if string(value) == kind {
					cell.kind = kind
				}
			}
		}
	}
	if column <= c.column || column >= maxColumns {
		return cell, errors.New("its cells are out of order")
	}
	c.column = column
	return cell, nil
}

func (c *cursor) interpret(cell stored) (grid.Cell, error) {
	// A program that cannot calculate saves no result, or a zero and a request to calculate on opening.
	if cell.formula && (!cell.saved || len(c.value) == 0 && cell.kind != "str" || c.book.uncalculated && string(c.value) == "0") {
		return grid.Uncalculated, nil
	}
	if len(c.value) == 0 {
		return grid.Cell{}, nil
	}
	switch cell.kind {
	case "s":
		text, ok := c.book.shared.at(wholeNumber(c.value))
		if !ok {
			return grid.Cell{}, errors.New("a cell refers to a text that the workbook lacks")
		}
		return textCell(text), nil
	case "str", "inlineStr", "d":
		return textCell(c.texts.keep(c.value)), nil
	case "b":
		return grid.Bool(c.value[0] == '1' || c.value[0] == 't'), nil
	case "":
		if x, err := strconv.ParseFloat(string(c.value), 64); err == nil && x-x == 0 {
			number := c.book.formats.Cell(x, cell.style)
			if math.Abs(x) >= 1<<53 && !bytes.ContainsAny(c.value, ".eE") {
				number.Text = c.texts.keep(c.value)
			}
			return number, nil
		}
	}
	return grid.Cell{Kind: grid.Error, Text: c.texts.keep(c.value)}, nil
}

// columnOf counts from 0 the column of a reference such as AB12.
func columnOf(reference []byte) int {
	column := 0
	for i := 0; i < min(len(reference), 4) && reference[i]|0x20-'a' < 26; i++ {
		column = column*26 + int(reference[i]|0x20-'a') + 1
	}
	return column - 1
}

// wholeNumber is the value of up to nine digits, or -1.
func wholeNumber(digits []byte) (n int) {
	for i, digit := range digits {
		if digit-'0' > 9 || i == 9 {
			return -1
		}
		n = n*10 + int(digit-'0')
	}
	return n
}
