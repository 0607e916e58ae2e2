package pricing

import (
	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/option"
)

var rollGeskeWhaley = &Model{
	Name: "roll-geske-whaley", Summary: "Closed form for an American call with one cash dividend", Paper: "Whaley 1981",
	Styles: americanOnly, Needs: col.SetOf(col.Vol, col.Dividends), check: checkWhaley,
	price: func(_ *pricing, t *option.Terms, _ bool) (option.Quote, error) {
		return analytic.RollGeskeWhaley(t), nil
	},
}

// checkWhaley refuses whatever could make exercise pay at another moment than
// the one ex-date. A series whose dividend has gone ex is still valued: the formula is then exact too.
func checkWhaley(p *pricing) error {
	switch t := &p.Terms; {
	case t.Sign == option.Put:
		return fault.New(fault.Unsupported, col.Type, "roll-geske-whaley has no formula for a put. Use model auto.")
	case len(t.Dividends) > 1:
		return fault.New(fault.Unsupported, col.Dividends, "%d go ex by the expiry, and roll-geske-whaley honours one. Use model auto.", len(t.Dividends))
	case t.Yield != 0:
		return fault.New(fault.Unsupported, col.Yield, "%s is not 0, and roll-geske-whaley cannot honour a yield. Use model auto.", col.FormatNumber(t.Yield))
	case t.Rate < 0:
		return fault.New(fault.Unsupported, col.Rate, "%s is below 0, where exercise can pay on any day, which roll-geske-whaley cannot honour. Use model auto.", col.FormatNumber(t.Rate))
	}
	return refuseSpotDrop(p)
}
