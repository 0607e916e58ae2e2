package binding

import (
	"math"

	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/market"
)

// readOwnVol finds the first asset's volatility. It leaves a normal one missing if the contract gives neither it nor a quote.
func (b *Bound) readOwnVol(atTheForward bool) error {
	a, needs, quote := &b.Asset, &b.Needs, &b.Own.Quote
	switch {
	case needs.Normal && needs.NormalVol != nil:
		a.Vol, a.VolFrom = *needs.NormalVol, col.FromCell
	case !needs.Normal && needs.SkipVol:
	case !needs.Normal && b.Own.Vol != nil:
		a.Vol, a.VolFrom = *b.Own.Vol, col.FromCell
	case !needs.Vol:
	case b.isVanilla() && b.impliesVol():
		a.VolFrom = col.FromQuote
	case needs.Normal:
	case b.isVanilla() && quote.Crossed():
		return fault.New(fault.BadValue, col.QuoteBid, "%s is above the ask, %s. Correct the quote, or give vol.", col.FormatNumber(*quote.Bid), col.FormatNumber(*quote.Ask))
	default:
		if b.findVolPoint(); atTheForward {
			a.Point.Strike = a.Point.Forward
		}
		if err := b.readVol(a, firstAsset); err != nil {
			return err
		}
	}
	b.Terms.Vol = a.Vol
	return nil
}

// Implying reports whether the volatility is still to be found, from the contract's quote.
func (b *Bound) Implying() bool { return b.Asset.VolFrom == col.FromQuote }

// VolSource is the first asset's VolFrom, with a fitted surface told from a table's.
func (b *Bound) VolSource() col.Origin {
	if a := &b.Asset; a.VolFrom == col.FromSurface && a.Underlying.Fit != nil {
		return col.FromFit
	}
	return b.Asset.VolFrom
}

func (b *Bound) isQuoted() bool {
	_, ok := b.Own.Quote.Mid()
	return ok
}

// findVolPoint sets where the first asset's surface is read: for most payoffs, at their strike and expiry.
func (b *Bound) findVolPoint() {
	a, t, at := &b.Asset, &b.Terms, &b.Asset.Point
	*at = market.Point{Days: b.Term.Days, Years: t.Years, Strike: t.Strike, Forward: b.Forward, Yield: t.Yield}
	if a.pair != nil {
		*at = b.pointAt(a, b.Term)
		at.Strike = b.contract.Strike / b.lateCarry()
	}
	switch payoff := b.contract.Payoff.(type) {
	case *contract.Quanto:
		at.Forward = b.pointAt(a, b.Term).Forward // the surface is that of the asset's own currency
	case *contract.Compound:
		*at = b.pointAt(a, b.Clock.To(max(payoff.Expiry, b.Clock.Today)))
		if at.Strike = payoff.Strike; b.Needs.Flat && b.Market.Conventions().Linear {
			// The first release grew the forward on at the first expiry's rate and yield.
			at.Forward, at.Yield = b.Forward*math.Exp((t.Rate-t.Yield)*(at.Years-t.Years)), t.Yield
		}
	}
}

// readVol takes the asset's surface at its point, else its smile, else its history.
func (b *Bound) readVol(a *Asset, c assetColumns) error {
	switch u := a.Underlying; {
	case u.Surface != nil:
		a.Surface, a.VolFrom = u.Surface, col.FromSurface
		b.warnOfFarSurface(a)
	case u.Smile != nil:
		a.Surface, a.VolFrom = u.Smile, col.FromSmile
	case u.History.Fault != nil:
		why := *u.History.Fault
		why.Column = c.vol
		return &why
	case u.History.Since != 0:
		a.Vol, a.VolFrom = u.History.Vol, col.FromHistory
	default:
		return b.missingVol(a, c)
	}
	if a.Surface != nil {
		a.Vol = min(b.readSurface(a), col.MostVol) // a wing can pass the limit
	}
	return checkReading(c.vol, a.Vol)
}

func (b *Bound) missingVol(a *Asset, c assetColumns) error {
	switch {
	case c == basketMember:
		return fault.New(fault.Missing, c.vol, "%s has no volatility. Add it to the vols or history table of --market.", a.Underlying.Name)
	case c == secondAsset:
		return Missing(c.vol)
	case b.isVanilla():
		return fault.New(fault.Missing, c.vol, "no value. Give vol or market_price, or a vols or history table in --market.")
	case b.isQuoted():
		return fault.New(fault.Unsupported, col.MarketPrice, "the price of product %s need not rise with volatility, so none is implied. Give vol.", b.contract.Payoff.Product())
	}
	return fault.New(fault.Missing, c.vol, "no value. Give vol, or a vols or history table in --market.")
}
