package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models/market"
)

// implyForwards finds the spot, and each expiry's forward, rate and premiums.
func (f *fitting) implyForwards() {
	if !f.hasFutures() {
		f.implySpot()
	}
	var before *expiry
	for _, e := range f.expiries {
		if f.solve(e, f.expected(e, before, nil), f.Terms.OnFuture); e.pairs > 0 {
			before = e
		}
	}
	f.findOtherHours()
	// An expiry with no pair follows its neighbours on both sides.
	before = nil
	after := 0
	for i, e := range f.expiries {
		for after < len(f.expiries) && (after < i || !f.expiries[after].hasParity()) {
			after++
		}
		switch {
		case after == i:
			before = e
		case after < len(f.expiries) && !e.ofOtherHour:
			f.solve(e, f.expected(e, before, f.expiries[after]), f.Terms.OnFuture)
		}
	}
}

// expected is an expiry's given forward and rate, moved as the quotes have moved its neighbours'. Either may be nil.
func (f *fitting) expected(e, before, after *expiry) prior {
	if f.forwardDoubt() > 0 {
		return prior{f.givenForward(e), f.givenRate(e), rateDoubt}
	}
	var start, excess, spread float64
	rateErr := rateDoubt
	if before != nil {
		start, excess, spread = before.term.Years, f.excess(before), before.rate-f.givenRate(before)
		rateErr = min(math.Hypot(before.rateErr, carryScatter*math.Sqrt(math.Log(e.term.Years/start))), rateDoubt)
	}
	switch years := e.term.Years; {
	case after != nil:
		share := (years - start) / (after.term.Years - start)
		excess += share * (f.excess(after) - excess)
		spread += share * (after.rate - f.givenRate(after) - spread)
	case before != nil:
		excess *= min(years/start, 2) // a short expiry's noise must not grow without limit
	}
	return prior{f.givenForward(e) * math.Exp(excess), f.givenRate(e) + spread, rateErr}
}

// mostDaysForSpot is the longest term whose forward can speak for the spot. A later one may hold dividends
// that only the quotes show, and counts only if the series that expire today agree with it.
const mostDaysForSpot = 40

// implySpot takes the spot that the nearest forwards point back to, if no likely carry can explain its gap from the given one.
func (f *fitting) implySpot() {
	const nearest = 3
	var first *expiry
	// Least squares for excess = gap + carry × years, with the carry drawn to zero.
	var count, sum, years, squares, excess, product float64
	for _, e := range f.expiries {
		if count == nearest || e.term.Days > mostDaysForSpot && (first != nil && first.term.Days <= mostDaysForSpot || !f.hasExpiring()) {
			break
		}
		pairs := f.pairsNearTheMoney(e)
		if len(pairs) < 2 {
			continue
		}
		rough, _ := regress(pairs, f.givenDiscount(e), 0)
		if !(rough.forward > 0) {
			continue
		}
		if f.solve(e, prior{rough.forward, f.givenRate(e), rateDoubt}, true); e.pairs < 2 {
			continue
		}
		first = cmp.Or(first, e)
		t, y := e.term.Years, f.excess(e)
		scatter := carryScatter * t
		w := 1 / (e.stdErr*e.stdErr + scatter*scatter + 1e-12)
		count, sum, years, squares, excess, product = count+1, sum+w, years+w*t, squares+w*t*t, excess+w*y, product+w*t*y
	}
	squares += 1 / (carryDoubt * carryDoubt)
	precision := sum - years*years/squares
	if gap := (excess - years*product/squares) / precision; math.Abs(gap)*math.Sqrt(precision) > 3 {
		// Cash dividends do not grow with the spot, so the forward moves by more than it does.
		if spot := f.spotFor(first, f.givenForward(first)*math.Exp(gap)); first.term.Days <= mostDaysForSpot || f.votesForGiven(spot) < 0 {
			f.spot = spot
		}
	}
}

// settlement is the given spot if the series that expire today are quoted nearer to their payoffs at it
// than at the implied spot, and else 0. They settle on the close, while the others go on trading after it.
func (f *fitting) settlement() float64 {
	if f.votesForGiven(f.spot) > 0 {
		return f.givenSpot
	}
	return 0
}

func (f *fitting) hasExpiring() bool {
	return slices.ContainsFunc(f.Series, func(s Series) bool { return s.Term.Days == 0 && s.IsQuoted() })
}

// votesForGiven is how many more of the series that expire today are quoted nearer to their payoffs at the given spot than at another.
func (f *fitting) votesForGiven(other float64) (votes int) {
	for _, s := range f.Series {
		price := cmp.Or(s.Price, (s.Bid+s.Ask)/2)
		if s.Term.Days != 0 || price == 0 {
			continue
		}
		miss := func(spot float64) float64 {
			if s.Put {
				return math.Abs(price - max(s.Strike-spot, 0))
			}
			return math.Abs(price - max(spot-s.Strike, 0))
		}
		votes += cmp.Compare(miss(other), miss(f.givenSpot))
	}
	return votes
}

// hasFutures reports whether each expiry is on an asset of its own, whose forward and variance need not follow from the spot's.
func (f *fitting) hasFutures() bool {
	return f.Terms.OnFuture || market.IsVolatilityIndex(f.Underlying)
}

// forwardDoubt is how far a forward may be from the given one, beyond what a carry explains.
func (f *fitting) forwardDoubt() float64 {
	if f.hasFutures() && !f.Terms.OnFuture {
		return 0.3
	}
	return 0
}

// findOtherHours marks each expiry whose forward is out of line with both its neighbours', on the same side, by more than
// any carry explains. A dividend would lower every later forward too, so its quotes must have been made at another spot.
func (f *fitting) findOtherHours() {
	if f.hasFutures() {
		return
	}
	implied := slices.DeleteFunc(slices.Clone(f.expiries), func(e *expiry) bool { return e.pairs < leastPairsForRate })
	for i := 1; i+1 < len(implied); i++ {
		e := implied[i]
		beyond := func(other *expiry) float64 {
			gap := f.excess(e) - f.excess(other)
			allowed := market.SpotTolerance + 2*carryDoubt*math.Abs(e.term.Years-other.term.Years) + 4*(e.stdErr+other.stdErr)
			return math.Copysign(max(math.Abs(gap)-allowed, 0), gap)
		}
		e.ofOtherHour = beyond(implied[i-1])*beyond(implied[i+1]) > 0
	}
}

// carryScatter is how far one expiry's carry or rate may be from its neighbours'.
const carryScatter = 0.005

// spotFor is the spot that gives an expiry a forward, at its given carry.
func (f *fitting) spotFor(e *expiry, forward float64) float64 {
	return f.spot + (forward-f.givenForward(e))*math.Exp((e.given.Yield-e.given.Rate)*e.term.Years)
}

// pairsNearTheMoney are the few whose call and put are closest in price, and so have the least premium for early exercise.
func (f *fitting) pairsNearTheMoney(e *expiry) []pair {
	pairs := f.parityPairs(e)
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(math.Abs(a.gap), math.Abs(b.gap)) })
	return pairs[:min(len(pairs), 5)]
}
