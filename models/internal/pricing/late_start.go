package pricing

import (
	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
)

// checkLateStart finds an American vanilla that cannot be exercised before a start_date still to come.
// It has a Bermudan's bounds and methods, so it takes that style, with every moment from then on for its dates.
func (p *pricing) checkLateStart() error {
	start := p.Contract.Start
	if start <= p.Clock.Today || p.Style != contract.American || p.payoff != nil || !p.Market.Conventions().Format.Has(format.LateStarts) {
		return nil
	}
	switch {
	case p.yearsTo(start, &p.Terms) > p.Terms.Years+1e-9:
		return fault.New(fault.BadValue, col.StartDate, "%s is after the expiry. Correct one of them.", start)
	case !p.isAuto() && !p.model.values(contract.Bermudan):
		return fault.New(fault.Unsupported, col.StartDate, "%s is after the valuation date, and %s would allow exercise before then. Use model auto, or clear it.", start, p.model.Name)
	}
	p.Style, p.Terms.American, p.startsLater = contract.Bermudan, false, true
	return nil
}
