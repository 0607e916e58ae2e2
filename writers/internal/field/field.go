// Package field is the table of the vector's columns, which drives every format.
package field

import (
	"fmt"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/decimal"
)

// Field is a column of the vector. Exactly one of Text, Number and Date is
// set; they give "", NaN and zero for an empty cell.
type Field struct {
	// Name is the English header and the key in the settings.
	Name, Spanish string

	Text   func(*models.Row) string
	Number func(*models.Row) float64
	Date   func(r *models.Row, day models.Date) models.Date

	// Digits is how a number is published.
	Digits decimal.Format
	// Word says that a text is one of the program's own, which needs no checks or quotes.
	Word bool

	// Display and Width are the column's number format and width in a workbook. An extra column has that width in the built-in fixed layout too.
	Display string
	Width   float64
}

// AppendDate prints YYYYMMDD, or nothing for no date.
func AppendDate(b []byte, d models.Date) []byte {
	if d == 0 {
		return b
	}
	if at := uint(d - firstCached); at < uint(len(cachedDigits)) {
		return decimal.AppendEight(b, int(cachedDigits[at]))
	}
	return decimal.AppendEight(b, digitsOf(d))
}

func digitsOf(d models.Date) int {
	year, month, day := d.Time().Date()
	return year*10000 + int(month)*100 + day
}

// cachedDigits holds YYYYMMDD for the 45 years that nearly all dates fall in, which is faster than computing it.
var (
	firstCached  = models.NewDate(2020, 1, 1)
	cachedDigits = func() (digits [1 << 14]int32) {
		for i := range digits {
			digits[i] = int32(digitsOf(firstCached + models.Date(i)))
		}
		return digits
	}()
)

// Named finds a field by its English or Spanish header, in any case.
func Named(name string) (*Field, error) {
	var names []string
	for _, f := range all {
		if strings.EqualFold(name, f.Name) || strings.EqualFold(name, f.Spanish) {
			return f, nil
		}
		names = append(names, f.Name)
	}
	return nil, fmt.Errorf("%q is not a field of the vector. Use one of: %s", name, strings.Join(names, ", "))
}

// Errorf is an error about one cell, which names the series and where it was read.
func (f *Field) Errorf(r *models.Row, format string, args ...any) error {
	series := fmt.Sprintf("series %.100q", r.Series.ID)
	if place := r.Place.Describe(models.NoColumn); place != "" {
		series += " (" + place + ")"
	}
	return fmt.Errorf("%s, %s: %w", series, f.Name, fmt.Errorf(format, args...))
}

// Unfit is the error for a value that a format cannot hold. It wraps the fault that rejects the row.
func (f *Field) Unfit(r *models.Row, why error) error {
	column, isInput := models.ColumnNamed(f.Name)
	fault := models.Faultf(models.BadValue, column, "%v.", why)
	if !isInput {
		fault = models.Faultf(models.OutOfRange, column, "the vector cannot hold its %s: %v.", f.Name, why)
	}
	return unfit{f.Errorf(r, "%w", why), fault}
}

type unfit struct {
	error
	fault *models.Fault
}

func (u unfit) Unwrap() error { return u.fault }
