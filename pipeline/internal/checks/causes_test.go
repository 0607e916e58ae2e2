package checks

import (
	"fmt"
	"maps"
	"testing"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

func TestControlsBearTheirDocumentedNames(t *testing.T) {
	got := fmt.Sprintln(Parity, Monotonicity, Convexity, UnexplainedMove, UnchangedSpot, Vanished, MarketQuote, SecondOpinion, Move, Source, Frozen, Contradiction, ChangedTerms, LostFile, Override)
	want := "parity monotonicity convexity unexplained-move unchanged-spot vanished market-quote second-opinion " +
		"input-move input-source frozen-input contradiction changed-terms lost-file override\n"
	if got != want {
		t.Errorf("got %s", got)
	}
}

func TestOneCauseIsOneException(t *testing.T) {
	causes := newDesk(t).check(models.NewDate(2026, 3, 2), new(market.Data)).NewCauses()
	touch := func(id, underlying string, f *Finding) {
		causes.Take([]models.Row{{Series: models.Series{ID: id, Underlying: underlying}}}, []Note{{Findings: []*Finding{f}}})
	}
	for _, name := range []string{"A", "B", "A"} {
		lost := Findingf(Source, memory.Vol, name, "%v lost it.", name)
		lost.common = true
		touch("call "+name, name, lost)
	}
	for i := range mostCauses + 3 {
		name := fmt.Sprint("U", i)
		touch("put "+name, name, Findingf(Move, memory.Spot, name, "%v moved.", name))
	}
	touch("call U0", "U0", Findingf(Move, memory.Spot, "U0", "Another message."))

	found := causes.List(true, nil)
	if len(found) != mostCauses+2 {
		t.Fatalf("got %d exceptions", len(found))
	}
	for i, want := range map[int]string{
		0:              "|call A||A lost it. So it is with 1 more. Series touched: 3.",
		1:              "U0|put U0|U0|U0 moved. Series touched: 2.",
		mostCauses + 1: "|put U200||U200 moved. So it is with others, which are too many to list. Series touched: 3.",
	} {
		f := &found[i]
		if got := fmt.Sprintf("%s|%s|%s|%s", f.Name, f.Touched.ID, f.Touched.Underlying, f.Text()); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestASpotIsStillIfItIsTheLastPublishedDays(t *testing.T) {
	d, monday := newDesk(t), models.NewDate(2026, 3, 2)
	spots := func(a, b float64) *market.Data {
		return &market.Data{Spots: map[string]market.Spot{"A": {Price: a}, "B": {Price: b}}}
	}
	d.past = d.check(monday, spots(10, 20)).Memory(nil, false)
	d.past = d.check(monday+1, spots(11, 21)).Memory(nil, false)
	if got := d.check(monday+2, spots(11, 20)).StillSpots(); !maps.Equal(got, map[string]float64{"A": 11}) {
		t.Errorf("got %v", got)
	}
}
