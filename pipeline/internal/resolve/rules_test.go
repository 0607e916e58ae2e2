package resolve

import (
	"fmt"
	"strings"
	"testing"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
)

func TestRulePrecedence(t *testing.T) {
	m := method()
	m.Rules = []config.Rule{
		{Set: config.Pairs{"day_count=act/360", "yield=0.01"}},
		{Name: "Simulation", Style: models.American, Set: config.Pairs{"model=monte-carlo", "steps=500"}},
		{TV: "OA", Set: config.Pairs{"dividend_model=spot-drop", "nodes=50"}},
		{TV: "OA", From: today, Set: config.Pairs{"dividend_model=escrowed-scaled"}},
		{TV: "OA", From: today + 1, Set: config.Pairs{"dividend_model=escrowed"}},
		{Underlying: "walmex", Set: config.Pairs{"model=pde", "contract_size=50"}},
		{Underlying: "AAPL", Set: config.Pairs{"style=american"}},
	}
	r := newResolver(t, m, tables{"spots": "underlying,spot,yield\nAMXB,20,0.05\nWALMEX,58,\nIPC,68000,\nAAPL,190,\n"})
	for cells, want := range map[string]string{
		"symbol=AX 1650C":                       "model=monte-carlo,steps=500,dividend_model=escrowed-scaled,nodes=,day_count=act/360,yield=0.01,spot=20",
		"symbol=AX 1650C,steps=7,yield=0":       "model=monte-carlo,steps=7,yield=0",
		"symbol=AX 1650C,model=pde":             "model=pde,steps=",
		"symbol=WA 5800C":                       "model=pde,steps=,contract_size=50",
		"symbol=IP 40500C":                      "model=,day_count=act/360",
		"symbol=AAPL260320P00192500":            "style=american,model=monte-carlo",
		"underlying=AAPL,style=european,days=1": "style=european,model=",
	} {
		wantCells(t, resolved(t, r, cells), want)
	}
	s := resolved(t, r, "symbol=AX 1650C")
	for c, want := range map[models.Column]string{models.ColSteps: `rule 2 "Simulation" (style american)`, models.ColDividendModel: "rule 4 (tv OA, from 2026-03-02)"} {
		if got := r.Detail(s, c); got != want || s.Origin(c) != models.FromRule {
			t.Errorf("%s is from %s: %q", c, s.Origin(c), got)
		}
	}
}

func TestABadRuleIsRefusedBeforeItsDate(t *testing.T) {
	for pair, want := range map[string]string{"model=bionmial": "not a model", "vol=25": "percent", "stpes=5": "stpes", "tv=OI": "both chooses", "id=1": "cannot set"} {
		m := method()
		m.Rules = []config.Rule{{TV: "OA", From: today + 30, Set: config.Pairs{pair}}}
		if _, err := tryResolver(t, m, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", pair, err)
		}
	}
}

// Searched in turn, these would take minutes.
func TestFiftyThousandRules(t *testing.T) {
	const count = 50_000
	m := method()
	for i := range count {
		m.Rules = append(m.Rules, config.Rule{Underlying: fmt.Sprint("año", i), Set: config.Pairs{fmt.Sprint("spot=", i+1)}})
	}
	r := newResolver(t, m, nil)
	for i := range count {
		row := rowOf(t, fmt.Sprint("underlying=AÑO", i))
		if r.Resolve(&row); row.Series.Spot != float64(i+1) {
			t.Fatalf("%s has the spot %v", row.Series.Underlying, row.Series.Spot)
		}
	}
}
