package pricing

import (
	"math"
	"slices"

	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/binding"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/localvol"
	"github.com/valuador/valuador/models/internal/option"
)

// This file holds what a barrier option and a touch share: their levels, and whether those have been touched.

// TriggerOf is the barrier of a payoff, or nil if it has none.
func TriggerOf(payoff contract.Payoff) *contract.Trigger {
	switch payoff := payoff.(type) {
	case *contract.Barrier:
		return &payoff.Trigger
	case *contract.Touch:
		return &payoff.Trigger
	}
	return nil
}

func triggerFields(t *contract.Trigger) []col.Field {
	return []col.Field{
		{Column: col.Barrier, Number: &t.Level}, {Column: col.Barrier2, Number: &t.Upper}, {Column: col.BarrierType, Text: (*string)(&t.Knock)},
		{Column: col.BarrierHit, Text: (*string)(&t.Hit)}, {Column: col.Monitoring, Text: (*string)(&t.Monitoring)},
	}
}

// trigger adds to the contract's terms the questions that pricing asks of them.
type trigger struct{ *contract.Trigger }

func (p *pricing) trigger() trigger { return trigger{TriggerOf(p.payoff)} }

func (b trigger) knocksIn() bool {
	return b.Knock == contract.DownIn || b.Knock == contract.UpIn || b.Knock == contract.DoubleIn
}

func (b trigger) isUp() bool { return b.Knock == contract.UpIn || b.Knock == contract.UpOut }
func (b trigger) isDouble() bool {
	return b.Knock == contract.DoubleIn || b.Knock == contract.DoubleOut
}

func (b trigger) levels() option.Corridor {
	switch {
	case b.isDouble():
		return option.Corridor{Low: b.Level, High: b.Upper}
	case b.isUp():
		return option.Corridor{High: b.Level}
	}
	return option.Corridor{Low: b.Level, High: math.Inf(1)}
}

func (b trigger) touchesAt(price float64) bool { return new(b.levels()).Touches(price) }

// corridor is the contract's barrier on t's clock.
func (p *pricing) corridor(t *option.Terms) option.Corridor {
	b := p.trigger()
	c := b.levels()
	if b.Monitoring == contract.AtCloses {
		// The last close is the expiry itself, which under bus/252 may take no time after the one before.
		for _, d := range b.Closes[:len(b.Closes)-1] {
			if at := p.yearsTo(d, t); d > p.Clock.Today && at < t.Years-localvol.Instant {
				c.Closes = append(c.Closes, at)
			}
		}
		c.Closes = append(c.Closes, t.Years)
	}
	return c
}

// secondName names the asset that a barrier is on, if that is not the contract's own.
func (p *pricing) secondName() (name string, onSecond bool) {
	if b, ok := p.payoff.(*contract.Barrier); ok {
		return b.Second, b.OnSecond || b.Second != ""
	}
	return "", false
}

// monitored is the asset whose path the payoff depends on.
func (p *pricing) monitored() *binding.Asset {
	if _, onSecond := p.secondName(); onSecond && len(p.Others) > 0 {
		return &p.Others[0]
	}
	return &p.Asset
}

// isTouched goes by today's spot and not by a bumped one, so that a bump for the Greeks never crosses the barrier.
func (p *pricing) isTouched() bool {
	b := p.trigger()
	return b.Hit == contract.WasHit || b.touchesAt(p.monitored().Spot)
}

// needsBarrierPast reports whether the price hangs on an earlier touch of which the contract says nothing.
func (p *pricing) needsBarrierPast() bool {
	return p.began() && p.trigger().Hit == "" && (!p.isTouched() || p.knockParts().atTouch > 0)
}

func barrierFromHistory(p *pricing) error {
	b, name, today := p.trigger(), p.Contract.Underlying, p.Clock.Today
	if err := checkLevels(b); err != nil {
		return err
	}
	if b.Monitoring == contract.AtCloses && len(b.Closes) == 0 {
		b.Closes = append(calendar.Schedule(calendar.Daily, today+1, p.expiry()-1, p.past.IsBusinessDay), p.expiry())
	}
	if second, onSecond := p.secondName(); onSecond {
		name = second
	}
	h := p.historyOf(name, col.BarrierHit)
	if err := p.checkAge(col.StartDate, p.Contract.Start); err != nil || !p.began() || b.Hit != "" || len(h.closes) == 0 {
		return err
	}
	prices, missing := h.between(p.Contract.Start, today)
	switch {
	case slices.ContainsFunc(prices, b.touchesAt):
		b.Hit = contract.WasHit // whatever any missing close would show
	case missing == nil:
		b.Hit = contract.NotHit
	case p.needsBarrierPast():
		return missing
	}
	return nil
}

func checkLevels(b trigger) error {
	switch {
	case b.isDouble() && b.Upper == 0:
		return fault.New(fault.Missing, col.Barrier2, "no value, and barrier_type %s needs an upper level. Fill the cell.", b.Knock)
	case b.isDouble() && b.Upper <= b.Level:
		return fault.New(fault.BadValue, col.Barrier2, "%s is not above barrier, %s, which is the lower level. Correct one of them.", col.FormatNumber(b.Upper), col.FormatNumber(b.Level))
	}
	return nil
}

// rollBarrier keeps a spot that is on the barrier on it, so that the rebate stays in the value.
func rollBarrier(p *pricing, to calendar.Date, move float64) {
	b := p.trigger()
	if b.Hit == "" && !p.began() && to > p.Clock.Today {
		b.Hit = contract.NotHit
	}
	if p.isTouched() {
		b.Level, b.Upper = b.Level*move, b.Upper*move
	}
}

// mostCloses is over thirty years of business days. The work grows as their number to the power 1.5.
const mostCloses = 8000

func checkTrigger(p *pricing) error {
	switch b := p.trigger(); {
	case !b.isDouble() && p.Stated.Has(col.Barrier2):
		return fault.New(fault.BadValue, col.Barrier2, "%s is given, but barrier_type %s has one level. Clear the cell, or use double-in or double-out.", col.FormatNumber(b.Upper), b.Knock)
	case p.needsBarrierPast():
		return fault.New(fault.Missing, col.BarrierHit,
			"no value, and the barrier has been monitored since %s. Give true or false, or a history table in --market.", p.Contract.Start)
	case len(b.Closes) > mostCloses:
		return fault.New(fault.OutOfRange, col.Monitoring, "daily gives %d closes, above the limit of %d. Check the expiry.", len(b.Closes), mostCloses)
	}
	return nil
}
