package pricing

import (
	"slices"
	"strings"

	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
)

func (p *pricing) isAuto() bool {
	name := p.Options.Model
	return name == "" || len(name) == len(Auto) && strings.EqualFold(name, Auto)
}

// findNamedModel comes before binding, since the model decides which inputs are needed.
// The models that auto picks all need the same inputs, so the first stands for them until chooseModel.
func (p *pricing) findNamedModel() error {
	name := p.Options.Model
	if p.model = p.product.Models[0]; !p.isAuto() {
		named := ModelNamed(p.product, name)
		if named == nil {
			return p.unknownModel(name)
		}
		p.model = named
	}
	return nil
}

func (p *pricing) unknownModel(name string) error {
	_ = p.bind() // the advice depends on the dividends
	others := p.suitableModels()
	if slices.ContainsFunc(products, func(other *Product) bool { return ModelNamed(other, name) != nil }) {
		return fault.New(fault.Unsupported, col.Model, "%s cannot value product %s. Use one of: %s.", name, p.product.Name, others)
	}
	return fault.New(fault.BadValue, col.Model, "%q is not a model. Use one of %s, or see valuador models.", name, others)
}

// chooseModel settles auto, and refuses a model that would ignore a term or lacks a parameter.
func (p *pricing) chooseModel() error {
	if p.isAuto() && p.product.auto != nil {
		p.model = p.product.auto(p)
	} else if p.isAuto() {
		p.model = p.firstSuitable()
	}
	m := p.model
	if !m.values(p.Style) {
		return p.refuseStyle()
	}
	switch absent := p.absentParameter(m); {
	case absent != col.None:
		return p.missing(absent)
	case m.volModel < p.volModel:
		return fault.New(fault.Unsupported, col.VolModel, "%s cannot follow %s for this contract. Set vol_model to %s, or use one of: %s.", m.Name, p.volModel, m.volModel, p.suitableModels())
	case p.honoursDividends(m):
		return p.run(m.suits)
	}
	return fault.New(fault.Unsupported, col.Dividends, "%s cannot honour cash dividends. Give them as a yield, or use one of: %s.", m.Name, p.suitableModels())
}

// firstSuitable is the first model that takes the contract. If none does, it is one that can say why.
func (p *pricing) firstSuitable() *Model {
	models := p.product.Models
	if i := slices.IndexFunc(models, p.isSuitable); i >= 0 {
		return models[i]
	}
	return models[max(slices.IndexFunc(models, func(m *Model) bool { return m.values(p.Style) }), 0)]
}

func (p *pricing) isSuitable(m *Model) bool {
	return m.values(p.Style) && m.volModel >= p.volModel && p.honoursDividends(m) && p.run(m.suits) == nil
}

func (p *pricing) refuseStyle() error {
	switch m := p.model; {
	case !slices.ContainsFunc(p.product.Models, func(m *Model) bool { return m.values(p.Style) }):
		return fault.New(fault.Unsupported, col.Style, "no model values product %s with style %s. Check the style.", p.product.Name, p.Style)
	case m.normal:
		return fault.New(fault.Unsupported, col.Model, "%s cannot value style %s, and no other model takes normal_vol. Give vol, set yield equal to rate, and use model auto.", m.Name, p.Style)
	}
	return fault.New(fault.Unsupported, col.Model, "%s cannot value style %s. Use one of: %s.", p.model.Name, p.Style, p.suitableModels())
}

// absentParameter is the first column that a model needs, and that neither the request nor the market gives.
func (p *pricing) absentParameter(m *Model) col.Column {
	if m.Needs == needsVol {
		return col.None
	}
	absent := m.Needs.Without(needsVol).Without(p.Given)
	if p.Implying() {
		absent.Remove(col.NormalVol)
	}
	if p.Asset.Dividends != nil {
		absent.Remove(col.Dividends)
	}
	if p.PreviousSpot != nil {
		absent.Remove(col.PreviousSpot)
	}
	return absent.First()
}

func (p *pricing) honoursDividends(m *Model) bool {
	return !p.hasDividends() || m.Takes.Has(col.Dividends) || m.Needs.Has(col.Dividends)
}

// suitableModels names the production models that take the contract as it stands, for a message.
func (p *pricing) suitableModels() string {
	names := []string{Auto}
	for _, m := range p.product.Models {
		trial := *p
		trial.model, trial.Asset.VolFrom = m, col.FromDefault
		switch {
		case m.Research || m.OnFuture && !m.normal || !p.isSuitable(m) || trial.absentParameter(m) != col.None:
		case p.payoff == nil && trial.run(m.check) != nil:
		default:
			names = append(names, m.Name)
		}
	}
	return strings.Join(names, ", ")
}
