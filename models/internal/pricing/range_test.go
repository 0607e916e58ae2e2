package pricing_test

import (
	"math"
	"testing"

	. "github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// rangeMarket has a skewed table for TABLE, from 80 to 120 and one month to a year, a flat one for FLAT, one with no strikes for ATM, and closes alone for PAST.
func rangeMarket(t *testing.T) *Pricer {
	var skewed, flat []market.VolQuote
	for _, days := range []float64{30, 365} {
		for strike := 80.0; strike <= 120; strike += 10 {
			skewed = append(skewed, market.VolQuote{Days: days, At: strike, Vol: 0.25 - 0.002*(strike-100)})
			flat = append(flat, market.VolQuote{Days: days, At: strike, Vol: 0.25})
		}
	}
	var closes []market.Close
	for day := range 100 {
		closes = append(closes, market.Close{Date: today - 99 + Date(day), Price: 100 + 1.5*float64(1-day%2)})
	}
	m, err := market.NewSnapshot(today, &market.Data{
		Surfaces: map[string]*market.Surface{
			"TABLE": market.NewSurface(skewed, false), "FLAT": market.NewSurface(flat, false),
			"ATM": market.NewSurface([]market.VolQuote{{Days: 365, Vol: 0.25}}, false),
		},
		History: map[string][]market.Close{"PAST": closes},
	}, market.Conventions{})
	if err != nil {
		t.Fatal(err)
	}
	return &Pricer{Market: m}
}

const (
	yearsCall = "underlying=TABLE type=call spot=100 strike=100 rate=0.05 days=365"
	upAndOut  = "product=barrier barrier_type=up-out barrier=120 barrier_hit=false"
)

func TestEveryPriceHasASourceALevelAndARange(t *testing.T) {
	pricer := rangeMarket(t)
	for _, c := range []struct {
		terms  string
		source VolSource
		level  uint8
		isWide bool
	}{
		{"", SourceTable, 2, true},
		{"type=put style=american", SourceTable, 2, true},
		{"margining=futures model=black-76", SourceTable, 2, true},
		{"strike=200", SourceTable, 3, true},
		{"days=1500", SourceTable, 3, true},
		{"days=0 strike=90", SourceTable, 2, false},
		{"days=1 strike=10000", SourceTable, 3, false},
		{"underlying=ATM", SourceTable, 2, true},
		{"underlying=ATM strike=150", SourceTable, 3, true},
		{"underlying=PAST", SourceHistory, 3, true},
		{"vol=0.2", SourceGiven, 3, false},
		{"vol=0", SourceGiven, 3, false},
		{"vol=0.2 quote_bid=10 quote_ask=11", SourceGiven, 2, false},
		{"vol=0.2 type=put style=american model=crr", SourceGiven, 3, true},
		{"market_price=12", SourceQuote, 2, true},
		{"market_price=12 volume=0", SourceQuote, 2, true},
		{"market_price=12 volume=5", SourceQuote, 1, true},
		{upAndOut, SourceTable, 2, true},
		{upAndOut + " barrier=180", SourceTable, 3, true},
		{upAndOut + " barrier_hit=true", SourceTable, 2, true},
		{"product=spread strike=0 underlying2=FLAT spot2=100 correlation=0.5", SourceTable, 3, true},
	} {
		s := seriesOf(t, yearsCall, c.terms)
		v, plain := pricer.Value(s, true), pricer.Value(s, false)
		least, most := pricer.Bounds(s)
		switch {
		case v.Source != c.source || v.Level != c.level || !v.HasRange || v.High > v.Low != c.isWide:
			t.Errorf("%s: %+v", c.terms, v)
		case !(least <= v.Low && v.Low <= v.Price && v.Price <= v.High && v.High <= most):
			t.Errorf("%s: %v, %v and %v are not in order from %v to %v", c.terms, v.Low, v.Price, v.High, least, most)
		case plain.Low != v.Low || plain.High != v.High:
			t.Errorf("%s: the range depends on the Greeks", c.terms)
		}
	}
}

func TestAQuotesRangeIsItsSpreadOrItsRounding(t *testing.T) {
	for terms, want := range map[string][2]float64{"quote_bid=11.5 quote_ask=12.25": {11.5, 12.25}, "market_price=12.34": {12.335, 12.345}} {
		v := valued(t, yearsCall, terms)
		wantNear(t, "low", v.Low, want[0], 1e-9)
		wantNear(t, "high", v.High, want[1], 1e-9)
	}
}

func TestATablesRangeIsItsStatedErrorAndGrowsBeyondIt(t *testing.T) {
	pricer := rangeMarket(t)
	// In points of volatility, on each side.
	halfWidth := func(terms string) float64 {
		v := pricer.Value(seriesOf(t, yearsCall, "underlying=FLAT", terms), true)
		return (v.High - v.Low) / 2 / v.Vega
	}
	inside := halfWidth("days=60")
	wantNear(t, "inside the table", inside, 1.645*0.03*25, 0.05)
	if wing, late := halfWidth("days=60 strike=135"), halfWidth("days=1800"); wing < 3*inside || late < 3*inside {
		t.Errorf("%v inside, %v in the wing and %v at five years", inside, wing, late)
	}
}

func TestAnExoticsRangeSpansItsModels(t *testing.T) {
	pricer := rangeMarket(t)
	v := pricer.Value(seriesOf(t, yearsCall, upAndOut), false)
	for _, model := range []string{"flat", "term"} {
		if other := pricer.Value(seriesOf(t, yearsCall, upAndOut, "vol_model="+model), false); other.Price < v.Low || other.Price > v.High || other.High < v.Price {
			t.Errorf("local gives %v to %v, and %s %v up to %v", v.Low, v.High, model, other.Price, other.High)
		}
	}
	pricer.NoExoticRange = true
	if quick := pricer.Value(seriesOf(t, yearsCall, upAndOut), false); quick.HasRange || quick.Price != v.Price || quick.Level != v.Level {
		t.Errorf("with no range: %+v", quick)
	}
}

func TestABarrierWithNoVegaIsStillExposed(t *testing.T) {
	pricer := rangeMarket(t)
	s := seriesOf(t, yearsCall, upAndOut, "underlying=FLAT days=60 barrier=115 rate=0")
	var v Valuation
	for low, high := 110.0, 150.0; high-low > 1e-4; {
		s.Contract.Barrier = (low + high) / 2
		if v = pricer.Value(s, true); v.Vega < 0 {
			low = s.Contract.Barrier
		} else {
			high = s.Contract.Barrier
		}
	}
	if math.Abs(v.Vega) > 1e-4 || v.High-v.Price < 0.005*v.Price || v.Price-v.Low < 0.005*v.Price {
		t.Errorf("vega %v, and %v from %v to %v", v.Vega, v.Price, v.Low, v.High)
	}
}
