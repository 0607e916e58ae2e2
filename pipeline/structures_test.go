package pipeline

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
)

const legsHeader = "structure,id,underlying,type,strike,side,notional,currency,spot,vol,rate,days\n"

func legRow(cells string) string { return cells + ",100,0.2,0.05,365\n" }

// A bought call and a sold put are a forward, whose value and Greeks need no model.
func TestLegsAddUpWhereverTheyStand(t *testing.T) {
	const count = 700
	book := legsHeader
	for _, kind := range []string{"call,%d,buy", "put,%d,sell"} {
		for i := range count {
			book += legRow(fmt.Sprintf("S%d,,X,"+kind+",3,", i, 80+i%40))
		}
	}
	s := (*config.Settings)(nil).WithDefaults()
	s.Workers, s.Greeks = 3, true
	rows := valueText(t, s, book)
	if len(rows) != count {
		t.Fatalf("got %d rows", len(rows))
	}
	for i, row := range rows {
		v, want := row.Valuation, 3*(100-float64(80+i%40)*math.Exp(-0.05))
		isForward := math.Abs(v.Price-want) < 1e-9 && math.Abs(v.Delta-3) < 1e-9 && math.Abs(v.Vega) < 1e-9
		if row.Series.ID != fmt.Sprint("S", i) || v.Status != models.OK || !isForward || !v.HasGreeks || v.Low > v.Price || v.High < v.Price {
			t.Fatalf("%s: got %+v, want %g", row.Series.ID, v, want)
		}
	}
}

func TestStructuresThatHaveNoPrice(t *testing.T) {
	call := legRow("S,,X,call,100,,,")
	for _, c := range []struct {
		name, rows, where string
		want              models.Code
	}{
		{"a rejected leg", call + legRow("S,,X,put,,,,"), "", models.Missing},
		{"two currencies", call + legRow("S,,X,put,90,,,USD"), "", models.Unsupported},
		{"an unread amount", call + legRow("S,,X,put,90,,many,"), "", models.BadValue},
		{"a repeated leg", call + call, "", models.Duplicate},
		{"a series' id", call + legRow(",S,X,put,90,,,"), "", models.Duplicate},
		{"a filtered leg", call + legRow("S,,X,put,90,,,"), "type=put", models.Missing},
	} {
		s := (*config.Settings)(nil).WithDefaults()
		s.Where = strings.Fields(c.where)
		rows := valueText(t, s, legsHeader+c.rows)
		if v := rows[len(rows)-1].Valuation; !v.Rejected() || v.Code() != c.want {
			t.Errorf("%s: got %+v", c.name, v)
		}
	}
}

func TestLegsOnTwoUnderlyingsHaveNoGreeks(t *testing.T) {
	s := (*config.Settings)(nil).WithDefaults()
	s.Greeks = true
	rows := valueText(t, s, legsHeader+legRow("S,,X,call,100,,,")+legRow("S,,Y,call,100,,,"))
	if v := rows[0].Valuation; len(rows) != 1 || v.HasGreeks || !(math.Abs(v.Price-2*10.450584) < 1e-5) {
		t.Errorf("got %+v", v)
	}
}

func TestAStructureThroughItsNights(t *testing.T) {
	d := newDesk(t)
	d.settings.Controls.Hold = true
	d.closes["WALMEX"][march(10)] = 62 // which touches
	book := func(files drop) {
		files["series/legs.csv"] = `structure,product,underlying,type,strike,expiry,start_date,barrier,barrier_type,side
DEAD,barrier,WALMEX,call,50,2026-06-19,2026-02-23,61.5,up-out,
COLLAR,,AMXB,put,16,2026-06-19,,,,
COLLAR,,AMXB,call,18,2026-06-19,,,,sell
`
	}
	if first := d.night(march(9), book).quiet(); !(first.prices["DEAD"] > 0.1) || first.Merged != 1 || first.Read != first.Valued+first.Merged {
		t.Errorf("got %v with %+v", first.prices, first.Outcome)
	}
	d.night(march(10), book, remove("history")).worth("DEAD", 0)
	held := d.night(march(11), book, remove("history"), times("spots", "^AMXB,", 2)).worth("DEAD", 0).replaysAlone()
	if _, published := held.prices["COLLAR"]; published || !strings.Contains(textIn(held.Folder, heldName), "COLLAR") {
		t.Errorf("the collar is not held: %+v", held.Outcome)
	}
	if released := d.read(d.release(held.Folder)); released.Held != 0 || !(released.prices["COLLAR"] < -10) {
		t.Errorf("got %v", released.prices)
	}
	set := d.night(march(11), book, remove("history"), override("COLLAR,0.25")).worth("COLLAR", 0.25).replaysAlone()
	if !strings.Contains(textIn(set.Folder, correctionsName), "COLLAR") {
		t.Error("the collar is not among the corrections")
	}
	text, err := explained(d, set.Folder, "", "es", "COLLAR")
	if err != nil || strings.Count(text, "\nPata ") != 2 || !strings.Contains(text, "0.250000") || strings.Contains(text, "leg ") || strings.Contains(text, "its ") {
		t.Errorf("got %v:\n%s", err, text)
	}
}
