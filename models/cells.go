package models

import (
	"math"
	"strconv"
	"strings"
)

func (s *Series) mark(c Column, from Origin) {
	s.Given.Add(c)
	s.Origins[c] = from
}

// SetNumber sets a number, fraction or integer column.
func (s *Series) SetNumber(c Column, value float64, from Origin) {
	*columns[c].number(s) = value
	s.mark(c, from)
}

// SetText sets a text column, or a choice or schedule column to a choice's Name.
func (s *Series) SetText(c Column, value string, from Origin) {
	*columns[c].text(s) = value
	s.mark(c, from)
}

// SetDate sets a date column.
func (s *Series) SetDate(c Column, value Date, from Origin) {
	*columns[c].date(s) = value
	s.mark(c, from)
}

// SetDates sets a dates or schedule column. Like the other lists, it is kept and never changed.
func (s *Series) SetDates(c Column, value []Date, from Origin) {
	*columns[c].dates(s) = value
	s.mark(c, from)
}

// SetTexts sets a list of names.
func (s *Series) SetTexts(c Column, value []string, from Origin) {
	*columns[c].texts(s) = value
	s.mark(c, from)
}

// SetNumbers sets a list of numbers.
func (s *Series) SetNumbers(c Column, value []float64, from Origin) {
	*columns[c].numbers(s) = value
	s.mark(c, from)
}

// SetDividends sets the dividends, in any order.
func (s *Series) SetDividends(value []Dividend, from Origin) {
	s.Dividends = value
	s.mark(ColDividends, from)
}

// Fill copies the columns that template has and s lacks. The three columns for
// the time left count as one, so that a filled expiry cannot outrank a cell's days.
func (s *Series) Fill(template *Series, from Origin) {
	wanted := template.Given.without(s.Given)
	if s.Given.and(timeColumns) != (ColumnSet{}) {
		wanted = wanted.without(timeColumns)
	}
	for c := range wanted.All() {
		switch spec := &columns[c]; {
		case spec.number != nil:
			*spec.number(s) = *spec.number(template)
		case spec.dates == nil && spec.text != nil:
			*spec.text(s) = *spec.text(template)
		case c == ColDividends:
			s.Dividends = template.Dividends
		default:
			copyField(spec.text, s, template)
			copyField(spec.date, s, template)
			copyField(spec.dates, s, template)
			copyField(spec.texts, s, template)
			copyField(spec.numbers, s, template)
		}
		s.mark(c, from)
	}
}

var timeColumns = setOf(ColExpiry, ColDays, ColYears)

func copyField[T any](field func(*Series) *T, to, from *Series) {
	if field != nil {
		*field(to) = *field(from)
	}
}

// Format is the column's value as it would be typed in a cell, or empty.
func (s *Series) Format(c Column) string {
	spec := &columns[c]
	switch {
	case !s.Has(c):
		return ""
	case spec.number != nil:
		return formatNumber(*spec.number(s))
	case spec.date != nil:
		return spec.date(s).String()
	case spec.text != nil && (spec.dates == nil || *spec.text(s) != ""):
		return *spec.text(s)
	case spec.dates != nil:
		return formatList(*spec.dates(s), Date.String)
	case spec.texts != nil:
		return strings.Join(*spec.texts(s), "|")
	case spec.numbers != nil:
		return formatList(*spec.numbers(s), formatNumber)
	}
	return formatList(s.Dividends, func(d Dividend) string { return d.ExDate.String() + ":" + formatNumber(d.Amount) })
}

func formatNumber(x float64) string {
	if size := math.Abs(x); size > 1e18 || size < 1e-9 && size > 0 {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func formatList[T any](items []T, format func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = format(item)
	}
	return strings.Join(parts, "|")
}

// CheckRanges finds the first number that is outside its column's limits.
func (s *Series) CheckRanges() *Fault {
	for c := range s.Given.and(numberColumns).All() {
		spec := &columns[c]
		if x := *spec.number(s); !(x >= spec.limits.low && x <= spec.limits.high) {
			return rangeFault(c, x)
		}
	}
	return nil
}

func rangeFault(c Column, x float64) *Fault {
	spec, value := &columns[c], formatNumber(x)
	side, limit := "above", spec.limits.high
	if x < spec.limits.low {
		side, limit = "below", spec.limits.low
	}
	switch {
	case math.IsNaN(x):
		return Faultf(BadValue, c, "NaN is not a number. Correct the value.")
	case spec.Kind == KindFraction && x/100 >= spec.limits.low && x/100 <= spec.limits.high:
		return Faultf(OutOfRange, c, "%s is %s %s. If it is a percentage, write %s%% or pass --percent %s.",
			value, side, formatNumber(limit), value, spec.Name)
	case limit == positive.low:
		return Faultf(OutOfRange, c, "%s is not above 0. Correct the value.", value)
	}
	return Faultf(OutOfRange, c, "%s is %s the limit of %s. Correct the value.", value, side, formatNumber(limit))
}
