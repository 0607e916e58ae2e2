package american

import (
	"math"
	"testing"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/option/optiontest"
)

func priceBAW(t *option.Terms) float64 {
	q, _ := BAW(t, false)
	return q.Price
}

func TestBAWGreeksAreItsSlopes(t *testing.T) {
	d := optiontest.Seeded(7)
	for i := range 300 {
		terms := d.Usual()
		if i%10 == 0 {
			terms.Sign, terms.Rate = option.Call, 0
		}
		got, _ := BAW(&terms, true)
		wantGreeks(t, &terms, got, bumped(terms, priceBAW))
	}
}

func TestBAWTouchesThePayoffAtTheCriticalPrice(t *testing.T) {
	d := optiontest.Seeded(8)
	for range 5000 {
		terms := wide(d)
		if marketOf(&terms).neverExercised() {
			continue
		}
		a := approximate(&terms)
		critical, found := a.critical()
		if !found {
			continue
		}
		terms.Spot = critical
		if q, _ := a.quote(critical, true); !(math.Abs(q.Price-terms.Payoff(critical)) < 1e-8*max(critical, 100) && math.Abs(q.Delta-terms.Sign) < 1e-8) {
			t.Fatalf("%+v: got %+v", terms, q)
		}
	}
}

func TestBAWIsNeverBelowThePayoffOrTheEuropeanPrice(t *testing.T) {
	d := optiontest.Seeded(9)
	for range 5000 {
		terms := wide(d)
		terms.Vol *= []float64{1, 1e-8}[d.IntN(2)]
		if got, low := priceBAW(&terms), max(terms.Payoff(terms.Spot), analytic.European(&terms)); !(got >= low-1e-12*low) {
			t.Fatalf("%+v: got %v, below %v", terms, got, low)
		}
		if q, _ := BAWOneStep(&terms, true); math.IsNaN(q.Price+q.Delta+q.Gamma) || math.IsInf(q.Price, 0) {
			t.Fatalf("%+v: one step gives %+v", terms, q)
		}
	}
}

// The paper prints these for its put on the dollar.
func TestBAWFirstGuessIsThePapers(t *testing.T) {
	terms := option.Terms{Sign: option.Put, Spot: 13.1011, Strike: 12.93, Vol: 0.12442667, Rate: 0.0324253071789042, Yield: 0.00251595108417202, Years: 102.0 / 365}
	if a := approximate(&terms); math.Abs(a.firstGuess()-11.736106) > 1e-6 || math.Abs(a.power+23.028589) > 1e-6 {
		t.Errorf("got %v and %v", a.firstGuess(), a.power)
	}
	if got := priceBAW(&terms); math.Abs(got-0.224779) > 1e-6 {
		t.Errorf("converged price is %v", got)
	}
}

func BenchmarkBAW(b *testing.B) { benchmarkBook(b, BAW) }
