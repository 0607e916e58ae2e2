package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/kalman"
	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/market"
)

// pair is what a call and a put at one strike say: call − put = discount × (forward − strike).
type pair struct{ strike, gap, stdErr float64 }

const premiumDoubt = 0.1

// parityPairs are of firm quotes, else of the exchange's estimates. Trades make none, since they are of different hours.
func (f *fitting) parityPairs(e *expiry) []pair {
	var firm, estimated []pair
	for i, call := range e.quotes[min(1, len(e.quotes)):] {
		put := e.quotes[i]
		if put.strike != call.strike || put.sign == call.sign || !put.isTwoSided() || !call.isTwoSided() {
			continue
		}
		// A large premium is itself in doubt, and hides the forward: an option that is exercised at once says nothing of it.
		stdErr := math.Hypot(math.Hypot(call.halfSpread(), put.halfSpread()), premiumDoubt*(call.premium+put.premium))
		p := pair{call.strike, call.mid - call.premium - put.mid + put.premium, stdErr}
		if put.kind.IsFirm() && call.kind.IsFirm() {
			firm = append(firm, p)
		} else if put.kind == kalman.Estimate && call.kind == kalman.Estimate {
			estimated = append(estimated, p)
		}
	}
	switch {
	case len(firm) >= leastPairsForRate:
		return firm
	case firm != nil || estimated != nil:
		return append(firm, estimated...)
	}
	return e.deepPairs(f.givenForward(e), f.givenDiscount(e))
}

// deepPairs serve an expiry of calls alone, or of puts. A European option that is deep
// in the money makes a pair by itself, since its twin is worth almost nothing on any smile.
func (e *expiry) deepPairs(forward, discount float64) (pairs []pair) {
	// The twin's volatility is taken to be at most steepest times that at the money.
	const steepest, negligible = 2.5, 0.002
	stdDev, nearest := 0.0, math.Inf(1)
	for _, q := range e.quotes {
		k := math.Log(q.strike / forward)
		value := q.mid/(discount*forward) - max(q.sign*(1-q.strike/forward), 0)
		if q.isTwoSided() && math.Abs(k) < nearest && value > 0 && value < min(q.strike/forward, 1)/2 {
			stdDev, nearest = numeric.RoughStdDev(k, value, 0), math.Abs(k)
		}
	}
	if nearest > stdDev {
		return nil
	}
	for _, q := range e.quotes {
		if deep := q.sign*math.Log(forward/q.strike) > steepest*stdDev; !deep || q.american || !q.isTwoSided() || !q.kind.IsFirm() {
			continue
		}
		if most := analytic.Black(-q.sign, discount*forward, discount*q.strike, steepest*stdDev); most < negligible*forward {
			pairs = append(pairs, pair{q.strike, q.sign * (q.mid - q.premium - most/2), math.Hypot(q.halfSpread(), most)})
		}
	}
	if len(pairs) < leastPairsForRate {
		return nil
	}
	return pairs
}

// line is a fit of parity, with the standard errors of its two numbers.
type line struct{ forward, discount, forwardErr, discountErr float64 }

// medianOf gives medians in which a pair counts by its tightness, so that many wide pairs do not outvote a few tight ones.
// The few tightest count alike, or one pair could outvote all the others.
func medianOf(pairs []pair) func(of func(pair) float64) float64 {
	type vote struct{ value, weight float64 }
	votes := make([]vote, len(pairs))
	for i, p := range pairs {
		votes[i].value = p.stdErr
	}
	byValue := func(a, b vote) int { return cmp.Compare(a.value, b.value) }
	slices.SortFunc(votes, byValue)
	tight := votes[min(max(len(votes)/3, 2), 4, len(votes)-1)].value
	return func(of func(pair) float64) float64 {
		total := 0.0
		for i, p := range pairs {
			votes[i] = vote{of(p), min(tight/p.stdErr, 1)}
			total += votes[i].weight
		}
		slices.SortFunc(votes, byValue)
		rest := total / 2
		for _, v := range votes {
			if rest -= v.weight; rest <= 1e-9 {
				return v.value
			}
		}
		return votes[0].value
	}
}

// regress fits parity by least squares in which a pair that misses by much counts for little (Cauchy weights),
// starting from the median. The discount is drawn to the given one, whose standard error is doubt.
func regress(pairs []pair, discount, doubt float64) (l line, used int) {
	median := medianOf(pairs)
	l = line{forward: median(func(p pair) float64 { return p.strike + p.gap/discount }), discount: discount}
	miss := func(p pair) float64 { return math.Abs(p.gap-l.discount*(l.forward-p.strike)) / p.stdErr }
	for range 12 {
		// Prices that scatter by more than their spreads or their rounding are trusted that much less.
		scatter := max(median(miss)/0.6745, 1)
		var sum, strikes, gaps float64
		weight := func(p pair) float64 {
			z := miss(p) / (2 * scatter)
			return 1 / ((1 + z*z) * (1 + z*z) * p.stdErr * p.stdErr * scatter * scatter)
		}
		for _, p := range pairs {
			w := weight(p)
			sum, strikes, gaps = sum+w, strikes+w*p.strike, gaps+w*p.gap
		}
		centre, gap := strikes/sum, gaps/sum
		next := line{discount: discount}
		if doubt > 0 {
			spread, slope := 1/(doubt*doubt), discount/(doubt*doubt)
			for _, p := range pairs {
				w := weight(p) * (p.strike - centre)
				spread, slope = spread+w*(p.strike-centre), slope-w*(p.gap-gap)
			}
			next.discount, next.discountErr = slope/spread, 1/math.Sqrt(spread)
		}
		next.forward = centre + gap/next.discount
		next.forwardErr = math.Hypot(1/math.Sqrt(sum), (next.forward-centre)*next.discountErr) / next.discount
		used = 0
		for _, p := range pairs {
			if miss(p) < 4*scatter {
				used++
			}
		}
		settled := math.Abs(next.forward-l.forward) < 0.01*next.forwardErr && math.Abs(next.discount-l.discount) <= 0.01*next.discountErr
		if l = next; settled {
			break
		}
	}
	return l, used
}

// How far a given rate or carry may be from the one that options trade at, as a standard error.
const rateDoubt, carryDoubt = 0.02, 0.05

// leastPairsForRate leaves one pair to spare, to show a wrong one.
const leastPairsForRate = 3

// prior is an expiry's forward and rate without its own quotes, and that rate's standard error.
type prior struct{ forward, rate, rateErr float64 }

// implyForward sets the expiry's forward and rate by parity. What was expected stands unless the quotes tell against it.
func (f *fitting) implyForward(e *expiry, expected prior) {
	years, pairs := e.term.Years, f.parityPairs(e)
	e.forward, e.rate, e.rateErr, e.pairs, e.impliedRate = expected.forward, expected.rate, expected.rateErr, 0, false
	if len(pairs) == 0 {
		return
	}
	discount := e.discount()
	l, used := regress(pairs, discount, 0)
	if len(pairs) >= leastPairsForRate && !f.Terms.Margined {
		free, n := regress(pairs, discount, expected.rateErr*years*discount)
		// A wrong neighbour must not pass its rate on to quotes that can settle their own.
		if given := f.givenDiscount(e); math.Abs(e.rate-f.givenRate(e)) > rateDoubt/2 {
			if alone, m := regress(pairs, given, rateDoubt*years*given); math.Abs(alone.discount-free.discount) > 4*alone.discountErr {
				free, n = alone, m
			}
		}
		rate := -math.Log(free.discount) / years
		if n >= leastPairsForRate && math.Abs(free.discount-discount) > free.discountErr && min(math.Abs(rate-e.rate), math.Abs(rate-f.givenRate(e))) < 10*rateDoubt {
			l, used, e.rate, e.impliedRate = free, n, rate, true
		}
		e.rateErr = free.discountErr / (years * discount)
	}
	gap := math.Log(l.forward / expected.forward)
	// One or two pairs cannot show which quote is mistyped, so they may not move the forward far.
	if !(l.forward > 0) || used < leastPairsForRate && math.Abs(gap) > market.SpotTolerance+2*carryDoubt*years+3*f.forwardDoubt() {
		e.rate, e.impliedRate = expected.rate, false
		return
	}
	e.pairs, e.stdErr = used, l.forwardErr/l.forward
	if math.Abs(gap) > e.stdErr/10 {
		doubt := market.SpotTolerance + carryDoubt*years + f.forwardDoubt()
		e.forward *= math.Exp(gap * doubt * doubt / (doubt*doubt + e.stdErr*e.stdErr))
	}
}

// givenRate is the one that the expiry came with, plus the spread that earlier days' quotes showed.
func (f *fitting) givenRate(e *expiry) float64 {
	if f.Terms.Margined {
		return 0
	}
	return e.given.Rate + e.carried.RateSpread
}

func (f *fitting) givenDiscount(e *expiry) float64 { return math.Exp(-f.givenRate(e) * e.term.Years) }

// givenForward is the one that the expiry came with, moved to the present spot and by the excess that earlier days' quotes showed.
func (f *fitting) givenForward(e *expiry) float64 {
	return f.inputsForward(e) * math.Exp(e.carried.Excess)
}

func (f *fitting) inputsForward(e *expiry) float64 {
	s := e.given
	if f.Terms.OnFuture {
		return s.Forward
	}
	return s.Forward + (f.spot-s.Spot)*math.Exp((s.Rate-s.Yield)*s.Term.Years)
}

// excess is how far the quotes have moved an expiry's forward, as a logarithm.
func (f *fitting) excess(e *expiry) float64 { return math.Log(e.forward / f.givenForward(e)) }
