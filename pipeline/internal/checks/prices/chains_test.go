package prices

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestChains(t *testing.T) {
	const american, bermudan = " style=american", " style=bermudan exercise_dates="
	const risky = "vol=1.5 dividends=2026-09-01:30 dividend_model=spot-drop"
	for name, c := range map[string]struct {
		want   string
		series []string
	}{
		"a sound smile":        {"", []string{"a strike=90 vol=.27", "b", "c strike=110 vol=.24", "p type=put strike=90 vol=.27", "q type=put"}},
		"two volatilities":     {"parity:c", []string{"p type=put vol=.251", "c"}},
		"defaults spelt out":   {"parity:c", []string{"p type=put vol=.3 currency=MXN day_count=act/365 expiry= days=200 rate=-0", "c rate=0"}},
		"a put set by hand":    {"parity:p", []string{"c", "p type=put @6"}},
		"two trees":            {"parity:c", []string{"c model=crr", "p type=put model=crr vol=.26"}},
		"a future":             {"parity:c", []string{"c model=black-76", "p type=put model=black-76 vol=.26"}},
		"above early exercise": {"parity:c", []string{"c vol=.26" + american, "p type=put vol=.24" + american}},
		"below early exercise": {"parity:c", []string{"c" + american, "p type=put vol=.4" + american}},
		"a call that rises":    {"monotonicity:b", []string{"b strike=101 vol=.3", "a"}},
		"a put that falls":     {"monotonicity:a", []string{"a type=put @9", "b type=put strike=101"}},
		"negative strikes":     {"monotonicity:a", []string{"b model=bachelier normal_vol=5 spot=-1 strike=-2", "a model=bachelier normal_vol=20 spot=-1 strike=-1"}},
		"twins":                {"monotonicity:c", []string{"a", "b", "c vol=.2", "p type=put"}},
		"a bulge":              {"convexity:b", []string{"c strike=110", "a strike=98", "b vol=.265"}},
		"a straight line":      {"", []string{"a strike=10 days=0 expiry=", "b strike=17 days=0 expiry=", "c strike=50 days=0 expiry="}},

		"other underlyings": {"", []string{"c", "p type=put vol=.4 underlying=CEMEX"}},
		"no underlying":     {"parity:c", []string{"c underlying=", "p type=put vol=.4 underlying="}},
		"other markets": {"", []string{
			"c", "a spot=101", "b expiry=2026-09-19", "d currency=USD vol=.3", "e day_count=act/360", "f rate=.08", "g yield=.02",
			"h rate_basis=simple", "i model=black-76", "j dividends=2026-06-01:3", "k dividends=2026-06-01:3 dividend_model=escrowed-scaled",
		}},
		"other styles":          {"", []string{"a type=put", "b type=put" + american, "c type=put" + bermudan + "2026-06-01", "d type=put" + bermudan + "2026-09-01"}},
		"an unpayable dividend": {"", []string{"c " + risky, "p type=put " + risky}},
		"a research model":      {"", []string{"c model=boness growth=.2", "p type=put"}},
		"coarse methods":        {"", []string{"c model=crr steps=5", "p type=put model=monte-carlo paths=200", "d"}},
	} {
		t.Run(name, func(t *testing.T) {
			n := newNight(nil, book(monday, c.series...)).expectAllValued(t)
			n.settings.Sample = 0
			n.expect(t, c.want)
		})
	}
}

// With no rate, parity makes the call and the put at 100 equal.
func TestABreakMustBeTradableAtTheQuotes(t *testing.T) {
	quoted := func(terms string, bid, ask float64) string {
		return fmt.Sprintf("%s rate=0 quote_bid=%g quote_ask=%g", strings.Replace(terms, " ", " vol= ", 1), bid, ask)
	}
	for name, c := range map[string]struct {
		want   string
		series []string
	}{
		"parity within the spreads":       {"", []string{quoted("c type=call", 7.4, 8), quoted("p type=put", 7, 7.4)}},
		"a call to sell":                  {"parity:c", []string{quoted("c type=call", 7.45, 8), quoted("p type=put", 7, 7.4)}},
		"a put to sell":                   {"parity:c", []string{quoted("c type=call", 7, 7.4), quoted("p type=put", 7.45, 8)}},
		"monotonicity within the spreads": {"", []string{quoted("a strike=100", 7, 7.4), quoted("b strike=101", 7.4, 7.6)}},
		"a spread to sell":                {"monotonicity:b", []string{quoted("a strike=100", 7, 7.4), quoted("b strike=101", 7.45, 7.6)}},
		// The wings cost 0.75 × 10 + 0.25 × 4 = 8.5.
		"convexity within the spreads": {"", []string{quoted("a strike=95", 9.8, 10), quoted("b strike=100", 8.5, 8.7), quoted("c strike=115", 3, 4)}},
		"a butterfly to buy":           {"convexity:b", []string{quoted("a strike=95", 9.8, 10), quoted("b strike=100", 8.55, 8.7), quoted("c strike=115", 3, 4)}},
		"a midpoint under its floor":   {"", []string{quoted("c strike=60", 39, 40.6), quoted("p strike=60 type=put", 0.5, 0.7)}},
		"prices from volatilities":     {"parity:c", []string{quoted("c vol=.26", 5, 9), quoted("p type=put vol=.25", 5, 9)}},
		"settlement prices":            {"parity:c", []string{quoted("c market_price=7.5", 5, 9), quoted("p type=put market_price=7.2", 5, 9)}},
	} {
		t.Run(name, func(t *testing.T) {
			n := newNight(nil, book(monday, c.series...)).expectAllValued(t)
			n.settings.Sample = 0
			n.expect(t, c.want)
		})
	}
}

// randomChains has one volatility to a chain, so that any exception is a false alarm.
func randomChains(random *rand.Rand, count int, kinds ...string) (series []string) {
	for chain := range count {
		market := fmt.Sprintf("underlying=U%d expiry= days=%d vol=%g rate=%g yield=%g %s", chain, 1+random.IntN(1+random.IntN(1000)),
			0.08+0.7*random.Float64(), 0.15*random.Float64()-0.03, 0.1*random.Float64()-0.03, kinds[chain%len(kinds)])
		for k := range 4 {
			strike := 40 + 30*(float64(k)+random.Float64())
			for _, side := range []string{"call", "put"} {
				series = append(series, fmt.Sprintf("%s%d.%d type=%[1]s strike=%[4]g %s", side, chain, k, strike, market))
			}
		}
	}
	return series
}

var chainKinds = []string{
	"", "model=black-76", "dividends=2026-03-20:4", "day_count=act/360 rate_basis=simple", "model=crr", "style=american",
	"style=american model=quadratic", "style=american model=baw", "style=american dividends=2026-03-20:4", "dividends=2026-03-20:4 dividend_model=spot-drop",
}

func TestSoundChainsRaiseNothing(t *testing.T) {
	n := newNight(nil, book(monday, randomChains(rand.New(rand.NewPCG(1, 1)), 2*len(chainKinds), chainKinds...)...))
	n.settings.Sample = 60
	n.expect(t, "")
}

func TestSmilesAreBounded(t *testing.T) {
	var series []string
	for i := range 8 * 7 * 3 {
		series = append(series, fmt.Sprintf("s%d underlying=U%d expiry= days=%d strike=%d", i, i%8, 70-i/8%7*10, 90+i/56*10))
	}
	for i := range 200 {
		series = append(series, fmt.Sprintf("c%d underlying=U0 expiry= days=5 strike=%[1]d", 1+i), fmt.Sprintf("p%d underlying=U0 expiry= days=5 strike=%[1]d type=put vol=.3", 1+i))
	}
	summary, _ := newNight(nil, book(monday, series...)).run(t)
	if len(summary.Smiles) != maxSmiles || summary.Smiles[0].Underlying != "U0" || len(summary.Smiles[0].Expiries) != maxExpiries {
		t.Fatalf("got %+v", summary.Smiles)
	}
	long, short := summary.Smiles[0].Expiries[0], summary.Smiles[0].Expiries[1]
	if long.Name != "2026-03-07" || len(long.X) != 50 || long.X[49] != 197 || long.Y[0] != 0.3 || long.Y[49] != 0.25 {
		t.Errorf("a long chain gave %+v", long)
	}
	if short.Name != "2026-03-12" || !slices.Equal(short.X, []float64{90, 100, 110}) {
		t.Errorf("a short chain gave %+v", short)
	}
}
