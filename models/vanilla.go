package models

import (
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/option"
)

// autoVanilla is the closed form where there is one, else the most accurate method.
func autoVanilla(j *job) *Model {
	switch {
	case j.style == European && !j.dropsSpot():
		return blackScholes
	case j.style == American && len(j.terms.Dividends) == 0:
		if m := autoAmerican(j); m != nil {
			return m
		}
	}
	return grid
}

func checkVanilla(j *job) error {
	s := j.series
	if !j.model.normal && s.Strike <= 0 {
		return option.Refuse(option.OutOfRange, "strike", "%s is not above 0. Correct it; only bachelier allows that.", s.Format(ColStrike))
	}
	switch dated := s.Has(ColExerciseDates); {
	case j.style == Bermudan && !dated:
		return option.Refuse(option.Missing, "exercise_dates", "no value. A bermudan series needs its dates, separated by |.")
	case j.style != Bermudan && dated:
		return option.Refuse(option.BadValue, "exercise_dates", "the style is %s, which has no such dates. Set style to bermudan, or clear them.", j.style)
	case dated:
		if last := slices.Max(j.contract.ExerciseDates); j.yearsTo(last, &j.terms) > j.terms.Years+1e-9 {
			return option.Refuse(option.BadValue, "exercise_dates", "%s is after the expiry. Correct one of them.", last)
		}
	}
	return nil
}

// exerciseTimes is a Bermudan series' dates that are still to come, today's included, in order.
func (j *job) exerciseTimes(t *option.Terms) []float64 {
	var times []float64
	for _, d := range j.contract.ExerciseDates {
		if d >= j.series.Date {
			times = append(times, min(max(j.yearsTo(d, t), 0), t.Years))
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// vanillaBounds are the model-free bounds of Merton (1973).
func vanillaBounds(j *job) (low, high float64) {
	t := &j.terms
	asset, cash := j.discount*j.forward, j.discount*t.Strike
	low = max(t.Sign*(asset-cash), 0)
	if j.dropsSpot() && t.Sign == option.Put {
		// A spot that falls below a dividend cannot pay it in full, which lifts the forward.
		low = max(cash-t.Spot*math.Exp(-t.Yield*t.Years), 0)
	}
	if t.American {
		low = max(low, t.Payoff(t.Spot))
	}
	switch {
	case j.model.normal:
		return low, math.Inf(1)
	case t.Sign == option.Put && j.style == European:
		return low, cash
	case t.Sign == option.Put:
		return low, max(cash, t.Strike)
	case j.style == European && !j.dropsSpot():
		return low, asset
	}
	return low, t.Spot * math.Exp(max(-t.Yield*t.Years, 0))
}

// certain values a vanilla series whose spot cannot move off its forward: on
// expiry day, or with no volatility. Early exercise picks the best moment.
func (j *job) certain(t *option.Terms) option.Quote {
	discounted := func(at, dividend float64) float64 {
		spot := t.ExDividend(at) + dividend
		if j.model.onFuture {
			spot = t.Spot
		}
		return math.Exp(-t.Rate*at) * t.Payoff(spot)
	}
	best := discounted(t.Years, 0)
	if t.Years == 0 {
		q := option.Quote{Price: best, Known: option.AllGreeks}
		if best > 0 {
			q.Delta = t.Sign
		}
		return q
	}
	switch j.style {
	case Bermudan:
		for _, at := range j.exerciseTimes(t) {
			best = max(best, discounted(at, 0))
		}
	case American:
		from := 0.0
		for _, d := range append(slices.Clone(t.Dividends), option.Dividend{Years: t.Years}) {
			best = max(best, discounted(from, 0), discounted(turningPoint(t, from, d.Years), 0), discounted(d.Years, d.Amount))
			from = d.Years
		}
	}
	return option.Quote{Price: best}
}

// turningPoint is when, between two ex-dates, the yield earned on the asset
// equals the interest on the strike, so that the discounted payoff is stationary.
func turningPoint(t *option.Terms, from, to float64) float64 {
	growing := t.ExDividend(from)
	if t.Treatment != option.SpotDrop {
		growing -= t.DividendsFrom(math.Nextafter(from, to))
	}
	if at := from + math.Log(t.Rate*t.Strike/(t.Yield*growing))/(t.Rate-t.Yield); at > from && at < to {
		return at
	}
	return from
}
