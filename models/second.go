package models

// SecondOpinion values the series again, at the volatility that v used, by a
// method that shares no code path with v's. It reports false if there is none.
// The result's StdErr says how far a simulation may stray.
func (p *Pricer) SecondOpinion(s *Series, v *Valuation) (Valuation, bool) {
	product := productNamed(s.Product)
	if product == nil || !v.HasVol {
		return Valuation{}, false
	}
	first := product.modelNamed(v.Model)
	if first == nil || first.normal {
		return Valuation{}, false
	}
	other := s.Clone()
	other.Given.Remove(ColSteps, ColNodes, ColPublishedPrice)
	other.Steps, other.Nodes = 0, 0
	other.SetNumber(ColVol, v.Vol, s.Origins[ColVol])
	if first.onFuture {
		other.SetNumber(ColYield, s.Rate, FromTerms)
	}
	candidates := []string{"pde", "integral", "black-scholes", "crr"}
	if product.Name != Vanilla {
		candidates = nil
		for _, m := range product.Models {
			candidates = append(candidates, m.Name)
		}
	}
	for _, name := range candidates {
		if name == v.Model {
			continue
		}
		other.SetText(ColModel, name, FromTerms)
		if name == "crr" {
			other.SetNumber(ColSteps, 4000, FromTerms)
		}
		if second := p.Value(&other, false); !second.Rejected() {
			return second, true
		}
	}
	return Valuation{}, false
}
