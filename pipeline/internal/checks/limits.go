package checks

import (
	"math"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Limits widen the settings' limits for the days that have passed.
type Limits config.InputLimits

// Weekdays counts those after one day and up to another, and is at least 1.
func Weekdays(from, to models.Date) float64 {
	upTo := func(d models.Date) models.Date { return d/7*5 + min(d%7, 5) }
	return float64(max(upTo(to)-upTo(from), 1))
}

// widening is slower than a random walk's, since the limits are set by jumps.
func widening(weekdays float64) float64 { return math.Sqrt(math.Sqrt(weekdays)) }

const tradingDays = 252

// OfSpot is a Distance, for an asset of a given annual volatility. Time and volatility never excuse a factor of 3.
func (l *Limits) OfSpot(vol, weekdays float64) float64 {
	limit := max(l.Spot*widening(weekdays), l.SpotDeviations*vol*math.Sqrt(weekdays/tradingDays))
	return min(limit, max(math.Log(3), l.Spot))
}

// leastVolMove is in points. It keeps a small volatility's noise from being taken for a large factor.
const leastVolMove = 0.02

// OfVol is a Distance. A volatility moves more when its spot does, and when few days are left; 0 days stand for any term.
func (l *Limits) OfVol(days, weekdays, spotMove float64) float64 {
	limit := math.Log(l.Vol) * widening(weekdays)
	if days > 0 {
		limit *= math.Sqrt(1 + 14/days)
	}
	if spotMove > 0 {
		limit += 5 * spotMove
	}
	return min(limit, math.Log(max(8, l.Vol)))
}

// VolMove is a Distance that ignores a change of a few points, and counts a fall to zero.
func VolMove(a, b float64) float64 {
	move := memory.Distance(max(a, 1e-4), max(b, 1e-4))
	return move * min(math.Abs(a-b)/leastVolMove, 1)
}

// OfRate is a difference. A high rate may move by a quarter of itself.
func (l *Limits) OfRate(rate, weekdays float64) float64 {
	return max(l.Rate, math.Abs(rate)/4) * widening(weekdays)
}

// OfDividend is an amount. A change to a third, or to three times as much, is a slip of the decimal point at any size.
func (l *Limits) OfDividend(old, now, spot float64) float64 {
	if limit := l.Dividend * spot; limit > 0 && !(memory.Distance(old, now) > math.Log(3)) {
		return limit
	}
	return min(old, now) * 2
}
