package prices

import (
	"math"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/ledger"
)

// chain checks the no-arbitrage relations of Merton (1973) along rising strikes.
// It remembers two calls and two puts, so a chain may be of any length.
type chain struct {
	*Checker
	spot float64
	// asset and cash are the present values of one unit of the underlying, and of money, delivered at exercise.
	asset, cash span
	// calls and puts hold the first series at each of the last two strikes, newest first. Offset 0 is none.
	calls, puts [2]point
}

// span is a range of values: just one for European exercise, whose moment is known.
type span struct{ low, high float64 }

// leeway is how far below its price a series might really be sold, and how far above it bought.
type leeway struct{ below, above float32 }

// leewayOf is the method's error. If the price is the series' own midpoint, it adds the distances to the bid and the ask.
func (c *Checker) leewayOf(s *models.Series, v *models.Valuation) leeway {
	allowance := c.allowance(s, v) + unpaidDividends(s, v)
	// Parity holds between the prices of one expiry, so one that was raised to an earlier expiry's counts from its own.
	below, above := allowance+float64(v.RaisedBy), allowance
	if s.Has(models.ColQuoteBid) && s.Has(models.ColQuoteAsk) && v.Code() != models.Override {
		// An implied price counts as the midpoint even if it was raised to its no-arbitrage floor.
		mid := (s.QuoteBid + s.QuoteAsk) / 2
		if isMid := math.Abs(v.Price-mid) <= 1e-9*mid; isMid || v.Implied && !s.Has(models.ColMarketPrice) {
			below, above = below+max(v.Price-s.QuoteBid, 0), above+max(s.QuoteAsk-v.Price, 0)
		}
	}
	return leeway{float32(below), float32(above)}
}

func newChain(c *Checker, f *ledger.Facts) chain {
	discount := math.Exp(-f.Rate * f.Years)
	prepaid := discount * f.Forward
	ch := chain{Checker: c, spot: math.Abs(f.Spot), asset: span{prepaid, prepaid}, cash: span{discount, discount}}
	if f.Flags.Has(ledger.Early) {
		atExpiry := f.Spot * math.Exp(-f.Yield*f.Years)
		dividends := atExpiry - prepaid
		ch.asset = span{min(f.Spot, atExpiry) - dividends, max(f.Spot, atExpiry)}
		ch.cash = span{min(discount, 1), max(discount, 1)}
	}
	return ch
}

func (c *chain) check(p *point) {
	same, opposite := &c.calls, &c.puts
	if p.flags.Has(ledger.Put) {
		same, opposite = opposite, same
	}
	if same[0].offset != 0 && c.on[checks.Monotonicity] {
		c.checkMonotonicity(&same[0], p)
	}
	if same[0].offset != 0 && same[0].strike == p.strike {
		return // the first series at this strike stands for both
	}
	if opposite[0].offset != 0 && opposite[0].strike == p.strike && c.on[checks.Parity] {
		c.checkParity(&opposite[0], p)
	}
	if same[1].offset != 0 && c.on[checks.Convexity] {
		c.checkConvexity(&same[1], &same[0], p)
	}
	same[1], same[0] = same[0], *p
}

// checkParity wants call − put to equal asset − strike × cash.
func (c *chain) checkParity(call, put *point) {
	if call.flags.Has(ledger.Put) {
		call, put = put, call
	}
	gap := span{c.asset.low - call.strike*c.cash.high, c.asset.high - call.strike*c.cash.low}
	c.compare(checks.Parity, c.settings.Tolerances.Parity, call, put, gap)
}

// checkMonotonicity wants calls to fall and puts to rise with the strike, and one price at one strike.
func (c *chain) checkMonotonicity(lower, higher *point) {
	var gap span
	switch {
	case lower.strike == higher.strike:
	case lower.flags.Has(ledger.Put):
		gap.high = math.Inf(1)
	default:
		gap.low = math.Inf(-1)
	}
	c.compare(checks.Monotonicity, c.settings.Tolerances.Monotonicity, higher, lower, gap)
}

// compare raises a finding unless a's price less b's lies within gap. It names a, unless only b's price was set by hand.
func (c *chain) compare(which checks.Control, share float64, a, b *point, gap span) {
	difference := a.price - b.price
	excess := difference - min(max(difference, gap.low), gap.high)
	// To trade the break is to sell the dear one and buy the cheap one.
	dear, cheap := a, b
	if excess < 0 {
		dear, cheap = b, a
	}
	tolerance := share*c.spot + float64(dear.below+cheap.above)
	if math.Abs(excess) <= tolerance {
		return
	}
	if b.flags.Has(ledger.Overridden) && !a.flags.Has(ledger.Overridden) {
		a, b, excess = b, a, -excess
	}
	c.exceptions.raise(which, a.offset, checks.Numbers{Value: a.price, Expected: a.price - excess, Tolerance: tolerance}, b.offset)
}

// checkConvexity wants a price no higher than the straight line between its neighbours: a butterfly cannot cost less than nothing.
func (c *chain) checkConvexity(left, middle, right *point) {
	weight := (right.strike - middle.strike) / (right.strike - left.strike)
	chord := weight*left.price + (1-weight)*right.price
	tolerance := c.settings.Tolerances.Convexity*c.spot + float64(middle.below) + weight*float64(left.above) + (1-weight)*float64(right.above)
	if middle.price-chord > tolerance {
		c.exceptions.raise(checks.Convexity, middle.offset, checks.Numbers{Value: middle.price, Expected: chord, Tolerance: tolerance}, left.offset, right.offset)
	}
}
