package models

import (
	"cmp"

	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/pricing"
)

// State is what a contract's path had come to before some day: whether it was Hit, its Min, Max and Average, and its Shout.
type State = pricing.State

// OwnState is the state that the series' cells give.
func (s *Series) OwnState() State {
	c := cmp.Or(s.Contract, new(ExoticColumns))
	return State{Hit: contract.Hit(c.BarrierHit), Min: c.RunningMin, Max: c.RunningMax, Average: c.AverageSoFar, Shout: c.ShoutLevel}
}

// Carry gives the series' contract a state from earlier days. Each part that is not zero
// outranks its cell and the market's closes. The cells stay as they were read.
func (s *Series) Carry(state State) { s.exotic().Carried = state }

// Advanced is a State that has been brought up to the valuation date.
type Advanced = pricing.Advanced

// Advance takes the state that a series had before an earlier day through that day's spot, and through the market's closes since.
// Previous, unless it is 0, stands for a missing close of the last business day.
func (p *Pricer) Advance(s *Series, from Close, previous float64, before State) Advanced {
	if p.translate(s) != nil {
		return Advanced{State: before}
	}
	return p.pricer().Advance(&p.request, p.Market, from, previous, before)
}

// Carried records how a row's state was carried over from earlier days.
type Carried struct {
	// Cells is not filled in.
	//
	// Deprecated: Use [Series.OwnState].
	Cells State
	// Doubt is a conflict between the cells and the earlier days or, if Gap is set, a close that is missing.
	Doubt *Fault
	Gap   bool
}
