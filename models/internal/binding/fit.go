package binding

import (
	"cmp"
	"math"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/market"
)

// FitTerms are the conventions by which a contract belongs to a fit.
func (b *Bound) FitTerms() market.FitTerms {
	c := b.contract
	terms := market.FitTerms{
		Currency: market.Key(b.currency()), DayCount: string(cmp.Or(c.DayCount, calendar.Act365)),
		DividendModel: cmp.Or(b.Needs.DividendModel, "escrowed"), OnFuture: b.Needs.OnFuture, Margined: b.IsMargined(),
	}
	if c.DayCount == calendar.Bus252 {
		terms.Calendar = market.Key(cmp.Or(c.Calendar, string(calendar.MX)))
	}
	return terms
}

// CanBeFitted reports whether the contract's volatility means what a surface's does. A currency pair's market is its tables.
func (b *Bound) CanBeFitted() bool {
	needs := &b.Needs
	return needs.Vol && !needs.Unfitted && !needs.Normal && !needs.Research && b.Pair == nil
}

// underlying finds one by name. A contract that is left out of fits gets it as the tables gave it.
func (b *Bound) underlying(name string) *market.Underlying {
	u := b.Market.Underlying(name)
	if u.Given != nil && b.Needs.Unfitted {
		return u.Given
	}
	return u
}

// joinFit sets aside the contract's own inputs if they are those from which its
// underlying was fitted. An exotic contract keeps its own volatility, which is no quote.
func (b *Bound) joinFit() {
	u := b.Asset.Underlying
	if u.Fit == nil || !b.CanBeFitted() || !u.Fit.Covers(b.FitTerms(), *cmp.Or(b.Own.Spot, &u.Fit.Spot)) {
		return
	}
	own, e := &b.scratch.kept, u.Fit.Expiry(b.Term.Days)
	*own = *b.Own
	b.Fit, b.Own, b.beforeFit = u.Fit, own, b.Own
	// Only quotes of today give a future's price. A fit that was read from a folder of format 2 listed every future.
	knowsFuture := e != nil && (len(e.Quotes) > 0 || !b.Market.Conventions().Format.Has(format.OwnFutures))
	if own.Yield, own.Dividends = nil, nil; !b.Needs.OnFuture || knowsFuture {
		own.Spot, own.Forward = nil, nil
	}
	if !b.IsMargined() {
		own.Rate, own.Curve = nil, ""
	}
	if b.isVanilla() {
		// A client's row is no part of the fit, so its volatility stands, and so does its quote if the fit has none of today.
		isApart := (own.Private || b.IsPaidApart()) && b.Market.Conventions().Format.Has(format.OnlyEvidence)
		if !isApart {
			own.Vol = nil
		}
		if !isApart || own.Vol != nil || !b.isQuoted() || u.Fit.IsQuoted() {
			own.Quote = market.Quote{}
		}
	}
	switch {
	case e != nil && e.OtherHour:
		b.Warn(fault.New(fault.Doubtful, col.None, "The quotes of this expiry imply another spot for %s than the other expiries' do, so they were moved to the same one. Check that they are of one time.", u.Name))
	case e != nil && e.Disputed:
		b.Warn(fault.New(fault.Doubtful, col.None, "The fit of %s left out over a third of the quotes of this expiry. "+checkTheFit, u.Name))
	case own.Vol == nil && (!b.isVanilla() || !b.isQuoted()) && !b.Fit.IsQuoted() && b.Fit.ShapeAt(b.Term.Days) == market.ShapePrevious:
		b.Warn(fault.New(fault.Stale, col.Vol, "%s has no quote and no vols table today, so its last published surface was moved to today's forward.", u.Name))
	}
}

// keepOwnCarry is for a contract that is longer than any fitted expiry and has a rate, yield, forward or dividends of
// its own. The quotes know nothing of so long a term, so those stand, moved as the last expiry's were.
func (b *Bound) keepOwnCarry() error {
	given := b.beforeFit
	if b.Fit == nil || b.Fit.Last.Days == 0 || b.Term.Days <= b.Fit.Last.Days {
		return nil
	} else if given.Rate == nil && given.Curve == "" && given.Yield == nil && given.Forward == nil && given.Dividends == nil {
		return nil
	}
	unfitted, own := *b, *given
	unfitted.Own, unfitted.Fit, unfitted.Curve, unfitted.Asset = &own, nil, nil, Asset{Underlying: b.Asset.Underlying.Given}
	if own.Spot = new(cmp.Or(b.Asset.impliedSpot, b.Asset.Spot)); own.Rate == nil && own.Curve == "" && b.Market.Curve(unfitted.curveName(&own, unfitted.Asset.Underlying.Spot)) == nil {
		own.Rate = new(b.Rate) // only the quoted series give one
		own.Compounding = calendar.Continuous
	}
	if err := unfitted.readForward(false); err != nil {
		return err
	}
	excess, spread := b.Fit.Last.At(b.Term.Days)
	if given.Forward != nil {
		excess = 0
	}
	a := &b.Asset
	b.Rate, b.Curve, a.Forwards, a.Dividends = unfitted.Rate+spread, nil, nil, unfitted.Asset.Dividends
	a.carriedAfter = unfitted.Asset.carriedAfter
	if !b.Needs.OnFuture {
		a.Yield = yieldFor(b.termsWithoutYield(a, b.Term), unfitted.Forward*math.Exp(excess))
	}
	return b.LayTerms()
}

// checkTheFit is the advice that ends a doubt about a fit.
const checkTheFit = "Check its spot and dividends, and that the quotes are of one time."
