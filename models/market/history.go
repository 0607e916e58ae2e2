package market

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/valuador/valuador/models"
)

const tradingDays = 252

// HistoricalVol is the annual volatility of three or more positive closes,
// oldest first. With decay 0 it is the sample deviation of their log returns.
// Otherwise it is their root mean square, each weighted by decay times the
// next one's weight (RiskMetrics 1996).
func HistoricalVol(closes []models.Close, decay float64) float64 {
	returns := make([]float64, len(closes)-1)
	for i := range returns {
		returns[i] = math.Log(closes[i+1].Price / closes[i].Price)
	}
	if decay == 0 {
		return math.Sqrt(stat.Variance(returns, nil) * closesAYear(closes))
	}
	var squares, weights float64
	for _, r := range returns {
		squares, weights = decay*squares+r*r, decay*weights+1
	}
	return math.Sqrt(squares / weights * closesAYear(closes))
}

// Spacing is the median number of days between two or more closes.
func Spacing(closes []models.Close) int {
	gaps := make([]int, len(closes)-1)
	for i := range gaps {
		gaps[i] = int(closes[i+1].Date - closes[i].Date)
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}

// closesAYear keeps a weekly or monthly history from being scaled as a daily one.
func closesAYear(closes []models.Close) float64 {
	days := Spacing(closes)
	if days == 1 {
		return tradingDays
	}
	if days >= 28 && days <= 33 {
		return 12
	}
	return math.Max(math.Round(365.25/float64(days)), 1)
}
