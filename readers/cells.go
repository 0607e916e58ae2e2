package readers

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

// binding says how to read one of a file's columns into one field.
type binding struct {
	at, field int
	// column is NoColumn in a small table.
	column  models.Column
	kind    models.Kind
	unit    notation.Unit
	choices []models.Choice
	empty   values
	epoch   models.Date
}

func (v *vocabulary) bind(field int, o *Options) binding {
	b := binding{field: field, kind: v.fields[field].Kind, empty: newValues(v.valuesFor(field, o.Empty)), epoch: grid.Epoch1900}
	if v.series {
		b.column = models.Column(field)
		b.choices = b.column.Spec().Choices
	}
	if b.kind == models.KindFraction {
		if b.unit = notation.Fraction; v.valuesFor(field, o.Percent) != nil {
			b.unit = notation.Percents
		}
	}
	return b
}

// under places the binding under a heading.
func (b binding) under(h heading, at int) binding {
	if b.at = at; h.percent && b.kind == models.KindFraction {
		b.unit = notation.Percents
	}
	return b
}

func (b *binding) isNumeric() bool {
	return b.isNumber() || b.kind == models.KindNumbers || b.kind == models.KindDividends
}

func (b *binding) isNumber() bool {
	return b.kind == models.KindNumber || b.kind == models.KindFraction || b.kind == models.KindInteger
}

// isEmpty reports whether the cell has no value. In a text column, NA and - are values.
func (b *binding) isEmpty(cell *grid.Cell, style *notation.Style) bool {
	if cell.Kind == grid.Text && (cell.Text == "" || b.kind != models.KindText && cell.Text[0]-'0' > 9 && notation.Blank(cell.Text)) {
		return true
	}
	return b.empty != nil && b.empty.has(cell, style)
}

// set reads a cell into the binding's column.
func (b *binding) set(s *models.Series, cell *grid.Cell, style *notation.Style) error {
	if b.isEmpty(cell, style) {
		return nil
	}
	if cell.Kind == grid.Error {
		return errorCell(cell)
	}
	switch b.kind {
	case models.KindNumber, models.KindFraction, models.KindInteger:
		x, err := b.number(cell, style)
		if err == nil {
			s.SetNumber(b.column, x, models.FromCell)
		}
		return err
	case models.KindText:
		if text := cell.String(); b.column != models.ColModel {
			s.SetText(b.column, text, models.FromCell)
		} else if !notation.Blank(text) {
			s.SetText(b.column, strings.ToLower(text), models.FromCell)
		}
		return nil
	case models.KindDate:
		d, err := b.date(cell, style)
		if err == nil {
			s.SetDate(b.column, d, models.FromCell)
		}
		return err
	case models.KindChoice, models.KindSchedule:
		if name := b.choice(cell.String()); name != "" {
			s.SetText(b.column, name, models.FromCell)
			return nil
		} else if b.kind == models.KindChoice || cell.Kind == grid.Text && !strings.ContainsAny(cell.Text, "0123456789") {
			return b.notAChoice(cell)
		}
	}
	return b.setList(s, *cell, style)
}

func (b *binding) number(cell *grid.Cell, style *notation.Style) (x float64, err error) {
	switch x = cell.Number; {
	case cell.Kind == grid.Text:
		if x, err = style.Number(cell.Text, b.unit); err != nil {
			return 0, refuse(cell, err)
		}
	case cell.Kind == grid.Error:
		return 0, errorCell(cell)
	case cell.Kind == grid.Date:
		return 0, refuse(cell, errDateForNumber)
	case x-x != 0:
		return 0, refuse(cell, errNotFinite)
	case cell.Kind == grid.Number && b.unit == notation.Percents: // one shown as a percentage is a fraction already
		x = notation.Hundredth(x)
	}
	if b.kind == models.KindInteger && x != math.Trunc(x) {
		return 0, refuse(cell, errNotWhole)
	}
	return x, nil
}

func (b *binding) date(cell *grid.Cell, style *notation.Style) (d models.Date, err error) {
	switch cell.Kind {
	case grid.Text:
		d, err = style.Date(cell.Text, b.epoch)
	case grid.Error:
		return 0, errorCell(cell)
	case grid.Date:
		if d = models.Date(cell.Number); d < grid.Epoch1900 {
			err = errTooEarly
		}
	default:
		d, err = notation.DateFromNumber(cell.Number, b.epoch)
	}
	if err != nil {
		return 0, refuse(cell, err)
	}
	return d, nil
}

// choice is the name of the choice that text spells, or empty. The usual spellings are found without allocating.
func (b *binding) choice(text string) string {
	for i := range b.choices {
		if b.choices[i].Name == text {
			return b.choices[i].Name
		}
	}
	if name := b.choiceWhere(func(spelling string) bool { return strings.EqualFold(spelling, text) }); name != "" || len(text) > longestTitle || text[0] == '-' {
		return name
	}
	key := fold(text)
	return b.choiceWhere(func(spelling string) bool { return foldedChoices[spelling] == key })
}

func (b *binding) choiceWhere(spelt func(string) bool) string {
	for i := range b.choices {
		if c := &b.choices[i]; spelt(c.Name) || slices.ContainsFunc(c.Aliases, spelt) {
			return c.Name
		}
	}
	return ""
}

var foldedChoices = func() map[string]string {
	folded := map[string]string{}
	for c := range models.Columns() {
		for _, choice := range c.Spec().Choices {
			for _, spelling := range slices.Concat(choice.Aliases, []string{choice.Name}) {
				folded[spelling] = fold(spelling)
			}
		}
	}
	return folded
}()

func (b *binding) notAChoice(cell *grid.Cell) error {
	var names []string
	for _, c := range b.choices {
		names = append(names, c.Name)
	}
	fix := "Correct it."
	if nearest := models.Nearest(shortened(cell.String()), names); nearest != "" {
		fix = "Did you mean " + nearest + "?"
	} else if b.column == models.ColType {
		fix = "Correct it or, if the row is not an option, filter it out with --where."
	} else if b.kind == models.KindSchedule {
		fix = "Correct it, or list the dates."
	}
	return refuse(cell, fmt.Errorf("is not one of %s. %s", strings.Join(names, ", "), fix))
}

func (b *binding) setList(s *models.Series, cell grid.Cell, style *notation.Style) error {
	share := binding{kind: models.KindNumber, unit: notation.Fraction}
	switch b.kind {
	case models.KindTexts:
		return readList(cell, s.SetTexts, b.column, func(item *grid.Cell) (string, error) { return item.String(), nil })
	case models.KindNumbers:
		return readList(cell, s.SetNumbers, b.column, func(item *grid.Cell) (float64, error) { return share.number(item, style) })
	case models.KindDividends:
		set := func(_ models.Column, list []models.Dividend, from models.Origin) { s.SetDividends(list, from) }
		return readList(cell, set, b.column, func(item *grid.Cell) (models.Dividend, error) { return b.dividend(item, style) })
	}
	return readList(cell, s.SetDates, b.column, func(item *grid.Cell) (models.Date, error) { return b.date(item, style) })
}

// readList reads the items between bars. A workbook may hold a list of one as a number or a date.
func readList[T any](cell grid.Cell, set func(models.Column, []T, models.Origin), c models.Column, read func(*grid.Cell) (T, error)) error {
	list, item := make([]T, 0, strings.Count(cell.Text, "|")+1), cell
	for text := range strings.SplitSeq(strings.TrimRight(cell.Text, "| "), "|") {
		if item.Text = strings.TrimSpace(text); item.Empty() {
			return refuse(&cell, errEmptyItem)
		}
		value, err := read(&item)
		if err != nil {
			return err
		}
		list = append(list, value)
	}
	set(c, list, models.FromCell)
	return nil
}

func (b *binding) dividend(item *grid.Cell, style *notation.Style) (d models.Dividend, err error) {
	colon := strings.LastIndexByte(item.Text, ':')
	if colon < 0 || strings.Count(item.Text, ":") > 1 {
		return d, refuse(item, errNotDividend)
	}
	if d.ExDate, err = b.date(&grid.Cell{Text: strings.TrimSpace(item.Text[:colon])}, style); err == nil {
		d.Amount, err = b.number(&grid.Cell{Text: strings.TrimSpace(item.Text[colon+1:])}, style)
	}
	return d, err
}

// isValue reports whether the cell reads as its column's type, which any text would not prove.
func (b *binding) isValue(cell *grid.Cell, style *notation.Style) bool {
	var err error
	switch {
	case b.kind == models.KindText || b.kind == models.KindTexts || b.isEmpty(cell, style):
		return false
	case b.isNumber():
		_, err = b.number(cell, style)
	case b.kind == models.KindDate:
		_, err = b.date(cell, style)
	default:
		err = b.set(new(models.Series), cell, style)
	}
	return err == nil
}

// These end sentences that start with a cell's value.
var (
	errDateForNumber = sentence("is a date, not a number. Correct the cell, or its format.")
	errNotFinite     = sentence("is not a finite number. Correct it.")
	errNotWhole      = sentence("is not a whole number. Correct it.")
	errTooEarly      = sentence("is before 1900. Correct it.")
	errEmptyItem     = sentence("has an empty item. Put one | between items.")
	errNotDividend   = sentence("is not a dividend. Write ex-date:amount, as in 2026-05-04:1.25, with | between dividends.")
	errSheetError    = sentence("is a spreadsheet error. Mend the cell's formula, or clear it.")
	errUncalculated  = sentence("the formula was saved without its result. Open the workbook in a spreadsheet, recalculate it and save it.")
)

func sentence(text string) error { return errors.New(text) }

func refuse(cell *grid.Cell, why error) error {
	return fmt.Errorf("%q %w", shortened(cell.String()), why)
}

func errorCell(cell *grid.Cell) error {
	if *cell == grid.Uncalculated {
		return errUncalculated
	}
	return refuse(cell, errSheetError)
}

// values are texts that a user gave, to be recognised in any case, and as numbers in any notation.
type values []grid.Cell

func newValues(texts []string) (list values) {
	for _, text := range texts {
		value := grid.Cell{Text: text}
		if x, err := strconv.ParseFloat(text, 64); err == nil {
			value.Kind, value.Number = grid.Number, x
		}
		list = append(list, value)
	}
	return list
}

func (list values) has(cell *grid.Cell, style *notation.Style) bool {
	for _, value := range list {
		switch {
		case cell.Kind == grid.Number || cell.Kind == grid.Percent:
			if value.Kind == grid.Number && value.Number == cell.Number {
				return true
			}
		case strings.EqualFold(value.Text, cell.String()):
			return true
		case value.Kind == grid.Number && cell.Kind == grid.Text:
			if x, err := style.Number(strings.TrimSuffix(cell.Text, "%"), notation.Amount); err == nil && x == value.Number {
				return true
			}
		}
	}
	return false
}
