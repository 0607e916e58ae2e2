package smile

import (
	"math"
	"math/rand/v2"
	"testing"
)

// ssvi is the total variance of Gatheral and Jacquier's (2014) surface, which has no arbitrage for eta up to about 1.
func ssvi(vol, rho, eta float64) func(k, years float64) float64 {
	return func(k, years float64) float64 {
		theta := vol * vol * years
		z := k * eta / math.Sqrt(theta*(1+theta))
		return theta / 2 * (1 + rho*z + math.Sqrt((z+rho)*(z+rho)+1-rho*rho))
	}
}

// table samples a surface at some standard deviations from the money.
func table(variance func(k, years float64) float64, terms, deviations []float64) (given []*Slice) {
	for _, years := range terms {
		var k, w []float64
		for _, z := range deviations {
			at := z * math.Sqrt(variance(0, years))
			k, w = append(k, at), append(w, variance(at, years))
		}
		given = append(given, NewSlice(years, k, w))
	}
	return given
}

// wantSound looks between the expiries too, and beyond them, on a grid of its own.
func wantSound(t *testing.T, s *Surface) {
	t.Helper()
	last := s.Slices[len(s.Slices)-1].Years
	for years := s.Slices[0].Years / 3; years < 2*last; years *= 1.13 {
		stdDev := math.Sqrt(s.At(0, years).W)
		for u := -4.0; u < 4; u += 0.013 {
			v := s.At(stdDev*math.Sinh(u), years)
			if widening := max(years/last-1, 0) * v.Slope * v.Slope / 16; !(v.W > 0 && v.Density()+widening > -1e-4 && v.Growth > -1e-6*v.W) {
				t.Fatalf("at %.4g years: %+v has a density of %g", years, v, v.Density())
			}
		}
	}
}

var (
	terms     = []float64{0.02, 0.1, 0.25, 0.5, 1, 3}
	fiveDelta = []float64{-1.3, -0.67, 0, 0.67, 1.3}
)

func TestASoundTableIsMetExactly(t *testing.T) {
	draw := rand.New(rand.NewPCG(1, 2))
	for i := range 60 {
		variance := ssvi(0.05+0.6*draw.Float64(), 1.6*draw.Float64()-0.8, 0.2+0.8*draw.Float64())
		given := table(variance, terms, [][]float64{{0}, {-1, 1}, {-0.67, 0, 0.67}, fiveDelta, {-6, -4, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 3}}[i%5])
		s := Through(given)
		wantSound(t, s)
		if s.RepairUpTo(9) != 0 {
			t.Fatalf("draw %d was moved by %g", i, s.RepairUpTo(9))
		}
		for _, own := range given {
			for j, k := range own.K {
				if got := s.At(k, own.Years).W; math.Abs(got/own.W[j]-1) > 1e-12 {
					t.Fatalf("draw %d at %g years, %g: got %g, want %g", i, own.Years, k, got, own.W[j])
				}
			}
		}
	}
}

func TestAFlatTableStaysFlat(t *testing.T) {
	s := Through(table(func(_, years float64) float64 { return 0.04 * years }, terms, fiveDelta))
	for _, at := range [][2]float64{{-3, 0.001}, {0.1, 0.3}, {2, 10}} {
		if vol, local := s.Vol(at[0], at[1]), s.At(at[0], at[1]).Local(); math.Abs(vol-0.2) > 1e-12 || math.Abs(local-0.04) > 1e-12 {
			t.Errorf("at %v: vol %v, local variance %v", at, vol, local)
		}
	}
}

func TestArbitrageIsRepairedWhereItIs(t *testing.T) {
	for name, spoil := range map[string]func(w []float64){
		"butterfly": func(w []float64) { w[4] *= 1.6 },
		"calendar":  func(w []float64) { w[4] *= 0.3 },
	} {
		given := table(ssvi(0.2, -0.5, 0.8), terms, []float64{-3, -2, -1, -0.5, 0, 0.5, 1, 2, 3})
		spoil(given[3].W)
		given[3] = NewSlice(given[3].Years, given[3].K, given[3].W)
		s := Through(given)
		wantSound(t, s)
		if near, far := s.RepairAt(0, 0.5), s.RepairAt(0, 3); near < 0.01 || near > 0.1 || far != 0 || s.RepairUpTo(0.1) != 0 {
			t.Errorf("%s: moved by %g there, and by %g at three years", name, near, far)
		}
	}
}

func TestAnyTableGivesSoundSlices(t *testing.T) {
	draw := rand.New(rand.NewPCG(3, 4))
	for range 40 {
		smooth, noise := ssvi(0.05+draw.Float64(), 1.8*draw.Float64()-0.9, 2.5*draw.Float64()), draw.Float64()*draw.Float64()
		var deviations []float64
		for z, step := -4*draw.Float64(), 0.1+draw.Float64(); z < 3; z += step {
			deviations = append(deviations, z)
		}
		given := table(func(k, years float64) float64 {
			if k == 0 {
				return smooth(k, years)
			}
			return smooth(k, years) * math.Exp(noise*draw.NormFloat64())
		}, terms, deviations)
		var floor *Slice
		for _, s := range Through(given).Slices {
			for u := -6.0; u < 6; u += 0.003 {
				if v := s.At(s.StdDev() * math.Sinh(u)); !(v.W > 0 && v.Density() > -1e-4) || floor != nil && v.W < floor.At(v.K).W*(1-1e-9) {
					t.Fatalf("at %g years: %+v has a density of %g", s.Years, v, v.Density())
				}
			}
			floor = s
		}
	}
}

func TestDerivativesAreThoseOfTheVariance(t *testing.T) {
	s := Through(table(ssvi(0.3, -0.6, 0.9), terms, fiveDelta))
	const h = 1e-5
	for _, years := range []float64{0.01, 0.3, 5} {
		for _, k := range []float64{-0.31, 0.017, 0.4} {
			v, up, down := s.At(k, years), s.At(k+h, years), s.At(k-h, years)
			for i, pair := range [][2]float64{
				{v.Slope, (up.W - down.W) / (2 * h)}, {v.Curvature, (up.Slope - down.Slope) / (2 * h)},
				{v.Growth, (s.At(k, years+h).W - s.At(k, years-h).W) / (2 * h)},
			} {
				if math.Abs(pair[0]-pair[1]) > 1e-6 {
					t.Errorf("at %g, %g years: derivative %d is %g, want %g", k, years, i, pair[0], pair[1])
				}
			}
		}
	}
}
