// Package pde values calls and puts by finite differences on the Black-Scholes equation.
//
// [Solver.Value] is Crank-Nicolson with the smoothed start of Rannacher (1984).
// Its nodes are multiples of the forward and crowd around it (Tavella and
// Randall 2000), so the equation has no drift however small the volatility, and
// its values are present values, so it has no discounting. Steps land on every
// ex-date and exercise date. Grids are halved until Richardson's extrapolation converges.
//
// [Solver.Textbook] is the plain explicit and implicit schemes.
package pde

import (
	"cmp"
	"math"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/internal/option"
)

// Accuracy says how far the default grid is refined.
type Accuracy struct {
	// refinement is the least number by which the coarsest grid's cells and steps are divided.
	refinement int
	// tolerance is the error to aim at, as a share of the strike.
	tolerance float64
}

// The accuracies, with their usual worst error at strike 100.
var (
	Quick   = Accuracy{2, 1e-5}   // 1e-3
	Fine    = Accuracy{4, 1e-6}   // 2e-4
	Precise = Accuracy{8, 2.5e-7} // 5e-5
)

// Size is a grid's time steps and price nodes. Zero asks for the default.
type Size struct{ Steps, Nodes int }

// Limits on steps × nodes.
const (
	// maxWork takes a few seconds with Greeks.
	maxWork = 100_000_000
	// maxDefaultWork is where refining stops.
	maxDefaultWork = 40_000_000
)

func (s Size) work() float64 { return float64(s.Steps) * float64(s.Nodes) }

func (s Size) check() error {
	if s.work() > maxWork {
		return fault.New(fault.OutOfRange, col.Steps, "%d steps of %d nodes would take too long. Keep steps × nodes within %d.", s.Steps, s.Nodes, maxWork)
	}
	return nil
}

// Request is what a valuation needs beyond the terms.
type Request struct {
	// Exercise holds a Bermudan's exercise times in order. Expiry is always one.
	Exercise []float64
	// Start is the time before which an American cannot be exercised.
	Start float64
	// Size, if any part of it is given, is used with no further refining.
	Size     Size
	Accuracy Accuracy
	Greeks   bool
}

// Solver is working memory. The zero value is ready, and no result depends on an earlier one.
type Solver struct {
	plan plan
	// meshes are the last two, of which the second is twice as fine, and readings their results.
	meshes   [2]mesh
	readings [2]reading
	// mirror is the system factored towards the other end, for a second exercise boundary.
	system, mirror numeric.Tridiagonal
	values, spare  []float64
}

// Value values a European, American or Bermudan option with time and volatility left.
func (s *Solver) Value(t *option.Terms, r Request) (option.Quote, error) {
	refinement := s.plan.lay(t, r)
	size := s.plan.size(refinement)
	if err := (Size{cmp.Or(r.Size.Steps, size.Steps), cmp.Or(r.Size.Nodes, size.Nodes)}).check(); err != nil {
		return option.Quote{}, err
	}
	at, errorEstimate := s.refine(t, r, refinement)
	q := option.Quote{Price: max(at.Value, 0)}
	if errorEstimate > 0 {
		q.Warning = message.New("pde's finest grids still differ by %.2g. Check the inputs, or compare with another model.", errorEstimate)
	}
	if at.stops(t, r) {
		q = option.Quote{Price: t.Payoff(t.Spot)}
	}
	if r.Greeks {
		s.addGreeks(&q, t, r, at)
	}
	return q, nil
}

// stops reports whether the holder exercises today.
func (at reading) stops(t *option.Terms, r Request) bool {
	exercisable, payoff := t.American && r.Start == 0 || len(r.Exercise) > 0 && r.Exercise[0] == 0, t.Payoff(t.Spot)
	return exercisable && payoff > 0 && (at.exercised || at.Value <= payoff)
}

// halve makes the finer mesh the coarser, and solves on one twice as fine.
func (s *Solver) halve(t *option.Terms) {
	s.meshes[0], s.meshes[1] = s.meshes[1], s.meshes[0]
	s.meshes[1].lay(&s.plan, t.Sign, 2*s.meshes[0].refinement)
	s.readings = [2]reading{s.readings[1], s.solve(t, &s.meshes[1])}
}

// canHalve reports whether a finer mesh is within the limit of work.
func (s *Solver) canHalve() bool {
	return s.plan.size(2*s.meshes[1].refinement).work() <= maxDefaultWork
}

// refine halves the grid until the extrapolated value converges. If the limit of
// work comes first, errorEstimate is the error that may be left.
func (s *Solver) refine(t *option.Terms, r Request, refinement int) (at reading, errorEstimate float64) {
	s.meshes[1].lay(&s.plan, t.Sign, refinement/2)
	s.readings[1] = s.solve(t, &s.meshes[1])
	for previous := math.Inf(1); ; previous = at.Value {
		s.halve(t)
		coarse, fine := s.readings[0], s.readings[1]
		at = extrapolate(coarse, fine)
		// Extrapolation leaves less than a tenth of the gap between two grids.
		errorEstimate = min(math.Abs(fine.Value-coarse.Value)/10, math.Abs(at.Value-previous))
		tolerance := r.Accuracy.tolerance * max(t.Strike, at.Value)
		switch {
		case r.Size != (Size{}) || errorEstimate <= tolerance:
			return at, 0
		case s.canHalve():
		case errorEstimate <= 4*tolerance:
			return at, 0
		default:
			return at, errorEstimate
		}
	}
}

// reading is the result at today's spot.
type reading struct {
	option.Reading
	// nearBoundary says that an exercise boundary is too few cells away for the Greeks.
	exercised, nearBoundary bool
}

// extrapolate cancels the second-order error of two grids (Richardson 1911).
// The error is not of that order where either grid exercises, so the fine one is then taken as it is.
func extrapolate(coarse, fine reading) reading {
	if coarse.exercised || fine.exercised {
		return fine
	}
	limit := func(coarse, fine float64) float64 { return fine + (fine-coarse)/3 }
	return reading{Reading: option.Reading{Value: limit(coarse.Value, fine.Value), Delta: limit(coarse.Delta, fine.Delta), Gamma: limit(coarse.Gamma, fine.Gamma)}}
}
