package vec

import "math"

// Payoffs lists what a put with strike 1 pays, and at least floor. The spot of
// even[j] is blocks[j/Lanes]·lanes[j%Lanes], and that of odd[j] is up times as
// much. The length must be a multiple of Lanes.
func (k Kernel) Payoffs(even, odd, blocks, lanes []float64, up, floor float64) {
	mustBeWhole(len(even))
	switch odd, blocks, lanes = odd[:len(even)], blocks[:len(even)/Lanes], lanes[:Lanes]; k {
	case AVX512:
		payoffsAVX512(even, odd, blocks, lanes, up, floor)
	case AVX2:
		payoffsAVX2(even, odd, blocks, lanes, up, floor)
	default:
		for j := range even {
			spot := float64(blocks[j/Lanes] * lanes[j%Lanes])
			even[j], odd[j] = greater(1-spot, floor), greater(math.FMA(-spot, up, 1), floor)
		}
	}
}

// Pass is the number of time steps that RollBack takes for each trip through memory.
const Pass = 4

// RollBack takes the nodes of a binomial tree back by passes·Pass steps, in
// place. Node j follows nodes j and j+1, with weights down and up, and is worth
// at least its exercise value. Past the last node, values are 0.
//
// Two steps back, a spot's index is one lower. So step s, counted from 0, finds
// the exercise value of node j at j + s/2: in first if s is even, else in second.
// The number of values must be a multiple of Lanes.
func (k Kernel) RollBack(values, first, second []float64, up, down float64, passes int) {
	if passes <= 0 {
		return
	}
	mustBeWhole(len(values))
	last := len(values) + passes*Pass/2 - 2
	_, _ = first[last], second[last]
	switch k {
	case AVX512:
		rollBackAVX512(values, first, second, up, down, passes)
	case AVX2:
		rollBackAVX2(values, first, second, up, down, passes)
	default:
		for s := range passes * Pass {
			exercise, above := [2][]float64{first, second}[s%2][s/2:], 0.0
			for j := len(values) - 1; j >= 0; j-- {
				below := values[j]
				values[j] = greater(math.FMA(up, above, float64(down*below)), exercise[j])
				above = below
			}
		}
	}
}

// Step is one step back in a tree whose exercise values change with time:
//
//	dst[j] = max(down·below[j] + up·above[j], fixed + slope·levels[j])
func (k Kernel) Step(dst, below, above, levels []float64, up, down, fixed, slope float64) {
	switch below, above, levels = below[:len(dst)], above[:len(dst)], levels[:len(dst)]; k {
	case AVX512:
		stepAVX512(dst, below, above, levels, up, down, fixed, slope)
	case AVX2:
		stepAVX2(dst, below, above, levels, up, down, fixed, slope)
	default:
		for j := range dst {
			dst[j] = greater(math.FMA(up, above[j], float64(down*below[j])), math.FMA(slope, levels[j], fixed))
		}
	}
}
