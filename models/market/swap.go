package market

import (
	"cmp"
	"fmt"
	"slices"
)

// Swap is a par swap against F-TIIE compounded daily. It starts today and pays
// every 28 days, act/360, counted back from its end. Rate is the fixed leg's.
type Swap struct {
	Days int
	Rate float64
}

const swapPeriod = 28

// ParRate is the fixed rate at which a swap of the given days is worth nothing.
func (c *Curve) ParRate(days int) float64 {
	annuity := 0.0
	for end := days; end > 0; end -= swapPeriod {
		annuity += float64(min(end, swapPeriod)) / 360 * c.Discount(float64(end))
	}
	return (1 - c.Discount(float64(days))) / annuity
}

// Bootstrap finds the curve, with a point for each swap, on which all are at par.
// It solves each point under the curve's own interpolation, so that they still are when it is read back.
func Bootstrap(swaps []Swap) (*Curve, error) {
	c := new(Curve)
	for _, swap := range slices.SortedFunc(slices.Values(swaps), func(a, b Swap) int { return cmp.Compare(a.Days, b.Days) }) {
		days := float64(swap.Days)
		if swap.Days < 1 || slices.Contains(c.Days, days) {
			return nil, fmt.Errorf("the swap of %d days is empty or quoted twice. Remove it", swap.Days)
		}
		c.Days, c.Rates = append(c.Days, days), append(c.Rates, 0)
		excess := func(discount float64) float64 {
			c.Rates[len(c.Rates)-1] = (1/discount - 1) * 360 / days
			return c.ParRate(swap.Days) - swap.Rate
		}
		low, high := 1e-6, 2.0
		if !(excess(low) > 0 && excess(high) < 0) {
			return nil, fmt.Errorf("no discount factor puts the swap of %d days at par at %.6g%%, given the shorter ones. Check its rate", swap.Days, 100*swap.Rate)
		}
		// The par rate falls as the last discount factor rises; bisect to the last bit.
		for middle := (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2 {
			if excess(middle) > 0 {
				low = middle
			} else {
				high = middle
			}
		}
	}
	return c, nil
}
