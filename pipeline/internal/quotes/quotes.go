// Package quotes joins the quotes table, the day's values of series whose terms are in another file, to their rows.
package quotes

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/ids"
	"github.com/valuador/valuador/readers"
)

// mostRows keeps a table within a few gigabytes.
const mostRows = 10_000_000

// Table is safe for concurrent use. It keeps its records unparsed, and parses one
// again when it is joined to its series, since a parsed row is ten times the size.
type Table struct {
	// Stale names the table's first row and its date, if no row is of the valuation date.
	Stale []string
	Notes []string

	method     *config.Method
	today      models.Date
	allowStale bool
	quotes     []*quote
	byKey      map[string]*link
}

// quote is one row of the table.
type quote struct {
	batch *readers.Batch
	place models.Place
	name  string
	day   models.Date
	used  atomic.Bool
}

// link lists the rows of one id or symbol, all of one day.
type link struct {
	*quote
	next *link
}

// Read reads the tables and closes them. It returns nil if there are none.
func Read(tables []readers.QuoteTable, m *config.Method) (t *Table, err error) {
	if len(tables) == 0 {
		return nil, nil
	}
	today := m.Date
	t = &Table{method: m, today: today, allowStale: m.AllowStale, byKey: map[string]*link{}}
	for _, table := range tables {
		if err == nil {
			err = t.read(table)
		}
		_ = table.Close()
	}
	if len(t.quotes) > 0 && !slices.ContainsFunc(t.quotes, func(q *quote) bool { return q.day == today }) {
		t.Stale = []string{fmt.Sprintf("%s is dated %s", t.quotes[0].place.Describe(models.NoColumn), t.quotes[0].day)}
	}
	return t, err
}

func (t *Table) read(table readers.QuoteTable) error {
	var rows []models.Row
	for {
		batch, err := table.Next(1024)
		if errors.Is(err, io.EOF) {
			t.Notes = append(t.Notes, table.Notes()...)
			return nil
		} else if err != nil {
			return err
		} else if len(t.quotes)+batch.Len() > mostRows {
			return fmt.Errorf("%s: the quotes table exceeds the limit of 10 million rows. Put the values in the series' own file", table.Name)
		}
		rows, _ = batch.Rows(rows)
		for i := range rows {
			if err := t.add(batch, &rows[i], cmp.Or(rows[i].Series.AsOf, table.Date, t.today)); err != nil {
				return err
			}
		}
	}
}

// add indexes a row by its id and its symbol. A row with neither gets an id built from its terms.
func (t *Table) add(batch *readers.Batch, row *models.Row, day models.Date) error {
	s := &row.Series
	if s.ID == "" && s.Symbol == "" && !s.Has(models.ColStrike) && s.Serie == "" {
		return fmt.Errorf("%s: a row of the quotes table needs an id or a symbol. Fill one, or remove the row", row.Place.Describe(models.NoColumn))
	} else if s.ID == "" && (s.Symbol == "" || s.Has(models.ColStrike) && !market.IsSymbol(s.Symbol)) {
		s.Underlying = cmp.Or(s.Underlying, s.Symbol)
		s.Complete()
	}
	q := &quote{batch: batch, place: row.Place, name: cmp.Or(s.ID, s.Symbol), day: day}
	t.quotes = append(t.quotes, q)
	if owner := t.method.ClientNamed(s.Client); owner != "" {
		q.name = ids.Join(owner, q.name)
		t.index(q, q.name)
		return nil
	}
	t.index(q, keyOf(q.name))
	if s.ID != "" && market.IsSymbol(s.Symbol) && keyOf(s.Symbol) != keyOf(s.ID) {
		t.index(q, keyOf(s.Symbol))
	}
	return nil
}

// index keeps one day's rows for a key: the latest day up to today or, if there is none, the earliest after it.
func (t *Table) index(q *quote, key string) {
	isNearer := func(than models.Date) bool { return than > t.today && q.day < than || than < q.day && q.day <= t.today }
	switch known := t.byKey[key]; {
	case known == nil || isNearer(known.day):
		t.byKey[key] = &link{quote: q}
	case known.day == q.day:
		t.byKey[key] = &link{q, known}
	}
}

// keyOf lets an option's symbol match however it is padded. Any other id must match exactly.
func keyOf(name string) string {
	if market.IsSymbol(name) {
		return strings.ToUpper(strings.ReplaceAll(name, " ", ""))
	}
	return name
}

// Unmatched is a warning about the rows that matched no series, or is empty. It ignores a row that one of a nearer day has replaced.
func (t *Table) Unmatched() string {
	if t == nil {
		return ""
	}
	const shown = 5
	var first []string
	count := 0
	for _, q := range t.quotes {
		if q.used.Load() || t.byKey[keyOf(q.name)].day != q.day {
			continue
		}
		if count++; count <= shown {
			first = append(first, fmt.Sprintf("%q (%s)", q.name, q.place.Describe(models.NoColumn)))
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf("%d of the %d rows of the quotes table match no series that was read; check their ids: %s", count, len(t.quotes), strings.Join(first, ", "))
}
