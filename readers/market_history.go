package readers

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

const historyClose = marketOwn

// historyTable is a row for each close, or a row for each date with a column for each underlying.
var historyTable = &marketTable{
	spec: TableSpec{Name: "history", Aliases: []string{"historia", "histórico", "históricos", "historial"}, Others: models.KindNumber, Fields: []Field{
		marketName: underlyingField, marketDate: requiredField(asOfField),
		historyClose: {Name: "close", Aliases: []string{"cierre", "precio de cierre", "price", "precio", "spot"}, Kind: models.KindNumber},
	}},
	lacks: func(t *Table) string {
		if t.Has(historyClose) || !t.Has(marketName) && len(t.Others()) > 0 {
			return ""
		}
		return "close, or a column for each underlying"
	},
	read: (*marketReader).readHistory,
}

func (r *marketReader) readHistory(s *marketSheet) error {
	if s.Has(historyClose) {
		r.noteUnnamed(s)
		return s.each(func(at marketRow) {
			if !r.readClose(at, at.underlying(), historyClose) {
				at.skip()
			}
		})
	}
	s.wide = slices.DeleteFunc(s.Others(), func(f int) bool { return s.Header(f) == "" })
	names := make([]string, len(s.wide))
	for i, f := range s.wide {
		names[i] = market.Key(s.Header(f))
	}
	if len(names) == 1 && s.source.renames {
		names[0] = s.source.underlying
	} else if s.source.renames {
		return fmt.Errorf("%s: --table names the underlying %s, but the table has a column for each of %d. Leave the name out", s.source, s.source.underlying, len(names))
	}
	return s.each(func(at marketRow) {
		for i, f := range s.wide {
			r.readClose(at, names[i], f)
		}
	})
}

// readClose reports whether the cell has a value.
func (r *marketReader) readClose(at marketRow, underlying string, field int) bool {
	price, ok := at.number(field)
	if !ok {
		return false
	}
	day := at.date(marketDate)
	if at.need(marketDate, day != 0); price <= 0 {
		at.failf(field, "%v is not above 0. Correct it, or leave it empty if there was no close", price)
	}
	r.history.add(at, underlying, day, price)
	return true
}

// noteUnnamed warns of a table that will serve fewer series than its owner may think.
func (r *marketReader) noteUnnamed(s *marketSheet) {
	if !s.Has(marketName) && s.source.underlying == "" {
		r.notef("%s: it names no underlying, so it serves only the series that name none. To give it one, pass --table %s:UNDERLYING=%s",
			s.source, s.source.table.spec.Name, s.source.fileName())
	}
}

func (r *marketReader) buildHistory(data *market.Data) error {
	rows, err := r.history.settle(r, data, "close on the same date")
	sortByDate(rows)
	data.History = map[string][]models.Close{}
	for _, e := range rows {
		data.History[e.name] = append(data.History[e.name], models.Close{Date: e.key, Price: e.value})
	}
	return err
}

var banxicoSeries = regexp.MustCompile(`^S[A-Z]\d+$`)

// isBanxico reports whether every column beside the date is headed by a code of Banco de México's, such as SF43718.
func isBanxico(t *Table) bool {
	return !slices.ContainsFunc(t.Others(), func(f int) bool { return !banxicoSeries.MatchString(t.Header(f)) })
}
