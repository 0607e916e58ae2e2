package american

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/valuador/valuador/models/internal/option"
)

type draws struct{ *rand.Rand }

func seeded(seed uint64) draws { return draws{rand.New(rand.NewPCG(seed, 0))} }

func (d draws) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d draws) scale(low, high float64) float64 {
	return math.Exp(d.between(math.Log(low), math.Log(high)))
}

// usual is a series like those of a listed book.
func (d draws) usual() option.Terms {
	return option.Terms{
		Sign: float64(2*d.IntN(2) - 1), American: true, Strike: 100, Spot: d.between(70, 140), Years: d.between(5, 730) / 365,
		Vol: d.between(0.1, 0.6), Rate: d.between(0.01, 0.12), Yield: d.between(0, 0.06),
	}
}

func (d draws) rate() float64 {
	return []float64{0, d.scale(1e-7, 0.01), d.between(-0.1, 0), d.between(0, 0.12), d.between(0, 0.12), d.between(0, 0.5)}[d.IntN(6)]
}

// wide is a series with at most one boundary, from the whole range over which accuracy is promised.
func (d draws) wide() option.Terms {
	t := d.usual()
	t.Years, t.Vol, t.Rate, t.Yield = d.scale(1.0/365, 30), d.scale(0.001, 5), d.rate(), d.rate()
	if d.IntN(2) == 0 {
		t.Years, t.Vol = d.scale(0.3, 30), d.scale(0.03, 2)
	}
	t.Yield = []float64{t.Rate, t.Rate * d.between(0.8, 1.2), t.Yield}[min(d.IntN(8), 2)]
	reach := 2.5*t.Vol*math.Sqrt(t.Years) + math.Abs(t.Rate-t.Yield)*t.Years
	t.Spot = t.Strike * math.Exp(d.between(-1, 1)*min(reach, 1.1))
	if marketOf(&t).twoBoundaries() {
		return d.wide()
	}
	return t
}

// wantGreeks allows 0.2%, plus 2e-5 in the published units: a percentage point and a day.
func wantGreeks(t *testing.T, terms *option.Terms, got, want option.Quote) {
	t.Helper()
	for _, g := range []struct {
		name            string
		got, want, unit float64
	}{
		{"delta", got.Delta, want.Delta, 1}, {"gamma", got.Gamma, want.Gamma, 1}, {"vega", got.Vega, want.Vega, 100},
		{"theta", got.Theta, want.Theta, 365}, {"rho", got.Rho, want.Rho, 100}, {"rho_yield", got.RhoYield, want.RhoYield, 100},
	} {
		if !(math.Abs(g.got-g.want) <= 2e-3*math.Abs(g.want)+2e-5*g.unit) {
			t.Errorf("%+v: %s is %v, want %v", *terms, g.name, g.got, g.want)
		}
	}
}

// bumped finds the Greeks by central differences.
func bumped(t option.Terms, price func(*option.Terms) float64) (q option.Quote) {
	q.Price = price(&t)
	slopes := func(x *float64, step float64) (first, second float64) {
		was := *x
		*x = was + step
		up := price(&t)
		*x = was - step
		down := price(&t)
		*x = was
		return (up - down) / (2 * step), (up - 2*q.Price + down) / (step * step)
	}
	q.Delta, q.Gamma = slopes(&t.Spot, 1e-3*t.Spot*t.Vol*math.Sqrt(t.Years))
	q.Vega, _ = slopes(&t.Vol, 1e-4*t.Vol)
	q.Rho, _ = slopes(&t.Rate, 1e-6)
	q.RhoYield, _ = slopes(&t.Yield, 1e-6)
	byYears, _ := slopes(&t.Years, 1e-4*t.Years)
	q.Theta = -byYears
	return q
}
