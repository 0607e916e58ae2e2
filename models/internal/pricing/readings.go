package pricing

import (
	"fmt"
	"slices"
	"strings"

	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/market"
)

// Reading is an input that the market gave a contract.
type Reading struct {
	Column col.Column
	// Value is as it would be typed in a cell. Rates are continuous.
	Value string
	From  col.Origin
	// Detail names the row, curve, quotes or closes. It is empty where From says it all.
	Detail string
}

// Readings lists what a contract takes from the market, as far as it can be valued.
func (pricer *Pricer) Readings(r *Request, m *market.Snapshot) []Reading {
	p := &pricer.pricing
	if _ = p.prepare(pricer, r, m); p.asset.Underlying == nil {
		return nil
	}
	var all readings
	if a := &p.asset; p.Given.Has(col.Underlyings) && p.product.members != nil {
		all.add(col.Spot, a.spot, a.spotFrom, p.describeMembers())
	} else {
		all.addAsset(p, a, firstAsset)
		for i := range p.others {
			all.addAsset(p, &p.others[i], secondAsset)
			if p.inputs.Correlation == nil {
				all.add(col.Correlation, p.correlations[1], col.FromCorrelations, a.Name+" with "+p.others[i].Name)
			}
		}
	}
	if p.curve != nil {
		all.add(col.Rate, p.rate, col.FromCurve, p.describeCurve(p.curve))
	}
	if p.fit != nil {
		all.markFitted()
	}
	if p.inputs.PreviousSpot == nil && p.previousSpot != nil {
		all.add(col.PreviousSpot, *p.previousSpot, col.FromSpots, p.asset.Spot.Place)
	}
	if p.inputs.Dividends == nil && p.asset.dividends != nil {
		all = append(all, Reading{Column: col.Dividends, Value: FormatDividends(p.asset.dividends), From: col.FromDividends})
	}
	if q := p.inputs.Quote; q.Price == nil && p.isQuoted() {
		mid, _ := q.Mid()
		all.add(col.MarketPrice, mid, col.FromTerms, fmt.Sprintf("midpoint of %s and %s", col.FormatNumber(*q.Bid), col.FormatNumber(*q.Ask)))
	}
	if p.params.Law == "" && p.model != nil && p.model.needsVol != nil && p.resamples() {
		all = append(all, Reading{col.Law, LawHistory, col.FromHistory, describeCloses(&p.asset)})
	}
	if own := p.asset.own; own != nil && own.curve != nil && p.product.readRates != nil {
		all.add(col.ForeignRate, own.rate, col.FromCurve, p.describeCurve(own.curve))
	}
	all.addState(p)
	return all
}

type readings []Reading

func (r *readings) add(c col.Column, value float64, from col.Origin, detail string) {
	if from != col.FromCell && from != col.FromDefault && from != col.FromQuote {
		*r = append(*r, Reading{c, col.FormatNumber(value), from, detail})
	}
}

// markFitted says that the tables which the first asset was read from are the fit's.
func (r readings) markFitted() {
	for i := range r {
		if slices.Contains([]col.Column{col.Spot, col.Vol, col.Rate, col.Yield}, r[i].Column) {
			r[i].From, r[i].Detail = col.FromFit, ""
		}
	}
}

func (r *readings) addAsset(p *pricing, a *asset, c assetColumns) {
	var place, vol string
	if a.Spot != nil {
		place = a.Spot.Place
	}
	r.add(c.spot, a.spot, a.spotFrom, place)
	if a.forwards != nil {
		place = fmt.Sprintf("forward %.10g", p.pointAt(a, p.term).Forward)
	} else if a.yieldCurve != nil {
		place = p.describeCurve(a.yieldCurve)
	}
	r.add(c.yield, a.yield, a.yieldFrom, place)
	switch a.volFrom {
	case col.FromSurface:
		vol = a.Surface.Describe(a.point.Days)
	case col.FromSmile:
		vol = a.Smile.Describe(a.point.Days)
	case col.FromHistory:
		vol = a.History.Detail
	}
	r.add(c.vol, a.vol, a.volFrom, vol)
}

// addState lists the payoff's fields that earlier days or the history have filled.
func (r *readings) addState(p *pricing) {
	for _, f := range p.fields {
		switch {
		case p.Carried.Has(f.Column):
			*r = append(*r, Reading{Column: f.Column, Value: f.String(), From: col.FromEarlier})
		case p.Given.Has(f.Column) || f.IsZero() || f.Numbers != nil:
		case f.Column == col.AverageSoFar || p.began():
			*r = append(*r, Reading{f.Column, f.String(), col.FromHistory, describeCloses(p.monitored())})
		default:
			*r = append(*r, Reading{Column: f.Column, Value: f.String()})
		}
	}
}

func describeCloses(a *asset) string {
	if len(a.Closes) == 0 {
		return ""
	}
	return fmt.Sprintf("closes up to %s", a.Closes[len(a.Closes)-1].Date)
}

func (p *pricing) describeCurve(c *market.Curve) string {
	return fmt.Sprintf("curve %s at %g days: %.6f%% simple act/360", c.Name, p.term.Days, 100*c.Rate(p.term.Days))
}

func (p *pricing) describeMembers() string {
	members := append([]asset{p.asset}, p.others...)
	texts := make([]string, len(members))
	for i, a := range members {
		texts[i] = fmt.Sprintf("%s: spot %g, vol %.6g, yield %.6g", a.Name, a.spot, a.vol, a.yield)
		if i > 0 {
			texts[i] += fmt.Sprintf(", correlations with those before it %g", p.correlations[i*len(members):][:i])
		}
	}
	return strings.Join(texts, "; ")
}

// FormatDividends writes them as a cell holds them.
func FormatDividends(dividends []market.Dividend) string {
	return col.FormatList(dividends, func(d market.Dividend) string { return d.ExDate.String() + ":" + col.FormatNumber(d.Amount) })
}
