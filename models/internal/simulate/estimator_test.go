package simulate

import (
	"math"
	"testing"
)

// wantHonest fails the test unless, over many seeds, the misses are as large as the standard errors say.
func wantHonest(t *testing.T, want float64, estimate func(Source) (mean, stdErr float64)) {
	t.Helper()
	const seeds = 400
	covered, squares := 0, 0.0
	for seed := range uint64(seeds) {
		mean, stdErr := estimate(NewSource(seed))
		score := (mean - want) / stdErr
		if squares += score * score; math.Abs(score) < 1.96 {
			covered++
		}
	}
	spread := math.Sqrt(squares / seeds)
	t.Logf("95%% intervals cover %d of %d; misses are %.2f standard errors", covered, seeds, spread)
	if covered < 0.91*seeds || !(spread > 0.8 && spread < 1.2) {
		t.Fail()
	}
}

func TestAntitheticErrorIsHonest(t *testing.T) {
	for _, weight := range []float64{0, 1} {
		wantHonest(t, math.Exp(0.125), func(s Source) (float64, float64) {
			return s.Antithetic(4000, 2, func(z []float64) (float64, float64) {
				return math.Exp(0.3*z[0] + 0.4*z[1]), weight * (z[1]*z[1] - 1)
			})
		})
	}
}

func TestPerfectControlLeavesNoError(t *testing.T) {
	mean, stdErr := NewSource(1).Antithetic(1000, 1, func(z []float64) (float64, float64) { return 3 * z[0] * z[0], z[0]*z[0] - 1 })
	if math.Abs(mean-3) > 1e-12 || stdErr > 1e-7 {
		t.Errorf("got %v ± %v, want 3 ± 0", mean, stdErr)
	}
}

func TestUnsampledControlIsIgnored(t *testing.T) {
	mean, _ := NewSource(1).Antithetic(1000, 1, func(z []float64) (float64, float64) { return z[0] * z[0], 1e-9*z[0]*z[0] - 1 })
	if math.Abs(mean-1) > 0.2 {
		t.Errorf("got %v, want about 1", mean)
	}
}
