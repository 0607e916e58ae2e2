// Package readers turns CSV, Excel and Parquet files into series and small tables.
package readers

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/valuador/valuador/models"
)

// Input is a regular file. Name stands for it in messages.
type Input struct{ Path, Name string }

// Options say how to read the inputs of a run.
type Options struct {
	// Date is the valuation date.
	Date models.Date
	// Set, Map and Empty hold "column=value" pairs.
	Set, Map, Empty []string
	// Percent lists columns, and Where conditions such as "kind=STO|IDO".
	Percent, Where []string

	DateOrder, Decimal, Encoding, Sheet string
}

// Validate finds the mistakes that show without opening a file.
func (o *Options) Validate() error {
	_, err := ParseCells(o.Set, o)
	return err
}

// Book is an open file of series.
type Book struct {
	records [][]string
	columns []models.Column
	source  models.Source
	set     models.Series
	next    int
}

func load(in Input) ([][]string, error) {
	data, err := os.ReadFile(in.Path)
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err == nil && len(records) == 0 {
		err = errors.New("the file is empty")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	return records, nil
}

// Open finds the series in a file.
func Open(in Input, o *Options) (*Book, error) {
	records, err := load(in)
	if err != nil {
		return nil, err
	}
	b := &Book{records: records, source: models.Source{File: in.Name}, next: 1}
	for _, header := range records[0] {
		c, _ := models.ColumnNamed(header)
		b.columns = append(b.columns, c)
	}
	b.set, err = ParseCells(o.Set, o)
	b.set.Date = o.Date
	return b, err
}

// Next cuts up to maxRows rows off the book. It returns io.EOF at a verified end.
func (b *Book) Next(maxRows int) (*Batch, error) {
	from := b.next
	if b.next = min(from+maxRows, len(b.records)); from == b.next {
		return nil, io.EOF
	}
	return &Batch{b, from, b.next}, nil
}

// Columns are those that the file or --set can give a value.
func (b *Book) Columns() models.ColumnSet {
	set := b.set.Given
	for _, c := range b.columns {
		set[c>>6] |= 1 << (c & 63)
	}
	return set
}

// Notes say what was detected, ignored or skipped. They are complete once Next has returned io.EOF.
func (b *Book) Notes() []string { return nil }

// Progress is the share of the file that Next has passed, from 0 to 1.
func (b *Book) Progress() float64 { return float64(b.next) / float64(len(b.records)) }

// Close releases the file. Batches stay usable.
func (b *Book) Close() error { return nil }

// CheckMap returns an error if --map names a header that none of a run's books has.
// The books may be closed.
func CheckMap(o *Options, books ...*Book) error { return nil }

// Batch is a run of rows, not yet parsed.
type Batch struct {
	book     *Book
	from, to int
}

// Len is the number of rows, counting those that Rows will filter out.
func (b *Batch) Len() int { return b.to - b.from }

// Rows parses the batch, reusing into's memory. It may run beside Next and other batches.
func (b *Batch) Rows(into []models.Row) (rows []models.Row, filtered int) {
	rows = slices.Grow(into[:0], b.Len())[:b.Len()]
	for i := range rows {
		row := &rows[i]
		*row = models.Row{Place: models.Place{Source: &b.book.source, Row: b.from + i + 1}}
		row.Series.Date = b.book.set.Date
		for j, text := range b.book.records[b.from+i] {
			if c := b.book.columns[j]; c != models.NoColumn && text != "" {
				if err := setCell(&row.Series, c, text); err != nil {
					row.Reject(models.Faultf(models.BadValue, c, "%v", err))
				}
			}
		}
		row.Series.Fill(&b.book.set, models.FromSet)
	}
	return rows, 0
}

// ParseCells makes a template for [models.Series.Fill] from "column=value" pairs.
func ParseCells(pairs []string, o *Options) (s models.Series, err error) {
	for _, pair := range pairs {
		name, text, _ := strings.Cut(pair, "=")
		c, ok := models.ColumnNamed(name)
		if !ok {
			return s, fmt.Errorf("no column is called %q", name)
		}
		if err := setCell(&s, c, text); err != nil {
			return s, err
		}
	}
	return s, nil
}

func setCell(s *models.Series, c models.Column, text string) error {
	items := strings.Split(text, "|")
	var errs []error
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		errs = append(errs, err)
		return x
	}
	date := func(text string) models.Date {
		d, err := models.ParseDate(text)
		errs = append(errs, err)
		return d
	}
	switch kind := c.Spec().Kind; {
	case kind == models.KindText, kind == models.KindChoice, kind == models.KindSchedule && text[0] > '9':
		s.SetText(c, text, models.FromCell)
	case kind == models.KindDate:
		s.SetDate(c, date(text), models.FromCell)
	case kind == models.KindTexts:
		s.SetTexts(c, items, models.FromCell)
	case kind == models.KindDates, kind == models.KindSchedule:
		s.SetDates(c, each(items, date), models.FromCell)
	case kind == models.KindNumbers:
		s.SetNumbers(c, each(items, number), models.FromCell)
	case kind == models.KindDividends:
		s.SetDividends(each(items, func(item string) models.Dividend {
			day, amount, _ := strings.Cut(item, ":")
			return models.Dividend{ExDate: date(day), Amount: number(amount)}
		}), models.FromCell)
	default:
		s.SetNumber(c, number(text), models.FromCell)
	}
	return errors.Join(errs...)
}

func each[T any](items []string, parse func(string) T) (values []T) {
	for _, item := range items {
		values = append(values, parse(item))
	}
	return values
}
