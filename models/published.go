package models

import (
	"math"

	"github.com/valuador/valuador/models/internal/pricing"
	"github.com/valuador/valuador/models/market"
)

// PublishesQuote reports whether the series has a market price, and asks that it be published as it is.
func (s *Series) PublishesQuote() bool { return s.PublishQuote == "true" && s.Has(ColMarketPrice) }

// publishQuote puts the series' market price in place of its model's, and keeps the model's Greeks.
func (p *Pricer) publishQuote(s *Series, v *Valuation) {
	if s.Shock != (Shock{}) {
		p.keepGap(s, v)
		return
	}
	quote, inputs := s.MarketPrice, &p.request.Options.Inputs
	if v.Code() == NoSolution {
		// No volatility gives a price below the floor, whose Greeks are those of no volatility.
		inputs.Vol = new(0.0)
		if floor := p.value(); !floor.Rejected() && quote <= floor.Price {
			*v = floor
		}
	}
	if v.Rejected() {
		return
	} else if v.Code() == OffQuote {
		v.Status, v.Fault = OK, nil // the fit's price is not the one that goes out
	}
	// A price that ends in zeros shows fewer decimals than it was rounded to.
	rounding := min(2*market.Rounding(quote), max(0.01, 1e-4*math.Abs(v.Spot)))
	model, gap := v.Price, math.Abs(quote-v.Price)
	v.Price, v.StdErr, v.AsQuoted, v.Source = quote, 0, true, SourceQuote
	v.Span(quote)
	v.MethodError += gap + rounding // so the controls compare the model's prices, and not the exchange's
	if gap <= rounding {
		return
	}
	isFar := gap > max(quote, model)/2 && gap > 0.0025*math.Abs(v.Spot)
	if bound, breaks := p.brokenBound(quote, rounding, v.Fitted); breaks {
		v.Warn(Faultf(Arbitrage, ColMarketPrice, "%g is published as it is, and is beyond the no-arbitrage bound of %.6g. Check the quote and the spot, or clear publish_quote.", quote, bound))
	} else if isFar && v.Fault == nil {
		v.Warn(Faultf(Mismatch, ColMarketPrice, "%g is published as it is, and the model gives %.6g. Check the quote, or clear publish_quote.", quote, model))
	}
}

// brokenBound finds the no-arbitrage bound that a price breaks. A price that the series' given forward allows breaks none, whatever the fitted one is.
func (p *Pricer) brokenBound(price, rounding float64, fitted bool) (bound float64, breaks bool) {
	low, high := p.pricer().Bounds(&p.request, p.Market)
	if price >= low-rounding && price <= high+rounding {
		return 0, false
	}
	if p.request.Options.Unfitted = true; fitted {
		if least, most := p.pricer().Bounds(&p.request, p.Market); !math.IsInf(least, 0) {
			low, high = min(low, least), max(high, most)
		}
	}
	bound = min(max(price, low), high)
	return bound, math.Abs(price-bound) > rounding
}

// keepGap moves a scenario's price by the gap between the published quote and its model, so that a small shock makes a small change.
func (p *Pricer) keepGap(s *Series, v *Valuation) {
	p.request.Shock, p.request.Options.NoGreeks = pricing.Shock{}, true
	if base := p.value(); !base.Rejected() && !v.Rejected() {
		v.Price = max(v.Price+s.MarketPrice-base.Price, 0)
	}
}
