package pricing

import (
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/binding"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/market"
)

// State is what a contract's path had come to before some day. What is not known is zero.
type State struct {
	Hit                      contract.Hit
	Min, Max, Average, Shout float64
}

var stateColumns = col.SetOf(col.BarrierHit, col.RunningMin, col.RunningMax, col.AverageSoFar, col.ShoutLevel)

// field is the part of the state that a column holds. It is empty for any other column.
func (s *State) field(c col.Column) (f col.Field) {
	switch c {
	case col.BarrierHit:
		f.Text = (*string)(&s.Hit)
	case col.RunningMin:
		f.Number = &s.Min
	case col.RunningMax:
		f.Number = &s.Max
	case col.AverageSoFar:
		f.Number = &s.Average
	case col.ShoutLevel:
		f.Number = &s.Shout
	}
	return f
}

// Columns names the parts of the state that are known.
func (s State) Columns() (known col.ColumnSet) {
	if s == (State{}) {
		return known
	}
	for c := range stateColumns.All() {
		if !s.field(c).IsZero() {
			known.Add(c)
		}
	}
	return known
}

func (p *pricing) state() (s State) {
	for _, f := range p.fields {
		s.field(f.Column).Take(f)
	}
	return s
}

func (p *pricing) setState(s State) {
	for _, f := range p.fields {
		f.Take(s.field(f.Column))
	}
}

// pastBegan is the first day whose close the contract's state depends on, or zero if it has no past.
func (p *pricing) pastBegan() calendar.Date {
	switch {
	case p.product.Takes.Has(col.AverageSoFar):
		return p.averaging().began()
	case p.began():
		return p.Contract.Start
	}
	return 0
}

// Advanced is a state that has been brought up to the valuation date.
type Advanced struct {
	State
	// Gap is the first business day since the contract's start for which there was no close, or zero.
	Gap calendar.Date
	// InHistory says that the market's closes alone give the contract a state.
	InHistory bool
}

// Advance takes the state that a contract had before an earlier day through that day's spot, and through the closes since.
// If the spot is 0, that day's close stands for it. Previous, unless it is 0, stands for a missing close of the last business day.
func (pricer *Pricer) Advance(r *Request, m *market.Snapshot, from market.Close, previous float64, before State) (a Advanced) {
	defer pricer.tolerate()
	p := &pricer.pricing
	if p.begin(pricer, r, m) != nil || p.product.applyHistory == nil {
		return Advanced{State: before}
	}
	p.Asset.Spot, p.Others = 1, []binding.Asset{{Spot: 1}}
	name, today := p.Contract.Underlying, p.Clock.Today
	if p.monitored() != &p.Asset {
		name = p.payoff.(*contract.Barrier).Second
	}
	// Applying the history to an empty state shows what the closes alone give, and turns a schedule into fixings.
	p.setState(State{})
	a.InHistory = p.product.applyHistory(p) == nil && p.pastBegan() != 0 && p.state() != State{} && m.Underlying(name).Closes != nil
	began, closes := p.pastBegan(), p.historyOf(name, col.None)
	p.setState(before)
	for day, spot := from.Date, from.Price; day < today; day++ {
		price, found := closes.find(day)
		switch {
		case day == from.Date && spot > 0:
		case found:
			spot = price
		case !p.past.IsBusinessDay(day):
		case previous > 0 && name == p.Contract.Underlying && day == m.Calendar(p.Contract.Calendar).Previous(today):
			spot = previous
		case a.Gap == 0 && began != 0 && day >= began && p.needsClose(day):
			a.Gap = day
		}
		if spot > 0 {
			p.pass(day, spot)
		}
	}
	if a.State = p.state(); began == 0 {
		a.Average = 0
	}
	return a
}

// needsClose reports whether a day's close bears on the state.
func (p *pricing) needsClose(day calendar.Date) bool {
	if !p.product.Takes.Has(col.AverageSoFar) {
		return p.state().Hit != contract.WasHit
	}
	a := p.averaging()
	return len(a.Fixings) == 0 || a.fixingsBefore(day+1) > a.fixingsBefore(day)
}

// pass takes the state through one day.
func (p *pricing) pass(day calendar.Date, spot float64) {
	p.Clock.Today, p.Asset.Spot, p.Others[0].Spot = day, spot, spot
	if p.product.Takes.Has(col.BarrierHit) && p.isTouched() {
		p.setState(State{Hit: contract.WasHit})
	}
	p.product.roll(p, day+1, 1)
}
