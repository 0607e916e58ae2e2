package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomCollocation has the shape of a real one, which is all that the kernel needs.
func randomCollocation(random *rand.Rand, n, rows int) *Collocation {
	roots := uniform(random, n*(rows+1), 0.01, 1)
	inverses := slices.Clone(roots)
	for i, root := range roots {
		inverses[i] = 1 / root
	}
	return &Collocation{slices.Concat(roots, inverses, uniform(random, len(roots), 0, 0.2)), uniform(random, n*n*rows, 0, 2/float64(n))}
}

var puts = []Put{{0.3, 0.08, 0.02, 1, 0}, {0.2, 0.02, 0.08, 0.25, math.Log(0.25)}, {0.5, 0.01, -0.04, 1, 0}}

func TestPastingTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 2))
	for n := Lanes; n <= 4*Lanes; n += Lanes {
		for rows := 1; rows < 12; rows++ {
			c := randomCollocation(random, n, rows)
			wantTwins(t, func(k Kernel, s [][]float64) {
				k.Pasting(s[0], s[1], s[2], &Collocation{s[3], s[4]}, &puts[rows%len(puts)], s[5])
			}, make([]float64, n), make([]float64, n*n), uniform(random, n, 0.01, 0.4), c.Grid, c.Basis, make([]float64, len(c.Grid)))
		}
	}
}

func TestPastingJacobianIsTheResidualsSlope(t *testing.T) {
	const n, bump = 16, 1e-6
	random := rand.New(rand.NewPCG(3, 3))
	c, depth := randomCollocation(random, n, 8), uniform(random, n, 0.1, 0.2)
	for _, put := range puts {
		paste := func(column int, by float64) (residual, jacobian []float64) {
			moved := slices.Clone(depth)
			moved[column] += by
			residual, jacobian = make([]float64, n), make([]float64, n*n)
			Best().Pasting(residual, jacobian, moved, c, &put, make([]float64, len(c.Grid)))
			return residual, jacobian
		}
		_, jacobian := paste(0, 0)
		for column := range n {
			up, _ := paste(column, bump)
			down, _ := paste(column, -bump)
			for i := range n {
				got, want := jacobian[column*n+i], (up[i]-down[i])/(2*bump)
				if !(math.Abs(got-want) <= 1e-4*(1+math.Abs(want))) {
					t.Fatalf("%+v: node %d in depth %d: got %v, want %v", put, i, column, got, want)
				}
			}
		}
	}
}

func BenchmarkPasting(b *testing.B) {
	random := rand.New(rand.NewPCG(3, 4))
	c, depth := randomCollocation(random, 8, 8), uniform(random, 8, 0.1, 0.2)
	residual, jacobian, work := Sized(nil, 8), Sized(nil, 64), Sized(nil, len(c.Grid))
	benchmarkKernels(b, func(k Kernel) { k.Pasting(residual, jacobian, depth, c, &puts[0], work) })
}
