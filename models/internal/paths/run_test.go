package paths

import (
	"math"
	"testing"

	"github.com/valuador/valuador/models/internal/asian"
	"github.com/valuador/valuador/models/internal/exotic"
	"github.com/valuador/valuador/models/internal/localvol"
	"github.com/valuador/valuador/models/internal/localvol/localvoltest"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/vec"
)

// wantWithinError also bounds the standard error, or a noisy estimate would pass any value.
func wantWithinError(t *testing.T, name string, got option.Quote, want float64) {
	t.Helper()
	if !(math.Abs(got.Price-want) <= 3.5*got.StdErr && got.StdErr < 0.015*want) {
		t.Errorf("%s: got %.6f ± %.6f, want %.6f", name, got.Price, got.StdErr, want)
	}
}

func TestSimulationGivesQuantLibsValues(t *testing.T) {
	for _, c := range localvoltest.Cases() {
		t.Run(c.Name, func(t *testing.T) {
			r := Run{Kernel: vec.Best(), Seed: 1, Paths: 100_000, Markets: []*localvol.Market{c.Market}}
			if c.Market.HasSmile() {
				r.Paths = 24_000 // each takes about 300 steps
			}
			call, put := c.Terms(option.Call, 100), c.Terms(option.Put, 100)
			wantWithinError(t, "call", r.Vanilla(c.Terms(option.Call, 110)), c.Call110)
			wantWithinError(t, "put", r.Vanilla(c.Terms(option.Put, 80)), c.Put80)
			wantWithinError(t, "digital", r.OnSpot(1, func(spot float64) float64 { return max(math.Copysign(1, spot-110), 0) }), c.Digital110)

			withRebate := func(_ float64, o exotic.Outcome) float64 { return o.Untouched + 3*o.AtTouch }
			knockIn := func(vanilla float64, o exotic.Outcome) float64 { return vanilla - o.Untouched }
			knockOut := func(_ float64, o exotic.Outcome) float64 { return o.Untouched }
			wantWithinError(t, "down and out", r.Barrier(call, &option.Corridor{Low: 85, High: math.Inf(1)}, withRebate), c.DownOutCall100)
			if !c.Market.HasSmile() { // too few paths knock in and pay for the smaller sample
				wantWithinError(t, "up and in", r.Barrier(put, &option.Corridor{High: 115}, knockIn), c.UpInPut100)
			}
			wantWithinError(t, "double knock-out", r.Barrier(call, &option.Corridor{Low: 80, High: 130}, knockOut), c.DoubleOutCall100)

			wantWithinError(t, "call on the highest", r.Lookback(BridgeSteps, func(_, _, high float64) float64 { return max(high-105, 0) }), c.HighCall105)
			wantWithinError(t, "put on the lowest", r.Lookback(BridgeSteps, func(_, low, _ float64) float64 { return max(95-low, 0) }), c.LowPut95)
			wantWithinError(t, "Asian", r.Asian(call, &asian.Average{Fixings: localvoltest.Monthly()}, !c.Market.HasSmile()), c.AsianCall100)
		})
	}
}

// The right to exchange one asset for another is worth 100·erf(σ/√8), where σ² = σ₁² + σ₂² − 2ρσ₁σ₂ (Margrabe 1978).
func TestCorrelatedPathsGiveMargrabesValue(t *testing.T) {
	asset := func(vol float64) *localvol.Market {
		return localvol.Flat(&option.Terms{Spot: 100, Vol: vol, Rate: 0.05, Years: 1})
	}
	for _, rho := range []float64{-0.5, 0.7} {
		r := Run{Kernel: vec.Best(), Seed: 1, Paths: 100_000, Markets: []*localvol.Market{asset(0.2), asset(0.3)}, Correlations: []float64{1, rho, rho, 1}}
		got := r.OnSpots([]float64{1, -1}, func(spots []float64) float64 { return max(spots[0]-spots[1], 0) })
		wantWithinError(t, "exchange", got, 100*math.Erf(math.Sqrt((0.04+0.09-2*rho*0.06)/8)))
	}
}
