package asian

import (
	"math"

	"github.com/valuador/valuador/models/internal/martingale"
	"github.com/valuador/valuador/models/internal/option"
)

// state is an Asian option as a claim on one martingale z. Values are in units
// of one share bought today, its yield reinvested, so the price is spot × u(z).
//
// For an arithmetic average, z is the portfolio that delivers the payoff before
// its floor at zero, and dz = σ·(shares held − z)·dW (Večeř 2002). For a
// geometric average strike, z is the expected log of the final spot over the
// average, and dz = σ·(share of the average that is fixed)·dW.
type state struct {
	*option.Terms
	*Average
	// Sums over the future fixings: of their weights, of their values in today's
	// shares, and of the years from each to expiry.
	weight, forward, lead *outstanding
}

func newState(t *option.Terms, a *Average) *state {
	s := &state{Terms: t, Average: a, weight: a.outstanding(t.Years, func(_, _ float64) float64 { return 1 })}
	if a.Geometric {
		s.lead = a.outstanding(t.Years, func(from, to float64) float64 { return t.Years - (from+to)/2 })
		return s
	}
	carry := t.Rate - t.Yield
	s.forward = a.outstanding(t.Years, func(from, to float64) float64 {
		value := math.Exp(carry*from - t.Rate*t.Years)
		if growth := carry * (to - from); growth != 0 {
			value *= math.Expm1(growth) / growth
		}
		return value
	})
	return s
}

// Forwards are the present values of an arithmetic average and of what it is set against.
func Forwards(t *option.Terms, a *Average) (average, other float64) {
	arithmetic := *a
	arithmetic.Geometric = false
	discount := math.Exp(-t.Rate * t.Years)
	average = discount*a.Fixed*a.SoFar + t.Spot*newState(t, &arithmetic).forward.at(0, true)
	if a.AsStrike {
		return average, t.Spot * math.Exp(-t.Yield*t.Years)
	}
	return average, discount * t.Strike
}

// held is the portfolio's shares, given those that stand for the fixings to come.
func (s *state) held(forward float64) float64 {
	if s.AsStrike {
		return math.Exp(-s.Yield*s.Years) - forward
	}
	return forward
}

// exposure is the mean and variance, over a stretch of time, of what multiplies σ·dW at z = 0.
func (s *state) exposure(from, to float64) (mean, variance float64) {
	if s.Geometric {
		mean, variance = s.weight.during(from, to)
		return 1 - mean, variance
	}
	mean, variance = s.forward.during(from, to)
	return s.held(mean), variance
}

func (s *state) variance(from, to float64) martingale.Variance {
	step := s.Vol * s.Vol * (to - from)
	mean, variance := s.exposure(from, to)
	if s.Geometric {
		return martingale.Variance{Flat: step * (mean*mean + variance)}
	}
	return martingale.Variance{Flat: step * variance, Curved: step, Centre: mean}
}

// drift is the expected change in ln(spot ÷ geometric average) that is still to come at a time.
func (s *state) drift(at float64) float64 {
	fixed := 1 - s.weight.at(at, false)
	return (s.Rate - s.Yield + s.Vol*s.Vol/2) * (fixed*(s.Years-at) + s.lead.at(at, false))
}

// start is today's z, with its first two derivatives in the log of the spot.
func (s *state) start() (z, slope, curvature float64) {
	if s.Geometric {
		return s.Fixed*math.Log(s.Spot/s.SoFar) + s.drift(0), s.Fixed, 0
	}
	owed := s.Fixed * s.SoFar
	if !s.AsStrike {
		owed = s.Strike - owed
	}
	owed *= math.Exp(-s.Rate*s.Years) / s.Spot
	return s.held(s.forward.at(0, true)) - owed, owed, -owed
}

func (s *state) payoff(z float64) float64 {
	if s.Geometric {
		z = -math.Expm1(-z) * math.Exp(-s.Yield*s.Years)
	}
	return max(s.Sign*z, 0)
}

// exerciseTimeScale is below 1 when the carry outruns the volatility long before expiry, so that exercise comes early or never.
func (s *state) exerciseTimeScale() float64 {
	carry := s.Rate - s.Yield
	if drift := carry * carry * s.Years; drift > s.Vol*s.Vol {
		return max(s.Vol*s.Vol/drift, 1e-3)
	}
	return 1
}

// minFixedShare is how much of an average must be fixed for exercise to be considered. Before that, it is too near the spot.
func (s *state) minFixedShare() float64 { return 1e-3 * s.exerciseTimeScale() }

// exerciseNow is what an average strike pays today.
func (s *state) exerciseNow() float64 { return s.Sign * (s.Spot - s.SoFar) }

// exercise fills in what an average strike pays if exercised against the average so far.
func (s *state) exercise(at float64, before bool, z, pays []float64) {
	fixed, unit := 1-s.weight.at(at, before), s.Sign*math.Exp(-s.Yield*at)
	switch {
	case fixed < s.minFixedShare():
		clear(pays)
	case s.Geometric:
		// While little is fixed, far nodes stand for averages that no path reaches, and would overflow.
		stdDev := s.Vol * math.Sqrt(at)
		reach := math.Abs(math.Log(s.SoFar/s.Spot)) + math.Abs(s.Rate-s.Yield)*at + stdDev*(7+stdDev)
		drift := s.drift(at)
		for i := range z {
			pays[i] = 0
			if logRatio := (drift - z[i]) / fixed; s.Sign*logRatio < 0 {
				pays[i] = unit * (1 - math.Exp(min(logRatio, reach)))
			}
		}
	default:
		held, slope := s.held(s.forward.at(at, before)), s.Sign*math.Exp(s.Rate*(s.Years-at))/fixed
		for i := range z {
			pays[i] = unit - slope*(held-z[i])
		}
	}
}

func (s *state) problem() *martingale.Problem {
	p := &martingale.Problem{Payoff: s.payoff, Variance: s.variance}
	p.Start, _, _ = s.start()
	if s.American {
		p.Stop, p.Jumps, p.Side = s.exercise, s.Fixings, s.Sign
	}
	return p
}

// quote turns u(z) into a price. Theta has the average take in today's spot as time passes.
func (s *state) quote(v martingale.Value) option.Quote {
	_, slope, curvature := s.start()
	q := option.Quote{Price: s.Spot * v.U, Delta: v.U + slope*v.Slope, Known: option.DeltaGamma | option.Theta}
	q.Gamma = (slope*slope*v.Curvature + (slope+curvature)*v.Slope) / s.Spot
	// While the option is held it obeys the Black-Scholes equation.
	q.Theta = s.Rate*q.Price - (s.Rate-s.Yield)*s.Spot*q.Delta - s.Vol*s.Vol*s.Spot*s.Spot*q.Gamma/2
	now := option.Quote{Price: s.exerciseNow(), Delta: s.Sign, Known: q.Known}
	stops := now.Price > 0 && q.Price <= now.Price*(1+1e-9) // to within the grid's noise at the edge of the stopping region
	if !s.American || s.Fixed == 0 || !stops {
		return q
	}
	if s.continuous() && s.Fixed < 1 {
		gain := s.Spot - s.SoFar
		if s.Geometric {
			gain = s.SoFar * math.Log(s.Spot/s.SoFar)
		}
		now.Theta = -s.Sign * gain * (1 - s.Fixed) / (s.Fixed * s.Years)
	}
	return now
}
