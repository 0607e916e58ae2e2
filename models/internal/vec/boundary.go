package vec

import "math"

// Collocation holds the times at which Pasting works. Each of n nodes, a
// multiple of Lanes, has an integral over the time s that has passed since it.
// Point p = row·n + i belongs to node i, and the last row is s = τ, expiry.
type Collocation struct {
	// Grid is three equal parts, by point: √s, 1/√s and the quadrature weight (1 at expiry).
	Grid []float64
	// Basis takes the depths at the nodes to those at the points before expiry, by Combine.
	Basis []float64
}

// Put is the market of a put with strike 1. Its boundary is B = Limit·e^(−depth).
type Put struct{ Vol, Rate, Yield, Limit, LogLimit float64 }

// The places in the array through which the kernel reads a Put.
const (
	perVol = iota
	drift
	yield
	interest
	logLimit
	yieldAbove
	yieldBelow
)

// Pasting measures how far a put's delta is from −1 at each node of a trial
// boundary, and how that changes with the boundary. The condition is
//
//	e^(−qτ)·Φ(d(τ, B(τ))) + q∫ e^(−qs)·Φ(d) ds = ∫ e^(−qs)·φ(d)·(r/B(τ−s) − q)/(σ√s) ds
//
// where d is Black-Scholes' d₁ for time s and moneyness B(τ)/B(τ−s). A negative
// q moves its integral to the right, so both sides are positive. The residual
// is ln(right/left), and jacobian[c·n + i] is its slope at node i in depth[c].
// Work needs the length of c.Grid.
func (k Kernel) Pasting(residual, jacobian, depth []float64, c *Collocation, p *Put, work []float64) {
	n := len(depth)
	inner := len(c.Grid)/3 - n
	residual, jacobian, work = residual[:n], jacobian[:n*n], work[:len(c.Grid)]
	mustBeWhole(n)
	k.Combine(work[:inner], c.Basis, depth)
	market := [...]float64{
		perVol: 1 / p.Vol, drift: (p.Rate-p.Yield)/p.Vol + p.Vol/2, yield: p.Yield, interest: p.Rate / p.Limit,
		logLimit: p.LogLimit, yieldAbove: max(p.Yield, 0), yieldBelow: max(-p.Yield, 0),
	}
	switch k {
	case AVX512:
		pastingAVX512(residual, jacobian, depth, c.Grid, c.Basis, work, &market)
	case AVX2:
		pastingAVX2(residual, jacobian, depth, c.Grid, c.Basis, work, &market)
	default:
		for i := range depth {
			pasteNode(i, residual, jacobian, depth, c, work, &market)
		}
	}
}

// pasteNode is one lane of Pasting. Work comes with the depth at each point.
func pasteNode(i int, residual, jacobian, depth []float64, c *Collocation, work []float64, market *[7]float64) {
	n, points := len(depth), len(c.Grid)/3
	inner := points - n
	// By point, the slopes of the two integrals in the depth there. The second becomes the residual's.
	cdfSlope, slope := work[points:], work[:inner]
	var cdfSum, cdfSlopeSum, right, rightSlope float64
	for p := i; p < inner; p += n {
		cdf, density, bend := pastePoint(c.Grid, p, work[p]-depth[i], market)
		earned := float64(market[interest] * exp(work[p], expShort[:]))
		gain := float64((earned - market[yield]) * density)
		cdfSum, cdfSlopeSum = cdfSum+cdf, cdfSlopeSum+density
		right, rightSlope = right+gain, math.FMA(gain, bend, rightSlope)
		cdfSlope[p], slope[p] = density, math.FMA(-gain, bend, float64(earned*density))
	}
	cdf, density, _ := pastePoint(c.Grid, inner+i, market[logLimit]-depth[i], market)
	perLeft := 1 / math.FMA(market[yieldAbove], cdfSum, cdf)
	right = math.FMA(market[yieldBelow], cdfSum, right)
	residual[i] = log(float64(right * perLeft))

	perRight := 1 / right
	perCDF := math.FMA(-market[yieldAbove], perLeft, float64(market[yieldBelow]*perRight))
	for p := i; p < inner; p += n {
		slope[p] = math.FMA(perCDF, cdfSlope[p], float64(perRight*slope[p]))
	}
	for column := range depth {
		sum := 0.0
		for p := i; p < inner; p += n {
			sum = math.FMA(slope[p], c.Basis[column*inner+p], sum)
		}
		jacobian[column*n+i] = sum
	}
	jacobian[i*n+i] += math.FMA(density, perLeft, math.FMA(-perCDF, cdfSlopeSum, float64(perRight*rightSlope)))
}

// pastePoint gives e^(−qs)·Φ(d) and e^(−qs)·φ(d)/(σ√s), both weighted, and d/(σ√s).
func pastePoint(grid []float64, p int, logMoneyness float64, market *[7]float64) (cdf, density, bend float64) {
	points := len(grid) / 3
	root, perStdDev := grid[p], float64(grid[points+p]*market[perVol])
	d := math.FMA(logMoneyness, perStdDev, float64(root*market[drift]))
	weight := float64(grid[2*points+p] * exp(-float64(float64(root*root)*market[yield]), expShort[:]))
	a := lesser(25, math.Abs(d)) // far enough out, and clear of subnormal numbers
	bell := float64(weight * exp(float64(a*float64(a*-0.5)), expShort[:]))
	cdf = float64(horner(a, tailAboveShort[:]) / horner(a, tailBelowShort[:]) * bell)
	if !(d < 0) {
		cdf = weight - cdf
	}
	return cdf, float64(bell * float64(perStdDev*(1/(math.Sqrt2*math.SqrtPi)))), float64(d * perStdDev)
}
