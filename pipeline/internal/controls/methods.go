package controls

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/valuador/valuador/models"
)

// method is a family of models whose errors have the same form.
type method int

const (
	// accurate is for grids, quadratures and simulations, and any model that is not listed.
	accurate method = iota
	closedForm
	tree
	approximation
	research
)

var methods = func() map[string]method {
	byName := map[string]method{
		"black-scholes": closedForm, "black-76": closedForm, "bachelier": closedForm,
		"crr": tree, "quadratic": tree, "pde-explicit": tree, "pde-implicit": tree,
		"baw": approximation, "baw-one-step": approximation,
	}
	for _, product := range models.Products() {
		for _, m := range product.Models {
			if m.Research {
				byName[m.Name] = research
			}
		}
	}
	return byName
}()

// methodCache spares a look-up for each of the many neighbours that share a model.
type methodCache struct {
	model  string
	method method
}

func (c *methodCache) lookUp(model string) method {
	if model != c.model {
		c.model, c.method = model, methods[model]
	}
	return c.method
}

const (
	// A simulation strays this many standard errors once in two million series.
	standardErrors = 5
	defaultSteps   = 100
)

// knownError is how far a sound price by this method may be from its model's exact
// value. Every control that compares two prices allows for it, so that it flags faults and not coarseness.
func (m method) knownError(s *models.Series, v *models.Valuation) float64 {
	if m == closedForm || v.Years == 0 || v.Code() == models.Override {
		return 0
	}
	deviation := v.Vol * math.Sqrt(v.Years)
	share := 2e-5
	switch m {
	case tree:
		share += 0.25 * deviation / cmp.Or(s.Steps, defaultSteps)
	case approximation:
		share += 0.1 * (math.Abs(v.Rate) + math.Abs(v.Yield)) * v.Years
	default:
		if s.Has(models.ColSteps) {
			share += 0.25 * deviation / s.Steps
		}
	}
	if s.Has(models.ColNodes) {
		share += 20 * deviation / (s.Nodes * s.Nodes)
	}
	return share*max(math.Abs(v.Spot), math.Abs(s.Strike)) + standardErrors*v.StdErr
}

// allowance is what a comparison grants one price beyond its tolerance. Rounding is always granted.
func (c *Checker) allowance(m method, s *models.Series, v *models.Valuation) float64 {
	return c.settings.Tolerances.MethodError*m.knownError(s, v) + 1e-12*(math.Abs(v.Spot)+math.Abs(s.Strike))
}

// unpaidDividends bounds how far the spot-drop treatment lifts the forward,
// and so shifts parity: a spot that has fallen below a dividend cannot pay it in full.
func unpaidDividends(s *models.Series, v *models.Valuation) float64 {
	if s.DividendModel != "spot-drop" {
		return 0
	}
	due, deviation := v.Spot-v.Forward*math.Exp((v.Yield-v.Rate)*v.Years), v.Vol*math.Sqrt(v.Years)
	if due <= 0 || deviation == 0 {
		return 0
	}
	return due * distuv.UnitNormal.CDF(math.Log(due/v.Spot)/deviation+deviation/2)
}
