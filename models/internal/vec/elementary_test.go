package vec

import (
	"math"
	"math/rand/v2"
	"testing"
)

// elementary lists each function with its standard counterpart, a range, and its error there as relative + absolute.
var elementary = []struct {
	name                          string
	run                           func(k Kernel, dst, y, x []float64)
	want                          func(y, x float64) float64
	low, high, relative, absolute float64
}{
	{"exp", func(k Kernel, dst, _, x []float64) { k.Exp(dst, x) }, func(_, x float64) float64 { return math.Exp(x) }, -708, 709, 5e-16, 0},
	{"log", func(k Kernel, dst, _, x []float64) { k.Log(dst, x) }, func(_, x float64) float64 { return math.Log(x) }, 0, 4, 5e-16, 0},
	{"cdf", func(k Kernel, dst, _, x []float64) { k.NormCDF(dst, x) }, func(_, x float64) float64 { return exactCDF(x) }, -37.5, 9, 2e-15, 0},
	{"sin", func(k Kernel, dst, y, x []float64) { k.SinCos(dst, y, x) }, func(_, x float64) float64 { return math.Sin(x) }, -1e4, 1e4, 0, 3e-16},
	{"cos", func(k Kernel, dst, y, x []float64) { k.SinCos(y, dst, x) }, func(_, x float64) float64 { return math.Cos(x) }, -7, 7, 0, 3e-16},
	{"atan2", Kernel.Atan2, math.Atan2, -3, 3, 7e-16, 0},
}

// exactCDF corrects erfc for the rounding of its argument, which matters far in the tail.
func exactCDF(x float64) float64 {
	const rootHalf, rest = 1 / math.Sqrt2, -4.833646656726457e-17
	z := float64(-x * rootHalf)
	lost := math.FMA(-x, rootHalf, -z) - x*rest
	return math.Erfc(z)/2 - lost*math.Exp(-z*z)/math.SqrtPi
}

var awkward = []float64{
	0, math.Copysign(0, -1), 1, -1, 5e-324, 1e-310, -1e-310, 1e-300, 1e300, -1e300, -707.9, -708.1, -745, 709.78, 709.79, 711,
	-37.6, -38, 38, math.Pi / 2, math.Sqrt2 / 2, math.Inf(1), math.Inf(-1), math.NaN(),
}

func TestElementaryAccuracy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, f := range elementary {
		const n = 50_000
		got, y, x := make([]float64, n), uniform(random, n, f.low, f.high), uniform(random, n, f.low, f.high)
		f.run(Best(), got, y, x)
		for i := range x {
			if want := f.want(y[i], x[i]); !(math.Abs(got[i]-want) <= f.relative*math.Abs(want)+f.absolute) {
				t.Fatalf("%s(%v) = %v, want %v", f.name, x[i], got[i], want)
			}
		}
	}
}

func TestElementaryTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, f := range elementary {
		t.Run(f.name, func(t *testing.T) {
			run := func(k Kernel, s [][]float64) { f.run(k, s[0], s[1], s[2]) }
			for n := range 100 {
				wantTwins(t, run, make([]float64, n), uniform(random, n, f.low, f.high), uniform(random, n, f.low, f.high))
			}
			for _, y := range awkward {
				wantTwins(t, run, make([]float64, len(awkward)), uniform(random, len(awkward), y, y), awkward)
			}
		})
	}
}

func TestElementaryLimits(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		run     func(Kernel, []float64, []float64)
		x, want float64
	}{
		{Kernel.Exp, 0, 1}, {Kernel.Exp, -inf, 0}, {Kernel.Exp, 709.79, inf}, {Kernel.Exp, inf, inf},
		{Kernel.Log, 1, 0}, {Kernel.Log, 0, -inf}, {Kernel.Log, inf, inf}, {Kernel.Log, 0x1p-1070, -1070 * math.Ln2},
		{Kernel.NormCDF, 0, 0.5}, {Kernel.NormCDF, -inf, 0}, {Kernel.NormCDF, inf, 1},
	} {
		got := []float64{c.x}
		if c.run(Best(), got, got); got[0] != c.want {
			t.Errorf("at %v: got %v, want %v", c.x, got[0], c.want)
		}
	}
}

func BenchmarkElementary(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 3))
	for _, f := range elementary {
		dst, y, x := make([]float64, 256), uniform(random, 256, f.low, f.high), uniform(random, 256, f.low, f.high)
		b.Run(f.name, func(b *testing.B) { benchmarkKernels(b, func(k Kernel) { f.run(k, dst, y, x) }) })
	}
}
