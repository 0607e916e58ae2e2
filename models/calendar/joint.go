package calendar

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Joint is the days on which all of up to three calendars are open. The places left over are nil.
type Joint [3]*Calendar

// IsBusinessDay reports whether every calendar opens on d.
func (j Joint) IsBusinessDay(d Date) bool {
	for _, c := range j {
		if c != nil && !c.IsBusinessDay(d) {
			return false
		}
	}
	return true
}

// Add is the day so many business days after d, or before it if the count is negative.
func (j Joint) Add(d Date, count int) Date {
	step := Date(1)
	if count < 0 {
		step, count = -1, -count
	}
	for count > 0 {
		if d += step; j.IsBusinessDay(d) {
			count--
		}
	}
	return d
}

// Following is d, or the next business day if d is none.
func (j Joint) Following(d Date) Date { return j.Add(d-1, 1) }

// AddMonths is the same day so many months on, by the rules of modified following and end of month:
// it never leaves its month, and a month's last business day gives another's.
func (j Joint) AddMonths(d Date, months int) Date {
	year, month, day := d.Time().Date()
	lastOf := func(m time.Month) Date { return j.Add(NewDate(year, m+1, 1), -1) }
	last := lastOf(month + time.Month(months))
	if d >= lastOf(month) {
		return last
	}
	return min(j.Following(NewDate(year, month+time.Month(months), day)), last)
}

// Tenor is a length of time as the currency market names it. One of its fields is above zero.
type Tenor struct{ BusinessDays, Days, Months int }

var tenors = regexp.MustCompile(`^(\d{1,4}) ?(?:(d|days?|d[ií]as?)|(w|wks?|weeks?|s|semanas?)|(m|mo|mths?|months?|mes|meses)|(y|yrs?|years?|a|años?))$`)

// ParseTenor reads ON, 30D, 2W, 3M or 1Y, in English or Spanish, of up to 100 years.
func ParseTenor(text string) (t Tenor, ok bool) {
	text = strings.ToLower(text)
	if text == "on" || text == "o/n" || text == "overnight" {
		return Tenor{BusinessDays: 1}, true
	}
	m := tenors.FindStringSubmatch(text)
	if m == nil {
		return t, false
	}
	switch n, _ := strconv.Atoi(m[1]); {
	case m[2] != "":
		t.Days = n
	case m[3] != "":
		t.Days = 7 * n
	case m[4] != "":
		t.Months = n
	default:
		t.Months = 12 * n
	}
	return t, t != Tenor{} && t.Months <= 1200 && t.Days <= 36525
}
