package pricing

import (
	"math"
	"slices"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/localvol"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/smile"
	"github.com/valuador/valuador/models/market"
)

// volModel is how much of the market a price follows. Each includes the one before it.
type volModel uint8

const (
	// flat is the one volatility, rate and yield of the contract's expiry.
	flat volModel = iota
	// term is all three by date, with the volatility at the contract's strike.
	term
	// local is the rates by date, and Dupire's local volatility.
	local
)

var volModelNames = []string{"flat", "term", "local"}

func (m volModel) String() string { return volModelNames[m] }

// byDate is the market as a contract reads it beyond its flat numbers. It is empty for a plain vanilla.
type byDate struct {
	// asked is the contract's vol_model, and volModel the least that gives the same price in this market.
	asked, volModel volModel
	// days has one for the first asset, and then one for each other.
	days []localvol.Day
	// unshocked is the pricing before its scenario, if it has one, and passed is the years that the scenario skips.
	unshocked *pricing
	passed    float64
}

// VolModel names the one by which a contract is valued, or is empty if it cannot be.
func (pricer *Pricer) VolModel(r *Request, m *market.Snapshot) string {
	if p := &pricer.pricing; p.prepare(pricer, r, m) == nil {
		return p.asked.String()
	}
	return ""
}

// isPlain reports whether the contract is a vanilla of the kind that is quoted by one volatility.
func (p *pricing) isPlain() bool {
	return p.payoff == nil && p.Method.VolModel == "" && p.style != contract.Bermudan
}

// asksFlat can be asked before the market is read.
func (p *pricing) asksFlat() bool {
	return p.Method.VolModel == flat.String() || !p.market.Conventions().Format.Has(format.VolModels)
}

func (p *pricing) askedVolModel() volModel {
	switch {
	case p.asksFlat():
		return flat
	case p.Method.VolModel != "":
		return volModel(slices.Index(volModelNames, p.Method.VolModel))
	case p.product.byTerm || len(p.others) > 0:
		return term
	}
	return local
}

// horizon is the last day that bears on the price.
func (p *pricing) horizon() calendar.Term {
	if p.product.later == nil {
		return p.term
	}
	if later := p.clock.To(min(p.product.later(p).Expiry, p.clock.Today+MostDays)); later.Days > p.term.Days {
		return later
	}
	return p.term
}

// readByDate settles the vol_model, and reads each asset's market for it.
func (p *pricing) readByDate() {
	p.asked = p.askedVolModel()
	p.readDays()
	if p.isAuto() || p.model.volModel >= p.volModel {
		return
	}
	switch {
	case p.payoff == nil && p.style == contract.European && !p.dropsSpot():
		p.volModel = flat // which gives the same price
	case p.Method.VolModel == "":
		wanted := p.asked
		p.asked = p.model.volModel
		p.readDays()
		p.warn(fault.New(fault.Unsupported, col.Model, "%s cannot follow vol_model %s, so this price is %s. Use model auto, or set vol_model to %s.", p.model.Name, wanted, p.asked, p.asked))
	}
}

func (p *pricing) warn(why *fault.Fault) {
	if p.warning == nil {
		p.warning = why
	}
}

// copied is the pricing as it stands, which a scenario will not change.
func (p *pricing) copied() *pricing {
	c := *p
	c.others = slices.Clone(p.others)
	return &c
}

func (p *pricing) readDays() {
	p.days, p.volModel = make([]localvol.Day, 1+len(p.others)), flat
	today := p
	if p.Shock != (Shock{}) {
		today = p.copied()
		p.unshocked = today
	}
	for i := range p.days {
		d, a := &p.days[i], &today.asset
		if d.Terms = p.terms; i > 0 {
			a = &today.others[i-1]
			d.Terms = *p.otherTerms(a, &p.terms)
		} else if p.product.later != nil {
			d.Later = slices.DeleteFunc(p.dividendsTo(a, p.horizon().Years), func(d option.Dividend) bool { return d.Years <= p.term.Years+1e-12 })
		}
		if p.asked == flat || p.horizon().Years == 0 {
			continue
		}
		d.Rates = today.ratesOf(a)
		if p.readSurfaceByDate(d, a); d.HasSmile {
			p.volModel = local
		} else if d.Rates != nil || d.Surface != nil {
			p.volModel = max(p.volModel, term)
		}
	}
}

// ratesOf gives the contract's zero rate and an asset's net yield by date. It is nil if both are constant.
func (p *pricing) ratesOf(a *asset) func(years float64) (rate, yield float64) {
	if own, _ := p.growthOf(a); own == nil && p.curve == nil && a.yieldCurve == nil && a.forwards == nil {
		return nil
	}
	// At expiry these must be the flat numbers, which for a quanto leave out its own rate.
	basis := p.rate - p.growthTo(a, p.term) - (a.netYield() - a.yield)
	return func(years float64) (rate, yield float64) {
		to := p.termOf(years)
		if rate, yield = p.rateTo(to), p.yieldTo(a, to); a.own != nil {
			yield += rate - p.growthTo(a, to) - basis
		}
		return rate, yield
	}
}

// readSurfaceByDate leaves out a surface that has one volatility.
func (p *pricing) readSurfaceByDate(d *localvol.Day, a *asset) {
	smooth, horizon := p.smoothSurface(a), p.horizon().Years
	if smooth == nil {
		if a.surface != nil && a.vol > 0 {
			p.warn(fault.New(fault.Arbitrage, col.Vol, "the volatilities of %s include a zero, through which no smooth surface passes, so that of the expiry is used for every date. Check them.", a.Name))
		}
		return
	}
	if hasSmile := slices.ContainsFunc(smooth.Slices, func(s *smile.Slice) bool { return !allEqual(s.W) }); hasSmile && p.asked == local {
		d.Surface, d.HasSmile = smooth, true
		p.warnOfRepair(a, smooth.RepairUpTo(horizon))
		return
	}
	times := []float64{p.term.Years, horizon}
	for _, s := range smooth.Slices {
		times = append(times, min(s.Years, horizon))
	}
	d.Surface = new(smile.Surface)
	var variances []float64
	ceiling := math.Inf(1)
	for _, years := range slices.Backward(localvol.Dates(times)) {
		if years == 0 {
			break
		}
		k := p.moneynessOn(a, years)
		p.warnOfRepair(a, smooth.RepairAt(k, years))
		// At one strike a sound surface can fall with time. The later variance is kept, as it is the one that the payoff sees.
		ceiling = min(ceiling, smooth.At(k, years).W)
		d.Surface.Slices, variances = append(d.Surface.Slices, smile.NewSlice(years, []float64{0}, []float64{ceiling})), append(variances, ceiling/years)
	}
	if slices.Reverse(d.Surface.Slices); allEqual(variances) {
		d.Surface = nil
	} else if years := a.point.Years; years > 0 && p.market.Conventions().Linear {
		d.Terms.Vol = d.Surface.Vol(0, years) // so that it is moved onto the volatility that was read
	}
}

// moneynessOn is where term reads an asset's surface on a date.
func (p *pricing) moneynessOn(a *asset, years float64) float64 {
	strike := a.point.Strike
	if years > p.term.Years+localvol.Instant {
		strike = p.product.later(p).Strike
	} else if strike == a.point.Forward || !(strike > 0) {
		return 0
	}
	return math.Log(strike / p.pointAt(a, p.termOf(years)).Forward)
}

func allEqual(list []float64) bool { return slices.Max(list)-slices.Min(list) <= 1e-12*list[0] }

// marketOf is the first asset's market by date, for the contract's terms or a bump of them.
func (p *pricing) marketOf(t *option.Terms) *localvol.Market {
	return p.days[0].Moved(t, p.passed+t.Elapsed)
}

// marketsOf are those of all the assets.
func (p *pricing) marketsOf(t *option.Terms) []*localvol.Market {
	markets := []*localvol.Market{p.marketOf(t)}
	for i := range p.others {
		markets = append(markets, p.days[i+1].Moved(p.otherTerms(&p.others[i], t), p.passed+t.Elapsed))
	}
	return markets
}

// hasDividends reports whether any asset pays cash within the horizon.
func (p *pricing) hasDividends() bool {
	if len(p.terms.Dividends) > 0 || p.days == nil {
		return len(p.terms.Dividends) > 0
	}
	for i := range p.others {
		if len(p.dividendsTo(&p.others[i], p.term.Years)) > 0 {
			return true
		}
	}
	return len(p.days[0].Later) > 0
}

// isLognormal reports whether the flat numbers are the whole market, so that the classic formulas hold.
func (p *pricing) isLognormal() bool { return p.volModel == flat && !p.hasDividends() }
