package checks

import (
	"math"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Limits are how far each input may move in one weekday. Their methods widen them for longer gaps.
type Limits config.InputLimits

// countWeekdays counts the weekdays after one day, up to and including another. It is at least 1.
func countWeekdays(from, to models.Date) float64 {
	upTo := func(d models.Date) models.Date { return d/7*5 + min(d%7, 5) }
	return float64(max(upTo(to)-upTo(from), 1))
}

// widening is the fourth root of the weekdays. A random walk needs the square root, but the limits are sized for jumps.
func widening(weekdays float64) float64 { return math.Sqrt(math.Sqrt(weekdays)) }

const tradingDays = 252

// OfSpot is the limit of a spot's [memory.Distance], given its annual volatility. Neither time nor volatility widens it past a factor of 3.
func (l *Limits) OfSpot(vol, weekdays float64) float64 {
	limit := max(l.Spot*widening(weekdays), l.SpotDeviations*vol*math.Sqrt(weekdays/tradingDays))
	return min(limit, max(math.Log(3), l.Spot))
}

// leastVolMove is the change of volatility below which a move is scaled down, so that noise in a small one is not a large factor.
const leastVolMove = 0.02

// OfVol is the limit of a volatility's [memory.Distance]. It is wider after a move of the spot, and with few days to expiry; 0 days are any term.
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

// volDistance is a [memory.Distance] that discounts a change of a few points, and counts a fall to zero.
func volDistance(a, b float64) float64 {
	move := memory.Distance(max(a, 1e-4), max(b, 1e-4))
	return move * min(math.Abs(a-b)/leastVolMove, 1)
}

// OfRate is the limit of a rate's or a yield's change. A high rate may move by a quarter of itself.
func (l *Limits) OfRate(rate, weekdays float64) float64 {
	return max(l.Rate, math.Abs(rate)/4) * widening(weekdays)
}

// OfDividend is the limit of a dividend's change. A factor of 3 either way is taken for a slip of the decimal point, however small the amount.
func (l *Limits) OfDividend(old, now, spot float64) float64 {
	if limit := l.Dividend * spot; limit > 0 && !(memory.Distance(old, now) > math.Log(3)) {
		return limit
	}
	return min(old, now) * 2
}

// ofFits returns what two days' fits add to the limit of a move at each of today's terms: a value that was hardly known may move far when a quote comes.
func ofFits(old, now *memory.Input) func(days float64) float64 {
	const standardErrors = 3
	before, today, elapsed := old.ErrorsByDays(), now.ErrorsByDays(), float64(now.Date-old.Date)
	return func(days float64) float64 { return standardErrors * math.Hypot(before(days+elapsed), today(days)) }
}
