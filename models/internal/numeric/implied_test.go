package numeric

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/valuador/valuador/models/internal/analytic"
)

func TestImpliedStdDevInvertsBlack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 20000 {
		sign, stdDev := float64(2*r.IntN(2)-1), 8*math.Pow(10, -4*r.Float64())
		// From three standard deviations in the money to twelve out of it.
		cash := 100 * math.Exp(sign*(15*r.Float64()-3)*stdDev)
		price := analytic.Black(sign, 100, cash, stdDev)
		vega := 100 * analytic.PDF(math.Log(100/cash)/stdDev+stdDev/2)
		if got := ImpliedStdDev(sign, 100, cash, price); !(math.Abs(got-stdDev) <= 1e-11*stdDev+1e-15*price/vega+1e-13) {
			t.Fatalf("sign %g, cash %g: got %.15g, want %.15g", sign, cash, got, stdDev)
		}
	}
	for price, want := range map[float64]float64{9: 0, 10: 0, 100: math.Inf(1)} {
		if got := ImpliedStdDev(1, 100, 90, price); got != want {
			t.Errorf("price %g: got %g, want %g", price, got, want)
		}
	}
}

// The prices are Black's formula in mpmath, at 50 digits.
func TestBothInversesGiveKnownStdDevs(t *testing.T) {
	for _, c := range []struct{ sign, asset, cash, price, want float64 }{
		{1, 42, 38, 4.7780916000158607, 0.14},
		{-1, 100, 100, 7.9655674554057963, 0.2},
		{1, 100, 100, 0.039894226377883828, 0.001},
		{1, 100, 300, 3.4529165077418786e-28, 0.1},
		{-1, 100, 20, 9.9982735703844412e-11, 0.25},
		{-1, 100, 130, 40.673734749949758, 0.5},
		{1, 100, 150, 94.448705497079294, 4},
	} {
		if got := ImpliedStdDev(c.sign, c.asset, c.cash, c.price); !(math.Abs(got/c.want-1) < 1e-11) {
			t.Errorf("%+v: got %.15g", c, got)
		}
		timeValue := (c.price - max(c.sign*(c.asset-c.cash), 0)) / c.asset
		for _, guess := range []float64{0, c.want / 10, c.want * 1.01, c.want * 2} {
			if got := RoughStdDev(math.Log(c.cash/c.asset), timeValue, guess); !(math.Abs(got/c.want-1) < 1e-8) {
				t.Errorf("%+v, from %g: got roughly %.15g", c, guess, got)
			}
		}
	}
}
