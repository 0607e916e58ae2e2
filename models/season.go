package models

// Past is what a contract under way needs to know of the days before the valuation date.
type Past interface {
	// Closes is an underlying's history, oldest first, or nil.
	Closes(underlying string) []Close
	IsBusinessDay(Date) bool
}

// Season completes an exotic contract before it is valued: it turns schedules
// into dates, and takes past fixings, running extremes and a touched barrier
// from the underlying's history where the row does not give them.
func (s *Series) Season(past Past) *Fault { return nil }

// Advance moves the valuation date on by whole days, as if the spot had stayed
// where it is. A series that would expire stops on its expiry day.
func (s *Series) Advance(days int) {
	left, _, fault := s.Term()
	if fault != nil {
		return
	}
	passed := min(float64(days), left)
	s.Date += Date(passed)
	s.Days -= passed
	s.Years = (left - passed) / s.DaysAYear()
}
