package profile

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/readers/internal/decode"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/header"
	"github.com/valuador/valuador/readers/internal/layout"
	"github.com/valuador/valuador/readers/internal/names"
	"github.com/valuador/valuador/readers/internal/notation"
)

// Reader reads a column from one of its sources on a sheet.
type Reader struct {
	decode.Binding
	*Source
	sheet *Sheet
	// times and decimals are the positions of those cells, or -1.
	times, decimals int
	// values maps a cell's text, in lower case, to the parsed value that the profile says it stands for.
	values map[string]*models.Series
}

func (sh *Sheet) newReader(c models.Column, s *Source) *Reader {
	flags := sh.File.Options
	o := decode.Options{Empty: append([]string(nil), flags.Empty...), Percent: flags.Percent}
	for _, text := range s.Empty {
		o.Empty = append(o.Empty, c.String()+"="+text)
	}
	r := &Reader{Binding: decode.Bind(header.Series, int(c), &o), Source: s, sheet: sh, times: -1, decimals: -1, values: map[string]*models.Series{}}
	if r.Epoch = sh.Sheet.Epoch; s.Percent {
		r.Unit = notation.Percents
	}
	for text, value := range s.Values {
		meant := new(models.Series)
		_ = decode.SetPair(meant, c.String()+"="+value, &decode.Options{}) // it was checked, or is empty and sets nothing
		r.values[strings.ToLower(text)] = meant
	}
	return r
}

// IsPlain reports whether the binding alone reads the cell, as it would one that --map names.
func (r *Reader) IsPlain() bool {
	return r.Values == nil && r.Month == "" && !r.isScaled() && !r.Lookup && !r.Optional && !r.Indicative && !r.Percent
}

// Read sets the series' column from a record, unless the column is set already.
func (r *Reader) Read(s *models.Series, cells []grid.Cell, style *notation.Style) error {
	if s.Has(r.Column) {
		return nil
	}
	if r.Lookup {
		cells = r.sheet.lookUp(cells)
	}
	return r.set(s, grid.At(cells, r.At), cells, style)
}

func (r *Reader) set(s *models.Series, cell *grid.Cell, cells []grid.Cell, style *notation.Style) error {
	if len(r.values) > 0 && cell.Kind != grid.Error {
		if meant := cmp.Or(r.values[strings.ToLower(cell.String())], r.values["*"]); meant != nil {
			s.Fill(meant, models.FromCell)
			return nil
		}
	}
	switch {
	case r.IsEmpty(cell, style):
		return nil
	case r.isScaled():
		x, err := r.scaled(cell, cells, style)
		if err == nil {
			s.SetNumber(r.Column, x, models.FromCell)
		}
		return err
	case r.Month != "":
		if expiry, ok := r.expiryOf(cell); ok {
			s.SetDate(r.Column, expiry, models.FromCell)
			return nil
		}
	}
	return r.Set(s, cell, style)
}

// expiryOf reads a contract month. A spreadsheet stores one as its first day, and any other date stands as it is.
func (r *Reader) expiryOf(cell *grid.Cell) (models.Date, bool) {
	year, month, ok := notation.Month(cell.String())
	if first := models.Date(cell.Number).Time(); cell.Kind == grid.Date && first.Day() == 1 {
		year, month, ok = first.Year(), first.Month(), true
	}
	if !ok {
		return 0, false
	}
	return r.sheet.days.Expiry(calendar.ExpiryRule(r.Month), year, month), true
}

func (r *Reader) scaled(cell *grid.Cell, cells []grid.Cell, style *notation.Style) (float64, error) {
	x, err := r.Number(cell, style)
	if err != nil {
		return 0, err
	}
	// Dividing by a power of ten rounds once, so that 95000 thousandths are exactly 95.
	if divisor := math.Round(1 / r.Scale); r.Scale != 0 && math.Abs(divisor*r.Scale-1) < 1e-15 {
		x /= divisor
	} else {
		x *= cmp.Or(r.Scale, 1)
	}
	if r.decimals >= 0 {
		places, err := r.factor(cells, r.decimals, models.KindInteger, style)
		if err != nil {
			return 0, err
		}
		x /= math.Pow(10, places)
	}
	if r.times >= 0 {
		factor, err := r.factor(cells, r.times, models.KindNumber, style)
		return x * factor, err
	}
	return x, nil
}

func (r *Reader) factor(cells []grid.Cell, at int, kind models.Kind, style *notation.Style) (float64, error) {
	x, err := (&decode.Binding{Kind: kind}).Number(grid.At(cells, at), style)
	if err != nil {
		return 0, message.Errorf("it is scaled by %s, where %w", r.sheet.Headings[at].Text, err)
	}
	return x, nil
}

// Weigh settles an indicative value against the row's bid and ask, once those are read.
// A price outside them is dropped. A volatility is marked, for the pricer to do the same.
func (r *Reader) Weigh(s *models.Series) {
	switch {
	case !r.Indicative || !s.Has(r.Column):
	case r.Column == models.ColMarketPrice && (s.MarketPrice == 0 || s.Quote().Excludes(s.MarketPrice)):
		s.Clear(models.ColMarketPrice)
	case r.Column == models.ColVol && (s.Vol <= 0 || s.Vol > models.MostVol):
		s.Clear(models.ColVol)
	case r.Column == models.ColVol:
		s.SetNumber(models.ColVol, s.Vol, models.FromExchange)
	}
}

// find is the position of a source's cell on one side of a chain, or -1.
func (s *Source) find(l *layout.Layout, side string) int {
	if s.Header != "" {
		return header.Named(s.Header, l.Headings, side)
	}
	for at, h := range l.Headings {
		if s.Position <= len(l.Headings) && (h.Side == "" || h.Side == side) && (at == s.Position-1 || h.Twin(l.Headings[s.Position-1])) {
			return at
		}
	}
	return -1
}

func (s *Source) String() string {
	if s.Header != "" {
		return "the header " + names.Shorten(s.Header)
	}
	return fmt.Sprint("column ", s.Position)
}
