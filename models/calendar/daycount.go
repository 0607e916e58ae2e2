package calendar

import "math"

// DayCount is a way to turn days into years. The zero value is Act365.
type DayCount string

// The day counts.
const (
	Act365 DayCount = "act/365"
	Act360 DayCount = "act/360"
	// Bus252 counts the business days after today, up to and including the date.
	Bus252 DayCount = "bus/252"
)

// DaysAYear is how many calendar days make a year: exactly, or for Bus252 on average.
func (d DayCount) DaysAYear() float64 {
	if d == Act360 {
		return 360
	}
	return 365
}

// Compounding is how a rate grows. The zero value is Continuous.
type Compounding string

// The compoundings. A simple rate is always act/360, as TIIE is quoted.
const (
	Continuous Compounding = "continuous"
	Simple     Compounding = "simple"
	// Annual compounds once in each year of the day count.
	Annual Compounding = "annual"
)

// Term is a stretch of time from the valuation date, in calendar days and in the years of a day count.
type Term struct{ Days, Years float64 }

// Clock measures time from a valuation date.
type Clock struct {
	Today    Date
	DayCount DayCount
	// Calendar is read by Bus252 alone. If nil, it is Mexico's.
	Calendar *Calendar
}

// To is the term up to a date.
func (c Clock) To(d Date) Term { return c.InDays(float64(d - c.Today)) }

// InDays is the term of so many calendar days. Under Bus252 a part of a day counts as that day does.
func (c Clock) InDays(days float64) Term {
	if c.DayCount != Bus252 || !(math.Abs(days) < 1e6) {
		return Term{days, days / c.DayCount.DaysAYear()}
	}
	calendar, last := c.Calendar, c.Today+Date(math.Floor(days))
	if calendar == nil {
		calendar = new(Calendar)
	}
	count := float64(calendar.BusinessDays(c.Today, last))
	if part := days - math.Floor(days); part > 0 && calendar.IsBusinessDay(last+1) {
		count += part
	}
	return Term{days, count / 252}
}

// InYears is the term of so many years.
func (c Clock) InYears(years float64) Term { return Term{years * c.DayCount.DaysAYear(), years} }

// Continuous is the continuous rate that grows over the term as the given rate does.
func (c Clock) Continuous(rate float64, compounding Compounding, over Term) float64 {
	switch {
	case compounding == Annual:
		return math.Log1p(rate)
	case compounding != Simple:
		return rate
	case over.Years == 0:
		return rate * c.DayCount.DaysAYear() / 360
	}
	return math.Log1p(rate*over.Days/360) / over.Years
}

// SimpleRate is the simple act/360 rate that has the given discount factor over so many days.
func SimpleRate(discount, days float64) float64 { return (1/discount - 1) * 360 / days }
