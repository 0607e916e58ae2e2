package binding

import (
	"cmp"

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

// CanBeFitted reports whether the contract's volatility means what a surface's does.
func (b *Bound) CanBeFitted() bool {
	needs := &b.Needs
	return needs.Vol && !needs.Unfitted && !needs.Normal && !needs.Research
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
	if own.Yield, own.Dividends = nil, nil; !b.Needs.OnFuture || e != nil {
		own.Spot, own.Forward = nil, nil
	}
	if !b.IsMargined() {
		own.Rate, own.Curve = nil, ""
	}
	if b.isVanilla() {
		own.Vol, own.Quote = nil, market.Quote{}
	}
	switch {
	case e == nil:
	case e.Disputed:
		b.Warn(fault.New(fault.Doubtful, col.None, "The fit of %s left out over a third of the quotes of this expiry. "+CheckTheFit, u.Name))
	case e.Shape == market.ShapePrevious && own.Vol == nil && !b.Fit.IsQuoted():
		b.Warn(fault.New(fault.Stale, col.Vol, "%s has no quote and no vols table today, so its last published surface was moved to today's forward.", u.Name))
	}
}

// CheckTheFit is the advice that ends a doubt about a fit.
const CheckTheFit = "Check its spot and dividends, and that the quotes are of one time."
