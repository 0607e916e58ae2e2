package pde

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/option"
)

func between(r *rand.Rand, low, high float64) float64 { return low + (high-low)*r.Float64() }

func usualTerms(r *rand.Rand) *option.Terms {
	return &option.Terms{
		Sign: float64(2*r.IntN(2) - 1), Strike: 100, Spot: between(r, 70, 140), Vol: between(r, 0.1, 0.6),
		Rate: between(r, 0.01, 0.12), Yield: between(r, 0, 0.06), Years: between(r, 0.014, 2),
	}
}

func wantPrice(t *testing.T, terms *option.Terms, r Request, want, tolerance float64) {
	t.Helper()
	if q, err := new(Solver).Value(terms, r); err != nil || !q.Warning.IsZero() || !(math.Abs(q.Price-want) <= tolerance) {
		t.Errorf("%+v: got %.7f (%v%s), want %.7f ± %g", terms, q.Price, err, q.Warning, want, tolerance)
	}
}

func TestEuropeanIsBlackScholesAtAnyVolatilityAndTerm(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 150 {
		terms := usualTerms(r)
		terms.Vol, terms.Years = 5*math.Pow(10, between(r, -5, 0)), 30*math.Pow(10, between(r, -4, 0))
		terms.Rate, terms.Yield = between(r, -0.02, 0.1), between(r, -0.02, 0.1)
		terms.Spot = 100 * math.Exp((terms.Yield-terms.Rate)*terms.Years+between(r, -4, 4)*min(terms.Vol*math.Sqrt(terms.Years), 0.5))
		wantPrice(t, terms, Request{Accuracy: Fine}, analytic.European(terms), 1e-4)
	}
}

func TestSpotDropAgreesWithQuadrature(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	for range 30 {
		terms := usualTerms(r)
		d := option.Dividend{Years: terms.Years * between(r, 0.01, 0.9), Amount: between(r, 0, 40)}
		stdDev := terms.Vol * math.Sqrt(d.Years)
		want := math.Exp(-terms.Rate*d.Years) * quad.Fixed(func(z float64) float64 {
			after := terms.After(d.Years)
			after.Spot = max(terms.Spot*math.Exp((terms.Rate-terms.Yield)*d.Years+stdDev*(z-stdDev/2))-d.Amount, 0)
			return analytic.PDF(z) * analytic.European(&after)
		}, -9, 9, 800, nil, 0)
		terms.Dividends, terms.Treatment = []option.Dividend{d}, option.SpotDrop
		wantPrice(t, terms, Request{Accuracy: Fine}, want, 1e-4)
	}
}

// tree is a binomial tree whose last step is Black-Scholes, which knows nothing of exercise boundaries.
func tree(t *option.Terms, steps int) float64 {
	last := *t
	last.Years /= float64(steps)
	up, discount := math.Exp(t.Vol*math.Sqrt(last.Years)), math.Exp(-t.Rate*last.Years)
	p := (math.Exp((t.Rate-t.Yield)*last.Years) - 1/up) / (up - 1/up)
	values := make([]float64, steps)
	for n := steps - 1; n >= 0; n-- {
		last.Spot = t.Spot * math.Pow(up, float64(-n))
		for i := range n + 1 {
			if n == steps-1 {
				values[i] = analytic.European(&last)
			} else {
				values[i] = discount * (p*values[i+1] + (1-p)*values[i])
			}
			values[i] = max(values[i], t.Payoff(last.Spot))
			last.Spot *= up * up
		}
	}
	return values[0]
}

func TestBothSidesOfTwoExerciseBoundaries(t *testing.T) {
	for _, spot := range []float64{25, 35, 42, 60, 80, 100} {
		put := &option.Terms{Sign: option.Put, American: true, Spot: spot, Strike: 100, Vol: 0.12, Rate: -0.02, Yield: -0.05, Years: 3}
		call := &option.Terms{Sign: option.Call, American: true, Spot: 100, Strike: spot, Vol: 0.12, Rate: -0.05, Yield: -0.02, Years: 3}
		want := 2*tree(put, 3000) - tree(put, 1500)
		wantPrice(t, put, Request{Accuracy: Precise}, want, 1e-4)
		wantPrice(t, call, Request{Accuracy: Precise}, want, 1e-4)
	}
}

// With the drift away from the boundary, a small volatility makes a year as good as for ever.
func TestThinBoundaryLayerGivesThePerpetualPut(t *testing.T) {
	for _, vol := range []float64{0.0005, 0.003, 0.015} {
		terms := &option.Terms{Sign: option.Put, American: true, Spot: 100, Strike: 100, Vol: vol, Rate: 0.1, Years: 1}
		power := 2 * terms.Rate / (vol * vol)
		boundary := terms.Strike * power / (1 + power)
		wantPrice(t, terms, Request{Accuracy: Precise}, (terms.Strike-boundary)*math.Pow(boundary/terms.Spot, power), 5e-5)
	}
}

func TestPriceIgnoresGreeksAndEarlierWork(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	var used Solver
	for range 40 {
		terms := usualTerms(r)
		terms.American, terms.Yield, terms.Treatment = true, terms.Yield-0.03, option.Treatment(r.IntN(3))
		terms.Dividends = []option.Dividend{{Years: terms.Years / 2, Amount: 2}}[:r.IntN(2)]
		q, err := used.Value(terms, Request{Accuracy: Quick, Greeks: true})
		if err != nil {
			t.Fatal(err)
		}
		wantPrice(t, terms, Request{Accuracy: Quick}, q.Price, 0)
	}
}

func TestValueDoesNotAllocate(t *testing.T) {
	var s Solver
	terms := &option.Terms{Sign: option.Put, American: true, Spot: 100, Strike: 100, Vol: 0.3, Rate: 0.05, Years: 1}
	if n := testing.AllocsPerRun(3, func() { _, _ = s.Value(terms, Request{Accuracy: Quick}) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkAmerican(b *testing.B) {
	var s Solver
	r := rand.New(rand.NewPCG(4, 0))
	for b.Loop() {
		terms := usualTerms(r)
		terms.American = true
		if _, err := s.Value(terms, Request{Accuracy: Quick}); err != nil {
			b.Fatal(err)
		}
	}
}
