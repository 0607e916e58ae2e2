package vec

import "math"

// Payoffs lists what a put with strike 1 pays, and at least floor, on the
// spots e^(logSpot + L·jump). Even[j] is at L = level + 2j, and odd[j] one level
// higher, where the spot is up times as much. The length must be a multiple of Lanes.
func (k Kernel) Payoffs(even, odd []float64, level int, jump, logSpot, up, floor float64) {
	mustBeWhole(len(even))
	switch odd = odd[:len(even)]; k {
	case AVX512:
		payoffsAVX512(even, odd, float64(level), jump, logSpot, up, floor)
	case AVX2:
		payoffsAVX2(even, odd, float64(level), jump, logSpot, up, floor)
	default:
		for j := range even {
			spot := exp(math.FMA(float64(level+2*j), jump, logSpot), expSeries[:])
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
