package prices

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
)

// badNight raises each control once.
func badNight() *night {
	previous := book(friday, "moved underlying=D", "gone underlying=D strike=90")
	today := book(monday, "rejected vol=25", "=1+1", "put type=put vol=.3",
		"low underlying=B", "high underlying=B strike=101 @10", "left underlying=C strike=95", "middle underlying=C vol=.27", "right underlying=C strike=105",
		"moved underlying=D strike=110", "quoted underlying=E market_price=7", "wrong underlying=F")
	today[len(today)-1].Valuation.Price += 0.05
	return newNight(previous, today)
}

func TestExceptionsFile(t *testing.T) {
	_, got := badNight().run(t)
	want := string(must(os.ReadFile("testdata/exceptions.csv")))
	// The second method's last digits are its own business.
	cut := strings.Index(want, "second-opinion")
	if !strings.HasPrefix(got, want[:cut]+"second-opinion,wrong,F,") || !strings.Contains(got[cut:], "Model black-scholes disagrees with pde") {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAnEmptyDayHasOnlyTheHeader(t *testing.T) {
	if summary, file := newNight(nil, nil).run(t); file != "control,id,underlying,value,expected,tolerance,message\n" || !reflect.DeepEqual(summary, &Summary{}) {
		t.Errorf("got %+v and %q", summary, file)
	}
}

func TestEachControlCanBeSwitchedOffOrLoosened(t *testing.T) {
	all := []string{"parity:'=1+1", "monotonicity:high", "convexity:middle", "unexplained-move:moved", "unchanged-spot:moved", "vanished:gone", "market-quote:quoted", "second-opinion:wrong"}
	n := badNight()
	defaults, tolerances := n.settings, &n.settings.Tolerances
	for i, tolerance := range []*float64{&tolerances.Parity, &tolerances.Monotonicity, &tolerances.Convexity, &tolerances.Move, nil, nil, &tolerances.Quote, &tolerances.SecondOpinion} {
		rest := strings.Join(slices.Delete(slices.Clone(all), i, i+1), " ")
		n.settings = defaults
		n.settings.Off = []string{checks.Control(i).String()}
		n.expect(t, rest)
		if tolerance != nil {
			n.settings.Off, *tolerance = nil, 0.1
			n.expect(t, rest)
		}
	}
}

func TestLimits(t *testing.T) {
	for want, limits := range map[string]config.Limits{
		"": {Exceptions: new(8), Rejected: new(1), RejectedShare: new(1.0 / 11), ByControl: []config.ControlLimit{{Control: "parity", Max: 1}}},
		"exceptions: 8, above the limit of 7 (controls.limits.exceptions)":                          {Exceptions: new(7)},
		"vanished exceptions: 1, above the limit of 0 (controls.limits.by_control)":                 {ByControl: []config.ControlLimit{{Control: "vanished"}}},
		"rejected rows: 1, above the limit of 0 (controls.limits.rejected)":                         {Rejected: new(0)},
		"rejected rows: 1 of 11, or 9.091%, above the limit of 5% (controls.limits.rejected_share)": {RejectedShare: new(0.05)},
	} {
		n := badNight()
		n.settings.Limits = limits
		if summary, _ := n.run(t); message.Join(";", summary.Withheld...).String() != want {
			t.Errorf("got %q, want %q", summary.Withheld, want)
		}
	}
}

func TestMarketQuotes(t *testing.T) {
	n := newNight(nil, book(monday, "near market_price=9", "far market_price=8", "implied vol= market_price=5", "manual vol= market_price=5 @7",
		"unvalued spot= market_price=5 @7", "inside market_price=8 quote_bid=6 quote_ask=10", "penny strike=200 market_price=0.01"))
	n.settings.Off = []string{"monotonicity"}
	n.expect(t, "market-quote:far market-quote:manual market-quote:unvalued")
}

func TestACoarseTreeIsFlaggedOnlyOnRequest(t *testing.T) {
	n := newNight(nil, book(monday, "a style=american type=put model=crr steps=3")).expectAllValued(t)
	n.expect(t, "")
	n.settings.Tolerances.MethodError = 0
	n.expect(t, "second-opinion:a")
}

func TestTheSampleDependsOnIDsAlone(t *testing.T) {
	var series []string
	for i := range 300 {
		series = append(series, fmt.Sprintf("s%d underlying=", i))
	}
	n, random := newNight(nil, book(monday, series...)), rand.New(rand.NewPCG(4, 4))
	for i := range n.today {
		n.today[i].Valuation.Price++
	}
	draw := (&Checker{date: monday}).draw
	slices.SortFunc(n.today, func(a, b models.Row) int { return cmp.Compare(draw(a.Series.ID), draw(b.Series.ID)) })
	last := draw(n.today[n.settings.Sample-1].Series.ID)
	for _, n.batch = range []int{1, 7, 300} {
		random.Shuffle(len(n.today), func(i, k int) { n.today[i], n.today[k] = n.today[k], n.today[i] })
		var want []string
		for _, r := range n.today {
			if draw(r.Series.ID) <= last {
				want = append(want, "second-opinion:"+r.Series.ID)
			}
		}
		n.expect(t, strings.Join(want, " "))
	}
}

func TestAFloodIsTheSameWhateverTheBatchesWorkersAndMemory(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	messy := func(date models.Date) []models.Row {
		var series []string
		for _, i := range random.Perm(1200)[:1000] {
			series = append(series, fmt.Sprintf("s%d underlying=U%d strike=%d type=%s vol=%g market_price=9",
				i, random.IntN(1+random.IntN(30)), 80+random.IntN(40), []string{"call", "put"}[i%2], 0.1+random.Float64()))
		}
		return book(date, series...)
	}
	n := newNight(messy(friday), messy(monday))
	n.settings.Sample = 2
	want, wantFile := n.run(t)
	if slices.Index(want.Counts[:], 0) != 7 || slices.Max(want.Counts[7:]) != 0 || len(want.Findings) != maxListed || want.Findings[maxListed-1].Control.String() != "market-quote" || strings.Count(wantFile, "\n") != want.Total+1 {
		t.Fatalf("got %+v", want)
	}
	for _, shape := range [][3]int{{1, 1, 500}, {33, 7, 5000}} {
		n.batch, n.workers, n.budget = shape[0], shape[1], shape[2]
		if got, file := n.run(t); file != wantFile || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("batch, workers and budget of %v give another result", shape)
		}
	}
}

func TestALedgerOfOtherRowsIsRefused(t *testing.T) {
	n := badNight()
	if _, _, err := n.check(t, Inputs{Ledger: saveLedger(t, n.previous)}); err == nil || !strings.Contains(err.Error(), "the rows that were checked") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkControls(b *testing.B) {
	const size = 100_000
	previous, unrelated := randomDays(rand.New(rand.NewPCG(1, 1)), size, "underlying=AMX")
	chains := book(monday, randomChains(rand.New(rand.NewPCG(1, 1)), size/8, "")...)
	for name, n := range map[string]*night{"unrelated": newNight(nil, unrelated), "two days": newNight(previous, unrelated), "chains": newNight(nil, chains)} {
		in := n.inputs(b)
		n.settings.Sample = 1
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, _, err := n.check(b, in); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*size), "ns/row")
		})
	}
}
