// Package vec holds the vector kernels. Each has a Go twin that gives the same
// bits: it rounds where the instructions round, which math.FMA and explicit
// float64 conversions pin down on every architecture, and no lane's result
// depends on the width of the register.
//
// A destination may be one of the arguments, but must not otherwise overlap them.
package vec

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -fallback ../kernels_other.go -pkg vec

import "golang.org/x/sys/cpu"

// Kernel selects an implementation of the kernels. It must not be above Best.
type Kernel uint8

// The implementations, slowest first.
const (
	Go Kernel = iota
	AVX2
	AVX512
)

// Lanes is the number of values in the widest register.
const Lanes = 8

// Best is the fastest implementation that this processor runs.
func Best() Kernel {
	switch x86 := &cpu.X86; {
	case !x86.HasAVX2 || !x86.HasFMA:
		return Go
	case x86.HasAVX512F && x86.HasAVX512DQ:
		return AVX512
	}
	return AVX2
}

// Sized returns n values of scratch space, reusing buffer if it has room. It
// allocates in multiples of 512 bytes, which Go places on cache lines.
func Sized(buffer []float64, n int) []float64 {
	if n > cap(buffer) {
		buffer = make([]float64, (n+n/4+63)&^63)
	}
	return buffer[:n]
}

// Whole rounds n up to a multiple of Lanes.
func Whole(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// mustBeWhole guards the kernels that have no code for a partial register.
func mustBeWhole(n int) {
	if n == 0 || n%Lanes != 0 {
		panic("vec: the length is not a positive multiple of Lanes")
	}
}
