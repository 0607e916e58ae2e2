package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPayoffsTwins(t *testing.T) {
	for n := Lanes; n <= 12*Lanes; n += Lanes {
		random := rand.New(rand.NewPCG(2, uint64(n)))
		blocks := uniform(random, n/Lanes, 0, 1)
		blocks[0], blocks[len(blocks)/2] = 0, math.Inf(1)
		wantTwins(t, func(k Kernel, s [][]float64) { k.Payoffs(s[0], s[1], s[2], s[3], 1.03, 1e-200) },
			make([]float64, n), make([]float64, n), blocks, uniform(random, Lanes, 1, 2))
	}
}

func TestRollBackTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	for n := Lanes; n <= 12*Lanes; n += Lanes {
		for passes := range 5 {
			reach := n + passes*Pass/2 - 1
			wantTwins(t, func(k Kernel, s [][]float64) { k.RollBack(s[0], s[1], s[2], 0.51, 0.48, passes) },
				uniform(random, n, 0, 1), uniform(random, reach, -1, 0.6), uniform(random, reach, -1, 0.6))
		}
	}
}

func TestRollBackIsRepeatedStep(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	const n, passes = 24, 3
	got, exercise := uniform(random, n, 0, 1), [2][]float64{uniform(random, 2*n, -1, 0.6), uniform(random, 2*n, -1, 0.6)}
	want := append(slices.Clone(got), 0)
	Best().RollBack(got, exercise[0], exercise[1], 0.51, 0.48, passes)
	for s := range passes * Pass {
		Best().Step(want[:n], want, slices.Clone(want[1:]), exercise[s%2][s/2:], 0.51, 0.48, 0, 1)
	}
	if !slices.Equal(got, want[:n]) {
		t.Errorf("got %v, want %v", got, want[:n])
	}
}

func TestStepTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 3))
	for n := range 70 {
		wantTwins(t, func(k Kernel, s [][]float64) { k.Step(s[0], s[1], s[2], s[3], 0.51, 0.48, 1, -0.9) },
			make([]float64, n), uniform(random, n, 0, 1), uniform(random, n, 0, 1), uniform(random, n, 0, 2))
	}
}

func BenchmarkPayoffs(b *testing.B) {
	even, odd, factors := Sized(nil, 128), Sized(nil, 128), uniform(rand.New(rand.NewPCG(2, 6)), 16, 0, 2)
	benchmarkKernels(b, func(k Kernel) { k.Payoffs(even, odd, factors, factors, 1.03, 1e-200) })
}

func BenchmarkRollBack(b *testing.B) {
	values, exercise := Sized(nil, 128), uniform(rand.New(rand.NewPCG(2, 4)), 256, 0.1, 1)
	benchmarkKernels(b, func(k Kernel) { k.RollBack(values, exercise, exercise, 0.51, 0.48, 8) })
}

func BenchmarkStep(b *testing.B) {
	dst, values := Sized(nil, 128), uniform(rand.New(rand.NewPCG(2, 5)), 129, 0.1, 1)
	benchmarkKernels(b, func(k Kernel) { k.Step(dst, values, values[1:], values, 0.51, 0.48, 1, -1) })
}

func TestSweepTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 7))
	for _, rows := range sweepRows {
		for _, steps := range []int{1, 2, 9, 98} {
			wantTwins(t, func(k Kernel, s [][]float64) {
				k.Sweep(s[0], s[1], (*[Lanes]float64)(s[2]), (*[Lanes]float64)(s[3]), 1.3, 1.31, 0.25, steps)
			}, make([]float64, rows*Lanes), make([]float64, Lanes*(steps+2*rows)), uniform(random, Lanes, 0.5, 1), uniform(random, Lanes, 0, 1))
		}
	}
}
