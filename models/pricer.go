package models

import (
	"math"
	"strconv"

	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/vec"
)

// Kernel limits the vector instructions that a Pricer uses. Results do not depend on it.
type Kernel string

// The kernels. A processor that lacks one falls back to the next.
const (
	KernelAuto Kernel = "auto"
	KernelAVX2 Kernel = "avx2"
	KernelOff  Kernel = "off"
)

// Pricer values series, one at a time. It keeps scratch space between calls,
// so each goroutine needs its own; no result depends on an earlier one.
type Pricer struct {
	kernel vec.Kernel
	early  earlyScratch
	grids  gridScratch

	job        job
	noParams   Params
	noContract Contract
}

// NewPricer returns a Pricer that uses the given kernel.
func NewPricer(kernel Kernel) *Pricer {
	p := &Pricer{kernel: vec.Best()}
	switch kernel {
	case KernelOff:
		p.kernel = vec.Go
	case KernelAVX2:
		p.kernel = min(p.kernel, vec.AVX2)
	}
	return p
}

// Value values one series, which it does not change. This is the one place
// where a crash in a model becomes a rejection.
func (p *Pricer) Value(s *Series, greeks bool) (v Valuation) {
	defer func() {
		if crash := recover(); crash != nil {
			*p = Pricer{kernel: p.kernel} // the scratch space may be half written
			v = Valuation{Status: Rejected, Fault: Faultf(Internal, ColModel, "the model crashed (%v). Try another model, and report this row.", crash)}
		}
	}()
	j := &p.job
	fault := j.prepare(p, s)
	if fault == nil {
		fault = j.value(&v, greeks)
	}
	if fault != nil {
		return Valuation{Status: Rejected, Fault: fault}
	}
	return v
}

func (j *job) value(v *Valuation, greeks bool) *Fault {
	t := &j.terms
	if j.implying {
		if err := j.implyVol(); err != nil {
			return faultOf(err)
		}
	}
	q, err := j.quote(t, greeks)
	if err == nil && greeks && q.Known != option.AllGreeks {
		err = j.bumpGreeks(&q)
	}
	if err != nil {
		return faultOf(err)
	}
	j.record(v, &q, greeks)
	if sum := v.Price + v.Delta + v.Gamma + v.Vega + v.Theta + v.Rho + v.RhoYield; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return Faultf(Unstable, ColModel, "%s gives no finite result at these inputs. Check them, or use another model.", j.model.Name)
	}
	if q.Warning != "" {
		v.warn(&Fault{Unstable, ColModel, q.Warning})
	}
	if fault := j.enforceBounds(v); fault != nil {
		return fault
	}
	return j.compareWithPublished(v)
}

// record gives the quote in the vector's units. Adding zero turns −0 into 0:
// not every encoding keeps the sign, and no reader wants it.
func (j *job) record(v *Valuation, q *option.Quote, greeks bool) {
	t := &j.terms
	v.Status, v.Model, v.Price, v.StdErr = OK, j.model.Name, q.Price+0, q.StdErr
	v.Spot, v.Vol, v.Rate, v.Days, v.Years, v.Forward = t.Spot+0, t.Vol+0, t.Rate+0, j.days+0, t.Years+0, j.forward+0
	v.HasInputs, v.HasVol, v.Implied, v.HasGreeks = true, j.hasVol(), j.implying, greeks
	if !j.model.onFuture {
		v.Yield = t.Yield + 0
	}
	if greeks {
		v.Delta, v.Gamma, v.Theta = q.Delta+0, q.Gamma+0, q.Theta/j.series.DaysAYear()+0
		v.Vega, v.Rho, v.RhoYield = q.Vega/100+0, q.Rho/100+0, q.RhoYield/100+0
	}
}

func (j *job) hasVol() bool { return j.model.Needs.Has(j.volColumn()) }

// quote is the model's answer for t, or a vanilla series' limit when nothing is left to chance.
func (j *job) quote(t *option.Terms, greeks bool) (option.Quote, error) {
	if j.isCertain(t) {
		return j.certain(t), nil
	}
	return j.model.price(j, t, greeks)
}

func (j *job) isCertain(t *option.Terms) bool {
	return j.product.Name == Vanilla && (t.Years == 0 || t.Vol < negligibleVol && j.hasVol() && !j.model.ownLimits)
}

// negligibleVol moves a price by less than a part in 1e11, and its square would upset the methods.
const negligibleVol = 1e-12

// enforceBounds lets no price outside the no-arbitrage bounds go out as ok. A
// miss within the method's own error is moved onto the bound, which is nearer the truth.
func (j *job) enforceBounds(v *Valuation) *Fault {
	low, high := 0.0, math.Inf(1)
	if j.product.bounds != nil {
		low, high = j.product.bounds(j)
	}
	nearest := min(max(v.Price, low), high)
	if nearest == v.Price {
		return nil
	}
	miss, scale := math.Abs(nearest-v.Price), max(math.Abs(v.Spot), math.Abs(j.terms.Strike))
	slack := 1e-5*scale + 5*v.StdErr
	if j.model.Research {
		slack = 1e-12*scale + 5*v.StdErr
	}
	switch {
	case miss <= slack:
		v.Price = nearest + 0
	case j.model.Research:
		v.warn(Faultf(Arbitrage, ColModel, "%s gives %s, beyond the no-arbitrage bound of %s. Use model auto for a price to book.", v.Model, formatPrice(v.Price), formatPrice(nearest)))
	default:
		return Faultf(Unstable, ColModel, "%s gives %.6g, beyond the no-arbitrage bound of %.6g. Use more steps, or model auto.", v.Model, v.Price, nearest)
	}
	return nil
}

// formatPrice has the vector's six decimals, or six digits of a price too small for those.
func formatPrice(price float64) string {
	if price != 0 && math.Abs(price) < 0.01 {
		return strconv.FormatFloat(price, 'g', 6, 64)
	}
	return strconv.FormatFloat(price, 'f', 6, 64)
}

// compareWithPublished notices when a vector that is read back gives another
// price, since a vector does not carry every input. Without its terms an exotic is another contract, so it is refused.
func (j *job) compareWithPublished(v *Valuation) *Fault {
	s := j.series
	if !s.Has(ColPublishedPrice) || !s.Has(ColModel) || s.Has(ColDate) && s.AsOf != s.Date || math.Abs(v.Price-s.PublishedPrice) <= 1e-6+1e-8*math.Abs(v.Spot) {
		return nil
	}
	fault := Faultf(Mismatch, ColPublishedPrice, "%s is not the %.6f that these columns give. A vector leaves out dividends, steps, day count and exotic terms: add them with --set or --market.",
		s.Format(ColPublishedPrice), v.Price)
	if j.product.Name != Vanilla {
		return fault
	}
	v.warn(fault)
	return nil
}
