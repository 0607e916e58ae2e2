package binding

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/market"
)

// leastMiss is the share of the spot by which a price must miss a quote that has no spread.
const leastMiss = 1e-3

// JudgeQuote compares a fitted price with the contract's own quote. It returns a warning if the two are far apart and the
// price may be the wrong one. Judged says that the fit had the quote as a bid and an ask, so that no other check need compare them.
func (b *Bound) JudgeQuote(price float64) (warning *fault.Fault, judged bool) {
	quotes, at := b.fittedQuote()
	if at < 0 {
		return nil, false
	}
	q, name := quotes[at], b.Asset.Underlying.Name
	miss, spread := max(q.Bid-price, price-q.Ask), q.Ask-q.Bid
	if !b.Market.Conventions().Format.Has(format.OffQuotes) {
		if q.Bid > 0 && spread >= 0 && miss > max(spread, leastMiss*b.Asset.Spot) && q.Use.LeftOut() && anyNeighbour(quotes, at, isLeftOut) {
			warning = fault.New(fault.Doubtful, col.None, "The fit of %s left out this series' quote and its neighbour's. "+checkTheFit, name)
		}
		return warning, false
	}
	if spread == 0 { // a settlement price, which says nothing of how far it may be missed
		spread = leastMiss * b.Asset.Spot
	}
	if miss > spread && b.mayBeTrue(quotes, at) {
		warning = fault.New(fault.OffQuote, col.None, "The fit of %s overruled this series' quote, and may be the one that is wrong. "+checkTheFit, name)
	}
	return warning, true
}

// fittedQuote finds the contract's own firm quote among those of its expiry. Its place is −1 if the fit did not have it.
func (b *Bound) fittedQuote() (quotes []market.FittedQuote, at int) {
	if b.Fit == nil || !b.isVanilla() {
		return nil, -1
	}
	e, own, strike := b.Fit.Expiry(b.Term.Days), &b.beforeFit.Quote, b.contract.Strike
	if e == nil {
		return nil, -1
	}
	at, _ = slices.BinarySearchFunc(e.Quotes, strike, func(q market.FittedQuote, strike float64) int { return cmp.Compare(q.Strike, strike) })
	for ; at < len(e.Quotes) && e.Quotes[at].Strike == strike; at++ {
		q := &e.Quotes[at]
		isOwn := own.Ask != nil && *own.Ask == q.Ask || own.Price != nil && *own.Price == q.Ask
		if isOwn && q.Ask > 0 && q.Put == (b.contract.Type == contract.Put) && !q.Trade && !q.Estimate {
			return e.Quotes, at
		}
	}
	return nil, -1
}

// deep is how many standard deviations in the money a quote says nothing more of the smile.
const deep = 1.5

// mayBeTrue is false for a missed quote that is plainly at fault: one that no volatility could meet, one in the money
// that the other side of its strike does not bear out, or a lone slip that was left out between quotes that are met.
func (b *Bound) mayBeTrue(quotes []market.FittedQuote, at int) bool {
	q := quotes[at]
	if q.Use.LeftOut() && q.Use != market.Contradicted {
		return false
	}
	near := around(quotes, at)
	twin := slices.IndexFunc(near, func(t market.FittedQuote) bool {
		return t.Strike == q.Strike && t.Put != q.Put && t.Use != market.Silent
	})
	inTheMoney := q.Put == (q.Strike > b.Forward)
	isDeep := math.Abs(math.Log(q.Strike/b.Forward)) > deep*float64(q.Vol)*math.Sqrt(b.Term.Years)
	switch {
	case twin >= 0 && isMissed(near[twin]):
		return true
	case inTheMoney && (twin >= 0 || isDeep):
		return false
	}
	isBent := q.Ask > q.Bid && !q.Use.LeftOut()
	return isBent || anyNeighbour(quotes, at, isMissed)
}

// around are the quotes of a strike and of the next on each side, if each has a call and a put.
func around(quotes []market.FittedQuote, at int) []market.FittedQuote {
	return quotes[max(at-3, 0):min(at+4, len(quotes))]
}

// anyNeighbour tests the quotes of the same type at the strikes around one.
func anyNeighbour(quotes []market.FittedQuote, at int, test func(market.FittedQuote) bool) bool {
	return slices.ContainsFunc(around(quotes, at), func(q market.FittedQuote) bool {
		return q.Put == quotes[at].Put && q.Strike != quotes[at].Strike && test(q)
	})
}

func isLeftOut(q market.FittedQuote) bool { return q.Use.LeftOut() && q.Bid > 0 && q.Ask >= q.Bid }

// isMissed reports whether the smile passes outside a bid and ask that some volatility meets, or left the quote out.
func isMissed(q market.FittedQuote) bool {
	return q.Use == market.Contradicted || !q.Use.LeftOut() && q.Ask > q.Bid && (q.Vol < q.BidVol || q.AskVol > 0 && q.Vol > q.AskVol)
}
