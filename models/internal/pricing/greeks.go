package pricing

import (
	"math"

	"github.com/valuador/valuador/models/internal/option"
)

// bumpGreeks finds, by central differences, the Greeks that the method left out.
func (p *pricing) bumpGreeks(q *option.Quote, price func(*option.Terms) (float64, error)) (err error) {
	t, size, bumps := &p.Terms, 1e-4, bumper{p.Terms, price}
	defer func(model *Model) { p.model = model }(p.model)
	if p.model.noisy && !p.isDeterministic(t) {
		size = 1e-2
	}
	if q.Known&option.DeltaGamma == 0 {
		if err = p.bumpSpot(q, size, bumps); err != nil {
			return err
		}
	}
	bump := func(greek option.Greeks, into *float64, step float64, move func(*option.Terms, float64)) {
		if err == nil && q.Known&greek == 0 && step > 0 {
			*into, err = bumps.slope(q.Price, step, move)
		}
	}
	if p.Needs.Vol {
		bump(option.Vega, &q.Vega, size*t.Vol, func(t *option.Terms, by float64) { t.Vol += by })
	}
	rateStep := size / 10 / max(t.Years, 1)
	bump(option.Rho, &q.Rho, rateStep, func(t *option.Terms, by float64) {
		if t.Rate += by; p.model.OnFuture {
			t.Yield += by
		}
	})
	if !p.model.OnFuture {
		bump(option.RhoYield, &q.RhoYield, rateStep, func(t *option.Terms, by float64) { t.Yield += by })
	}
	// Events fall on whole days, so a step of less than one crosses none.
	bump(option.Theta, &q.Theta, min(size*t.Years, 0.25/365), func(t *option.Terms, by float64) { *t = t.After(by) })
	return err
}

// bumpSpot steps by a share of the spot's standard deviation, the scale on which the price bends.
func (p *pricing) bumpSpot(q *option.Quote, size float64, bumps bumper) error {
	t := &p.Terms
	stdDev := 0.2 * math.Sqrt(t.Years)
	if p.Needs.Vol {
		stdDev = t.Vol * math.Sqrt(t.Years)
	}
	step := 5 * size * min(max(stdDev, 1e-3), 1) * max(math.Abs(t.Spot), 1e-9)
	move := func(t *option.Terms, by float64) { t.Spot += by }
	up, err := bumps.priceAfter(step, move)
	if err != nil {
		return err
	}
	down, err := bumps.priceAfter(-step, move)
	q.Delta = (up - down) / (2 * step)
	q.Gamma = (up - 2*q.Price + down) / (step * step)
	return err
}

// bumper values moved copies of some terms.
type bumper struct {
	terms option.Terms
	price func(*option.Terms) (float64, error)
}

// slope is a central difference, or a one-sided one where the method refuses the other side.
func (b bumper) slope(price, step float64, move func(*option.Terms, float64)) (float64, error) {
	up, upErr := b.priceAfter(step, move)
	down, downErr := b.priceAfter(-step, move)
	switch {
	case upErr != nil:
		return (price - down) / step, downErr
	case downErr != nil:
		return (up - price) / step, nil //nolint:nilerr // one side is enough
	}
	return (up - down) / (2 * step), nil
}

func (b bumper) priceAfter(by float64, move func(*option.Terms, float64)) (float64, error) {
	move(&b.terms, by)
	return b.price(&b.terms)
}
