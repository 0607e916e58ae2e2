package readers

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/readers/internal/notation"
)

// marketSheet is a market table being read. Its getters keep the first error, for each to return.
type marketSheet struct {
	*Table
	source  marketSource
	options *Options
	err     error
	// wide are the columns outside the spec that were read, and percent those that --percent applies to.
	wide, percent []int
	// blanks counts the rows left out for want of their value.
	blanks, firstBlank int
}

// each reads every row, up to the first error.
func (s *marketSheet) each(read func(at marketRow)) error {
	fileDate := s.source.date(s.options.Date)
	for row := 0; row < s.Len() && s.err == nil; row++ {
		at := marketRow{sheet: s, row: row}
		if s.source.table.dated {
			at.day = cmp.Or(at.date(marketDate), fileDate)
		}
		read(at)
	}
	return s.err
}

// heedPercent applies --percent, which may be meant for the series alone, to
// fields that plainly hold percentages: one number at least is past the limit.
// Numbers that are all too high for likely fractions may be either, and are refused.
func (s *marketSheet) heedPercent(column string, limit float64, fields ...int) {
	if !s.options.inPercent(column) {
		return
	}
	var doubt error
	likely := column == "correlation"
	for row := range s.Len() {
		for _, f := range fields {
			switch x, _, _ := s.Number(row, f); {
			case x == 0 || s.IsPercent(row, f):
			case math.Abs(x) > limit:
				s.percent = append(s.percent, fields...)
				return
			case math.Abs(x) <= limit/5:
				likely = true
			case doubt == nil:
				doubt = s.Errorf(row, f, "with --percent %s, %v may or may not be a percentage. Write it with a %% sign, or add (%%) to the header", column, x)
			}
		}
	}
	if !likely {
		s.err = doubt
	}
}

// marketRow is one row of a table, and the day that it is for, if it says.
type marketRow struct {
	sheet *marketSheet
	row   int
	day   models.Date
}

func (r marketRow) place() string { return r.sheet.Place(r.row) }

func (r marketRow) keep(err error) {
	if r.sheet.err == nil {
		r.sheet.err = err
	}
}

func (r marketRow) failf(field int, format string, args ...any) {
	r.keep(r.sheet.Errorf(r.row, field, format, args...))
}

// skip counts a row that lacks its value.
func (r marketRow) skip() {
	if r.sheet.blanks++; r.sheet.blanks == 1 {
		r.sheet.firstBlank = r.row
	}
}

// need fails unless a cell was given.
func (r marketRow) need(field int, given bool) {
	if !given {
		r.failf(field, "no value. Fill the cell, or remove the row")
	}
}

func (r marketRow) text(field int) string { return r.sheet.Text(r.row, field) }

// curve is the name of a curve, for which - or N/A is none.
func (r marketRow) curve(field int) string {
	if name := r.text(field); !notation.Blank(name) {
		return name
	}
	return ""
}

// name is what the row is about, or the fallback if the table has no column for that.
func (r marketRow) name(fallback string) string {
	if !r.sheet.Has(marketName) {
		return fallback
	}
	r.need(marketName, r.text(marketName) != "")
	return r.text(marketName)
}

func (r marketRow) underlying() string { return market.Key(r.name(r.sheet.source.underlying)) }

func (r marketRow) date(field int) models.Date {
	d, _, err := r.sheet.Date(r.row, field)
	r.keep(err)
	return d
}

func (r marketRow) number(field int) (float64, bool) {
	x, ok, err := r.sheet.Number(r.row, field)
	if r.keep(err); ok && !(math.Abs(x) <= 1e15) {
		r.failf(field, "%v is not a usable number. Correct it", x)
	}
	return x, ok
}

// amount is a number from 0 up.
func (r marketRow) amount(field int) (float64, bool) {
	x, ok := r.number(field)
	if x < 0 {
		r.failf(field, "%v is below 0. Correct it", x)
	}
	return x, ok
}

// fraction is a number that is taken for a percentage if it is past the limit. --percent knows it as column.
func (r marketRow) fraction(field int, column string, limit float64) (float64, bool) {
	x, ok := r.number(field)
	if ok && slices.Contains(r.sheet.percent, field) && !r.sheet.IsPercent(r.row, field) {
		x /= 100
	}
	if math.Abs(x) > limit {
		r.failf(field, "%v is beyond ±%.3g. If it is a percentage, write %v%%, add (%%) to the header, or pass --percent %s", x, limit, x, column)
	}
	return x, ok
}

// marketEntry is one fact of a table: the value at a key of an underlying, curve or id.
type marketEntry[K, V comparable] struct {
	marketRow
	name  string
	key   K
	value V
}

type marketRows[K, V comparable] []marketEntry[K, V]

func (rows *marketRows[K, V]) add(at marketRow, name string, key K, value V) {
	*rows = append(*rows, marketEntry[K, V]{at, name, key, value})
}

// settle keeps, for each name, the entries of the day nearest the valuation
// date, and notes in data if that is another. An entry that repeats another is
// dropped, and one that contradicts it is an error; what names their value.
func (rows marketRows[K, V]) settle(r *marketReader, data *market.Data, what string) (kept marketRows[K, V], err error) {
	today := r.options.Date
	days := map[string]models.Date{}
	for _, e := range rows {
		if best, seen := days[e.name]; !seen || isNearer(cmp.Or(e.day, today), best, today) {
			days[e.name] = cmp.Or(e.day, today)
		}
	}
	type slot struct {
		name string
		key  K
	}
	taken, stale, repeats := map[slot]int{}, map[string]bool{}, 0
	for _, e := range rows {
		if cmp.Or(e.day, today) != days[e.name] {
			continue
		}
		if days[e.name] != today && !stale[e.name] {
			stale[e.name], data.Stale = true, append(data.Stale, fmt.Sprintf("%s is dated %s", e.place(), e.day))
		}
		switch i, seen := taken[slot{e.name, e.key}]; {
		case !seen:
			taken[slot{e.name, e.key}], kept = len(kept), append(kept, e)
		case kept[i].value != e.value:
			return nil, fmt.Errorf("%s: it gives %s another %s than %s does. Remove one of the two", e.place(), cmp.Or(e.name, "the same entry"), what, kept[i].place())
		default:
			if repeats++; repeats == 1 {
				r.notef("%s: it repeats %s; repeated rows count once", e.place(), kept[i].place())
			}
		}
	}
	return kept, nil
}

// isNearer prefers the latest day up to today, and failing that the earliest after it.
func isNearer(day, than, today models.Date) bool {
	if than > today {
		return day < than
	}
	return day > than && day <= today
}
