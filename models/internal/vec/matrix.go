package vec

import "math"

// Combine multiplies a matrix, stored column after column, by a vector:
//
//	dst[i] = Σ weights[c]·columns[c·len(dst) + i]
//
// The length of dst must be a multiple of Lanes.
func (k Kernel) Combine(dst, columns, weights []float64) {
	mustBeWhole(len(dst))
	_ = columns[len(dst)*len(weights)-1]
	if k != Go {
		combineVector(dst, columns, weights, k == AVX512)
		return
	}
	clear(dst)
	for c, weight := range weights {
		for i, x := range columns[c*len(dst):][:len(dst)] {
			dst[i] = math.FMA(weight, x, dst[i])
		}
	}
}

// Solve solves n linear equations by Gauss-Jordan elimination, with no search
// for pivots. System holds the matrix's n columns, which it spoils, and then
// right-hand sides, which become the solutions. N must be a multiple of Lanes.
func (k Kernel) Solve(system []float64, n int) {
	mustBeWhole(n)
	_ = system[n*n+n-1]
	if system = system[:len(system)-len(system)%n]; k != Go {
		solveVector(system, n, k == AVX512)
		return
	}
	for pivot := range n {
		eliminate(system[pivot*n:][:n], system[pivot*n+n:], pivot)
	}
}

// eliminate takes from every later column the multiple of the pivot's that clears it.
func eliminate(column, later []float64, pivot int) {
	inverse := 1 / column[pivot]
	for ; len(later) > 0; later = later[len(column):] {
		multiple := later[pivot] * inverse
		for i := range column {
			later[i] = math.FMA(-multiple, column[i], later[i])
		}
		later[pivot] = multiple
	}
}
