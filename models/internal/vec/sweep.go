package vec

import "math"

// sweepRows are the numbers of rows that Sweep has code for.
var sweepRows = [...]int{4, 6, 7, 8, 10, 13}

// SweepRows is the fewest rows with which Sweep holds so many nodes, or 0 if they are too many.
func SweepRows(nodes int) int {
	for _, rows := range sweepRows {
		if rows*Lanes >= nodes {
			return rows
		}
	}
	return 0
}

// Sweep takes a small binomial tree back from expiry without leaving the
// registers, where RollBack would spend its time waiting for shuffles and stores.
//
// Node j is in lane j/rows of row j%rows, so a node's upper neighbour is in the
// same lane of the next row; past the last node, values are 0. A step adds weight
// times that neighbour to a node, and keeps it at or above its exercise value.
// After s steps, row r's exercise values are those of level s+2r: cash less asset,
// which start at the given values and grow by their own factors at each level.
//
// Nodes receives the result, row by row. Work needs Lanes·(steps+2·rows) values.
func (k Kernel) Sweep(nodes, work []float64, cash, asset *[Lanes]float64, cashGrowth, assetGrowth, weight float64, steps int) {
	rows := len(nodes) / Lanes
	if SweepRows(len(nodes))*Lanes != len(nodes) || steps < 1 {
		panic("vec: Sweep has no code for this size")
	}
	switch work = work[:Lanes*(steps+2*rows)]; k {
	case AVX512:
		sweepAVX512(nodes, work, cash, asset, cashGrowth, assetGrowth, weight, steps)
	case AVX2:
		sweepAVX2(nodes, work, cash, asset, cashGrowth, assetGrowth, weight, steps)
	default:
		c, a := *cash, *asset
		for i := range work {
			lane := i % Lanes
			work[i], c[lane], a[lane] = c[lane]-a[lane], float64(c[lane]*cashGrowth), float64(a[lane]*assetGrowth)
		}
		exercise := func(s, i int) float64 { return work[(s+i/Lanes*2)*Lanes+i%Lanes] }
		for i := range nodes {
			nodes[i] = greater(0, exercise(0, i))
		}
		for s := 1; s <= steps; s++ {
			var aboveLast [Lanes]float64
			copy(aboveLast[:], nodes[1:Lanes])
			for i := range nodes {
				above := aboveLast[i%Lanes]
				if i+Lanes < len(nodes) {
					above = nodes[i+Lanes]
				}
				nodes[i] = greater(math.FMA(weight, above, nodes[i]), exercise(s, i))
			}
		}
	}
}
