package prices

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
)

func TestDayOnDay(t *testing.T) {
	const dividend = " dividends=2026-03-02:5"
	for name, c := range map[string]struct{ want, previous, today string }{
		"a busy day":            {"", "a", "a spot=108 vol=.35 rate=.06 yield=.01"},
		"an ex-date":            {"", "a" + dividend, "a spot=95" + dividend},
		"a lost dividend":       {"unexplained-move:a", "a dividends=2026-06-01:2", "a spot=100.5"},
		"a changed strike":      {"unexplained-move:a", "a", "a spot=101 strike=101"},
		"a changed expiry":      {"unexplained-move:a", "a", "a spot=101 expiry=2026-10-16"},
		"a price set by hand":   {"unexplained-move:a", "a", "a spot=101 @10.5"},
		"days that do not age":  {"", "a expiry= days=5 vol=.6", "a expiry= days=5 vol=.6 spot=100.01"},
		"once an underlying":    {"unchanged-spot:b", "a underlying=X,b,c type=put", "a underlying=X spot=101,b,c type=put"},
		"every id new":          {"unchanged-spot:c", "a expiry=2026-02-27", "b underlying=X,c,d strike=90"},
		"no underlying":         {"unchanged-spot:a", "a underlying=,b underlying=", "a underlying=,b underlying="},
		"by previous_spot":      {"unchanged-spot:b", "", "a underlying=X previous_spot=99,b previous_spot=100,c strike=90 previous_spot=100"},
		"by both at once":       {"unchanged-spot:a", "a,b strike=90", "a,b strike=90 previous_spot=100"},
		"dropped and rejected":  {"vanished:a vanished:b vanished:c", "a,b,c expiry=2026-03-02,d expiry=2026-02-28", "b vol=25"},
		"set by hand, unvalued": {"vanished:b", "a vol= @3,b vol= @4", "a vol= @5"},
	} {
		t.Run(name, func(t *testing.T) {
			n := newNight(book(friday, strings.Split(c.previous, ",")...), book(monday, strings.Split(c.today, ",")...))
			n.still = map[string]float64{"AMX": 100}
			if c.previous == "" {
				n.previous = nil
			}
			n.expect(t, c.want)
		})
	}
}

// randomDays moves every input by a few standard deviations, with many series in their last days.
func randomDays(random *rand.Rand, count int, kinds ...string) (previous, today []models.Row) {
	for i := range count {
		terms := fmt.Sprintf("s%d underlying= %s type=%s strike=%g expiry=%s", i, kinds[i%len(kinds)], []string{"call", "put"}[random.IntN(2)],
			100*math.Exp(0.15*random.Float64()*random.NormFloat64()), monday+models.Date(math.Pow(1000, random.Float64()))-1)
		vol, size := 0.08+0.7*random.Float64(), 3*random.Float64()*random.Float64()
		previous = append(previous, book(friday, fmt.Sprintf("%s vol=%g", terms, vol))...)
		today = append(today, book(monday, fmt.Sprintf("%s spot=%g vol=%g rate=%g", terms, 100*math.Exp(size*vol/9*random.NormFloat64()),
			vol*math.Exp(0.1*size*random.NormFloat64()), 0.07+0.002*size*random.NormFloat64()))...)
	}
	return previous, today
}

func TestTheGreeksExplainEveryMarketMove(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	newNight(randomDays(random, 4000, "", "model=black-76", "dividends=2026-03-02:2", "day_count=act/360")).expect(t, "")
	newNight(randomDays(random, 100, "style=american", "style=american model=crr")).expect(t, "")
}

func TestASecondAssetsMoveIsNotFlagged(t *testing.T) {
	previous, today := book(friday, "a"), book(monday, "a spot=101 @20")
	today[0].Series.SetNumber(models.ColSpot2, 50, models.FromCell)
	newNight(previous, today).expect(t, "")
}

func withoutGreeks(rows []models.Row) []models.Row {
	for i := range rows {
		rows[i].Valuation = pricer.Value(&rows[i].Series, false)
	}
	return rows
}

func TestOneDaysGreeksAreEnough(t *testing.T) {
	previous, today := []string{"a", "b underlying=X"}, []string{"a spot=104 vol=.26", "b underlying=X spot=101 strike=102"}
	newNight(withoutGreeks(book(friday, previous...)), book(monday, today...)).expect(t, "unexplained-move:b")
	newNight(book(friday, previous...), withoutGreeks(book(monday, today...))).expect(t, "unexplained-move:b")
	summary, _ := newNight(withoutGreeks(book(friday, previous...)), withoutGreeks(book(monday, today...))).run(t)
	if summary.Total != 0 || len(summary.Moves) != 2 || !math.IsNaN(summary.Moves[0].Explained) {
		t.Errorf("with no Greeks at all, got %+v", summary)
	}
}

func TestBiggestMovesComeFirst(t *testing.T) {
	var previous, today []string
	for _, i := range rand.New(rand.NewPCG(3, 3)).Perm(50) {
		previous, today = append(previous, fmt.Sprint("s", i)), append(today, fmt.Sprintf("s%d spot=%g", i, 101+float64(i)/10))
	}
	slices.Reverse(previous)
	summary, _ := newNight(book(friday, previous...), book(monday, today...)).run(t)
	for i, m := range summary.Moves {
		if m.ID != fmt.Sprint("s", 49-i) || m.Underlying != "AMX" || math.Abs(m.New-m.Old-m.Explained) > 0.02 {
			t.Errorf("move %d is %+v", i, m)
		}
	}
	if len(summary.Moves) != checks.MostMoves {
		t.Errorf("%d moves", len(summary.Moves))
	}
}

func TestADamagedPreviousDayFailsOnlyItsOwnControls(t *testing.T) {
	n := newNight(book(friday, "a"), book(monday, "a"))
	in := n.inputs(t)
	if err := os.Truncate(in.Previous, 50); err != nil {
		t.Fatal(err)
	}
	if _, _, err := n.check(t, in); err == nil || !strings.Contains(err.Error(), in.Previous+" is damaged") {
		t.Errorf("got %v", err)
	}
	n.settings.Off = []string{"unexplained-move", "unchanged-spot", "vanished"}
	if _, _, err := n.check(t, in); err != nil {
		t.Error(err)
	}
}
