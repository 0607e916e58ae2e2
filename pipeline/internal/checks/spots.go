package checks

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/snapshot"
)

// checkSpots raises at most one finding of each underlying's spot, and one more if a fit has replaced it.
func (n *Night) checkSpots() {
	var spots []*memory.Input
	for _, key := range n.today.Keys() {
		if in := n.today.Inputs[key]; key.Kind == memory.Spot && in.Value() > 0 {
			spots = append(spots, in)
		}
	}
	stale := n.findStaleSpots(spots)
	for _, in := range spots {
		found := cmp.Or(stale[in.Name], n.spotMove(in), n.frozenSpot(in))
		if found == nil {
			found = n.contradictedSpot(in)
		}
		if found != nil {
			n.raiseOfSpot(found, in)
		}
		if f := n.market.Underlying(in.Name).Fit; f != nil && memory.Distance(f.GivenSpot, f.Spot) > n.Limits.Close && !f.Terms.OnFuture {
			d := Findingf(Contradiction, memory.Spot, in.Name, "The spot of %v is given as %v, and its quotes imply %v, which is used. Check that both are of the same time.", in.Name, f.GivenSpot, f.Spot)
			d.standalone, d.ofUnusedValue = true, true
			n.raise(d.Of(f.GivenSpot, f.Spot, n.Limits.Close*f.Spot).within(f.GivenSpot*(1-memory.SameSpot), f.GivenSpot*(1+memory.SameSpot)))
		}
	}
}

// raiseOfSpot raises a finding that touches the series with this spot, whether from their cells or from the table.
func (n *Night) raiseOfSpot(d *Finding, in *memory.Input) {
	slack := map[string]float64{memory.FromCells: memory.SameSpot, memory.FromFit: n.Limits.Close}[in.Source]
	if u := n.market.Underlying(in.Name); u.Fit == nil || !u.Fit.Terms.OnFuture {
		d.within(in.Value()*(1-slack), in.Value()*(1+slack))
	}
	n.raise(d)
}

// reference is an earlier price in today's shares, less any dividend that has gone ex since.
type reference struct {
	date  models.Date
	price float64
}

func (n *Night) referenceOn(name string, date models.Date, price float64) reference {
	price /= n.Ratio(name, date)
	if due := n.Past.Input(memory.Dividend, name); due != nil {
		for i, days := range due.Days {
			if exDate := due.Date + models.Date(days); date < exDate && exDate <= n.date {
				price -= due.Values[i] / n.Ratio(name, due.Date)
			}
		}
	}
	return reference{date, price}
}

// recentDays is the age of the oldest close that outranks previous_spot.
const recentDays = 7

// references are the earlier prices that an underlying's spot may be compared with, the best first. It passes if it is near any.
func (n *Night) references(name string) (refs []reference) {
	var closes []reference // the last two before today, in case one is wrong
	if h := n.histories[name]; h != nil {
		end, _ := h.Find(n.date)
		for _, c := range slices.Backward(h.Closes[max(end-2, 0):end]) {
			closes = append(closes, n.referenceOn(name, c.Date, c.Value()))
		}
	}
	if old := n.lastSound(memory.Spot, name); old != nil {
		last := n.referenceOn(name, old.Date, old.Value())
		// A later close confirms a jump that was doubted, unless the jump is large enough to be a change of unit.
		if len(closes) > 0 && closes[0].date > old.Date && memory.Distance(closes[0].price, last.price) < math.Log(4) {
			return []reference{last, closes[0]}
		}
		return []reference{last}
	}
	previous := n.previous[name]
	switch lapsed := n.Past.Input(memory.Spot, name) != nil; { // it was doubted until it counts as the new normal
	case len(closes) > 0 && n.date-closes[0].date <= recentDays && !lapsed:
		return closes
	case previous > 0:
		return []reference{{n.businessDayBefore(), previous}, n.referenceOn(name, n.businessDayBefore(), previous)}
	case lapsed:
		return nil
	}
	return closes
}

func (n *Night) businessDayBefore() models.Date { return snapshot.Home(n.method).Previous(n.date) }

// spotMove is the finding of a spot that is far from all its references, or nil.
func (n *Night) spotMove(in *memory.Input) *Finding {
	refs, spot, vol := n.references(in.Name), in.Value(), n.volOf(in.Name)
	if len(refs) == 0 {
		n.Unchecked = append(n.Unchecked, in.Name)
		return nil
	}
	limit := func(r reference) float64 { return n.Limits.OfSpot(vol, countWeekdays(r.date, n.date)) }
	ofLimit := func(r reference) float64 { return memory.Distance(spot, r.price) / limit(r) }
	ref := refs[max(slices.IndexFunc(refs, func(r reference) bool { return ofLimit(r) <= 1 }), 0)]
	if n.noteMove(in.Key, ref.price, spot, ofLimit(ref)); !(ofLimit(ref) > 1) {
		return nil
	}
	return spotMovedFinding(in.Name, spot, ref.price, ref.date, limit(ref))
}

// spotMovedFinding is the finding of a spot that is too far from an earlier one. The limit is a [memory.Distance].
func spotMovedFinding(name string, spot, old float64, since models.Date, limit float64) *Finding {
	return Findingf(Move, memory.Spot, name, "The spot of %v is %v, and was %v on %v. Correct it or, if it has split, add that to the actions table.",
		nameOf(name), spot, old, since).Of(spot, old, old*math.Abs(math.Expm1(math.Copysign(limit, spot-old))))
}

// spotMoveSince is the [memory.Distance] of an underlying's spot from its last sound one, or 0 if either is unknown.
func (n *Night) spotMoveSince(name string) float64 {
	old := n.lastSound(memory.Spot, name)
	if old == nil {
		return 0
	}
	if move := memory.Distance(n.SpotOf(name), old.Value()/n.Ratio(name, old.Date)); move > 0 {
		return move
	}
	return 0
}

// contradictedSpot compares a spot with today's close, and its previous_spot with what was published.
func (n *Night) contradictedSpot(in *memory.Input) *Finding {
	name, spot := in.Name, in.Value()
	if h := n.histories[name]; h != nil {
		wasCompared := len(n.Unchecked) == 0 || n.Unchecked[len(n.Unchecked)-1] != name
		switch today := h.On(n.date).Price; {
		case wasCompared && memory.Distance(spot, today) > n.Limits.OfSpot(n.volOf(name), 1):
			// The spot has passed its own check, so the close is at fault.
			n.disputed[name] = append(n.disputed[name], memory.Close{Date: n.date})
			n.raiseOfClose(name, n.date, today, spot)
		case memory.Distance(spot, today) > n.Limits.Close:
			return Findingf(Contradiction, memory.Spot, name, "The spot of %v is %v, and the history has %v for the same day. Correct one of them.", name, spot, today).Of(spot, today, n.Limits.Close*today)
		}
	}
	old, previous := n.lastSound(memory.Spot, name), n.previous[name]
	if old == nil || old.Date < n.date-3 || countWeekdays(old.Date, n.date) > 1 {
		return nil
	}
	// A source may or may not adjust its previous close for what goes ex today.
	for _, published := range []float64{old.Value(), old.Value() / n.Ratio(name, old.Date), n.referenceOn(name, old.Date, old.Value()).price} {
		if !(memory.Distance(previous, published) > n.Limits.Close) {
			return nil
		}
	}
	return Findingf(Contradiction, memory.Spot, name, "The previous_spot of %v is %v, and %v was published on %v. Check that the spots are today's, or correct that day.",
		name, previous, old.Value(), old.Date).Of(previous, old.Value(), n.Limits.Close*old.Value())
}

// volOf sizes an underlying's limits: it is the larger of its 30-day volatility at the money and its historical one.
func (n *Night) volOf(name string) (vol float64) {
	if surface := cmp.Or(n.lastSound(memory.Vol, name), n.today.Input(memory.Vol, name)); surface != nil && len(surface.Values) > 0 {
		vol = nearestSlice(slicesOf(surface), 30).atTheMoney(n.SpotOf(name) * n.Ratio(name, surface.Date))
	}
	return max(vol, usualVol(n.market.Underlying(name).Closes))
}

// usualVol is the annual volatility implied by the median daily move, which one wrong close cannot sway. It is 0 with too few closes.
func usualVol(closes []market.Close) float64 {
	const least, most, medianOfNormal = 10, 60, 0.6745
	if closes = closes[max(len(closes)-most-1, 0):]; len(closes) <= least {
		return 0
	}
	moves := make([]float64, len(closes)-1)
	for i, c := range closes[1:] {
		moves[i] = memory.Distance(c.Price, closes[i].Price) / math.Sqrt(countWeekdays(closes[i].Date, c.Date))
	}
	slices.Sort(moves)
	return moves[len(moves)/2] / medianOfNormal * math.Sqrt(tradingDays)
}
