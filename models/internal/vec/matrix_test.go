package vec

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestCombineTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	for n := Lanes; n <= 9*Lanes; n += Lanes {
		for columns := 1; columns < 20; columns++ {
			wantTwins(t, func(k Kernel, s [][]float64) { k.Combine(s[0], s[1], s[2]) },
				uniform(random, n, -1, 1), uniform(random, n*columns, -1, 1), uniform(random, columns, -1, 1))
		}
	}
}

// dominantSystem is a matrix that needs no pivoting, then right-hand sides.
func dominantSystem(random *rand.Rand, n, sides int) []float64 {
	system := uniform(random, n*(n+sides), -1, 1)
	for i := range n {
		system[i*n+i] += float64(n)
	}
	return system
}

func TestSolve(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	for n := Lanes; n <= 5*Lanes; n += Lanes {
		for sides := 1; sides <= 4; sides++ {
			system := dominantSystem(random, n, sides)
			wantTwins(t, func(k Kernel, s [][]float64) { k.Solve(s[0], n) }, system)
			solved, got := append([]float64(nil), system...), make([]float64, n)
			Best().Solve(solved, n)
			Best().Combine(got, system, solved[len(solved)-n:])
			for i, want := range system[len(system)-n:] {
				if !(math.Abs(got[i]-want) < 1e-14) {
					t.Fatalf("%d equations: row %d is %v, want %v", n, i, got[i], want)
				}
			}
		}
	}
}

func BenchmarkCombine(b *testing.B) {
	dst, columns := Sized(nil, 64), uniform(rand.New(rand.NewPCG(4, 2)), 64*8, -1, 1)
	benchmarkKernels(b, func(k Kernel) { k.Combine(dst, columns, columns[:8]) })
}

func BenchmarkSolve(b *testing.B) {
	system, work := dominantSystem(rand.New(rand.NewPCG(4, 3)), 8, 1), Sized(nil, 72)
	benchmarkKernels(b, func(k Kernel) {
		copy(work, system)
		k.Solve(work, 8)
	})
}
