package pricing

import (
	"cmp"
	"slices"

	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/internal/binding"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/market"
)

// Past is what a contract under way needs to know of the days before the valuation date.
type Past interface {
	// Closes is an underlying's history, oldest first, or nil.
	Closes(underlying string) []market.Close
	IsBusinessDay(calendar.Date) bool
}

// marketPast is a snapshot's closes on a contract's calendar.
type marketPast struct {
	snapshot *market.Snapshot
	*calendar.Calendar
}

func (m marketPast) Closes(underlying string) []market.Close {
	return m.snapshot.Underlying(underlying).Closes
}

// history is one underlying's closes, read in order to fill a column.
type history struct {
	Past
	underlying string
	closes     []market.Close
	fills      col.Column
}

func (p *pricing) historyOf(underlying string, fills col.Column) history {
	return history{p.past, underlying, p.past.Closes(underlying), fills}
}

func (h history) find(d calendar.Date) (price float64, found bool) {
	i, found := slices.BinarySearchFunc(h.closes, d, func(c market.Close, d calendar.Date) int { return cmp.Compare(c.Date, d) })
	if !found || !(h.closes[i].Price > 0) {
		return 0, false
	}
	return h.closes[i].Price, true
}

func (h history) missingClose(d calendar.Date) error {
	return fault.New(fault.Missing, h.fills, "no value, and the history of %s has no close for %s. Fill the cell, or add that close to the history table.", h.underlying, d)
}

// on is the close of a day or, if the market was closed, of the last day that it was open.
func (h history) on(day calendar.Date) (float64, error) {
	for d := day; ; d-- {
		if price, found := h.find(d); found {
			return price, nil
		}
		if d < h.closes[0].Date || h.IsBusinessDay(d) {
			return 0, h.missingClose(d)
		}
	}
}

// between returns the closes from one day up to the day before another. The error is about the first business day that has none.
func (h history) between(from, until calendar.Date) (prices []float64, missing error) {
	for d := from; d < until; d++ {
		if price, found := h.find(d); found {
			prices = append(prices, price)
		} else if missing == nil && h.IsBusinessDay(d) {
			missing = h.missingClose(d)
		}
	}
	return prices, missing
}

// began reports whether the contract started before today.
func (p *pricing) began() bool { return p.Contract.Start != 0 && p.Contract.Start < p.Clock.Today }

// checkAge refuses a start so long ago that reading its history would take for ever.
func (p *pricing) checkAge(c col.Column, start calendar.Date) error {
	if start != 0 && p.Clock.Today-start > binding.MostDays {
		return fault.New(fault.OutOfRange, c, "%s is more than 100 years ago. Check it.", start)
	}
	return nil
}

// expiry is the contract's last day.
func (p *pricing) expiry() calendar.Date { return p.Clock.Today + calendar.Date(p.Term.Days+DaySlack) }
