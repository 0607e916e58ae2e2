package pricing

import (
	"cmp"
	"math"

	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/market"
)

// Dependencies are what a price rests on.
type Dependencies struct {
	Uses []Use
	// Days run to the last day that bears on the price. AllTerms says that it reads the market at other terms too.
	Days     float64
	AllTerms bool
	// State is the contract's before today, and Spot is today's of the asset that it follows.
	State State
	Spot  float64
}

// Use is one input of a price. Its Column is the spot, vol, rate, yield, forward, dividends, correlation or curve;
// market_price for the underlying's quotes; or none for its closes.
type Use struct {
	Column col.Column
	// Name is the underlying's, or the curve's for a rate. Other is the second of a correlation.
	Name, Other string
	From        col.Origin
	// Spot is set for a spot, and Since for closes.
	Spot  float64
	Since calendar.Date
	// Implied says that the input was drawn from the quotes, by way of the others.
	Implied bool
}

// tolerate turns a crash into a partial answer. Valuing the same contract reports it.
func (pricer *Pricer) tolerate() {
	if recover() != nil {
		*pricer = Pricer{Kernel: pricer.Kernel}
	}
}

// Dependencies lists a contract's inputs, as far as they can be read.
func (pricer *Pricer) Dependencies(r *Request, m *market.Snapshot) (b Dependencies) {
	defer pricer.tolerate()
	p := &pricer.pricing
	if p.begin(pricer, r, m) != nil || p.findNamedModel() != nil {
		return b
	}
	b.Days, b.AllTerms = p.horizon().Days, !p.isPlain()
	stated := p.state()
	if p.readMarket() == nil && p.run(p.product.applyHistory) == nil {
		b.State, b.Spot = p.state(), p.monitored().spot
	}
	if p.asset.Underlying == nil {
		return b
	}
	b.addAsset(p, &p.asset, cmp.Or(p.asset.Name, market.Key(p.Contract.Underlying)), p.inputs.Dividends == nil)
	for i := range p.others {
		b.addAsset(p, &p.others[i], p.others[i].Name, true)
		if p.inputs.Correlation == nil {
			b.Uses = append(b.Uses, Use{Column: col.Correlation, Name: p.asset.Name, Other: p.others[i].Name})
			for _, earlier := range p.others[:i] {
				b.Uses = append(b.Uses, Use{Column: col.Correlation, Name: earlier.Name, Other: p.others[i].Name})
			}
		}
	}
	if p.fit != nil {
		b.addFit(p, &r.Inputs)
	} else if b.addCurve(p.curve); p.curve != nil && p.inputs.Curve == "" {
		b.Uses = append(b.Uses, Use{Column: col.Curve, Name: p.asset.Name})
	}
	if since := p.pastBegan(); since != 0 && b.State != stated {
		b.Uses = append(b.Uses, Use{Name: p.monitored().Name, Since: since})
	}
	if p.model.needsVol != nil && p.resamples() {
		b.Uses = append(b.Uses, Use{Name: p.asset.Name, Since: 1})
	}
	return b
}

func (b *Dependencies) addCurve(c *market.Curve) {
	if c != nil {
		b.Uses = append(b.Uses, Use{Column: col.Rate, Name: market.Key(c.Name)})
	}
}

// addFit adds the fitted curve and forwards, and the tables that the fit began from where the row's own inputs left it to them.
func (b *Dependencies) addFit(p *pricing, own *market.Inputs) {
	name, given := p.asset.Name, cmp.Or(p.asset.Given.Spot, new(market.Spot))
	if p.curve != nil {
		b.Uses = append(b.Uses, Use{Column: col.Rate, Name: market.Key(p.curve.Name), Implied: true})
	}
	b.Uses = append(b.Uses, Use{Column: col.Forward, Name: name, Implied: true}, Use{Column: col.Dividends, Name: name})
	if own.Rate == nil && (!p.isMargined() || !p.model.OnFuture) {
		if b.addCurve(p.market.Curve(cmp.Or(own.Curve, given.Curve, p.Contract.Currency, HomeCurrency))); own.Curve == "" {
			b.Uses = append(b.Uses, Use{Column: col.Curve, Name: name})
		}
	}
	if own.Yield == nil && own.Forward == nil && !p.model.OnFuture && p.asset.Given.Forwards == nil {
		b.Uses = append(b.Uses, Use{Column: col.Yield, Name: name})
		b.addCurve(p.market.Curve(given.ForeignCurve))
	}
}

func (b *Dependencies) addAsset(p *pricing, a *asset, name string, tableDividends bool) {
	add := func(c col.Column, from col.Origin) {
		implied := from == col.FromSmile || a.Fit != nil && (from == col.FromSurface || from == col.FromForwards)
		b.Uses = append(b.Uses, Use{Column: c, Name: name, From: from, Spot: a.spot, Implied: implied})
	}
	add(col.Spot, a.spotFrom)
	if a.volFrom == col.FromQuote || a.volFrom == col.FromSmile || a.Fit != nil && (p.fit != nil || a.volFrom == col.FromSurface) {
		add(col.MarketPrice, col.FromQuote)
	}
	switch a.volFrom {
	case col.FromHistory:
		b.Uses = append(b.Uses, Use{Name: name, Since: a.History.Since})
		fallthrough
	case col.FromSurface, col.FromSmile:
		add(col.Vol, a.volFrom)
	}
	if a.spotFrom == col.FromForwards || p.model.OnFuture && a.spotFrom == col.FromSpots {
		add(col.Forward, a.spotFrom)
	}
	if p.model.OnFuture || p.fit != nil && a == &p.asset {
		return
	}
	if a.yieldFrom != col.FromCell {
		add(col.Forward, a.yieldFrom) // which would set the yield, if there were one
	}
	if a.yieldFrom != col.FromCell && a.yieldFrom != col.FromForwards {
		add(col.Yield, a.yieldFrom)
	}
	if tableDividends && (p.payoff == nil || a.yieldFrom != col.FromCell || a.yield == 0) {
		add(col.Dividends, col.FromDividends)
	}
	b.addCurve(a.yieldCurve)
}

// Bounds are the prices between which there is no arbitrage, at any volatility. They are infinite if the terms cannot be read.
func (pricer *Pricer) Bounds(r *Request, m *market.Snapshot) (low, high float64) {
	defer pricer.tolerate()
	low, high = math.Inf(-1), math.Inf(1)
	p, withVol := &pricer.pricing, *r
	withVol.Inputs.Vol = new(0.2)
	err := p.prepare(pricer, &withVol, m)
	if err != nil && p.model != nil && !p.model.normal && !p.model.OnFuture {
		withVol.Method = Method{DividendModel: r.Method.DividendModel, Unfitted: r.Method.Unfitted}
		err = p.prepare(pricer, &withVol, m)
	}
	if err != nil || p.product.bounds == nil {
		return low, high
	}
	p.terms.Vol = noVol
	least, _ := p.product.bounds(p)
	p.terms.Vol = col.MostVol
	_, most := p.product.bounds(p)
	growth, slack := 1.0, 1e-5*max(math.Abs(p.terms.Spot), math.Abs(p.terms.Strike))
	if p.isMargined() {
		growth = p.premiumGrowth()
	}
	return growth*least - slack, growth*most + slack
}
