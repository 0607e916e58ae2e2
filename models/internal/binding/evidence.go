package binding

import (
	"cmp"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/market"
)

// isLoose reports whether the contract's quote is a bid of 0 and an ask that is too high for their midpoint to be a price.
// A far option that is offered at a few cents is worth nearly nothing wherever in that spread it lies.
func (b *Bound) isLoose() bool {
	q := b.Own.Quote
	if !q.HasZeroBid() || !b.Market.Conventions().Format.Has(format.LooseQuotes) {
		return false
	}
	const fewCents = 0.1
	return *q.Ask > 0.02*b.Asset.Spot || *q.Ask > max(0.0025*b.Asset.Spot, fewCents)
}

// impliesVol reports whether a vanilla contract's volatility is to be implied from its own prices. A firm quote always
// gives it. A trade is of an unknown hour, and a loose quote only a ceiling, so a table comes before both. The smile of
// other series comes before a loose quote, and before a client's trade, which may be the one that opened the contract.
func (b *Bound) impliesVol() bool {
	q, u, quoted := b.Own.Quote, b.Asset.Underlying, b.isQuoted()
	takesSmile := u.Smile != nil && (b.Own.Trade == nil || b.Own.Private)
	switch {
	case quoted && !b.isLoose():
		return true
	case q.Crossed(), !b.Needs.Normal && (u.Surface != nil || takesSmile):
		return false
	case b.Own.Trade != nil:
		price := max(*b.Own.Trade, *cmp.Or(q.Bid, b.Own.Trade))
		if q.Ask != nil && *q.Ask > 0 {
			price = min(price, *q.Ask)
		}
		own := *b.Own
		own.Quote = market.Quote{Price: new(price)}
		b.Own, b.OnTrade = &own, true
		return true
	case quoted && b.Term.Years > 0:
		b.Warn(fault.New(fault.NoSolution, col.QuoteBid, "a bid of 0 gives no volatility, so the price is only half of the ask, %s. Give vol, or a vols table in --market.", col.FormatNumber(*q.Ask)))
	}
	return quoted
}

// seeGivenClose puts the given close back in place of a spot that a fit has implied, for a contract whose terms observe the
// close. The asset keeps the fitted forwards. Own is the spot that the contract came with, or nil.
func (b *Bound) seeGivenClose(a *Asset, own *float64) {
	fit := a.Underlying.Fit
	if !b.Needs.Observes || fit == nil || fit.Terms.OnFuture || a.SpotFrom != col.FromSpots || !b.Market.Conventions().Format.Has(format.GivenCloses) {
		return
	}
	given := fit.GivenSpot
	if table := a.Underlying.Given.Spot; own != nil {
		given = *own
	} else if table != nil && fit.Covers(fit.Terms, table.Price) {
		given = table.Price
	}
	if given != a.Spot {
		a.Spot, a.impliedSpot = given, a.Spot
	}
}
