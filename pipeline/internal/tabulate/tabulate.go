// Package tabulate prints a command's small tables: CSV for a program, aligned columns for a person.
package tabulate

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/apache/arrow/go/v17/parquet/file"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers"
)

// Printer writes tables one after another, with a blank line between them.
type Printer struct {
	To      io.Writer
	Aligned bool
	// Parquet writes one table in that format instead.
	Parquet bool
	// Retell, if set, translates each text cell.
	Retell func(string) string

	lines   [][]cell
	printed bool
	parquet *file.Writer
	sink    sink
}

type cell struct {
	text     string
	number   float64
	decimals int
	numeric  bool
	// isDate says that the text is a date, and the number its days since 1970.
	isDate bool
}

// Line starts a line, with text cells.
func (p *Printer) Line(texts ...string) *Printer {
	p.lines = append(p.lines, nil)
	return p.Text(texts...)
}

// Text adds text cells to the line.
func (p *Printer) Text(texts ...string) *Printer {
	for _, text := range texts {
		if p.Retell != nil {
			text = p.Retell(text)
		}
		p.Verbatim(text)
	}
	return p
}

// Verbatim adds a text cell that is never translated, such as a name or a person's own words.
func (p *Printer) Verbatim(text string) *Printer {
	p.add(cell{text: text})
	return p
}

// Number adds numbers with the given decimals, or all their digits if that is -1. NaN is an empty cell.
func (p *Printer) Number(decimals int, numbers ...float64) *Printer {
	for _, x := range numbers {
		p.add(cell{number: x, decimals: decimals, numeric: true})
	}
	return p
}

// Date adds a date to the line.
func (p *Printer) Date(d models.Date) *Printer {
	p.add(cell{text: d.String(), number: float64(d - epoch), isDate: true})
	return p
}

func (p *Printer) add(c cell) { p.lines[len(p.lines)-1] = append(p.lines[len(p.lines)-1], c) }

// Spill writes out the lines of a long table once there are many, unless they must wait to be aligned.
func (p *Printer) Spill() error {
	if p.Parquet && len(p.lines) > groupRows {
		return p.writeParquet()
	} else if p.Parquet || p.Aligned || len(p.lines) < 512 {
		return nil
	}
	defer func() { p.printed = false }() // the table goes on
	return p.Flush()
}

// Flush ends the table.
func (p *Printer) Flush() (err error) {
	if p.Parquet {
		if err := p.writeParquet(); err != nil {
			return err
		}
		return errors.Join(p.parquet.Close(), p.sink.err)
	}
	if p.printed {
		fmt.Fprintln(p.To)
	}
	if p.Aligned {
		err = p.writeAligned()
	} else {
		err = p.writeCSV()
	}
	p.lines, p.printed = nil, true
	return err
}

func (p *Printer) writeCSV() error {
	var record writers.Record
	for _, line := range p.lines {
		for _, c := range line {
			if c.numeric {
				record.Number(c.decimals, c.number)
			} else {
				record.Text(c.text)
			}
		}
		record.End()
	}
	_, err := p.To.Write(record.Bytes)
	return err
}

func (p *Printer) writeAligned() error {
	// A column that holds a number is padded on the left, its title too.
	widths := map[int]int{}
	for _, line := range p.lines {
		for i, c := range line {
			if c.numeric {
				widths[i] = max(widths[i], len(c.String()), len(p.lines[0][i].text))
			}
		}
	}
	table := tabwriter.NewWriter(p.To, 0, 0, 2, ' ', 0)
	for _, line := range p.lines {
		cells := make([]string, len(line))
		for i, c := range line {
			cells[i] = fmt.Sprintf("%*s", widths[i], c)
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	return table.Flush()
}

func (c cell) String() string {
	if c.numeric {
		return string(new(writers.Record).Number(c.decimals, c.number).Bytes)
	}
	return writers.Printable(c.text)
}
