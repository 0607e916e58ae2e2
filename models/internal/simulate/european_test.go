package simulate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/option"
)

func priceAndError(q option.Quote) (float64, float64) { return q.Price, q.StdErr }

func TestLognormalErrorIsHonest(t *testing.T) {
	for _, terms := range []option.Terms{
		{Sign: option.Call, Spot: 100, Strike: 100, Vol: 0.25, Rate: 0.05, Years: 1},
		{Sign: option.Call, Spot: 100, Strike: 200, Vol: 0.2, Rate: 0.05, Years: 0.5},
		{Sign: option.Put, Spot: 70, Strike: 100, Vol: 0.6, Yield: 0.03, Years: 3},
		{Sign: option.Call, Spot: 90, Strike: 100, Vol: 1.5, Years: 10},
	} {
		wantHonest(t, analytic.European(&terms), func(s Source) (float64, float64) { return priceAndError(s.Lognormal(&terms, 2000)) })
	}
}

func TestSpotDropErrorIsHonest(t *testing.T) {
	for _, sign := range []float64{option.Call, option.Put} {
		// The dividend is large enough that the spot sometimes cannot pay it.
		terms := option.Terms{Sign: sign, Spot: 100, Strike: 70, Vol: 0.8, Rate: 0.05, Years: 2, Treatment: option.SpotDrop, Dividends: []option.Dividend{{Years: 1, Amount: 30}}}
		want := quad.Fixed(func(z float64) float64 {
			after := max(100*math.Exp(0.05-0.32+0.8*z)-30, 0)
			return analytic.PDF(z) * math.Exp(-0.05) * analytic.Black(sign, after, 70*math.Exp(-0.05), 0.8)
		}, -9, 10, 2000, nil, 0)
		wantHonest(t, want, func(s Source) (float64, float64) { return priceAndError(s.Lognormal(&terms, 2000)) })
	}
}

func TestResampledErrorIsHonest(t *testing.T) {
	// One day in four falls and the others rise, so the count of falls is binomial.
	h := History{Returns: []float64{0.02, -0.05, 0.02, 0.02}, Draws: 30, Stretch: 1}
	terms := option.Terms{Sign: option.Call, Spot: 100, Strike: 104, Rate: 0.05, Years: 0.12}
	mean, want := math.Pow(0.75*math.Exp(0.02)+0.25*math.Exp(-0.05), 30), 0.0
	for falls := 0.0; falls <= 30; falls++ {
		spot := terms.ExDividend(0.12) * math.Exp(0.02*(30-falls)-0.05*falls) / mean
		want += distuv.Binomial{N: 30, P: 0.25}.Prob(falls) * terms.Payoff(spot) * math.Exp(-0.05*0.12)
	}
	wantHonest(t, want, func(s Source) (float64, float64) { return priceAndError(s.Resampled(&terms, h, 2000)) })
}

func BenchmarkLognormal(b *testing.B) {
	terms := option.Terms{Sign: option.Call, Spot: 100, Strike: 100, Vol: 0.25, Rate: 0.05, Years: 1}
	for b.Loop() {
		NewSource(1).Lognormal(&terms, 20_000)
	}
}
