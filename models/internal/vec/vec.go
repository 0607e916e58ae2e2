// Package vec holds the vector kernels. Each has a Go twin that gives the same bits.
package vec

// Kernel selects an implementation of the kernels.
type Kernel uint8

// The implementations, slowest first.
const (
	Go Kernel = iota
	AVX2
	AVX512
)

// Best is the fastest implementation that this processor runs.
func Best() Kernel { return Go }
