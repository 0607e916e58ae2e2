package classic

import (
	"math"

	"github.com/valuador/valuador/models/internal/option"
)

// Cycloid is Méndez Campos's own formula (eq. 4.4 and 4.5): the payoff on a
// spot that repeats the day's return, plus the height of a cycloid of radius ½
// that turns one degree for each day left, up to 180. The Greeks hold the
// previous spot still, so the spot acts twice and delta in the money is near ±2.
func Cycloid(t *option.Terms, previousSpot, daysAYear float64) option.Quote {
	const degree = math.Pi / 180
	q := option.Quote{Price: 1, Known: option.AllGreeks}
	if days := t.Years * daysAYear; days < 180 {
		q.Price = (1 - math.Cos(days*degree)) / 2
		q.Theta = -math.Sin(days*degree) / 2 * degree * daysAYear
	}
	dayReturn := t.Spot/previousSpot - 1
	asset, cash := t.Spot*(1+dayReturn-t.Yield), t.Strike*math.Exp(-t.Rate*t.Years)
	if intrinsic := t.Sign * (asset - cash); intrinsic > 0 {
		q.Price += intrinsic
		q.Delta = t.Sign * (2*(1+dayReturn) - t.Yield)
		q.Gamma = t.Sign * 2 / previousSpot
		q.Theta -= t.Sign * t.Rate * cash
		q.Rho = t.Sign * t.Years * cash
		q.RhoYield = -t.Sign * t.Spot
	}
	return q
}
