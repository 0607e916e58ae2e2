package smile

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// mostFall is how far the logarithm of the variance at the money may fall from one
// expiry to the next, beyond their spreads, and still be settled by bending both.
const mostFall = 0.1

// LeaveOutStrays drops the quotes of whole expiries, such as one under the wrong date, until the variance grows with time. Kept, a
// stray would lift every later expiry. Of two that conflict, it is the one whose volatility is further from the others'.
func LeaveOutStrays(expiries []*Expiry) {
	type candidate struct {
		*Expiry
		nearest *Quote
		level   func() float64
	}
	var all []candidate
	for _, e := range expiries {
		if e.HasShape() {
			all = append(all, candidate{e, AtTheMoney(e.Quotes), sync.OnceValue(func() float64 { return math.Log(e.Draft().At(0).W) })})
		}
	}
	perYear := func(c candidate) float64 { return c.level() - math.Log(c.Years) }
	// Quotes that are all in the wings say little of the money.
	inWings := func(c candidate) bool { return math.Abs(c.nearest.K) > 2*math.Exp(c.level()/2) }
	for i := 0; i+1 < len(all) && len(all) > 2; i++ {
		a, b := all[i], all[i+1]
		if b.Apart || a.nearest.Mid < b.nearest.Mid || a.level()-b.level() <= mostFall+a.nearest.Width+b.nearest.Width || inWings(a) || inWings(b) {
			continue
		}
		distance := func(c candidate) (sum float64) {
			for _, j := range [...]int{i - 1, i + 2} {
				if j >= 0 && j < len(all) {
					sum += math.Abs(perYear(c) - perYear(all[j]))
				}
			}
			return sum
		}
		if distance(b) > distance(a) {
			i++
		}
		for _, q := range all[i].Quotes {
			q.LeftOut = true
		}
		all[i].Quotes = nil
		all, i = slices.Delete(all, i, i+1), max(i-2, -1)
	}
}

// leaveOutOutvoted drops each quote whose bid is above the asks that a later expiry has around it, if those are more than
// the expiry's own quotes there. Kept, a few stale quotes would lift a whole liquid expiry off its own.
func (e *Expiry) leaveOutOutvoted(later []*Expiry) {
	if later == nil {
		return
	}
	found := false
	for _, q := range e.Quotes {
		// Most bids are well under the next expiry's smile, which spares the count.
		if q.LeftOut || math.IsInf(q.Low, 0) || math.Exp(q.Low) < 0.9*later[0].Prior.At(q.K).W {
			continue
		}
		// Around it is within a third of the way to the money, or of a standard deviation.
		reach := max(math.Abs(q.K), e.spline.scale.stdDev) / 3
		against := 0
		for _, other := range later {
			from := other.firstFrom(q.K)
			nearest := other.Quotes[max(from-1, 0):min(from+1, len(other.Quotes))]
			if slices.ContainsFunc(nearest, func(ask *Quote) bool { return !ask.LeftOut && ask.High >= q.Low }) {
				continue
			}
			// A smile may fall towards the money, so only an ask that is further out bounds the quote.
			against += other.count(q.K, reach, func(ask *Quote) bool { return math.Abs(ask.K) >= math.Abs(q.K) && ask.High+ask.Width < q.Low })
		}
		if against > 1 && against > e.count(q.K, reach, (*Quote).isTwoSided) {
			q.LeftOut, found = true, true
		}
	}
	if found {
		e.spline.leaveOutSurprises()
	}
}

// firstFrom is the index of the first quote at or above k.
func (e *Expiry) firstFrom(k float64) int {
	i, _ := slices.BinarySearchFunc(e.Quotes, k, func(q *Quote, k float64) int { return cmp.Compare(q.K, k) })
	return i
}

// count is how many quotes within reach of k still count, and pass a test.
func (e *Expiry) count(k, reach float64, test func(*Quote) bool) (n int) {
	for _, q := range e.Quotes[e.firstFrom(k-reach):e.firstFrom(k+reach)] {
		if !q.LeftOut && test(q) {
			n++
		}
	}
	return n
}
