package numeric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"
)

// The scales would overflow and underflow the determinants, if Factor did not rescale them.
func TestTridiagonalAgreesWithDenseLU(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	var system Tridiagonal
	for _, n := range []int{1, 2, 3, 8, 101} {
		for _, scale := range []float64{1, 1e12, 1e-12} {
			rows, dense, given := make([]Row, n), mat.NewDense(n, n, nil), make([]float64, n)
			for i := range rows {
				rows[i], given[i] = Row{Below: scale * r.Float64(), Own: scale * (2 + r.Float64()), Above: -scale * r.Float64()}, r.NormFloat64()
				if dense.Set(i, i, rows[i].Own); i > 0 {
					dense.Set(i, i-1, -rows[i].Below)
					dense.Set(i-1, i, -rows[i-1].Above)
				}
			}
			var solution mat.VecDense
			if err := solution.SolveVec(dense, mat.NewVecDense(n, given)); err != nil {
				t.Fatal(err)
			}
			implicit := solution.RawVector().Data
			reflected := floats.AddScaledTo(make([]float64, n), implicit, 1, floats.SubTo(make([]float64, n), implicit, given))
			for _, side := range []float64{1, -1} {
				for scheme, want := range map[Scheme][]float64{Implicit: implicit, CrankNicolson: reflected} {
					first, again := slices.Clone(given), slices.Clone(given)
					copy(system.Rows(n), rows)
					system.FactorAndStep(side, first, scheme, Floor{})
					system.Step(again, scheme, Floor{Shape: given, Shift: math.Inf(-1)})
					for _, got := range [][]float64{first, again} {
						if miss := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(miss < 1e-13) {
							t.Errorf("%d rows of scale %g, side %g, scheme %g: off by %g", n, scale, side, scheme, miss)
						}
					}
				}
			}
		}
	}
}

// A perpetual put solves ½σ²S²V″ + rSV′ − rV = 0 above its payoff, and is worth (K − B)(S/B)^−γ
// beyond the boundary B = Kγ/(1 + γ), where γ = 2r/σ² (Merton 1973).
func TestFloorGivesThePerpetualPut(t *testing.T) {
	const n, width, strike, rate, variance = 2001, 0.1, 100.0, 0.06, 0.04
	const gamma = 2 * rate / variance
	const boundary = strike * gamma / (1 + gamma)
	exact := func(spot float64) float64 {
		if spot < boundary {
			return strike - spot
		}
		return (strike - boundary) * math.Pow(spot/boundary, -gamma)
	}
	for _, side := range []float64{-1, 1} {
		var system Tridiagonal
		rows, spots, values := system.Rows(n), make([]float64, n), make([]float64, n)
		for i := range rows {
			cells := float64(n-1)/2 - side*(float64(i)-float64(n-1)/2)
			spots[i] = cells * width
			diffusion, drift := variance*cells*cells/2, -side*rate*cells/2
			if rows[i] = (Row{Below: diffusion - drift, Own: 2*diffusion + rate, Above: diffusion + drift}); i == 0 || i == n-1 {
				rows[i], values[i] = Row{Own: 1}, exact(spots[i])
			}
		}
		system.Factor(side)
		system.Step(values, Implicit, Floor{Shape: spots, Scale: -1, Shift: strike})
		for i, spot := range spots {
			if !(math.Abs(values[i]-exact(spot)) < 1e-4) {
				t.Fatalf("side %g, spot %g: got %g, want %g", side, spot, values[i], exact(spot))
			}
		}
	}
}

func TestSplineAgreesWithGonums(t *testing.T) {
	knots, values := []float64{-2, -1.5, 0, 0.1, 1, 3}, []float64{4, 1, 0.5, 0.6, 2, -1}
	var natural interp.NaturalCubic
	if err := natural.Fit(knots, values); err != nil {
		t.Fatal(err)
	}
	s := NewSpline(knots, values)
	for _, x := range []float64{-1.9, 2.5, -1, 0.05, 0.7, 5, -4} {
		inside := min(max(x, -2), 3)
		slope := natural.PredictDerivative(inside)
		value, curvature := natural.Predict(inside)+slope*(x-inside), 0.0
		if x == inside {
			curvature = (natural.PredictDerivative(x+0.01) - natural.PredictDerivative(x-0.01)) / 0.02
		}
		v, d1, d2 := s.At(x)
		if got, want := []float64{v, s.Next(x), d1, d2}, []float64{value, value, slope, curvature}; !floats.EqualApprox(got, want, 1e-11) {
			t.Errorf("at %g: got %v, want %v", x, got, want)
		}
	}
}

func TestQuinticIsExactForAFifthPower(t *testing.T) {
	nodes := []float64{-3, -1, 0, 0.5, 1, 2.5, 4, 5}
	values := []float64{-243, -1, 0, 0.03125, 1, 97.65625, 1024, 3125}
	for _, centre := range []float64{-9, 0.7, 9} {
		if v, d1, d2 := Quintic(nodes, values, centre, 2); !floats.EqualApprox([]float64{v, d1, d2}, []float64{32, 80, 160}, 1e-12) {
			t.Errorf("around %g: got %g, %g, %g", centre, v, d1, d2)
		}
	}
}

func TestLinearIsFlatOutsideItsNodes(t *testing.T) {
	for x, want := range map[float64]float64{0: 10, 1: 10, 1.5: 15, 2: 20, 5: 5, 7: 0} {
		if got := Linear([]float64{1, 2, 6}, []float64{10, 20, 0}, x); got != want {
			t.Errorf("at %g: got %g, want %g", x, got, want)
		}
	}
}
