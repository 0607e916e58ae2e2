// Package arithmetic names the way in which this process rounds.
//
// One release can differ in a price's last bits from one machine to the next: the maths library uses fused
// multiply-add where the processor has it, and the compiler fuses on some architectures. The name is taken
// from results, and not from the processor's flags, so that it changes whatever the cause.
package arithmetic

import (
	"crypto/sha256"
	"fmt"
	"math"
	"runtime"

	"github.com/valuador/valuador/models"
)

// Name is the architecture and a fingerprint, such as amd64-1a2b3c4d. It takes about a millisecond.
func Name(kernel models.Kernel) string {
	var results []byte
	add := func(values ...float64) {
		for _, x := range values {
			results = fmt.Append(results, math.Float64bits(x), " ")
		}
	}
	// Two ways of computing a function agree on most arguments, so it takes many to tell them apart.
	const arguments = 256
	for i := range arguments {
		p := (float64(i) + 0.5) / arguments
		x := 12*p - 6
		add(math.Exp(x), math.Expm1(x), math.Log(p), math.Log1p(p), math.Pow(p, x), math.Erfc(x), math.Erfinv(p), math.Sin(x), math.Cos(x), math.Atan(x), math.Tanh(x), p*x+p)
	}
	for _, v := range probeKernels(kernel) {
		add(v.Price)
	}
	return fmt.Sprintf("%s-%.4x", runtime.GOARCH, sha256.Sum256(results))
}

// probeKernels values a put by methods that run in the vector kernels.
func probeKernels(kernel models.Kernel) (values []models.Valuation) {
	pricer := models.NewPricer(kernel)
	for _, probe := range []struct {
		model, style string
		size         models.Column
	}{{"crr", models.American, models.ColSteps}, {"integral", models.American, models.NoColumn}, {"monte-carlo", models.European, models.ColPaths}} {
		s := models.Series{Date: models.NewDate(2026, 3, 2)}
		for c, text := range map[models.Column]string{models.ColType: models.Put, models.ColStyle: probe.style, models.ColModel: probe.model} {
			s.SetText(c, text, models.FromCell)
		}
		for c, x := range map[models.Column]float64{models.ColStrike: 105, models.ColDays: 200, models.ColSpot: 100, models.ColVol: 0.3, models.ColRate: 0.07} {
			s.SetNumber(c, x, models.FromCell)
		}
		if probe.size != models.NoColumn {
			s.SetNumber(probe.size, 256, models.FromCell)
		}
		values = append(values, pricer.Value(&s, false))
	}
	return values
}
