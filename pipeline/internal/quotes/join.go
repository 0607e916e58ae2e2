package quotes

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/ids"
)

var (
	// identity is the columns that say which series and day a quote is for. They are not copied to the series.
	identity = setOf(models.ColID, models.ColDate)
	// terms must agree where both give them, or else the quote is of another contract.
	terms = setOf(models.ColType, models.ColStrike, models.ColExpiry)
	// mayDiffer are the columns in which two quotes of one series need not agree. The first one's stand.
	mayDiffer = setOf(models.ColSymbol, models.ColTradePrice, models.ColVolume, models.ColOpenInterest)
	timeLeft  = setOf(models.ColExpiry, models.ColDays, models.ColYears)
)

func setOf(columns ...models.Column) (set models.ColumnSet) {
	for _, c := range columns {
		set.Add(c)
	}
	return set
}

// Join gives a row the table's values for the cells that it lacks. They outrank --set. Call it before the row
// is resolved: for a row with no id, it resolves a copy to learn the id that its symbol or its terms will give it.
func (t *Table) Join(row *models.Row, resolve func(*models.Row)) {
	s := &row.Series
	// A client's id is its own, so it finds only a quote that names the client. An exchange's symbol is everyone's.
	var found *link
	owner := ids.Owner(s)
	if owner != "" {
		found = t.byKey[ids.Join(owner, cmp.Or(s.ID, s.Symbol))]
	}
	isPublic := func(name string) bool { return owner == "" || market.IsSymbol(name) }
	if found == nil && isPublic(s.ID) {
		found = t.byKey[keyOf(s.ID)]
	}
	if found == nil && s.Symbol != "" && isPublic(s.Symbol) {
		found = t.byKey[keyOf(s.Symbol)]
	}
	if found == nil && s.ID == "" {
		named := models.Row{Series: s.Clone()}
		resolve(&named)
		if found = t.byKey[keyOf(ids.FullID(&named.Series))]; found == nil && !strings.Contains(named.Series.ID, "/") {
			found = t.byKey[keyOf(named.Series.ID)]
		}
	}
	for ; found != nil; found = found.next {
		if found.used.Store(true); !row.Valuation.Rejected() {
			t.join(row, found.quote)
		}
	}
}

var parsed = sync.Pool{New: func() any { return new([]models.Row) }}

func (t *Table) join(row *models.Row, q *quote) {
	rows := parsed.Get().(*[]models.Row)
	defer parsed.Put(rows)
	*rows, _ = q.batch.Only(q.place.Row).Rows(*rows)
	given := &(*rows)[slices.IndexFunc(*rows, func(r models.Row) bool { return r.Place == q.place })]
	switch fault := given.Valuation.Fault; {
	case given.Valuation.Rejected():
		row.Joined = &models.Joined{Place: q.place, Columns: setOf(fault.Column), Next: row.Joined}
		row.Reject(fault)
	case q.day != t.today && !t.allowStale:
		row.Reject(models.Faultf(models.Stale, models.NoColumn, "its quote in %s is dated %s, and the valuation date is %s. Use that day's quotes, or pass --allow-stale.",
			q.place.Said(models.NoColumn), q.day, t.today))
	default:
		fill(row, given)
	}
}

func fill(row, given *models.Row) {
	s, values := &row.Series, &given.Series
	values.Given = values.Given.Without(identity)
	hasTime := values.Given.And(timeLeft) != models.ColumnSet{}
	for c := range s.Given.All() {
		switch {
		case s.Origin(c) == models.FromSet && (values.Has(c) || hasTime && timeLeft.Has(c)):
			s.Given.Remove(c)
		case values.Has(c) && (terms.Has(c) || row.PlaceOf(c) != row.Place && !mayDiffer.Has(c)) && s.Format(c) != values.Format(c):
			row.Reject(models.Faultf(models.BadValue, c, "%s contradicts the %s in %s. Correct one of them.", s.Format(c), values.Format(c), given.Place.Said(c)))
			return
		}
	}
	own := s.Given
	row.Doubt = cmp.Or(row.Doubt, given.Doubt)
	s.Fill(values, models.FromCell)
	row.Joined = &models.Joined{Place: given.Place, Columns: s.Given.Without(own), Next: row.Joined}
}
