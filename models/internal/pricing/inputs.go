package pricing

import (
	"cmp"
	"math"

	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/market"
)

// marketColumns are the columns that the market can fill.
var marketColumns = col.SetOf(col.Spot, col.Spot2, col.Vol2, col.Correlation, col.ForeignRate)

// HomeCurrency is that of a contract that names none.
const HomeCurrency = "MXN"

// flatMarket is the market as one contract reads it: each number is the one for its expiry. Rates are continuous.
type flatMarket struct {
	// asset is the one that the Greeks refer to. Others follow it, and correlations are of them all, row by row.
	asset        asset
	others       []asset
	correlations []float64

	rate float64
	// curve is nil for a rate of the contract's own.
	curve        *market.Curve
	previousSpot *float64
	foreignRate  float64
}

// asset is one underlying, with where its numbers came from.
type asset struct {
	*market.Underlying
	spot, vol, yield             float64
	spotFrom, volFrom, yieldFrom col.Origin
	// These are nil where a number holds for every term.
	yieldCurve *market.Curve
	forwards   *market.Forwards
	surface    *market.Surface
	dividends  []market.Dividend
	// own is the rate at which it grows, if that is not the one that discounts the contract.
	own *ownRate
	// point is where its surface was read.
	point market.Point
}

// assetColumns name an asset's inputs in a fault.
type assetColumns struct{ spot, vol, yield col.Column }

var (
	firstAsset   = assetColumns{col.Spot, col.Vol, col.Yield}
	secondAsset  = assetColumns{col.Spot2, col.Vol2, col.Yield2}
	basketMember = assetColumns{col.Underlyings, col.Underlyings, col.Underlyings}
)

// readMarket takes each input from the contract's own numbers, else from the snapshot.
func (p *pricing) readMarket() error {
	a, in := &p.asset, &p.inputs
	a.Underlying = p.underlying(p.Contract.Underlying)
	if p.previousSpot = in.PreviousSpot; in.PreviousSpot == nil && a.Spot != nil && a.Spot.HasPrevious {
		p.previousSpot = &a.Spot.Previous
	}
	p.hasVol = p.model.Needs.Has(p.volColumn()) || p.model.needsVol != nil && p.model.needsVol(p)
	if p.product.members != nil {
		if names := p.product.members(p); names != nil {
			return p.readMembers(names)
		}
	}
	p.joinFit()
	if err := p.readOwnSpot(); err != nil {
		return err
	}
	if err := p.readRates(); err != nil {
		return err
	}
	// An exotic contract's own yield stands in for the market's cash dividends.
	if p.asset.dividends = in.Dividends; in.Dividends == nil && !p.model.OnFuture && (p.payoff == nil || in.Yield == nil || *in.Yield == 0) {
		p.asset.dividends = a.Dividends
	}
	if err := p.checkDividends(); err != nil {
		return err
	}
	if in.Forward != nil && !p.model.OnFuture {
		a.yield, a.yieldFrom = yieldFor(p.termsWithoutYield(a, p.term), *in.Forward), col.FromCell
	} else if err := p.readYield(a, in.Yield, firstAsset); err != nil {
		return err
	}
	if p.term.Days == 0 && a.spotFrom != col.FromCell && a.Forwards != nil && a.Forwards.Settlement != 0 {
		a.spot, a.spotFrom = a.Forwards.Settlement, col.FromForwards
	}
	if err := cmp.Or(p.layTerms(), p.checkForward()); err != nil {
		return err
	}
	if err := p.readOwnVol(); err != nil {
		return err
	}
	return p.run(p.product.readOthers)
}

// readOwnSpot takes a forward for the spot where the price needs nothing else: on a future, or for a European option.
func (p *pricing) readOwnSpot() error {
	a, in := &p.asset, &p.inputs
	switch {
	case in.Forward != nil && (p.model.OnFuture || in.Spot == nil && a.Spot == nil && p.payoff == nil && p.style == contract.European):
		a.spot, a.spotFrom = *in.Forward, col.FromCell
	case p.model.OnFuture && in.Spot == nil && a.Forwards != nil:
		a.spot, a.spotFrom = a.Forwards.At(p.term.Days), col.FromForwards
	default:
		return p.readSpot(a, p.Contract.Underlying, in.Spot, firstAsset)
	}
	return nil
}

func (p *pricing) readSpot(a *asset, name string, own *float64, c assetColumns) error {
	switch {
	case own != nil:
		a.spot, a.spotFrom = *own, col.FromCell
	case a.Spot != nil:
		a.spot, a.spotFrom = a.Spot.Price, col.FromSpots
	case name != "" && (p.market.HasSpots() || c != firstAsset):
		return fault.New(fault.Missing, c.spot, "%q has no spot. Add it to the spots table of --market.", name)
	default:
		return p.missing(c.spot)
	}
	return nil
}

func (p *pricing) readRates() error {
	if p.product.readRates != nil {
		return p.product.readRates(p)
	}
	return p.readRate(p.asset.Spot)
}

// readRate takes the contract's curve, else that of a spot, which may be nil, else its currency's.
func (p *pricing) readRate(spot *market.Spot) (err error) {
	if p.inputs.Rate != nil {
		p.rate = p.continuous(*p.inputs.Rate)
		return nil
	}
	if p.isMargined() && p.model.OnFuture {
		return nil // nothing is discounted, and nothing grows
	}
	name := p.inputs.Curve
	if name == "" && spot != nil {
		name = spot.Curve
	}
	p.curve, p.rate, err = p.readCurve(cmp.Or(name, p.Contract.Currency, HomeCurrency), col.Rate)
	return err
}

func (p *pricing) readCurve(name string, c col.Column) (curve *market.Curve, rate float64, err error) {
	switch curve = p.market.Curve(name); {
	case curve != nil:
		rate = p.clock.Continuous(curve.Rate(p.term.Days), calendar.Simple, p.term)
		return curve, rate, checkReading(c, rate)
	case c == col.Rate && len(p.market.Curves()) == 0:
		return nil, 0, p.missing(c)
	}
	return nil, 0, fault.New(fault.Missing, c, "no value, and the curves table has no curve %q. Add it, name another in the spots table, or fill the cell.", name)
}

// continuous converts one of the contract's own rates, keeping its growth to expiry.
func (p *pricing) continuous(rate float64) float64 {
	return p.clock.Continuous(rate, p.inputs.Compounding, p.term)
}

// readYield takes the underlying's forwards, else its foreign rate, else its dividend yield.
func (p *pricing) readYield(a *asset, own *float64, c assetColumns) (err error) {
	switch {
	case p.model.OnFuture:
	case own != nil:
		a.yield, a.yieldFrom = p.continuous(*own), col.FromCell
	case a.Forwards != nil:
		a.forwards, a.yieldFrom = a.Forwards, col.FromForwards
		a.yield = p.yieldTo(a, p.term)
	case a.Spot != nil && a.Spot.ForeignCurve != "":
		a.yieldFrom = col.FromCurve
		a.yieldCurve, a.yield, err = p.readCurve(a.Spot.ForeignCurve, c.yield)
	case a.Spot != nil && a.Spot.HasYield:
		a.yield, a.yieldFrom = a.Spot.Yield, col.FromSpots
	}
	return err
}

// volColumn is the column that the model takes its volatility from.
func (p *pricing) volColumn() col.Column {
	if p.model.normal {
		return col.NormalVol
	}
	return col.Vol
}

// readOwnVol finds the volatility of the contract's own underlying, unless it is to be implied.
func (p *pricing) readOwnVol() error {
	a, t, quote := &p.asset, &p.terms, p.inputs.Quote
	switch {
	case p.model.normal && p.Given.Has(col.NormalVol):
		a.vol, a.volFrom = p.params.NormalVol, col.FromCell
	case !p.model.normal && p.inputs.Vol != nil:
		a.vol, a.volFrom = *p.inputs.Vol, col.FromCell
	case !p.hasVol:
	case p.payoff == nil && p.isQuoted():
		p.implying, a.volFrom = true, col.FromQuote
	case p.model.normal:
		return p.missing(col.NormalVol)
	case p.payoff == nil && quote.Crossed():
		return fault.New(fault.BadValue, col.QuoteBid, "%s is above the ask, %s. Correct the quote, or give vol.", col.FormatNumber(*quote.Bid), col.FormatNumber(*quote.Ask))
	default:
		a.point = market.Point{Days: p.term.Days, Years: t.Years, Strike: t.Strike, Forward: p.forward, Yield: t.Yield}
		if p.product.volAt != nil {
			p.product.volAt(p, &a.point)
		}
		if err := p.readVol(a, firstAsset); err != nil {
			return err
		}
	}
	t.Vol = a.vol
	return nil
}

func (p *pricing) isQuoted() bool {
	_, ok := p.inputs.Quote.Mid()
	return ok
}

// atTheForward is the volAt of a product whose strike is not a level of the spot.
func atTheForward(_ *pricing, at *market.Point) { at.Strike = at.Forward }

// readVol takes the asset's surface at its point, else its smile, else its history.
func (p *pricing) readVol(a *asset, c assetColumns) error {
	switch {
	case a.Surface != nil:
		a.surface, a.volFrom = a.Surface, col.FromSurface
		p.warnOfFarSurface(a)
		a.vol = p.readSurface(a)
	case a.Smile != nil:
		a.surface, a.volFrom = a.Smile, col.FromSmile
		a.vol = p.readSurface(a)
	case a.History.Fault != nil:
		return fault.New(a.History.Fault.Code, c.vol, "%s", a.History.Fault)
	case a.History.Since != 0:
		a.vol, a.volFrom = a.History.Vol, col.FromHistory
	case c == basketMember:
		return fault.New(fault.Missing, c.vol, "%s has no volatility. Add it to the vols or history table of --market.", a.Name)
	case c == firstAsset && p.isQuoted():
		return fault.New(fault.Unsupported, col.MarketPrice, "the price of product %s need not rise with volatility, so none is implied. Give vol.", p.product.Name)
	default:
		return p.missing(c.vol)
	}
	if a.surface != nil && a.vol > col.MostVol {
		a.vol = col.MostVol // far out on a wing
	}
	return checkReading(c.vol, a.vol)
}

// checkReading holds a number from the market to its column's limits. A basket's members have no such column, and are checked by name.
func checkReading(c col.Column, x float64) error {
	if c == col.Underlyings {
		return nil
	}
	return fault.CheckNumber(c, x)
}

// layTerms turns the contract and its flat market into the methods' terms.
func (p *pricing) layTerms() error {
	t, a := &p.terms, &p.asset
	t.Years, t.Sign, t.American = p.term.Years, sign(p.Contract.Type), p.style == contract.American
	t.Spot, t.Strike, t.Vol, t.Rate, t.Yield = a.spot, p.Contract.Strike, a.vol, p.rate, a.netYield()
	if carry := t.Rate - t.Yield; math.IsNaN(carry) || math.IsInf(carry, 0) {
		return fault.New(fault.OutOfRange, col.Rate, "a simple rate this negative loses more than everything by expiry. Check rate, yield and rate_basis.")
	}
	if p.model.OnFuture {
		t.Yield = t.Rate
	}
	if !p.model.normal && t.Spot <= 0 {
		return fault.New(fault.OutOfRange, col.Spot, "%s is not above 0. Correct it; only bachelier allows that.", col.FormatNumber(t.Spot))
	}
	t.Dividends, t.Treatment = p.dividendsTo(a, t.Years), p.treatment()
	if due := t.DividendsFrom(0); len(t.Dividends) > 0 && due >= t.Spot {
		return fault.New(fault.OutOfRange, col.Dividends, "they are worth %.6g today, which is not below the spot %s. Check the amounts.", due, col.FormatNumber(t.Spot))
	}
	p.discount, p.forward = math.Exp(-t.Rate*t.Years), t.Forward()
	return nil
}

func sign(of contract.Type) float64 {
	if of == contract.Put {
		return option.Put
	}
	return option.Call
}

func (p *pricing) checkDividends() error {
	for _, d := range p.asset.dividends {
		if !(d.Amount >= 0 && d.Amount <= col.Largest) {
			return fault.New(fault.OutOfRange, col.Dividends, "%s on %s is not an amount from 0 up. Correct it.", col.FormatNumber(d.Amount), d.ExDate)
		}
	}
	return nil
}

func (p *pricing) dropsSpot() bool {
	return p.terms.Treatment == option.SpotDrop && len(p.terms.Dividends) > 0
}
