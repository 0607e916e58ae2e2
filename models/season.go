package models

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/exotic"
)

// Past is what a contract under way needs to know of the days before the valuation date.
type Past interface {
	// Closes is an underlying's history, oldest first, or nil.
	Closes(underlying string) []Close
	IsBusinessDay(Date) bool
}

// Season completes an exotic contract before it is valued: it turns schedules
// into dates, and takes past fixings, running extremes and a touched barrier
// from the underlying's history where the row does not give them.
//
// It leaves it to [Pricer.Value] to refuse a series whose terms are wrong, or which has no history at all.
func (s *Series) Season(past Past) *Fault {
	p := productNamed(s.Product)
	if p == nil {
		return nil
	}
	s.dropIdleTerms(p)
	days, _, fault := s.Term()
	if p == vanilla || fault != nil {
		return fault
	}
	if fault := s.checkAge(); fault != nil {
		return fault
	}
	switch expiry := s.Date + Date(days+daySlack); {
	case p.Takes.Has(ColFixings):
		return s.seasonAverage(past, expiry)
	case p.Takes.Has(ColRunningMin):
		return s.seasonExtremes(past, p)
	case p == barrier && s.Has(ColBarrier) && s.Has(ColBarrierType):
		return s.seasonBarrier(past, expiry)
	}
	return nil
}

// dropIdleTerms forgets other products' cells that only say there is no such
// term. A file of mixed products often fills them so, rather than leave them empty.
func (s *Series) dropIdleTerms(p *Product) {
	for c := range s.Given.without(p.Needs).without(p.Takes).All() {
		if c >= firstContractColumn && slices.Contains([]string{"0", notHit, continuously}, s.Format(c)) {
			s.Given, s.Origins[c] = s.Given.without(setOf(c)), FromDefault
		}
	}
}

// began reports whether the contract started before today.
func (s *Series) began() bool { return s.Has(ColStartDate) && s.Contract.StartDate < s.Date }

func (s *Series) checkAge() *Fault {
	c := s.contract()
	if start := c.averageStart(); start != 0 && s.Date-start > maxDays {
		return Faultf(OutOfRange, s.averageStartColumn(), "%s is more than 100 years ago. Check it.", start)
	}
	return nil
}

func (s *Series) seasonAverage(past Past, expiry Date) *Fault {
	c := s.Contract
	if start := cmp.Or(c.averageStart(), s.Date); c.FixingSchedule != "" {
		c.Fixings = schedule(c.FixingSchedule, start, expiry, past)
	}
	began, h := c.averageBegan(s.Date), historyOf(past, s.Underlying, ColAverageSoFar)
	if began == 0 || s.Has(ColAverageSoFar) || len(h.closes) == 0 {
		return nil
	}
	days := c.Fixings
	if len(days) == 0 {
		// In a continuous average, a close stands until the next one.
		for d := began; d < s.Date; d++ {
			days = append(days, d)
		}
	}
	var sum, logs, count float64
	for _, d := range days {
		if d >= s.Date {
			continue
		}
		price, fault := h.on(d)
		if fault != nil {
			return fault
		}
		sum, logs, count = sum+price, logs+math.Log(price), count+1
	}
	average := sum / count
	if c.Average == geometricAverage {
		average = math.Exp(logs / count)
	}
	s.SetNumber(ColAverageSoFar, average, FromHistory)
	return nil
}

func (s *Series) seasonExtremes(past Past, p *Product) *Fault {
	if fault := s.checkTypedExtremes(); fault != nil {
		return fault
	}
	absent := s.extremesNeeded(p).without(s.Given)
	if absent == (ColumnSet{}) || !(s.Spot > 0) {
		return nil
	}
	// Today's spot is recorded even for a new contract, so that a shock to the spot moves away from it.
	prices, from := []float64{s.Spot}, FromDefault
	if s.began() {
		h := historyOf(past, s.Underlying, absent.first())
		if len(h.closes) == 0 {
			return nil
		}
		closes, hole := h.between(s.Contract.StartDate, s.Date)
		if hole != nil {
			return hole
		}
		prices, from = append(closes, s.Spot), FromHistory
	}
	if absent.Has(ColRunningMin) {
		s.SetNumber(ColRunningMin, slices.Min(prices), from)
	}
	if absent.Has(ColRunningMax) {
		s.SetNumber(ColRunningMax, slices.Max(prices), from)
	}
	return nil
}

// checkTypedExtremes refuses a row whose own spot is outside its own extremes.
// A spot from the market tables, or a shocked one, just sets a new extreme.
func (s *Series) checkTypedExtremes() *Fault {
	from := s.Origins[ColSpot]
	typed := func(c Column) bool { return s.Origins[c] == from && (from == FromCell || from == FromSet) }
	switch c := s.Contract; {
	case typed(ColRunningMin) && c.RunningMin > s.Spot:
		return Faultf(BadValue, ColRunningMin, "%s is above the spot, %s. Correct one of them.", s.Format(ColRunningMin), s.Format(ColSpot))
	case typed(ColRunningMax) && c.RunningMax < s.Spot:
		return Faultf(BadValue, ColRunningMax, "%s is below the spot, %s. Correct one of them.", s.Format(ColRunningMax), s.Format(ColSpot))
	}
	return nil
}

func (s *Series) seasonBarrier(past Past, expiry Date) *Fault {
	c, watched := s.Contract, s.Underlying
	if c.Monitoring == atDailyCloses {
		c.WatchDates = append(schedule(fixDaily, s.Date+1, expiry-1, past), expiry)
	}
	if s.watchesSecond() {
		watched = c.Underlying2
	}
	h := historyOf(past, watched, ColBarrierHit)
	if !s.began() || s.Has(ColBarrierHit) || len(h.closes) == 0 {
		return nil
	}
	prices, hole := h.between(c.StartDate, s.Date)
	switch {
	case slices.ContainsFunc(prices, c.touchesAt):
		s.SetText(ColBarrierHit, wasHit, FromHistory) // whatever the holes hid
	case hole == nil:
		s.SetText(ColBarrierHit, notHit, FromHistory)
	case s.needsBarrierPast():
		return hole
	}
	return nil
}

// Advance moves the valuation date on by whole days, as if the spot had stayed
// where it is: averages take it in, extremes and barriers see nothing new, and a
// choice that falls due is made on the new date. A series that would expire stops on its expiry day.
func (s *Series) Advance(days int) {
	left, _, fault := s.Term()
	if fault != nil {
		return
	}
	passed := min(float64(days), left)
	to := s.Date + Date(math.Ceil(passed-daySlack))
	if p := productNamed(s.Product); p != nil && p != vanilla && to > s.Date {
		s.rollTo(to, p)
	}
	s.Date = to
	s.Days -= passed
	s.Years = (left - passed) / s.DaysAYear()
}

// rollTo records the days from today until the given one. What was missing stays missing.
func (s *Series) rollTo(to Date, p *Product) {
	switch c := s.contract(); {
	case p.Takes.Has(ColFixings):
		s.rollAverage(to)
	case p.Takes.Has(ColRunningMin):
		if s.Has(ColRunningMin) || !s.began() {
			s.SetNumber(ColRunningMin, s.extreme(exotic.Lowest), FromTerms)
		}
		if s.Has(ColRunningMax) || !s.began() {
			s.SetNumber(ColRunningMax, s.extreme(exotic.Highest), FromTerms)
		}
	case p == barrier && !s.Has(ColBarrierHit) && !s.began():
		// A spot on the barrier is still on it, so its rebate stays in the value.
		s.SetText(ColBarrierHit, notHit, FromTerms)
	case p == chooser && c.ChoiceDate >= s.Date:
		c.ChoiceDate = max(c.ChoiceDate, to)
	}
}

func (s *Series) rollAverage(to Date) {
	c := s.Contract
	past, passed := s.averagedFixings(), c.pastFixings(to)
	if len(c.Fixings) == 0 {
		start := cmp.Or(c.averageStart(), s.Date)
		s.SetDate(ColAverageStart, start, cmp.Or(s.Origins[ColAverageStart], FromTerms))
		past, passed = int(max(s.Date-start, 0)), int(max(to-start, 0))
	}
	if passed > past && (past == 0 || s.Has(ColAverageSoFar)) {
		s.SetNumber(ColAverageSoFar, c.extendedAverage(float64(past), s.Spot, float64(passed-past)), FromTerms)
	}
}
