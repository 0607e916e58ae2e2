package screen

import (
	"regexp"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/header"
)

var (
	// dayWords are in the headers that name a file's day, or else the day of a deal.
	dayWords   = regexp.MustCompile(`trade|trading|operacion|negocia|session|sesion|snapshot|asof|quote|timestamp`)
	dateWords  = regexp.MustCompile(`date|day|dt$|time|fecha|dia$|data`)
	bareNumber = regexp.MustCompile(`^(\d{1,7}|\d{9,}|\d+[.,]\d+)$`)
	// moments are headers of timestamps, which may fall on the next day: in UTC, or when the file was made.
	moments    = regexp.MustCompile(`time|stamp|snapshot`)
	lastTrade  = regexp.MustCompile(`last(trade|sale|update)|ultim[oa](hecho|operacion)`)
	otherDates = regexp.MustCompile(`last|ultim|earning|div|exd|exp|venc|matur|issu|emisi|list|start|begin|inici|incep|settl|liquid|creat|open|alta|next|prev|anter|fix|pay|pago|effect|deal|concert|contra|purch|compra|entry|book|record|regist|declar`)
)

// checkDay looks among the unread columns for the day that the file is of, if no column gives the date.
func (t *Table) checkDay() check {
	if t.has(models.ColDate) || t.File.Matcher.Ignores(int(models.ColDate)) || !slices.ContainsFunc(t.rows, hasMarketInput) {
		return nil // terms alone do not go stale
	}
	var trades check
	for _, at := range t.unread() {
		key := t.Headings[at].Key
		if otherDates.MatchString(key) && !lastTrade.MatchString(key) {
			continue
		}
		days := t.daysAt(at)
		switch today := t.File.Options.Date; {
		case days == nil:
		case lastTrade.MatchString(key):
			trades = t.oldTrades(at, days)
		case slices.Max(days) > today && !dayWords.MatchString(key):
		case slices.Max(days) <= today+1 && moments.MatchString(key) && slices.Min(days) >= today:
		case t.recurs(days), dayWords.MatchString(key) && len(days) >= 3 && t.setsTheMarket(days):
			t.bind(models.ColDate, at)
			t.notef("%s is read as the day that each row is for; --map date= ignores it", t.Headings[at].Text)
			return nil
		case t.setsTheMarket(days) && !t.File.Options.AllowStale:
			return t.doubtOtherDays(at)
		}
	}
	return trades
}

func hasMarketInput(row models.Row) bool {
	return slices.ContainsFunc([]models.Column{models.ColSpot, models.ColForward, models.ColVol, models.ColMarketPrice, models.ColQuoteAsk}, func(c models.Column) bool {
		return row.Series.Origin(c) == models.FromCell
	})
}

// daysAt reads a column of dates, with zero for each row that has none. It is nil for any other column.
func (t *Table) daysAt(at int) []models.Date {
	b, named := t.Bind(header.Series, int(models.ColDate), at), dateWords.MatchString(t.Headings[at].Key)
	days, found := make([]models.Date, len(t.Records)), 0
	for i, cells := range t.Records {
		// A bare number may be a count, unless it is written as YYYYMMDD or its header says otherwise.
		cell := grid.At(cells, at)
		if !named && bareNumber.MatchString(cell.String()) {
			return nil
		}
		if d, err := b.Date(cell, t.File.Style); err == nil {
			days[i], found = d, found+1
		} else if i-found > len(days)/10 {
			return nil
		}
	}
	if found == 0 {
		return nil
	}
	return days
}

// recurs reports whether a series appears on two days with different market inputs, as in a file of many days.
func (t *Table) recurs(days []models.Date) bool {
	type terms struct {
		id, symbol, underlying, kind string
		strike                       float64
		expiry                       models.Date
	}
	first := map[terms]int{}
	for i := range t.rows {
		s := &t.rows[i].Series
		key := terms{s.ID, s.Symbol, s.Underlying, s.Type, s.Strike, s.Expiry}
		j, seen := first[key]
		if earlier := &t.rows[j].Series; !seen {
			first[key] = i
		} else if days[i] != days[j] && (s.ID+s.Symbol != "" || s.IsVanilla()) && marketOf(s) != marketOf(earlier) {
			return true
		}
	}
	return false
}

func marketOf(s *models.Series) [5]float64 {
	return [...]float64{s.Spot, s.Vol, s.MarketPrice, s.QuoteBid, s.QuoteAsk}
}

// setsTheMarket reports whether rows with the same underlying and spot have the same day, as a day of prices would and trade dates would not.
func (t *Table) setsTheMarket(days []models.Date) bool {
	type level struct {
		underlying string
		spot       float64
	}
	dayOf := map[level]models.Date{}
	for i := range t.rows {
		s := &t.rows[i].Series
		if day, seen := dayOf[level{s.Underlying, s.Spot}]; days[i] == 0 {
			continue
		} else if seen && day != days[i] || !s.IsVanilla() {
			return false
		}
		dayOf[level{s.Underlying, s.Spot}] = days[i]
	}
	return 2*len(dayOf) <= len(days) || !slices.ContainsFunc(days, func(d models.Date) bool { return d != 0 && d != slices.Max(days) })
}

func (t *Table) doubtOtherDays(at int) check {
	b, title := t.Bind(header.Series, int(models.ColDate), at), t.Headings[at].Text
	t.Wanted = append(t.Wanted, at)
	style, today := t.File.Style, t.File.Options.Date
	return func(row *models.Row, cells []grid.Cell) {
		if day, err := b.Date(grid.At(cells, at), style); err == nil && day != today {
			row.Doubtf(models.NoColumn, "%s is %s, which looks like the day of the row's prices, and the valuation date is %s. If it is, pass --map %q; if not, --map date=.", title, day, today, "date="+title)
		}
	}
}

// oldTrades warns of every row of a file in which nothing has traded for over a week.
func (t *Table) oldTrades(at int, days []models.Date) check {
	title, newest, today := t.Headings[at].Text, slices.Max(days), t.File.Options.Date
	if len(days) < 5 || newest+7 >= today || t.File.Options.AllowStale {
		return nil
	}
	return func(row *models.Row, _ []grid.Cell) {
		row.Doubtf(models.NoColumn, "the latest %s of the first rows is %s, so the file may not be that of %s. Check --date, or pass --allow-stale.", title, newest, today)
	}
}
