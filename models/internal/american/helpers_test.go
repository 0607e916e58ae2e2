package american

import (
	"math"
	"testing"

	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/option/optiontest"
)

func rate(d optiontest.Draws) float64 {
	return []float64{0, d.Scale(1e-7, 0.01), d.Between(-0.1, 0), d.Between(0, 0.12), d.Between(0, 0.12), d.Between(0, 0.5)}[d.IntN(6)]
}

// wide is a series with at most one boundary, from the whole range over which accuracy is promised.
func wide(d optiontest.Draws) option.Terms {
	t := d.Usual()
	t.Years, t.Vol, t.Rate, t.Yield = d.Scale(1.0/365, 30), d.Scale(0.001, 5), rate(d), rate(d)
	if d.IntN(2) == 0 {
		t.Years, t.Vol = d.Scale(0.3, 30), d.Scale(0.03, 2)
	}
	t.Yield = []float64{t.Rate, t.Rate * d.Between(0.8, 1.2), t.Yield}[min(d.IntN(8), 2)]
	reach := 2.5*t.Vol*math.Sqrt(t.Years) + math.Abs(t.Rate-t.Yield)*t.Years
	t.Spot = t.Strike * math.Exp(d.Between(-1, 1)*min(reach, 1.1))
	if marketOf(&t).twoBoundaries() {
		return wide(d)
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
