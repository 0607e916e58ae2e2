package models

import (
	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/option"
)

var rollGeskeWhaley = &Model{
	Name: "roll-geske-whaley", Summary: "Closed form for an American call with one cash dividend", Paper: "Whaley 1981",
	Styles: []string{American}, Needs: setOf(ColVol, ColDividends), check: checkWhaley,
	price: func(_ *job, t *option.Terms, _ bool) (option.Quote, error) { return analytic.RollGeskeWhaley(t), nil },
}

// checkWhaley refuses whatever could make exercise pay at another moment than
// the one ex-date. A series whose dividend has gone ex is still valued: the formula is then exact too.
func checkWhaley(j *job) error {
	switch s, t := j.series, &j.terms; {
	case t.Sign == option.Put:
		return Faultf(Unsupported, ColType, "roll-geske-whaley has no formula for a put. Use model auto.")
	case len(t.Dividends) > 1:
		return Faultf(Unsupported, ColDividends, "%d go ex by the expiry, and roll-geske-whaley honours one. Use model auto.", len(t.Dividends))
	case t.Yield != 0:
		return Faultf(Unsupported, ColYield, "%s is not 0, and roll-geske-whaley cannot honour a yield. Use model auto.", s.Format(ColYield))
	case t.Rate < 0:
		return Faultf(Unsupported, ColRate, "%s is below 0, where exercise can pay on any day, which roll-geske-whaley cannot honour. Use model auto.", s.Format(ColRate))
	}
	return refuseSpotDrop(j)
}
