package american

import (
	"flag"
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/option/optiontest"
	"github.com/valuador/valuador/models/internal/vec"
)

var sweep = flag.Int("sweep", 150, "series of each kind on which to measure the integral's error")

// finest is far larger than any scheme that Integral uses.
var finest = sync.OnceValue(design{nodes: 48, crowding: 1.8, rows: 96, points: 128, tolerance: 1e-5}.buildFine)

func (s *Solver) mustValue(t *testing.T, terms *option.Terms) option.Quote {
	t.Helper()
	q, err := s.Integral(vec.Best(), terms, true)
	if err != nil {
		t.Fatalf("%+v: %v", *terms, err)
	}
	return q
}

func (s *Solver) quoteOn(sc *scheme, terms *option.Terms, greeks bool) option.Quote {
	return s.quote(s.boundaryFor(marketOf(terms), sc), terms, math.Log(putSpot(terms)), greeks)
}

func TestIntegralAgainstAFinerScheme(t *testing.T) {
	d, s, worst, unsolved := optiontest.Seeded(1), &Solver{kernel: vec.Best()}, 0.0, 0
	for i := range 2 * *sweep {
		terms := []func(optiontest.Draws) option.Terms{optiontest.Draws.Usual, wide}[i%2](d)
		m := marketOf(&terms)
		if m.neverExercised() {
			continue
		}
		b := s.boundaryFor(m, finest())
		if b == nil {
			s.mustValue(t, &terms)
			unsolved++ // so many nodes can fail at the corner that anyBoundary describes
			continue
		}
		// The second spot is just short of the boundary, where the integrals are hardest.
		near := terms.Strike * math.Exp(-terms.Sign*(min(b.vol, b.today())*d.Scale(1e-4, 1)-b.gap(0)))
		for _, terms.Spot = range []float64{terms.Spot, min(max(near, 1), 400)} {
			got, want := s.mustValue(t, &terms), s.quoteOn(finest(), &terms, true)
			if worst = max(worst, math.Abs(got.Price-want.Price)); !(worst < 5e-5) {
				t.Fatalf("%+v: price is %v, want %v", terms, got.Price, want.Price)
			}
			wantGreeks(t, &terms, got, want)
		}
	}
	t.Logf("worst error %.2g; %d series had no finer boundary", worst, unsolved)
	if unsolved > 1+*sweep/100 {
		t.Error("too few series were compared")
	}
}

func TestIntegralSolvesABoundaryWithACorner(t *testing.T) {
	for _, m := range []market{{0.0141, 1.76e-5, 1.84e-5}, {2.14, 9.22e-6, 4.49e-5}, {4.27, 2.08e-7, 1.43e-6}, {9.1, 9.84e-8, 3.98e-6}} {
		for d, i := optiontest.Seeded(10), 0; i < 20; i++ {
			terms := option.Terms{Sign: option.Put, Spot: 90, Strike: 100, Years: 1, Vol: m.vol * d.Between(0.99, 1.01), Rate: m.rate, Yield: m.yield}
			// No premium can exceed the interest on the strike.
			if premium := new(Solver).mustValue(t, &terms).Price - analytic.European(&terms); !(premium >= 0 && premium <= 100*m.rate) {
				t.Fatalf("%+v: premium %g", terms, premium)
			}
		}
	}
}

func TestIntegralGreeksAreItsSlopes(t *testing.T) {
	d, s := optiontest.Seeded(2), &Solver{kernel: vec.Best()}
	for range 40 {
		terms := d.Usual()
		terms.Years *= d.Scale(1, 15)
		terms.Yield += 0.001
		wantGreeks(t, &terms, s.mustValue(t, &terms), bumped(terms, func(t *option.Terms) float64 { return s.quoteOn(large(), t, false).Price }))
	}
}

func TestLongIntegralIsThePerpetualPut(t *testing.T) {
	for _, c := range [][4]float64{
		{100, 0.3, 0.4, 0}, {100, 0.001, 0.05, 0.02}, {60, 5, 0.3, 0.1}, {150, 0.002, 0.3, 0.5}, {110, 0.05, 0.4, 0.4},
		{101, 0.03, 0, -0.04}, {120, 1e-6, 0.25, 0.5}, {100.0001, 1e-4, 0.1, 0}, {300, 0.02, 0.2, 0.9},
	} {
		terms := option.Terms{Sign: option.Put, Strike: 100, Years: 100, Spot: c[0], Vol: c[1], Rate: c[2], Yield: c[3]}
		power := approximate(&terms).root(terms.Rate)
		critical := terms.Strike * power / (power - 1)
		want := (terms.Strike - critical) * math.Pow(terms.Spot/critical, power)
		if got := new(Solver).mustValue(t, &terms).Price; math.Abs(got-want) > 2e-6 {
			t.Errorf("%v: got %.9f, want %.9f", c, got, want)
		}
	}
}

func TestIntegralDependsOnTheTermsAlone(t *testing.T) {
	d, used := optiontest.Seeded(3), new(Solver)
	for range 100 {
		terms := wide(d)
		for _, greeks := range []bool{false, true, true} {
			terms.Spot *= d.Between(0.98, 1.02) // the boundary is now a recent one
			want, _ := new(Solver).Integral(vec.Kernel(d.IntN(int(vec.Best())+1)), &terms, true)
			if got, _ := used.Integral(vec.Best(), &terms, greeks); got.Price != want.Price || greeks && got != want {
				t.Fatalf("%+v: got %+v, want %+v", terms, got, want)
			}
		}
	}
}

func TestIntegralHoldsAtAbsurdInputs(t *testing.T) {
	d, s := optiontest.Seeded(4), new(Solver)
	for range 1000 {
		terms := wide(d)
		terms.Years, terms.Vol, terms.Spot = d.Scale(1e-7, 100), d.Scale(1e-12, 5), 100*math.Exp(d.Between(-1, 1)*d.Scale(1e-9, 20))
		if !Fast(&terms) {
			continue
		}
		q, slack := s.mustValue(t, &terms), 1e-6*max(terms.Spot, terms.Strike)
		ceiling := max(terms.Spot, terms.Strike) * math.Exp(max(-terms.Rate, -terms.Yield, 0)*terms.Years)
		if sum := q.Delta + q.Gamma + q.Vega + q.Theta + q.Rho + q.RhoYield; math.IsNaN(sum-sum) || !(q.Price >= analytic.European(&terms) && q.Price <= ceiling+slack) {
			t.Fatalf("%+v: got %+v", terms, q)
		}
	}
}

func TestIntegralAllocatesNothingOnceWarm(t *testing.T) {
	s := new(Solver)
	book := func() {
		for d, i := optiontest.Seeded(5), 0; i < 200; i++ {
			terms := d.Usual()
			s.mustValue(t, &terms)
		}
	}
	if n := testing.AllocsPerRun(1, book); n > 5 { // the generator's own
		t.Errorf("%v allocations for 200 series", n)
	}
}

func benchmarkBook(b *testing.B, value func(t *option.Terms, greeks bool) (option.Quote, error)) {
	d, book := optiontest.Seeded(6), make([]option.Terms, 4096)
	for i := range book {
		book[i] = d.Usual()
	}
	for _, greeks := range []bool{false, true} {
		b.Run(fmt.Sprint("greeks=", greeks), func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				_, _ = value(&book[i%len(book)], greeks)
			}
		})
	}
}

func BenchmarkIntegral(b *testing.B) {
	s := new(Solver)
	benchmarkBook(b, func(t *option.Terms, greeks bool) (option.Quote, error) { return s.Integral(vec.Best(), t, greeks) })
}
