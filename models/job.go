package models

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/models/internal/option"
)

// job is one series being valued: its checked terms, its model and the pricer's scratch space.
type job struct {
	*Pricer
	series *Series
	// params and contract are the series' own, or empty ones: never nil.
	params   *Params
	contract *Contract
	product  *Product
	model    *Model
	style    string
	terms    option.Terms

	days, discount, forward float64
	// implying says that the volatility is to be found from the market price.
	implying bool
}

// prepare checks the series and fills in the job.
func (j *job) prepare(p *Pricer, s *Series) *Fault {
	*j = job{}
	j.Pricer, j.series, j.product, j.style = p, s, productNamed(s.Product), cmp.Or(s.Style, European)
	j.params, j.contract = cmp.Or(s.Params, &p.noParams), cmp.Or(s.Contract, &p.noContract)
	if j.product == nil {
		return Faultf(Unsupported, ColProduct, "%q is not a product. Run valuador models for the list.", s.Product)
	}
	if fault := s.CheckRanges(); fault != nil {
		return fault
	}
	if fault := j.readTerms(); fault != nil {
		return fault
	}
	if fault := j.chooseModel(); fault != nil {
		return fault
	}
	if fault := j.checkColumns(); fault != nil {
		return fault
	}
	if fault := j.fitTerms(); fault != nil {
		return fault
	}
	for _, check := range [...]func(*job) error{j.product.check, j.model.check} {
		if check != nil {
			if err := check(j); err != nil {
				return faultOf(err)
			}
		}
	}
	return nil
}

// readTerms turns the columns into years and continuous rates.
func (j *job) readTerms() *Fault {
	s := j.series
	days, years, fault := s.Term()
	if fault != nil {
		return fault
	}
	t := &j.terms
	j.days, t.Years, t.Sign, t.American = days, years, option.Call, j.style == American
	t.Spot, t.Strike, t.Vol = s.Spot, s.Strike, s.Vol
	t.Rate, t.Yield = j.continuous(s.Rate), j.continuous(s.Yield)
	if s.Type == Put {
		t.Sign = option.Put
	}
	if math.IsNaN(t.Rate-t.Yield) || math.IsInf(t.Rate-t.Yield, 0) {
		return Faultf(OutOfRange, ColRate, "a simple rate this negative loses more than everything by expiry. Check rate, yield and rate_basis.")
	}
	switch s.DividendModel {
	case escrowedScaled:
		t.Treatment = option.EscrowedScaled
	case spotDrop:
		t.Treatment = option.SpotDrop
	}
	return j.readDividends()
}

// continuous converts a rate in the series' rate_basis, keeping its growth to expiry.
func (j *job) continuous(rate float64) float64 {
	if j.series.RateBasis != Simple || j.days == 0 {
		return rate
	}
	return continuousRate(rate, j.days, j.terms.Years)
}

func continuousRate(simple, days, years float64) float64 { return math.Log1p(simple*days/360) / years }

// readDividends keeps those after the valuation date and not after expiry, one for each day.
func (j *job) readDividends() *Fault {
	t := &j.terms
	for _, d := range j.series.Dividends {
		if !(d.Amount >= 0 && d.Amount <= largest) {
			return Faultf(OutOfRange, ColDividends, "%s on %s is not an amount from 0 up. Correct it.", formatNumber(d.Amount), d.ExDate)
		}
		at := j.yearsTo(d.ExDate, t)
		if at <= 0 || at > t.Years+1e-12 || d.Amount == 0 {
			continue
		}
		at = min(at, t.Years)
		i, found := slices.BinarySearchFunc(t.Dividends, at, func(d option.Dividend, at float64) int { return cmp.Compare(d.Years, at) })
		if !found {
			t.Dividends = slices.Insert(t.Dividends, i, option.Dividend{Years: at})
		}
		t.Dividends[i].Amount += d.Amount
	}
	return nil
}

// yearsTo is the time from t's clock to a date, in the series' day count.
func (j *job) yearsTo(d Date, t *option.Terms) float64 {
	return float64(d-j.series.Date)/j.series.DaysAYear() - t.Elapsed
}

func (j *job) dropsSpot() bool {
	return j.terms.Treatment == option.SpotDrop && len(j.terms.Dividends) > 0
}

func (j *job) isAuto() bool {
	name := j.series.Model
	return name == "" || len(name) == len(Auto) && strings.EqualFold(name, Auto)
}

func (j *job) chooseModel() *Fault {
	name, p := j.series.Model, j.product
	switch {
	case !j.isAuto():
		if j.model = p.modelNamed(name); j.model == nil {
			return j.unknownModel(name)
		}
	case p.auto != nil:
		j.model = p.auto(j)
	default:
		j.model = p.Models[0]
	}
	if slices.Contains(j.model.Styles, j.style) {
		return nil
	}
	switch {
	case !slices.ContainsFunc(p.Models, func(m *Model) bool { return slices.Contains(m.Styles, j.style) }):
		return Faultf(Unsupported, ColStyle, "no model values product %s with style %s. Check the style.", p.Name, j.style)
	case j.model.normal:
		return Faultf(Unsupported, ColModel, "%s cannot value style %s, and no other model takes normal_vol. Give vol, set yield equal to rate, and use model auto.", j.model.Name, j.style)
	case j.model.onFuture:
		return Faultf(Unsupported, ColModel, "%s cannot value style %s. On a future, set yield equal to rate and use model auto.", j.model.Name, j.style)
	}
	return Faultf(Unsupported, ColModel, "%s cannot value style %s. Use one of: %s.", j.model.Name, j.style, j.suitableModels())
}

// suitableModels names the production models that take the series as it stands, for a message.
func (j *job) suitableModels() string {
	names := []string{Auto}
	for _, m := range j.product.Models {
		trial := *j
		trial.model = m
		switch {
		case m.Research || !slices.Contains(m.Styles, j.style) || !trial.honoursDividends():
		case m.Needs.without(needsVol).without(j.series.Given).first() != NoColumn:
		case j.product.Name == Vanilla && m.check != nil && m.check(&trial) != nil:
		default:
			names = append(names, m.Name)
		}
	}
	return strings.Join(names, ", ")
}

func (j *job) honoursDividends() bool {
	return len(j.terms.Dividends) == 0 || j.model.Takes.Has(ColDividends) || j.model.Needs.Has(ColDividends)
}

func (j *job) unknownModel(name string) *Fault {
	others := j.suitableModels()
	if slices.ContainsFunc(products, func(p *Product) bool { return p.modelNamed(name) != nil }) {
		return Faultf(Unsupported, ColModel, "%s cannot value product %s. Use one of: %s.", name, j.product.Name, others)
	}
	return Faultf(BadValue, ColModel, "%q is not a model. Use one of %s, or see valuador models.", name, others)
}

// volColumn is the column that the model takes its volatility from.
func (j *job) volColumn() Column {
	if j.model.normal {
		return ColNormalVol
	}
	return ColVol
}

// checkColumns refuses a needed column that is empty, and a term that would be ignored.
func (j *job) checkColumns() *Fault {
	s, p, m := j.series, j.product, j.model
	absent := p.Needs.Or(m.Needs).Or(needsRate).without(s.Given)
	if vol := j.volColumn(); absent.Has(vol) && s.Has(ColMarketPrice) {
		j.implying, absent = true, absent.without(setOf(vol))
	}
	if c := absent.first(); c != NoColumn {
		return j.missing(c)
	}
	if s.Contract != nil {
		for c := range s.Given.without(p.Needs).without(p.Takes).All() {
			// A value from --set or a rule is meant for the rows that can use it.
			if c >= firstContractColumn && s.Origins[c] == FromCell {
				return Faultf(BadValue, c, "%s is not a term of product %s. Set the product, clear the cell, or pass --map %s= to ignore the column.", s.Format(c), p.Name, c)
			}
		}
	}
	switch {
	case j.honoursDividends():
		return nil
	case p.Name != Vanilla:
		return Faultf(Unsupported, ColDividends, "product %s cannot honour cash dividends. Give them as a yield.", p.Name)
	}
	return Faultf(Unsupported, ColDividends, "%s cannot honour cash dividends. Give them as a yield, or use one of: %s.", m.Name, j.suitableModels())
}

func (j *job) missing(c Column) *Fault {
	switch {
	case c == ColVol:
		return Faultf(Missing, c, "no value. Give vol or market_price, or a vols or history table in --market.")
	case c == ColSpot || c == ColRate:
		return Faultf(Missing, c, "no value. Fill the cell, pass --set %s=VALUE, or give it in --market.", c)
	case j.model.Needs.Has(c):
		return Faultf(Missing, c, "no value, and model %s needs one. Fill the cell or pass --set %s=VALUE.", j.model.Name, c)
	}
	return Faultf(Missing, c, "no value. Fill the cell, name its header with --map %s=HEADER, or pass --set %s=VALUE.", c, c)
}

// fitTerms adapts the terms to the model, and checks the spot against them.
func (j *job) fitTerms() *Fault {
	t, m := &j.terms, j.model
	if m.onFuture {
		t.Yield = t.Rate
	}
	if m.normal {
		t.Vol = j.params.NormalVol
	} else if j.series.Has(ColSpot) && t.Spot <= 0 {
		return Faultf(OutOfRange, ColSpot, "%s is not above 0. Correct it; only bachelier allows that.", formatNumber(t.Spot))
	}
	j.discount = math.Exp(-t.Rate * t.Years)
	if len(t.Dividends) == 0 {
		j.forward = t.Spot * math.Exp((t.Rate-t.Yield)*t.Years)
		return nil
	}
	if due := t.DividendsFrom(0); due >= t.Spot {
		return Faultf(OutOfRange, ColDividends, "they are worth %.6g today, which is not below the spot %s. Check the amounts.", due, formatNumber(t.Spot))
	}
	j.forward = t.ExDividend(t.Years)
	return nil
}

// faultOf turns a method's refusal into the series' fault.
func faultOf(err error) *Fault {
	if fault, ok := errors.AsType[*Fault](err); ok {
		return fault
	}
	if r, ok := errors.AsType[*option.Refusal](err); ok {
		c, _ := ColumnNamed(r.Column)
		return &Fault{Code(r.Reason), c, r.Text}
	}
	return &Fault{Internal, NoColumn, err.Error()}
}
