package smile

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// LeaveOutConflicts drops the quotes that would make the variance fall with time: first whole expiries, and then single
// quotes. Kept, they would lift every later expiry off its own quotes. It takes them out of the expiries' lists.
func LeaveOutConflicts(expiries []*Expiry) {
	all := make([]drafted, len(expiries))
	for i, e := range expiries {
		all[i] = drafted{e, e.Strikes(), sync.OnceValue(e.Draft)}
	}
	leaveOutStrays(slices.DeleteFunc(slices.Clone(all), func(e drafted) bool { return e.strikes < enoughStrikes }))
	var next *drafted
	for i, e := range slices.Backward(all) {
		if next != nil && e.strikes <= next.strikes {
			e.leaveOutAbove(next)
		}
		if e.Apart {
			next = nil
		} else if e.HasShape() {
			next = &all[i]
		}
	}
	for _, e := range expiries {
		e.Quotes = slices.DeleteFunc(e.Quotes, func(q *Quote) bool { return q.LeftOut })
	}
}

// drafted is an expiry whose draft is made only if its quotes seem to be in conflict.
type drafted struct {
	*Expiry
	strikes int
	draft   func() *Slice
}

// mostFall is how far the logarithm of the variance at the money may fall from one
// expiry to the next, beyond their spreads, and still be settled by bending both.
const mostFall = 0.1

// leaveOutStrays drops whole expiries, such as one under the wrong date. Of two that conflict, it is the one whose volatility is further from the others'.
func leaveOutStrays(all []drafted) {
	level := func(e drafted) float64 { return math.Log(e.draft().At(0).W) }
	perYear := func(e drafted) float64 { return level(e) - math.Log(e.Years) }
	for i := 0; i+1 < len(all) && len(all) > 2; i++ {
		a, b := all[i], all[i+1]
		nearA, nearB := AtTheMoney(a.Quotes), AtTheMoney(b.Quotes)
		if b.Apart || nearA.Mid < nearB.Mid || level(a)-level(b) <= mostFall+nearA.Width+nearB.Width {
			continue
		}
		// Quotes that are all in the wings say little of the money.
		if math.Abs(nearA.K) > 2*a.draft().StdDev() || math.Abs(nearB.K) > 2*b.draft().StdDev() {
			continue
		}
		distance := func(e drafted) (sum float64) {
			for _, j := range [...]int{i - 1, i + 2} {
				if j >= 0 && j < len(all) {
					sum += math.Abs(perYear(e) - perYear(all[j]))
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

// leaveOutAbove drops each quote whose bid is above the smile of a later expiry that has at least as many strikes.
func (e drafted) leaveOutAbove(later *drafted) {
	for _, q := range e.Quotes {
		i, _ := slices.BinarySearchFunc(later.Quotes, q.K, func(other *Quote, k float64) int { return cmp.Compare(other.K, k) })
		if i == 0 || i == len(later.Quotes) {
			continue
		}
		around := later.Quotes[max(i-2, 0):min(i+2, len(later.Quotes))]
		tightest := slices.MinFunc(around, func(a, b *Quote) int { return cmp.Compare(a.Width, b.Width) })
		if isSuspect := slices.ContainsFunc(around, func(other *Quote) bool { return other.High < q.Low }); isSuspect {
			q.LeftOut = q.Low > math.Log(later.draft().At(q.K).W)+tightest.Width+q.Width
		}
	}
}
