package resolve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/snapshot"
	"github.com/valuador/valuador/pipeline/internal/survey"
)

const (
	closesHeader = "underlying,date,close\n"
	bare         = "spot=100,rate=0.05,days=90,"
)

// learn builds the smiles of a book, and counts the scans that it took.
func learn(t *testing.T, r *Resolver, texts tables, book ...string) (scans int) {
	var rows []models.Row
	var columns models.ColumnSet
	for i, cells := range book {
		row := rowOf(t, fmt.Sprint("id=", i, ",", bare, cells))
		r.Resolve(&row)
		rows, columns = append(rows, row), columns.Or(row.Series.Given)
	}
	day, err := snapshot.New(method(), readTables(t, method(), texts))
	scan := func(_ context.Context, read survey.Reader) error {
		scans++
		return read(&models.Pricer{Market: day.Snapshot}, slices.Clone(rows))()
	}
	if plan := (survey.Plan{Tables: day.Snapshot, Columns: columns}); err == nil && plan.IsNeeded() {
		found, taken := plan.Take(t.Context(), scan)
		followed := found.FollowUp(t.Context(), scan, day.Snapshot, func(*survey.Twin, *models.Row) {})
		day, err = day.WithSmiles(found.Smiles)
		err = errors.Join(taken, followed, err)
	}
	if r.market = day.Snapshot; err != nil {
		t.Fatal(err)
	}
	return scans
}

func quoted(t *testing.T, cells string, vol float64) string {
	price := valued(t, newResolver(t, method(), nil), fmt.Sprintf("%s%s,vol=%v", bare, cells, vol)).Valuation.Price
	return fmt.Sprintf("%s,market_price=%v", cells, price)
}

func TestOrderOfVolatilities(t *testing.T) {
	texts := tables{
		"vols":    "underlying,vol\nSURFACE,0.5\n",
		"history": closesHeader + seesaw("SURFACE", 31, 0.01, today) + seesaw("SMILE", 31, 0.01, today) + seesaw("HISTORY", 31, 0.01, today),
	}
	r := newResolver(t, method(), texts)
	learn(t, r, texts,
		quoted(t, "underlying=SURFACE,type=call,strike=100", 0.2), "underlying=SURFACE,type=call,strike=105",
		quoted(t, "underlying=SMILE,type=call,strike=90", 0.9), // in the money, so the put is preferred
		quoted(t, "underlying=SMILE,type=put,strike=90", 0.3),
		quoted(t, "underlying=SMILE,type=call,strike=110", 0.2),
		"underlying=SMILE,type=call,strike=100,market_price=500",
		"underlying=SMILE,type=call,strike=105,market_price=0",
		"underlying=SMILE,type=call,strike=95,market_price=9,date=2026-02-27",
		"underlying=SMILE,type=call,strike=100",
		"underlying=HISTORY,type=call,strike=100,market_price=500", "underlying=HISTORY,type=call,strike=105",
		quoted(t, "type=call,strike=100", 0.2), "type=call,strike=105",
	)
	for cells, want := range map[string]float64{
		quoted(t, "underlying=SURFACE,type=call,strike=100", 0.2): 0.2,
		"underlying=SURFACE,type=call,strike=105":                 0.5,
		"underlying=SMILE,type=call,strike=100":                   0.25,
		"underlying=HISTORY,type=call,strike=105":                 0.01 * math.Sqrt(252.0*30/29),
	} {
		near(t, cells, valued(t, r, bare+cells).Valuation.Vol, want, 1e-12)
	}
	wantFault(t, r, bare+"underlying=SURFACE,type=call,strike=100,market_price=500", models.NoSolution, "above")
	wantFault(t, r, bare+"type=call,strike=105", models.Missing, "vol")
}

func TestSmilesScanOnlyAsNeeded(t *testing.T) {
	const quote, unquoted = "underlying=A,type=call,strike=100,market_price=5", "underlying=A,type=call,strike=110"
	for want, book := range [][]string{{unquoted}, {quote, unquoted + ",vol=0.2"}, {quote, unquoted}} {
		if scans := learn(t, newResolver(t, method(), nil), nil, book...); scans != want {
			t.Errorf("%v: %d scans", book, scans)
		}
	}
}

func TestMidpoint(t *testing.T) {
	r := newResolver(t, method(), nil)
	const terms = bare + "type=call,strike=100,"
	for cells, want := range map[string]string{
		"quote_bid=4,quote_ask=5": "4.5", "quote_bid=0,quote_ask=0": "", "quote_ask=5": "",
		"quote_bid=4,quote_ask=5,market_price=3": "3", "quote_bid=6,quote_ask=5,vol=0.2": "",
	} {
		wantCells(t, resolved(t, r, terms+cells), "market_price="+want)
	}
	wantFault(t, r, terms+"quote_bid=6,quote_ask=5", models.BadValue, "above the ask")
}

func TestHistory(t *testing.T) {
	m := method()
	market := tables{"history": closesHeader + seesaw("A", 253, 0.01, today) + seesaw("A", 9, 0.5, today-253) + seesaw("A", 9, 0.5, today+9) +
		seesaw("SHORT", 30, 0.01, today+10) + seesaw("OLD", 31, 0.01, today-60)}
	r := newResolver(t, m, market)
	const terms = bare + "type=call,strike=100,underlying="
	near(t, "plain", resolved(t, r, terms+"A").Vol, 0.01*math.Sqrt(252.0*252/251), 1e-13)
	wantFault(t, r, terms+"SHORT", models.Missing, "has 20 closes up to 2026-03-02, where 21 are needed")
	wantFault(t, r, terms+"OLD", models.Stale, "ends on 2026-01-01")

	wantCells(t, resolved(t, r, terms+"A,model=actuarial"), "law=history,vol=")
	wantCells(t, resolved(t, r, terms+"A,model=actuarial,growth=0.1"), "law=")

	m.Volatility.Method = "ewma"
	near(t, "EWMA", resolved(t, newResolver(t, m, market), terms+"A").Vol, 0.01*math.Sqrt(252), 1e-13)
}
