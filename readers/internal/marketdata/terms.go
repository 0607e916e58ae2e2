package marketdata

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
)

// volTerm is the time to a smile's expiry. inMonths marks a tenor whose days change with the date.
type volTerm struct {
	days     float64
	inMonths bool
	// tenor is set if the term was written as one.
	tenor calendar.Tenor
}

// of is the term for a row's underlying. A currency pair's tenor ends on its market's expiry.
func (t volTerm) of(at row) volTerm {
	if t.tenor != (calendar.Tenor{}) {
		if pair, ok := at.pair(); ok {
			today := at.sheet.options.Date
			t.days = float64(pair.Expiry(today, t.tenor) - today)
			t.inMonths = t.tenor.BusinessDays == 0 && t.days != float64(t.tenor.Days) || t.inMonths
		}
	}
	return volTerm{days: t.days, inMonths: t.inMonths}
}

var volTenors = regexp.MustCompile(`^(\d{1,4}(?:\.\d+)?) ?(?:(d|days?|d[ií]as?)|(w|wks?|weeks?|s|semanas?)|(m|mo|mths?|months?|mes|meses)|(y|yrs?|years?|a|años?))$`)

// tenorFrom reads ON, 30D, 2W, 3M or 1Y. Months are the calendar's, unlike a swap's.
func tenorFrom(today models.Date, text string) (volTerm, bool) {
	term, ok := calendarTenor(today, text)
	term.tenor, _ = calendar.ParseTenor(text)
	return term, ok
}

func calendarTenor(today models.Date, text string) (volTerm, bool) {
	text = strings.ToLower(text)
	if text == "on" || text == "o/n" || text == "overnight" {
		return volTerm{days: 1}, true
	}
	m := volTenors.FindStringSubmatch(text)
	if m == nil {
		return volTerm{}, false
	}
	n, _ := strconv.ParseFloat(m[1], 64)
	switch {
	case m[2] != "":
		return volTerm{days: n}, true
	case m[3] != "":
		return volTerm{days: 7 * n}, true
	case m[5] != "":
		n *= 12
	}
	year, month, day := today.Time().Date()
	month += time.Month(n)
	expiry := min(models.NewDate(year, month, day), models.NewDate(year, month+1, 0))
	return volTerm{days: float64(expiry - today), inMonths: true}, n == math.Trunc(n)
}

var saysDays = regexp.MustCompile(`(?i)d[aií]+[ys]|dte`)

// termOf reads a row's expiry, else its days, else its years. Any of them may be a tenor.
func termOf(at row) volTerm {
	s, today := at.sheet, at.sheet.options.Date
	expiry, given, err := s.Date(at.index, volExpiry)
	if given {
		return volTerm{days: float64(expiry - today)}
	} else if err != nil {
		return tenorOf(at, volExpiry, err)
	}
	for _, field := range [...]int{volDays, volYears} {
		if _, _, err := s.Number(at.index, field); err != nil {
			return tenorOf(at, field, err)
		}
		switch n, given := at.amount(field); {
		case !given:
		case field == volYears:
			return volTerm{days: 365 * n}
		case n != math.Trunc(n) && s.options.Has(format.MoreVolForms) && !saysDays.MatchString(s.Header(field)):
			at.failf(field, "%v is no whole number of days. Write a tenor such as 3M, or head the column years or days", n)
		default:
			return volTerm{days: n}
		}
	}
	for _, field := range termFields {
		at.need(field, !s.Has(field))
	}
	return volTerm{}
}

var termFields = []int{volDays, volExpiry, volYears}

// tenorOf reads a cell as a tenor, after it failed to read as a date or a number for the given reason.
func tenorOf(at row, field int, why error) volTerm {
	term, ok := tenorFrom(at.sheet.options.Date, at.text(field))
	if !ok {
		at.sheet.keep(fmt.Errorf("%w A tenor is written as ON, 30D, 2W, 3M or 1Y", why))
	}
	return term
}
