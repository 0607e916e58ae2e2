package readers

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/delimited"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

// Input is a regular file. Name stands for it in messages.
type Input struct{ Path, Name string }

// Options say how to read the inputs of a run. Each is the flag of the same name.
type Options struct {
	// Date is the valuation date.
	Date models.Date
	// Set, Map and Empty hold "column=value" pairs.
	Set, Map, Empty []string
	// Percent lists columns, and Where conditions such as "kind=STO|IDO".
	Percent, Where []string

	DateOrder, Decimal, Encoding, Sheet string
}

var (
	decimalMarks = map[string]notation.Way{"": notation.Either, "point": notation.Point, ".": notation.Point, "comma": notation.Comma, ",": notation.Comma}
	dateOrders   = map[string]notation.Way{"": notation.Either, "dmy": notation.DayFirst, "mdy": notation.MonthFirst}
)

// Validate finds the mistakes that show without opening a file.
func (o *Options) Validate() error {
	if _, ok := decimalMarks[o.Decimal]; !ok {
		return fmt.Errorf("--decimal %s: write point or comma", o.Decimal)
	}
	if _, ok := dateOrders[o.DateOrder]; !ok {
		return fmt.Errorf("--date-order %s: write dmy or mdy", o.DateOrder)
	}
	if _, ok := delimited.Encoding(o.Encoding); !ok && o.Encoding != "" {
		return fmt.Errorf("--encoding %s: no such encoding. Try utf-8, utf-16, windows-1252, cp850 or macintosh", o.Encoding)
	}
	for _, text := range o.Where {
		if _, err := parseCondition(text); err != nil {
			return err
		}
	}
	if _, err := ParseCells(o.Set, o); err != nil {
		return fmt.Errorf("--set %w", err)
	}
	return cmp.Or(checkPairs("--map", o.Map), checkPairs("--empty", o.Empty), checkPercent(o.Percent))
}

func checkPairs(flag string, pairs []string) error {
	for _, pair := range pairs {
		name, _, found := strings.Cut(pair, "=")
		if !found {
			return fmt.Errorf("%s %s: write a column, = and a value", flag, pair)
		}
		if _, err := anyField(name); err != nil {
			return fmt.Errorf("%s %s: %w", flag, pair, err)
		}
	}
	return nil
}

func checkPercent(names []string) error {
	for _, name := range names {
		if field, err := anyField(name); err != nil {
			return fmt.Errorf("--percent %s: %w", name, err)
		} else if field.Kind != models.KindFraction {
			return fmt.Errorf("--percent %s: that column is not a rate, a volatility or another fraction. Drop the flag", name)
		}
	}
	return nil
}

// anyField finds a column of the series or, failing that, of a market table.
func anyField(name string) (Field, error) {
	c, err := columnCalled(name)
	if err == nil {
		return seriesWords.fields[c], nil
	}
	for _, table := range marketTables {
		for _, field := range table.spec.Fields {
			if SameName(field.Name, name) {
				return field, nil
			}
		}
	}
	return Field{}, err
}

// columnCalled finds a column by its name or any of its headers.
func columnCalled(name string) (models.Column, error) {
	if c, ok := seriesWords.byKey[fold(name)]; ok {
		return models.Column(c), nil
	}
	var names []string
	for c := range models.Columns() {
		names = append(names, c.String())
	}
	if nearest := models.Nearest(name, names); nearest != "" {
		return 0, fmt.Errorf("no column is called %q. Did you mean %s?", name, nearest)
	}
	return 0, fmt.Errorf("no column is called %q. The columns are %s", name, strings.Join(names, ", "))
}

// ParseCells makes a template for [models.Series.Fill] from "column=value"
// pairs. Numbers have a decimal point, whatever the files have. Percent applies
// only to the pairs of o.Set, which stand in for a file's cells.
func ParseCells(pairs []string, o *Options) (models.Series, error) {
	var s models.Series
	for _, pair := range pairs {
		if err := setPair(&s, pair, o); err != nil {
			return models.Series{}, fmt.Errorf("%s: %w", pair, err)
		}
	}
	return s, nil
}

func setPair(s *models.Series, pair string, o *Options) error {
	name, text, found := strings.Cut(pair, "=")
	if !found {
		return errors.New("write a column, = and a value")
	}
	c, err := columnCalled(name)
	if err != nil {
		return err
	}
	b, cell := seriesWords.bind(int(c), &Options{}), grid.Cell{Text: grid.Clean(text)}
	if b.isNumeric() && strings.Contains(text, ",") {
		return errors.New("write numbers with a decimal point and no thousands mark, and lists with |")
	}
	if slices.Contains(o.Set, pair) && seriesWords.bind(int(c), o).unit == notation.Percents {
		if x, err := strconv.ParseFloat(cell.Text, 64); err == nil && x != 0 && math.Abs(x) < 1 {
			return fmt.Errorf("with --percent %s, that may or may not be a percentage. Write it with a %% sign", c)
		}
		b.unit = notation.Percents
	}
	if err := b.set(s, &cell, o.typedStyle()); err != nil {
		return err
	}
	if !s.Has(c) {
		return errors.New("it has no value. Give one, or drop it")
	}
	return nil
}

// typedStyle is that of values in flags and settings.
func (o *Options) typedStyle() *notation.Style {
	return notation.NewStyle(notation.Verdict{Way: notation.Point}, notation.Verdict{Way: dateOrders[o.DateOrder]})
}
