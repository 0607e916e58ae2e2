package pricing

import (
	"math"

	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/numeric"
)

// isSmooth reports whether a model's price rises smoothly with a lognormal volatility, much as Black's does.
func (m *Model) isSmooth() bool {
	return !m.Research && !m.normal && (!m.noisy || m == grid || m == trinomialLattice)
}

// blackScale turns a price into a volatility that is close to the model's own, and almost linear in it.
type blackScale struct {
	sign, asset, cash float64
	// perStdDev turns Black's standard deviation into the terms' volatility.
	perStdDev float64
	// floor is the standard deviation that Black reads into the price at zero volatility.
	floor float64
}

// vol is Black's implied volatility, unless early exercise lifts the price at zero volatility. The
// price then leaves that floor as a parabola, so a root is mixed in. The share is a fit to seeded chains.
func (b *blackScale) vol(price float64) float64 {
	const rootShare = 0.25
	stdDev := numeric.ImpliedStdDev(b.sign, b.asset, b.cash, price)
	root := math.Sqrt(max(stdDev*stdDev-b.floor*b.floor, 0))
	return (stdDev + rootShare*(root-stdDev)) * b.perStdDev
}

// followBlack looks for the volatility by inverse interpolation on a blackScale, which takes one valuation for a
// closed form and about three for an American series. It reports false at any surprise, and leaves the refusing to a bracket.
func (p *pricing) followBlack(target, floor float64, excess func(float64) (float64, error)) bool {
	t := &p.Terms
	t.Vol = 1
	_, scaled := t.Lognormal()
	discount := p.Discount * p.premiumGrowth()
	scale := blackScale{sign: t.Sign, asset: discount * p.Forward, cash: discount * t.Strike, perStdDev: 1 / (scaled * math.Sqrt(t.Years))}
	size := max(t.Spot, t.Strike)
	if floor > max(t.Sign*(scale.asset-scale.cash), 0)+1e-12*size {
		scale.floor = numeric.ImpliedStdDev(t.Sign, scale.asset, scale.cash, floor)
	}
	wanted := scale.vol(target)

	const mostTrials = 8
	var tried [mostTrials]point
	n, vol, low, high := 0, wanted, 0.0, col.MostVol
	for range mostTrials {
		if !(vol > low && vol < high) {
			return false
		}
		miss, err := excess(vol)
		switch {
		case err != nil:
			return false
		case math.Abs(miss) <= 1e-13*(target-floor)+4e-16*target:
			return true
		case miss > 0:
			high = vol
		default:
			low = vol
		}
		if target+miss <= floor { // exercised at once, which says only that the volatility is higher
			vol = min(1.15*vol, (low+high)/2)
			continue
		}
		tried[n] = point{vol, scale.vol(target+miss) - wanted}
		n++
		next := interpolateRoot(tried[max(n-3, 0):n])
		if n > 1 && math.Abs(miss) < 1e-5*size {
			// The next miss is smaller than this one by at least as much as this one was than the last.
			shrink := math.Abs(tried[n-1].y / tried[n-2].y)
			if shrink*math.Abs(next-vol) < 1e-8 && shrink*math.Abs(miss) < 2e-7 {
				t.Vol = next
				return next > 0 && next <= col.MostVol
			}
		}
		vol = next
	}
	return false
}

// interpolateRoot is the x at which y is zero, through up to three points. With one, the slope is taken for 1.
func interpolateRoot(points []point) float64 {
	if len(points) == 1 {
		return points[0].x - points[0].y
	}
	a, b := points[len(points)-1], points[len(points)-2]
	slope := (a.x - b.x) / (a.y - b.y)
	if len(points) == 3 {
		c := points[0]
		slope -= b.y * (slope - (b.x-c.x)/(b.y-c.y)) / (a.y - c.y)
	}
	return a.x - a.y*slope
}
