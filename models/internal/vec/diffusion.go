package vec

import "math"

// Diffuse takes explicit steps of the heat equation, in place:
//
//	v[i] += weight·(v[i−1] − 2v[i] + v[i+1])
//
// The first and last values are fixed, and the number between them must be a multiple of Lanes.
func (k Kernel) Diffuse(values []float64, weight float64, steps int) {
	if mustBeWhole(len(values) - 2); steps <= 0 {
		return
	}
	switch k {
	case AVX512:
		diffuseAVX512(values, weight, steps)
	case AVX2:
		diffuseAVX2(values, weight, steps)
	default:
		for range steps {
			below := values[0]
			for i := 1; i < len(values)-1; i++ {
				v := values[i]
				values[i], below = math.FMA(weight, math.FMA(-2, v, below+values[i+1]), v), v
			}
		}
	}
}

// Gain is what exercise pays at a node: Fixed + Cash + Asset·level. Each step
// back multiplies Cash and Asset by their growths.
type Gain struct {
	Fixed, Cash, Asset      float64
	CashGrowth, AssetGrowth float64
	// Waiting one step for the gain costs CashCost·Cash + AssetCost·Asset·level.
	CashCost, AssetCost float64
	// Bend·Asset·level is what a step of diffusion adds to the gain.
	Bend float64
}

// DiffuseAbove is Diffuse, with a weight near 1/6, for values that may be exchanged for a gain after every step.
//
// A plain maximum would move the exercise boundary to the nearest node. But beside
// the boundary the time value is a parabola, 3·cost·s² at s cells from it, so a
// node's own time value says how much of its cell is exercised. That part is spared the cost.
func (k Kernel) DiffuseAbove(values, levels []float64, weight float64, steps int, g *Gain) {
	if mustBeWhole(len(values) - 2); steps <= 0 {
		return
	}
	gain := [...]float64{g.Fixed, g.Cash, g.Asset, g.CashGrowth, g.AssetGrowth, g.CashCost, g.AssetCost, g.Bend}
	switch levels = levels[:len(values)]; k {
	case AVX512:
		diffuseAboveAVX512(values, levels, weight, steps, &gain)
	case AVX2:
		diffuseAboveAVX2(values, levels, weight, steps, &gain)
	default:
		cash, asset := g.Cash, g.Asset
		for range steps {
			cash, asset = float64(cash*g.CashGrowth), float64(asset*g.AssetGrowth)
			stepAbove(values, levels, weight, cash, asset, g)
		}
	}
}

func stepAbove(values, levels []float64, weight, cash, asset float64, g *Gain) {
	fixed, cashCost, assetCost := g.Fixed+cash, float64(cash*g.CashCost), float64(asset*g.AssetCost)
	// Most nodes are clear of the gain by three costs, and so of the boundary by a cell.
	clearFixed, clearAsset := math.FMA(3, greater(cashCost, 0), fixed), math.FMA(3, greater(assetCost, 0), asset)
	below := values[0]
	for i := 1; i < len(values)-1; i++ {
		v, level := values[i], levels[i]
		second := math.FMA(-2, v, below+values[i+1])
		held := math.FMA(weight, second, v)
		if held < math.FMA(clearAsset, level, clearFixed) {
			gain, cost := math.FMA(asset, level, fixed), math.FMA(assetCost, level, cashCost)
			if math.FMA(-0.5, cost, gain) < held {
				held += spared(held-gain, cost, math.FMA(weight, second, -float64(float64(asset*g.Bend)*level)))
			}
			held = greater(held, gain)
		}
		values[i], below = held, v
	}
}

// spared is cost·(1 − s)²/2, for the s at which a step leaves the parabola with the given time value.
// A time value that is small but flat has no boundary beside it, which shows in how little diffusion added to it.
func spared(timeValue, cost, added float64) float64 {
	inside := 6 - math.Sqrt(lesser(greater(math.FMA(timeValue, 10/cost, 6), 1), 36)) // 5·(1 − s)
	return greater(lesser(float64(float64(inside*float64(cost*0.02))*inside), math.FMA(-0.5, cost, added+added)), 0)
}

// Interpolate sets dst[i] to the value at place at[i], by the quintic through the six
// nearest values. Places are held between 2 and len(values) − 4. The length of at must be a multiple of Lanes.
func (k Kernel) Interpolate(dst, at, values []float64) {
	mustBeWhole(len(at))
	_ = values[5]
	last := float64(len(values) - 4)
	switch dst = dst[:len(at)]; k {
	case AVX512:
		interpolateAVX512(dst, at, values, last)
	case AVX2:
		interpolateAVX2(dst, at, values, last)
	default:
		for i, x := range at {
			x = lesser(greater(x, 2), last)
			cell := math.Floor(x)
			dst[i] = quintic((*[6]float64)(values[int(cell)-2:]), x-cell)
		}
	}
}

// quintic is Everett's formula, at a share u of the way from v[2] to v[3].
func quintic(v *[6]float64, u float64) float64 {
	var second [4]float64
	for i := range second {
		second[i] = math.FMA(-2, v[i+1], v[i]+v[i+2])
	}
	side := func(u float64, i int) float64 {
		fourth := math.FMA(-2, second[i], second[i-1]+second[i+1])
		square := float64(u * u)
		bend := math.FMA(math.FMA(square, 1.0/20, -1.0/5), fourth, second[i])
		return float64(u * math.FMA(math.FMA(square, 1.0/6, -1.0/6), bend, v[i+1]))
	}
	return side(1-u, 1) + side(u, 2)
}
