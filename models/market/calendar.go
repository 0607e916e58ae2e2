package market

import (
	"slices"
	"time"

	"github.com/rickar/cal/v2"

	"github.com/valuador/valuador/models"
)

// Calendar is the days on which Mexican banks and exchanges open. The zero value is the standing rule.
type Calendar struct {
	// Closed and Open are the exceptions to the rule.
	Closed, Open []models.Date
}

// bankHolidays never move off a weekend, unlike the library's list for Mexico.
var bankHolidays = []*cal.Holiday{
	{Name: "New Year's Day", Month: time.January, Day: 1, Func: cal.CalcDayOfMonth},
	{Name: "Constitution Day", Month: time.February, Weekday: time.Monday, Offset: 1, Func: cal.CalcWeekdayOffset},
	{Name: "Benito Juárez's birthday", Month: time.March, Weekday: time.Monday, Offset: 3, Func: cal.CalcWeekdayOffset},
	{Name: "Holy Thursday", Offset: -3, Func: cal.CalcEasterOffset},
	{Name: "Good Friday", Offset: -2, Func: cal.CalcEasterOffset},
	{Name: "Labour Day", Month: time.May, Day: 1, Func: cal.CalcDayOfMonth},
	{Name: "Independence Day", Month: time.September, Day: 16, Func: cal.CalcDayOfMonth},
	{Name: "Day of the Dead", Month: time.November, Day: 2, Func: cal.CalcDayOfMonth},
	{Name: "Revolution Day", Month: time.November, Weekday: time.Monday, Offset: 3, Func: cal.CalcWeekdayOffset},
	{Name: "Bank Employees' Day", Month: time.December, Day: 12, Func: cal.CalcDayOfMonth},
	{Name: "Christmas Day", Month: time.December, Day: 25, Func: cal.CalcDayOfMonth},
}

// Holiday says whether the market is closed on d, weekends included, and why.
func (c *Calendar) Holiday(d models.Date) (name string, closed bool) {
	t := d.Time()
	year, month, day := t.Date()
	switch weekday := t.Weekday(); {
	case slices.Contains(c.Open, d):
		return "", false
	case slices.Contains(c.Closed, d):
		return "a closure in the settings", true
	case weekday == time.Saturday || weekday == time.Sunday:
		return weekday.String(), true
	case month == time.October && day == 1 && year >= 2024 && (year-2024)%6 == 0:
		return "the president's inauguration", true
	}
	for _, h := range bankHolidays {
		followsEaster := h.Month == 0
		if h.Month == month || followsEaster && (month == time.March || month == time.April) {
			// The library gives local midnight, which a change of clocks can move into the day before.
			if start, _ := h.Calc(year); models.DateOf(start.Add(12*time.Hour)) == d {
				return h.Name, true
			}
		}
	}
	return "", false
}

// IsBusinessDay reports whether the market opens on d.
func (c *Calendar) IsBusinessDay(d models.Date) bool {
	_, closed := c.Holiday(d)
	return !closed
}

// Previous is the last business day before d.
func (c *Calendar) Previous(d models.Date) models.Date {
	for d--; !c.IsBusinessDay(d); {
		d--
	}
	return d
}
