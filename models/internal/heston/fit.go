package heston

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/vec"
)

// Unknowns is the number of parameters.
const Unknowns = 5

// point is ln v₀, ln κ, ln θ, ln ξ and atanh ρ, in which a step of one is about as large for each.
type point [Unknowns]float64

func pointOf(p Params) point {
	return point{math.Log(p.V0), math.Log(p.Kappa), math.Log(p.Theta), math.Log(p.Xi), math.Atanh(p.Rho)}
}

func (x point) params() Params {
	return Params{math.Exp(x[0]), math.Exp(x[1]), math.Exp(x[2]), math.Exp(x[3]), math.Tanh(x[4])}
}

// Fit finds the parameters whose implied volatilities are nearest the quotes' by least
// squares, and gives those volatilities. Of each quote it uses the market and Vol.
func Fit(ctx context.Context, quotes []option.Terms) (Params, []float64, error) {
	// The starts compete on a sample, and only the winner sees every quote.
	const sampleSize = 200
	sample := make([]option.Terms, min(len(quotes), sampleSize))
	for i := range sample {
		sample[i] = quotes[i*len(quotes)/len(sample)]
	}
	f := fitter{
		quotes: sample,
		low:    pointOf(Params{1e-6, 1e-3, 1e-6, 1e-4, -0.9999}),
		high:   pointOf(Params{24, 200, 24, 19, 0.9999}),
	}
	best := trial{cost: math.Inf(1)}
	for _, start := range starts(quotes) {
		if found := f.descend(ctx, pointOf(start)); found.cost < best.cost {
			best = found
		}
	}
	if f.quotes = quotes; len(sample) < len(quotes) && !math.IsInf(best.cost, 0) {
		best = f.descend(ctx, best.at)
	}
	if err := ctx.Err(); err != nil {
		return Params{}, nil, err
	}
	if math.IsInf(best.cost, 0) {
		return Params{}, nil, errors.New("heston cannot value these quotes: check their volatilities and terms")
	}
	return best.at.params(), best.vols, nil
}

// starts take the variances from the quotes nearest the money at the first and
// last expiries, and try slow and fast reversion with either skew.
func starts(quotes []option.Terms) (guesses []Params) {
	first, last := &quotes[0], &quotes[0]
	for i := range quotes {
		q := &quotes[i]
		if q.Years < first.Years || q.Years == first.Years && distance(q) < distance(first) {
			first = q
		}
		if q.Years > last.Years || q.Years == last.Years && distance(q) < distance(last) {
			last = q
		}
	}
	for _, kappa := range []float64{0.5, 3, 15} {
		for _, rho := range []float64{-0.6, 0.3} {
			guesses = append(guesses, Params{first.Vol * first.Vol, kappa, last.Vol * last.Vol, 2 * last.Vol * math.Sqrt(kappa), rho})
		}
	}
	return guesses
}

func moneyness(t *option.Terms) float64 { return math.Log(t.Spot/t.Strike) + (t.Rate-t.Yield)*t.Years }

func distance(t *option.Terms) float64 { return math.Abs(moneyness(t)) }

type fitter struct {
	solver    Solver
	quotes    []option.Terms
	low, high point
}

// trial is a point, the model's volatilities there and their sum of squared errors.
type trial struct {
	at   point
	vols []float64
	cost float64
}

// try has infinite cost if a quote cannot be valued, or the context ends.
func (f *fitter) try(ctx context.Context, at point) trial {
	t, params := trial{at: at, vols: make([]float64, len(f.quotes))}, at.params()
	for i, q := range f.quotes {
		// Value the side that is out of the money, on a unit strike with no carry.
		x := moneyness(&q)
		unit := option.Terms{Sign: -math.Copysign(1, x), Spot: math.Exp(x), Strike: 1, Years: q.Years}
		quote, err := f.solver.Value(vec.Best(), &unit, params, false)
		if err != nil || i%1024 == 0 && ctx.Err() != nil {
			return trial{at: at, cost: math.Inf(1)}
		}
		t.vols[i] = numeric.ImpliedStdDev(unit.Sign, unit.Spot, 1, quote.Price) / math.Sqrt(q.Years)
		t.cost += (t.vols[i] - q.Vol) * (t.vols[i] - q.Vol)
	}
	return t
}

// descend is the method of Levenberg (1944) and Marquardt (1963), kept within the bounds.
func (f *fitter) descend(ctx context.Context, start point) trial {
	now, damping := f.try(ctx, f.clamp(start)), 1e-2
	for range 200 {
		slopes, ok := f.linearise(ctx, now)
		if !ok {
			break
		}
		next := now
		for ; !(next.cost < now.cost) && damping < 1e6; damping *= 4 {
			next = f.try(ctx, f.clamp(slopes.step(now.at, damping)))
		}
		if !(next.cost < now.cost) {
			break
		}
		gained := now.cost - next.cost
		now, damping = next, max(damping/20, 1e-14)
		if gained < 1e-8*now.cost+1e-20 {
			break
		}
	}
	return now
}

func (f *fitter) clamp(x point) point {
	for k := range x {
		x[k] = min(max(x[k], f.low[k]), f.high[k])
	}
	return x
}

// normalEquations are JᵀJ and −Jᵀe, for errors e with slopes J.
type normalEquations struct {
	curvature *mat.SymDense
	downhill  point
}

// linearise leaves out a parameter that presses against its bound.
func (f *fitter) linearise(ctx context.Context, now trial) (equations normalEquations, ok bool) {
	const bump = 1e-5
	slopes := mat.NewDense(Unknowns, len(f.quotes), nil)
	for k := range Unknowns {
		at := now.at
		at[k] += bump
		bumped := f.try(ctx, at)
		if math.IsInf(bumped.cost+now.cost, 0) {
			return equations, false
		}
		row, downhill := slopes.RawRowView(k), 0.0
		for i := range row {
			row[i] = (bumped.vols[i] - now.vols[i]) / bump
			downhill += row[i] * (f.quotes[i].Vol - now.vols[i])
		}
		if downhill < 0 && now.at[k] <= f.low[k] || downhill > 0 && now.at[k] >= f.high[k] {
			clear(row)
			continue
		}
		equations.downhill[k] = downhill
	}
	equations.curvature = new(mat.SymDense)
	equations.curvature.SymOuterK(1, slopes)
	return equations, true
}

// step moves no coordinate by more than one, and stays put if the equations are singular.
func (e normalEquations) step(from point, damping float64) point {
	damped := mat.DenseCopyOf(e.curvature)
	for k := range Unknowns {
		damped.Set(k, k, damped.At(k, k)+damping*e.curvature.Trace())
	}
	var move mat.VecDense
	if move.SolveVec(damped, mat.NewVecDense(Unknowns, e.downhill[:])) == nil {
		floats.AddScaled(from[:], 1/max(move.Norm(math.Inf(1)), 1), move.RawVector().Data)
	}
	return from
}
