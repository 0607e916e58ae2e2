package market

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// Svensson is a curve of continuous zero rates: a level, a slope and two humps
// (Nelson and Siegel 1987; Svensson 1994). Tau is in years of 360 days.
type Svensson struct {
	Beta [4]float64
	Tau  [2]float64
}

// loadings are what each beta adds to the zero rate of a term.
func (s Svensson) loadings(years float64) [4]float64 {
	x1, x2 := years/s.Tau[0], years/s.Tau[1]
	slope1, slope2 := -math.Expm1(-x1)/x1, -math.Expm1(-x2)/x2
	return [4]float64{1, slope1, slope1 - math.Exp(-x1), slope2 - math.Exp(-x2)}
}

func (s Svensson) zero(years float64) float64 {
	loadings := s.loadings(years)
	return floats.Dot(s.Beta[:], loadings[:])
}

// Curve tabulates the fit at the given days, which rise from above 0.
func (s Svensson) Curve(days []float64) *Curve {
	c := &Curve{Days: days}
	for _, d := range days {
		years := d / 360
		c.Rates = append(c.Rates, math.Expm1(s.zero(years)*years)/years)
	}
	return c
}

// The range of the taus, and the ratio between neighbours in the search for a start.
const shortestTau, longestTau, tauStep = 0.02, 30.0, 1.35

// FitSvensson fits a curve's points by least squares in continuous rates.
// With fewer than six points it leaves out the second hump.
func FitSvensson(c *Curve) (Svensson, error) {
	var f zeroFit
	for i, days := range c.Days {
		if years := days / 360; days > 0 {
			f.years, f.zeros = append(f.years, years), append(f.zeros, math.Log1p(c.Rates[i]*years)/years)
		}
	}
	if len(f.years) < 4 {
		return Svensson{}, fmt.Errorf("a Nelson-Siegel-Svensson fit needs 4 terms or more, and there are %d. Add quotes", len(f.years))
	}
	// The betas are linear, so only the taus are searched. Their error has
	// several valleys, so each first tau of a grid starts a search of its own.
	best, least := Svensson{}, math.Inf(1)
	for tau1 := shortestTau * tauStep; tau1 < longestTau; tau1 *= tauStep {
		if s, squares := f.at(f.descend(f.bestPartner(tau1))); squares < least {
			best, least = s, squares
		}
	}
	if math.IsInf(least, 0) {
		return best, fmt.Errorf("no Nelson-Siegel-Svensson curve fits these %d rates. Check them", len(f.years))
	}
	return best, nil
}

// zeroFit is the continuous zero rates to be fitted.
type zeroFit struct{ years, zeros []float64 }

func (f zeroFit) bestPartner(tau1 float64) (best [2]float64) {
	best, least := [2]float64{tau1, tau1}, math.Inf(1)
	for tau2 := shortestTau * tauStep; tau2 < longestTau; tau2 *= tauStep {
		if _, squares := f.at([2]float64{tau1, tau2}); squares < least {
			best[1], least = tau2, squares
		}
	}
	return best
}

func (f zeroFit) descend(start [2]float64) [2]float64 {
	taus := func(logs []float64) [2]float64 { return [2]float64{math.Exp(logs[0]), math.Exp(logs[1])} }
	problem := optimize.Problem{Func: func(logs []float64) float64 {
		_, squares := f.at(taus(logs))
		return squares
	}}
	settings := &optimize.Settings{FuncEvaluations: 400, Converger: &optimize.FunctionConverge{Relative: 1e-9, Iterations: 20}}
	result, err := optimize.Minimize(problem, []float64{math.Log(start[0]), math.Log(start[1])}, settings, &optimize.NelderMead{})
	if err != nil {
		return start
	}
	return taus(result.X)
}

// at is the best curve with the given taus, and its sum of squared errors: infinite if they will not do.
func (f zeroFit) at(tau [2]float64) (Svensson, float64) {
	s, betas := Svensson{Tau: tau}, 4
	short, long := min(tau[0], tau[1]), max(tau[0], tau[1])
	if len(f.years) < 6 {
		betas = 3
	} else if long < 1.2*short {
		return s, math.Inf(1) // humps this alike cancel, with huge betas
	}
	if short < shortestTau || long > longestTau {
		return s, math.Inf(1)
	}
	design := mat.NewDense(len(f.years), betas, nil)
	for i, years := range f.years {
		loadings := s.loadings(years)
		design.SetRow(i, loadings[:betas])
	}
	if mat.NewVecDense(betas, s.Beta[:betas]).SolveVec(design, mat.NewVecDense(len(f.zeros), f.zeros)) != nil {
		return s, math.Inf(1)
	}
	squares := 0.0
	for i, years := range f.years {
		miss := s.zero(years) - f.zeros[i]
		squares += miss * miss
	}
	return s, squares + s.penalty()
}

// penalty steers the search from betas that fit only by offsetting each other:
// a long rate below zero, or any beyond 30 points.
func (s Svensson) penalty() float64 {
	excess := max(-s.Beta[0], 0)
	for _, beta := range s.Beta {
		excess += max(math.Abs(beta)-0.3, 0)
	}
	return 1e-3 * excess * excess
}
