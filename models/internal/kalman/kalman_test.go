package kalman

import (
	"math"
	"testing"

	"github.com/valuador/valuador/models/internal/smile"
)

const month = 30

func monthAt(logVariance float64, evidence ...Evidence) *Expiry {
	return &Expiry{Days: month, Smile: smile.Flat(month/365.0, math.Exp(logVariance)), Evidence: evidence}
}

// A volatility at the money sees the level alone, so the filter must be the textbook's scalar one. Student's t
// with four degrees of freedom weighs a small error by 5/4.
func TestAtTheMoneyItIsTheScalarFilter(t *testing.T) {
	const start, noise = -5.0, 0.04*0.04/4 + 0.008*0.008
	quote := func(at float64) Evidence { return Evidence{LogVariance: at, Width: 0.04, Kind: Settlement} }
	var f Filter
	f.Step(Day{SpotStdDev: 0.01}, []*Expiry{monthAt(start, quote(start))})
	known := 1 / (1/(1+0.3*0.3+0.04*0.04) + 1.25/noise)

	for days := 1.0; days <= 4; days++ {
		later, e := f, monthAt(start, quote(start+0.02))
		later.Step(Day{Weekdays: days, SpotStdDev: 0.01}, []*Expiry{e})
		prior := known + days*(0.09*0.09+0.035*0.035+0.012*0.012)
		gain := prior / (prior + noise/1.25)
		moved, stdErr := math.Log(e.Smile.At(0).W)-start, e.SmileErr[len(Places)/2]
		if math.Abs(moved/0.02-gain) > 0.002 || math.Abs(stdErr/math.Sqrt((1-gain)*prior)-1) > 0.01 {
			t.Errorf("after %g days: a gain of %.4f and an error of %.5f, want %.4f and %.5f", days, moved/0.02, stdErr, gain, math.Sqrt((1-gain)*prior))
		}
	}
}

func TestTheShapesAreChebyshevsWithTheirSlopes(t *testing.T) {
	for _, z := range []float64{-9, -1, 0, 0.3, 4} {
		values, slopes := shapesAt(z)
		above, _ := shapesAt(z + 1e-6)
		u := math.Asinh(z) / reach
		for j := range shapes {
			order := float64(j + 1)
			want := math.Cos(order*math.Acos(u/math.Hypot(1, u))) - math.Cos(order*math.Pi/2)
			if math.Abs(values[j]-want) > 1e-12 || math.Abs(slopes[j]-(above[j]-values[j])/1e-6) > 1e-5 {
				t.Errorf("shape %d at %g: %v with a slope of %v, want %v", j, z, values[j], slopes[j], want)
			}
		}
	}
}

func TestAnUnderlyingLearnsItsOwnPace(t *testing.T) {
	usual := math.Sqrt(0.09*0.09 + 0.035*0.035 + 0.012*0.012)
	for _, step := range []float64{usual / 3, 1.5 * usual} {
		var f Filter
		level := -5.0
		for day := range 60 {
			next := level + step*float64(day%2*2-1)
			f.Step(Day{Weekdays: 1, SpotStdDev: 0.01}, []*Expiry{monthAt(level, Evidence{LogVariance: next, Width: 0.001, Kind: Settlement})})
			level = next
		}
		quiet := monthAt(level)
		if f.Step(Day{Weekdays: 1, SpotStdDev: 0.01}, []*Expiry{quiet}); math.Abs(quiet.SmileErr[len(Places)/2]/step-1) > 0.15 {
			t.Errorf("after steps of %.3f, a day with no quote has an error of %.3f", step, quiet.SmileErr[len(Places)/2])
		}
	}
}

func TestAnchorsSpanTheExpiries(t *testing.T) {
	for _, count := range []int{1, 12, 13, 60, 3000} {
		all := make([]*Expiry, count)
		for i := range all {
			all[i] = &Expiry{Days: float64(i + 1)}
		}
		if got := anchorsOf(all); len(got) != min(count, mostAnchors) || got[0] != all[0] || got[len(got)-1] != all[count-1] {
			t.Errorf("%d expiries have %d anchors, from %g to %g days", count, len(got), got[0].Days, got[len(got)-1].Days)
		}
	}
}
