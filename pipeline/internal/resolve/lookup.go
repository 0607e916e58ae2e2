package resolve

import "github.com/valuador/valuador/models/market"

// Spot is an underlying's price in the spots table, or 0.
func (r *Resolver) Spot(underlying string) float64 {
	if spot := r.asset(underlying).spot; spot != nil {
		return spot.Price
	}
	return 0
}

// Surface is an underlying's part of the vols table, or nil.
func (r *Resolver) Surface(underlying string) *market.Surface { return r.asset(underlying).surface }
