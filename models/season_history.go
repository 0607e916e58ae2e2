package models

import (
	"cmp"
	"slices"
	"time"
)

// schedule lists the fixings from start to expiry. Daily ones are the business
// days. Weekly and monthly ones count back from expiry, and move from a closed day to the business day before.
func schedule(every string, start, expiry Date, calendar Past) (dates []Date) {
	for n := 0; ; n++ {
		d := expiry - Date(n)
		switch every {
		case fixWeekly:
			d = expiry - Date(7*n)
		case fixMonthly:
			year, month, day := expiry.Time().Date()
			month -= time.Month(n)
			d = min(NewDate(year, month, day), NewDate(year, month+1, 0))
		}
		for d >= start && !calendar.IsBusinessDay(d) {
			d--
		}
		if d < start {
			slices.Reverse(dates)
			return slices.Compact(dates)
		}
		dates = append(dates, d)
	}
}

// pastCloses is one underlying's history, read in order to fill a column.
type pastCloses struct {
	calendar   Past
	underlying string
	closes     []Close
	fills      Column
}

func historyOf(past Past, underlying string, fills Column) pastCloses {
	return pastCloses{past, underlying, past.Closes(underlying), fills}
}

func (h pastCloses) find(d Date) (price float64, found bool) {
	i, found := slices.BinarySearchFunc(h.closes, d, func(c Close, d Date) int { return cmp.Compare(c.Date, d) })
	if !found || !(h.closes[i].Price > 0) {
		return 0, false
	}
	return h.closes[i].Price, true
}

func (h pastCloses) hole(d Date) *Fault {
	return Faultf(Missing, h.fills, "no value, and the history of %s has no close for %s. Fill the cell, or add that close to the history table.", h.underlying, d)
}

// on is the close of a day or, if the market was closed, of the last day that it was open.
func (h pastCloses) on(day Date) (float64, *Fault) {
	for d := day; ; d-- {
		if price, found := h.find(d); found {
			return price, nil
		}
		if d < h.closes[0].Date || h.calendar.IsBusinessDay(d) {
			return 0, h.hole(d)
		}
	}
}

// between returns the closes from one day until another, which is left out, and the first business day that has none.
func (h pastCloses) between(from, until Date) (prices []float64, hole *Fault) {
	for d := from; d < until; d++ {
		if price, found := h.find(d); found {
			prices = append(prices, price)
		} else if hole == nil && h.calendar.IsBusinessDay(d) {
			hole = h.hole(d)
		}
	}
	return prices, hole
}
