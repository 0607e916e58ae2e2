package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const guard = -12345.678

// guarded copies values into the middle of a longer slice of guards, at an alignment that varies with their number.
func guarded(values []float64) (inner, whole []float64) {
	margin := Lanes + len(values)%5
	whole = slices.Repeat([]float64{guard}, len(values)+2*margin)
	inner = whole[margin : margin+len(values) : margin+len(values)]
	copy(inner, values)
	return inner, whole
}

// wantTwins runs a kernel on guarded copies of its slices, and fails unless
// every implementation leaves the same bits in and around them as the Go twin.
func wantTwins(t *testing.T, run func(k Kernel, s [][]float64), arguments ...[]float64) {
	t.Helper()
	var want []float64
	for k := Go; k <= Best(); k++ {
		inner, whole := make([][]float64, len(arguments)), make([][]float64, len(arguments))
		for i, values := range arguments {
			inner[i], whole[i] = guarded(values)
		}
		run(k, inner)
		got := slices.Concat(whole...)
		if k == Go {
			want = got
		}
		for i := range got {
			if math.Float64bits(got[i]) != math.Float64bits(want[i]) && (!math.IsNaN(got[i]) || !math.IsNaN(want[i])) {
				t.Fatalf("kernel %d, length %d: value %d is %v, and %v in Go", k, len(arguments[0]), i, got[i], want[i])
			}
		}
	}
}

func uniform(random *rand.Rand, n int, low, high float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = low + (high-low)*random.Float64()
	}
	return values
}

func benchmarkKernels(b *testing.B, run func(Kernel)) {
	for k := Go; k <= Best(); k++ {
		b.Run([]string{"go", "avx2", "avx512"}[k], func(b *testing.B) {
			for b.Loop() {
				run(k)
			}
		})
	}
}
