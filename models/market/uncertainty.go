package market

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/internal/kalman"
	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/internal/smile"
)

// Noise is how far a fresh quote's midpoint, or a trade, lies from the true price. Each part is a standard deviation.
type Noise struct {
	// Vol and Spot are of their logarithms. Price is from rounding.
	Vol   float64 `json:"vol"`
	Spot  float64 `json:"spot"`
	Price float64 `json:"price"`
}

// Uncertainty is how well a fit knows one point, with the [Noise] of a fresh quote there.
type Uncertainty struct {
	// Vol and Forward are standard deviations of their logarithms, and Price one of the price itself. The three are independent.
	Vol, Forward, Price float64
	// Surrounded says that today's or recent evidence lies around the point, so that nothing was extrapolated.
	Surrounded bool
}

// RecentDays is how old evidence may be, and still surround a point.
const RecentDays = 7

// The uncertainty that is added away from the fitted expiries, for each unit of the logarithm of the term: of the volatility
// between two of them and beyond them all. That of the forward is for each year beyond the last.
const volBetween, volBeyond, carryBeyond = 0.04, 0.1, 0.01

// Uncertainty is that at k, the logarithm of strike ÷ forward, for a term in years, on a day.
func (f *Fit) Uncertainty(today calendar.Date, k, years float64) Uncertainty {
	if f.Smooth == nil || len(f.Expiries) != len(f.Smooth.Slices) || years <= 0 {
		return Uncertainty{}
	}
	all := f.Smooth.Slices
	above, found := slices.BinarySearchFunc(all, years, func(s *smile.Slice, years float64) int { return cmp.Compare(s.Years, years) })
	below := max(above-1, 0)
	if above = min(above, len(all)-1); found {
		below = above
	}
	a, b, z := &f.Expiries[below], &f.Expiries[above], k/math.Sqrt(f.Smooth.At(0, years).W)
	since, until := math.Log(years/all[below].Years), math.Log(all[above].Years/years)
	share, apart := 0.0, volBeyond*math.Abs(since)
	if below != above {
		share, apart = since/(since+until), volBetween*math.Sqrt(since*until/(since+until))
	}
	vol := (1-share)*a.volErrAt(z) + share*b.volErrAt(z)
	forward := (1-share)*float64(a.ForwardErr) + share*float64(b.ForwardErr) + carryBeyond*max(years-all[above].Years, 0)
	return Uncertainty{
		Vol: math.Sqrt(vol*vol + apart*apart + f.Noise.Vol*f.Noise.Vol), Forward: math.Hypot(forward, f.Noise.Spot), Price: f.Noise.Price,
		Surrounded: f.surrounds(today, below, above, z, years),
	}
}

func (e *FittedExpiry) volErrAt(z float64) float64 {
	if len(e.VolErr) != len(kalman.Places) {
		return 0
	}
	below, above, share := numeric.Bracket(kalman.Places[:], z)
	return (1-share)*float64(e.VolErr[below]) + share*float64(e.VolErr[above])
}

// surrounds reports whether the recently quoted expiries on each side of a term reach z standard deviations between them.
// A term before the first of them counts down to a quarter of its term, and a strike a little beyond the last quote.
func (f *Fit) surrounds(today calendar.Date, below, above int, z, years float64) bool {
	isOld := func(i int) bool { return today-f.Expiries[i].Quoted > RecentDays }
	for above < len(f.Expiries) && isOld(above) {
		above++
	}
	for below >= 0 && isOld(below) {
		below--
	}
	if above == len(f.Expiries) || years > f.Smooth.Slices[above].Years {
		return false
	} else if below < 0 {
		below = above
	}
	const margin = 0.25
	a, b := &f.Expiries[below], &f.Expiries[above]
	return years >= f.Smooth.Slices[below].Years/4 && z >= float64(min(a.Low, b.Low))-margin && z <= float64(max(a.High, b.High))+margin
}
