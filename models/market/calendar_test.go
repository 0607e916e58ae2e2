package market

import (
	"strings"
	"testing"
	"time"

	"github.com/valuador/valuador/models"
)

func day(text string) models.Date {
	d, err := models.ParseDate(text)
	if err != nil {
		panic(err)
	}
	return d
}

func TestWeekdayClosures(t *testing.T) {
	var c Calendar
	for year, want := range map[int]string{
		2026: "01-01 02-02 03-16 04-02 04-03 05-01 09-16 11-02 11-16 12-25",
		2027: "01-01 02-01 03-15 03-25 03-26 09-16 11-02 11-15", // no holiday moves off a weekend
		2030: "01-01 02-04 03-18 04-18 04-19 05-01 09-16 10-01 11-18 12-12 12-25",
	} {
		var closed []string
		for d := models.NewDate(year, 1, 1); d < models.NewDate(year+1, 1, 1); d++ {
			if weekend := d.Time().Weekday()%6 == 0; weekend && c.IsBusinessDay(d) {
				t.Errorf("%s is open", d)
			} else if !weekend && !c.IsBusinessDay(d) {
				closed = append(closed, d.String()[5:])
			}
		}
		if got := strings.Join(closed, " "); got != want {
			t.Errorf("%d: closed on %s, want %s", year, got, want)
		}
	}
}

func TestCalendarExceptions(t *testing.T) {
	c := Calendar{Closed: []models.Date{day("2026-04-01")}, Open: []models.Date{day("2026-03-16")}}
	if got := c.Previous(day("2026-04-06")); got != day("2026-03-31") {
		t.Errorf("the day before Easter Monday is %s", got)
	}
	if !c.IsBusinessDay(day("2026-03-16")) {
		t.Error("a day that was opened is closed")
	}
	if name, _ := c.Holiday(day("2026-04-03")); name != "Good Friday" {
		t.Errorf("2026-04-03 is %q", name)
	}
}

func TestNextExpiry(t *testing.T) {
	for _, c := range []struct {
		rule        ExpiryRule
		month       time.Month
		today, want string
	}{
		{ThirdFriday, time.March, "2026-03-20", "2026-03-20"},
		{ThirdFriday, time.March, "2026-03-21", "2027-03-19"},
		{ThirdFriday, time.January, "2026-03-02", "2027-01-15"},
		{ThirdFriday, time.April, "2030-01-02", "2030-04-17"}, // Good Friday, after Holy Thursday
		{IMMMonday, time.June, "2026-03-02", "2026-06-15"},
		{IMMMonday, time.April, "2026-03-02", "2026-04-13"}, // the month's second Monday
		{IMMMonday, time.March, "2026-03-02", "2026-03-13"}, // a holiday
		{IMMMonday, time.March, "2026-03-14", "2027-03-12"},
	} {
		if got := new(Calendar).NextExpiry(c.rule, c.month, day(c.today)); got != day(c.want) {
			t.Errorf("%v: got %s", c, got)
		}
	}
}
