package models

import (
	"iter"
	"math"
	"slices"

	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/pricing"
)

// ColumnLimit is above every column that [Columns] lists.
//
// Deprecated: It is not above every column. Use [AllColumns], [Series.Origin] and [Source.Header].
const ColumnLimit = 96

// Columns lists the columns below [ColumnLimit].
//
// Deprecated: Use [AllColumns].
func Columns() iter.Seq[Column] {
	return slices.Values(slices.DeleteFunc(slices.Collect(AllColumns()), func(c Column) bool { return c >= ColumnLimit }))
}

// Contract is the type of [Series.Contract].
//
// Deprecated: Use [ExoticColumns]. The contract itself is a [contract.Contract].
type Contract = ExoticColumns

// Basis is what a price rests on.
//
// Deprecated: Use [Dependencies].
type Basis = Dependencies

// Basis lists a series' inputs.
//
// Deprecated: Use [Pricer.Dependencies].
func (p *Pricer) Basis(s *Series) Dependencies { return p.Dependencies(s) }

// Past is what [Series.Season] reads: an underlying's Closes, and whether a date IsBusinessDay.
//
// Deprecated: Give the pricer a Market.
type Past = pricing.Past

// Season completes an exotic series from its past: it turns schedules into
// dates, and fills in past fixings, running extremes and a touched barrier.
// It leaves it to [Pricer.Value] to refuse a series whose terms are wrong.
//
// Deprecated: Give the pricer a Market, and it does this itself.
func (s *Series) Season(past Past) *Fault {
	s.dropIdleTerms()
	if _, _, f := s.Term(); f != nil || s.IsVanilla() {
		return f
	}
	c := s.exotic()
	if c.WatchDates = nil; c.FixingSchedule != "" {
		c.Fixings = nil
	}
	from := FromDefault
	if c.StartDate != 0 && c.StartDate < s.Date || s.Has(ColFixings) || s.Has(ColAverageStart) {
		from = FromHistory
	}
	var r pricing.Request
	if f := s.checkOwnExtremes(); f != nil || s.translate(&r) != nil {
		return f
	}
	payoff, err := pricing.ApplyHistory(&r, past)
	s.takeState(payoff, from)
	return fault.Of(err)
}

// takeState writes what has changed in a payoff back to the columns.
func (s *Series) takeState(payoff contract.Payoff, from Origin) {
	_, _, fields, _ := pricing.Fields(payoff)
	for _, f := range fields {
		if own := s.field(f.Column); f.Column == ColFixings {
			own.Take(f)
		} else if !f.IsZero() && f.Numbers == nil && f.String() != s.Format(f.Column) {
			own.Take(f)
			s.mark(f.Column, from)
		}
	}
	if trigger := pricing.TriggerOf(payoff); trigger != nil {
		s.Contract.WatchDates = trigger.Closes
	}
}

// Advance moves the valuation date on by whole days, as if the spot had stayed
// where it is. A series that would expire stops on its expiry day.
//
// Deprecated: Use [Series.Under], which also moves what the market gives.
func (s *Series) Advance(days int) { s.roll(days, 1) }

func (s *Series) roll(days int, move float64) {
	left, _, f := s.Term()
	if f != nil {
		return
	}
	passed := min(float64(days), left)
	to := s.Date + Date(math.Ceil(passed-pricing.DaySlack))
	var r pricing.Request
	if s.translate(&r) == nil {
		s.takeState(pricing.Roll(&r, to, move), FromTerms)
	}
	if s.Date = to; days != 0 {
		s.Days, s.Years = s.Days-passed, (left-passed)/s.DaysAYear()
	}
}

// Shocked is a series that holds all its inputs, with a shock written into its
// columns. Base is its valuation. No volatility falls below zero.
//
// Deprecated: Use [Series.Under], which also moves what the market gives.
func (s *Series) Shocked(base *Valuation, shock Shock) Series {
	moved := s.Under(Shock{}, base)
	moved.Given.Remove(ColMarketPrice, ColForward, ColMargining)
	moved.Margining = ""
	moved.SetText(ColRateBasis, string(calendar.Continuous), FromTerms)
	moved.SetNumber(ColRate, base.Rate+shock.Rate, FromTerms)
	moved.SetNumber(ColYield, base.Yield, FromTerms)
	moved.roll(max(shock.Days, 0), 1+shock.Spot)
	moved.Spot *= 1 + shock.Spot
	moved.Vol = pricing.RaisedVol(shock, moved.Vol)
	if p := moved.Params; p != nil {
		_, years, _ := moved.Term()
		*p = pricing.ShockedParams(shock, *p, years)
		p.NormalVol = max(p.NormalVol+shock.Vol*math.Abs(s.Spot), 0)
	}
	if c := moved.Contract; c != nil {
		clock, term, basis := calendar.Clock{}, calendar.Term{Days: base.Days, Years: base.Years}, calendar.Compounding(s.RateBasis)
		c.Yield2, c.ForeignRate = clock.Continuous(c.Yield2, basis, term), clock.Continuous(c.ForeignRate, basis, term)
		c.Spot2, c.Vol2 = c.Spot2*(1+shock.Spot), pricing.RaisedVol(shock, c.Vol2)
		c.RunningMin, c.RunningMax = min(c.RunningMin, moved.Spot), max(c.RunningMax, moved.Spot)
		if moved.Has(ColAverageSoFar) {
			moved.mark(ColAverageSoFar, FromTerms) // a new average need no longer stand at the spot
		}
		c.Assets = slices.Clone(c.Assets)
		for i, a := range c.Assets {
			c.Assets[i] = Asset{Spot: a.Spot * (1 + shock.Spot), Vol: pricing.RaisedVol(shock, a.Vol), Yield: a.Yield}
		}
	}
	return moved
}
