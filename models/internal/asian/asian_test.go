package asian

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/option"
)

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g ± %g", what, got, want, tolerance)
	}
}

func evenly(count int, from, to float64) (fixings []float64) {
	for i := count - 1; i >= 0; i-- {
		fixings = append(fixings, to-(to-from)*float64(i)/float64(count))
	}
	return fixings
}

// draw is a contract that is new, yet to start or part-way through, on from none to a thousand fixings.
func draw(r *rand.Rand, widest float64) (*option.Terms, *Average) {
	years := 0.02 + 8*r.Float64()*r.Float64()
	t := &option.Terms{
		Sign: float64(2*r.IntN(2) - 1), Spot: 85 + 30*r.Float64(), Strike: 100, Years: years,
		Vol: widest * (0.02 + 0.98*r.Float64()) / math.Sqrt(years), Rate: 0.15*r.Float64() - 0.02, Yield: 0.1 * r.Float64(),
	}
	a := &Average{AsStrike: r.IntN(2) == 0, SoFar: 90 + 20*r.Float64()}
	switch r.IntN(3) {
	case 0:
		a.Start = years * r.Float64()
	case 1:
		a.Fixed = r.Float64()
	}
	a.Fixings = evenly([]int{0, 0, 1, 4, 52, 1000}[r.IntN(6)], a.Start, years)
	return t, a
}

// The usual seven cases of a continuous average at strike 2 (Linetsky 2004).
func TestPublishedAverageRates(t *testing.T) {
	for _, c := range []struct{ rate, vol, years, spot, want float64 }{
		{0.02, 0.1, 1, 2, 0.0559860415}, {0.18, 0.3, 1, 2, 0.2183875466}, {0.0125, 0.25, 2, 2, 0.1722687410},
		{0.05, 0.5, 1, 1.9, 0.1931737903}, {0.05, 0.5, 1, 2, 0.2464156905}, {0.05, 0.5, 1, 2.1, 0.3062203648},
		{0.05, 0.5, 2, 2, 0.3500952199},
	} {
		terms := &option.Terms{Sign: option.Call, Spot: c.spot, Strike: 2, Vol: c.vol, Rate: c.rate, Years: c.years}
		wantNear(t, "price", Grid(terms, &Average{SoFar: c.spot}, false).Price, c.want, 2e-7)
	}
}

func TestEuropeanGridHasConverged(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 60 {
		terms, a := draw(r, 1.5)
		wantNear(t, "price", Grid(terms, a, false).Price, refined(terms, a, false, 2.5).Price, 1e-4)
	}
}

func TestParityAndOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for range 60 {
		call, a := draw(r, 1)
		put := *call
		call.Sign, put.Sign = option.Call, option.Put
		long, short := Forwards(call, a)
		// A geometric average is never above the arithmetic one.
		gains, loses := call, &put
		if a.AsStrike {
			long, short, gains, loses = short, long, loses, gains
		}
		wantNear(t, "call − put", Grid(call, a, false).Price-Grid(&put, a, false).Price, long-short, 1e-8)
		if Geometric(gains, a) > Grid(gains, a, false).Price+1e-5 || Geometric(loses, a) < Grid(loses, a, false).Price-1e-5 {
			t.Errorf("%+v: geometric and arithmetic prices are out of order", call)
		}
	}
}

// A new average strike call is an average rate put at the money, with rate and yield swapped (Henderson and Wojakowski 2002).
func TestStrikeAndRateAreSymmetric(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	for range 20 {
		terms, _ := draw(r, 1)
		mirror := *terms
		mirror.Sign, mirror.Strike, mirror.Rate, mirror.Yield = -terms.Sign, terms.Spot, terms.Yield, terms.Rate
		wantNear(t, "price", Grid(terms, &Average{AsStrike: true, SoFar: 1}, false).Price, Grid(&mirror, &Average{SoFar: 1}, false).Price, 1e-4)
	}
}

func TestOneFixingIsAPlainOption(t *testing.T) {
	terms := &option.Terms{Sign: option.Put, Spot: 95, Strike: 100, Vol: 0.6, Rate: 0.07, Yield: 0.02, Years: 2}
	got, want := Grid(terms, &Average{SoFar: 1, Fixings: []float64{2}}, true), analytic.BlackScholes(terms)
	wantNear(t, "price", got.Price, want.Price, 1e-4)
	wantNear(t, "delta", got.Delta, want.Delta, 1e-5)
	wantNear(t, "gamma", got.Gamma, want.Gamma, 1e-5)
	wantNear(t, "theta", got.Theta, want.Theta, 1e-2)
	wantNear(t, "vega", got.Vega, want.Vega, 1e-3)
	wantNear(t, "rho", got.Rho, want.Rho, 1e-3)
	wantNear(t, "rho_yield", got.RhoYield, want.RhoYield, 1e-3)
}

func TestGeometricGridMeetsTheClosedForm(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 1))
	for range 30 {
		terms, a := draw(r, 0.8)
		a.Geometric, a.AsStrike = true, true
		wantNear(t, "price", Grid(terms, a, false).Price, Geometric(terms, a), 1e-4)
	}
}

func TestAmericanHasConvergedAndBeatsEuropean(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 1))
	for range 8 {
		terms, a := draw(r, 1)
		a.Geometric, a.AsStrike = r.IntN(2) == 0, true
		if len(a.Fixings) > 4 {
			a.Fixings = nil
		}
		european := Grid(terms, a, false).Price
		terms.American = true
		american := Grid(terms, a, false).Price
		wantNear(t, "price", american, refined(terms, a, false, 2).Price, 1e-3)
		if american < european-1e-4 {
			t.Errorf("%+v: American %v is below European %v", terms, american, european)
		}
	}
}

// The figures are from another grid, in the log of the average over the spot, with 4,000 nodes and steps.
func TestAmericanMeetsAnotherGrid(t *testing.T) {
	for _, c := range []struct {
		terms                      option.Terms
		fixed, soFar               float64
		price, vega, rho, rhoYield float64
	}{
		{option.Terms{Sign: option.Call, Vol: 0.8, Rate: 0.05, Yield: 0.02, Years: 1}, 0, 100, 25.33540, 29.082, 14.419, -28.101},
		{option.Terms{Sign: option.Put, Vol: 0.8, Rate: 0.05, Yield: 0.02, Years: 1}, 0, 100, 26.16415, 33.916, -21.715, 8.641},
		{option.Terms{Sign: option.Call, Vol: 0.3, Rate: 0.04, Yield: 0.04, Years: 1}, 0, 100, 9.55250, 31.296, 16.681, -21.683},
		{option.Terms{Sign: option.Put, Vol: 0.6, Rate: 0.07, Yield: 0.01, Years: 2}, 1.0 / 11, 105, 27.47610, 48.556, -43.550, 19.819},
	} {
		c.terms.Spot, c.terms.American = 100, true
		got := Grid(&c.terms, &Average{AsStrike: true, Fixed: c.fixed, SoFar: c.soFar}, true)
		wantNear(t, "price", got.Price, c.price, 2e-4)
		wantNear(t, "vega", got.Vega, c.vega, 0.01)
		wantNear(t, "rho", got.Rho, c.rho, 0.01)
		wantNear(t, "rho_yield", got.RhoYield, c.rhoYield, 0.01)
	}
}

// tree values an American option over the given years, with what is left of it at their end.
func tree(t *option.Terms, steps int, years, spot, strike float64, afterwards func(spot float64) float64) float64 {
	dt := years / float64(steps)
	up, discount := math.Exp(t.Vol*math.Sqrt(dt)), math.Exp(-t.Rate*dt)
	p := (math.Exp((t.Rate-t.Yield)*dt) - 1/up) / (up - 1/up)
	values := make([]float64, steps+1)
	for n := steps; n >= 0; n-- {
		price := spot * math.Pow(up, float64(-n))
		for k := range n + 1 {
			if n == steps {
				values[k] = afterwards(price)
			} else {
				values[k] = discount * (p*values[k+1] + (1-p)*values[k])
			}
			values[k] = max(values[k], t.Sign*(price-strike))
			price *= up * up
		}
	}
	return values[0]
}

// With one fixing past and one halfway, the contract is a tree of trees.
func TestAmericanOnFixingsMeetsATree(t *testing.T) {
	for _, geometric := range []bool{false, true} {
		terms := &option.Terms{Sign: option.Put, American: true, Spot: 100, Vol: 0.3, Rate: 0.08, Yield: 0.03, Years: 1}
		want := 0.0
		// A tree's error alternates with its steps, and falls as their inverse.
		for _, size := range []struct {
			steps  int
			weight float64
		}{{100, -0.5}, {101, -0.5}, {200, 1}, {201, 1}} {
			steps := size.steps
			want += size.weight * tree(terms, steps, 0.5, 100, 103, func(fixing float64) float64 {
				average := (103 + fixing) / 2
				if geometric {
					average = math.Sqrt(103 * fixing)
				}
				return tree(terms, steps, 0.5, fixing, average, func(float64) float64 { return 0 })
			})
		}
		a := &Average{Geometric: geometric, AsStrike: true, Fixed: 0.5, SoFar: 103, Fixings: []float64{0.5}}
		wantNear(t, "price", Grid(terms, a, false).Price, want, 5e-3) // the trees are still 3e-3 high
	}
}

func BenchmarkGrid(b *testing.B) {
	for _, c := range []struct {
		name     string
		american bool
		fixings  int
	}{{"continuous", false, 0}, {"daily", false, 252}, {"american", true, 0}} {
		terms := &option.Terms{Sign: option.Call, American: c.american, Spot: 100, Strike: 100, Vol: 0.3, Rate: 0.06, Years: 1}
		a := &Average{AsStrike: c.american, SoFar: 100, Fixings: evenly(c.fixings, 0, 1)}
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				Grid(terms, a, false)
			}
		})
	}
}
