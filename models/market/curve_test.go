package market

import (
	"math"
	"math/rand/v2"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.12g, want %.12g", what, got, want)
	}
}

func TestCurveIsLinearAndFlatOutside(t *testing.T) {
	c := Curve{Days: []float64{28, 128}, Rates: []float64{0.07, 0.08}}
	for days, want := range map[float64]float64{0: 0.07, 28: 0.07, 53: 0.0725, 128: 0.08, 9000: 0.08} {
		near(t, "rate", c.Rate(days), want, 1e-16)
	}
	near(t, "discount", c.Discount(180), 1/1.04, 1e-15)
}

var swapTerms = []float64{28, 84, 168, 364, 728, 1092, 1820, 2548, 3640, 5460, 7280, 10920}

func TestBootstrapOfAFlatRateCompoundsIt(t *testing.T) {
	c, err := Bootstrap([]float64{28, 56, 84}, []float64{0.09, 0.09, 0.09})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "discount", c.Discount(84), math.Pow(1+0.09*28/360, -3), 1e-15)
}

func TestBootstrappedSwapsAreAtPar(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		rates := []float64{-0.005 + 0.12*random.Float64()}
		for range swapTerms[1:] {
			rates = append(rates, rates[len(rates)-1]+0.002*(random.Float64()-0.5))
		}
		c, err := Bootstrap(swapTerms, rates)
		if err != nil {
			t.Fatal(err)
		}
		for i, days := range swapTerms {
			value := c.Discount(days) - 1
			for paid := 28.0; paid <= days; paid += 28 {
				value += rates[i] * 28 / 360 * c.Discount(paid)
			}
			near(t, "a swap's value", value, 0, 1e-13)
		}
	}
}

func TestBootstrapRefusesAnImpossibleQuote(t *testing.T) {
	if c, err := Bootstrap([]float64{3640, 3668}, []float64{0.05, 0.9}); err == nil {
		t.Errorf("got %v", c)
	}
}

func TestSvenssonFindsItsOwnCurve(t *testing.T) {
	for _, want := range []Svensson{
		{[4]float64{0.085, -0.02, -0.015, 0.02}, [2]float64{0.8, 7}},
		{[4]float64{0.06, 0.04, 0.03, -0.05}, [2]float64{4, 0.5}},
		{[4]float64{0.07}, [2]float64{1, 2}},
	} {
		got, err := FitSvensson(want.Curve(swapTerms))
		if err != nil {
			t.Fatal(err)
		}
		for years := 0.1; years < 30; years *= 1.5 {
			near(t, "zero rate", got.zero(years), want.zero(years), 1e-6)
		}
	}
}

func TestSvenssonWithFewPoints(t *testing.T) {
	want := Svensson{[4]float64{0.085, -0.02, -0.015}, [2]float64{0.8, 1}}
	got, err := FitSvensson(want.Curve(swapTerms[:5]))
	if err != nil || got.Beta[3] != 0 {
		t.Fatal(got, err)
	}
	near(t, "zero rate", got.zero(1.5), want.zero(1.5), 1e-6)
	if _, err := FitSvensson(want.Curve(swapTerms[:3])); err == nil {
		t.Error("three points were fitted")
	}
}
