package models

import (
	"math"

	"github.com/valuador/valuador/models/internal/option"
)

// bumpGreeks finds, by central differences, the Greeks that the method left out.
func (j *job) bumpGreeks(q *option.Quote) (err error) {
	t, size := &j.terms, 1e-4
	if j.model.coarse && !j.isCertain(t) {
		size = 1e-2
	}
	if q.Known&option.DeltaGamma == 0 {
		if err = j.bumpSpot(q, size); err != nil {
			return err
		}
	}
	bump := func(greek option.Greeks, into *float64, step float64, move func(*option.Terms, float64)) {
		if err == nil && q.Known&greek == 0 && step > 0 {
			*into, err = j.slope(q.Price, step, move)
		}
	}
	if j.hasVol() {
		bump(option.Vega, &q.Vega, size*t.Vol, func(t *option.Terms, by float64) { t.Vol += by })
	}
	rateStep := size / 10 / max(t.Years, 1)
	bump(option.Rho, &q.Rho, rateStep, func(t *option.Terms, by float64) {
		if t.Rate += by; j.model.onFuture {
			t.Yield += by
		}
	})
	if !j.model.onFuture {
		bump(option.RhoYield, &q.RhoYield, rateStep, func(t *option.Terms, by float64) { t.Yield += by })
	}
	// Events fall on whole days, so a step of less than one crosses none.
	bump(option.Theta, &q.Theta, min(size*t.Years, 0.25/365), func(t *option.Terms, by float64) { *t = t.After(by) })
	return err
}

// bumpSpot steps by a share of the spot's standard deviation, the scale on which the price bends.
func (j *job) bumpSpot(q *option.Quote, size float64) error {
	t := &j.terms
	width := 0.2 * math.Sqrt(t.Years)
	if j.hasVol() {
		width = t.Vol * math.Sqrt(t.Years)
	}
	step := 5 * size * min(max(width, 1e-3), 1) * max(math.Abs(t.Spot), 1e-9)
	move := func(t *option.Terms, by float64) { t.Spot += by }
	up, err := j.bumped(step, move)
	if err != nil {
		return err
	}
	down, err := j.bumped(-step, move)
	q.Delta = (up - down) / (2 * step)
	q.Gamma = (up - 2*q.Price + down) / (step * step)
	return err
}

// slope is a central difference, or a one-sided one where the method refuses the other side.
func (j *job) slope(price, step float64, move func(*option.Terms, float64)) (float64, error) {
	up, upErr := j.bumped(step, move)
	down, downErr := j.bumped(-step, move)
	switch {
	case upErr != nil:
		return (price - down) / step, downErr
	case downErr != nil:
		return (up - price) / step, nil //nolint:nilerr // one side is enough
	}
	return (up - down) / (2 * step), nil
}

func (j *job) bumped(by float64, move func(*option.Terms, float64)) (float64, error) {
	t := j.terms
	move(&t, by)
	q, err := j.quote(&t, false)
	return q.Price, err
}
