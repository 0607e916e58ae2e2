package readers

import (
	"errors"
	"fmt"
	"math"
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
	switch {
	case b.kind == models.KindFraction && v.valuesFor(field, o.Percent) != nil:
		b.unit = notation.Percents
	case b.kind == models.KindFraction, b.kind == models.KindNumbers:
		b.unit = notation.Fraction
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

// plainNumber is the short way for most cells of most books: a number with nothing to convert or check.
func (b *binding) plainNumber(cells []grid.Cell, style *notation.Style) (float64, bool) {
	if b.kind != models.KindNumber && b.kind != models.KindFraction || b.unit == notation.Percents || b.empty != nil || uint(b.at) >= uint(len(cells)) {
		return 0, false
	}
	cell := &cells[b.at]
	if cell.Kind == grid.Text {
		return style.Plain(cell.Text)
	}
	return cell.Number, cell.Kind == grid.Number && cell.Number-cell.Number == 0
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
		text := cell.String()
		if b.column == models.ColModel {
			text = strings.ToLower(text)
		}
		if b.column != models.ColModel && b.column != models.ColCurve || !notation.Blank(text) {
			s.SetText(b.column, text, models.FromCell)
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
		if b.isNumber() {
			x, err = style.Number(cell.Text, b.unit)
		} else {
			x, err = style.Item(cell.Text, b.unit)
		}
		if err != nil {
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
