package checks

import (
	"math"
	"slices"

	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// slice is a surface's points of one term, by strike or by delta.
type slice struct {
	days     float64
	at, vols []float64
	byDelta  bool
}

func slicesOf(in *memory.Input) (all []slice) {
	for from, to := 0, 0; from < len(in.Days); from = to {
		for to < len(in.Days) && in.Days[to] == in.Days[from] {
			to++
		}
		all = append(all, slice{in.Days[from], in.At[from:to], in.Values[from:to], in.Deltas != nil})
	}
	return all
}

func nearestSlice(all []slice, days float64) (best slice) {
	for i, s := range all {
		if i == 0 || math.Abs(s.days-days) < math.Abs(best.days-days) {
			best = s
		}
	}
	return best
}

// vol interpolates linearly between the points.
func (s slice) vol(at float64) float64 { return (&market.Curve{Days: s.at, Rates: s.vols}).Rate(at) }

// atTheMoney falls back on the lowest volatility if the money cannot be located.
func (s slice) atTheMoney(spot float64) float64 {
	if s.byDelta && slices.Contains(s.at, 0) {
		return s.vol(0)
	} else if s.byDelta || spot <= 0 {
		return slices.Min(s.vols)
	}
	return s.vol(spot)
}

func (s slice) covers(at float64) bool {
	if s.byDelta {
		return slices.Contains(s.at, at)
	}
	return s.spans(at)
}

func (s slice) spans(strike float64) bool { return s.at[0] <= strike && strike <= s.at[len(s.at)-1] }

// compareSurfaces raises a fall to a lesser source of volatility, or else compares the two surfaces. A table and a fit
// rank first, then a smile drawn through the series' own quotes, then historical volatility.
func (n *Night) compareSurfaces(old, now *memory.Input) {
	switch {
	case now != nil && now.Source == memory.FromEarlier:
		// A thin market has days with no quote, but a table or a whole chain of quotes does not vanish by chance.
		if chain := n.lastSound(memory.Quotes, old.Name); !old.IsImplied() || old.Source == memory.FromFit && chain != nil && chain.Date == old.Date {
			n.raiseLoss(old, "%v has no quote and no surface, so its volatility is that of %v. Look for its quotes, the vols table, or a misspelt name.", old.Name, old.Date)
		}
	case now == nil && old.Source == memory.FromQuotes:
		n.raiseLoss(old, "%v has no quoted series to give it a smile, and had them on %v. Check the quotes.", nameOf(old.Name), old.Date)
	case now == nil || now.Source == memory.FromQuotes && old.Source != memory.FromQuotes:
		n.raiseLoss(old, "%v has no surface, and had one on %v, so its volatility is from a lesser source. Look for the vols table, or a misspelt name in it.", nameOf(old.Name), old.Date)
	case len(old.Values) == 0 || len(now.Values) == 0:
	case old.IsImplied() || now.IsImplied():
		n.compareVols(old, now, true)
	case now.Days[len(now.Days)-1] == 0 && len(old.Values) > 2*len(now.Values): // today's surface has no terms, so its points are counted
		n.raiseLoss(old, "%v has %d volatilities, and had %d on %v. Look for missing rows or columns in the vols table.", nameOf(old.Name), len(now.Values), len(old.Values), old.Date)
	case now.Days[len(now.Days)-1] == 0 || !n.checkLostTerms(old, now):
		n.compareVols(old, now, false)
	}
}

// compareVols compares each point with the same point of the nearest old term.
// An implied surface's wings are noisy, so it is compared only at the money.
func (n *Night) compareVols(old, now *memory.Input, implied bool) {
	var moves tableMoves
	name, before, oldSpot := old.Name, slicesOf(old), n.Past.Input(memory.Spot, old.Name).Value()
	elapsed, ratio, spotMove := float64(n.date-old.Date), n.Ratio(name, old.Date), n.spotMoveSince(name)
	if n.findings[memory.Key{Kind: memory.Spot, Name: name}] != nil {
		spotMove = min(spotMove, n.Limits.Spot)
	}
	unknown := ofFits(old, now)
	for _, s := range slicesOf(now) {
		was := nearestSlice(before, s.days+elapsed)
		limit := math.Hypot(n.Limits.OfVol(s.days, countWeekdays(old.Date, n.date), spotMove), unknown(s.days))
		add := func(old, now float64) {
			moves.add(s.days, old, now, volDistance(old, now), limit, old*math.Expm1(limit))
		}
		compared := false
		for i, at := range s.at {
			if !s.byDelta {
				at *= ratio
			}
			// A smile steepens towards expiry, so wings are compared only at like terms.
			likeTerms := was.days <= 2*s.days+shortDays && s.days <= 2*was.days+shortDays
			if !implied && likeTerms && s.byDelta == was.byDelta && was.covers(at) {
				add(was.vol(at), s.vols[i])
				compared = true
			}
		}
		// A smile drawn through the series' own quotes says little beyond their strikes, or near expiry.
		wellQuoted := s.days > shortDays && was.days > shortDays && s.spans(n.SpotOf(name)) && was.spans(oldSpot)
		if !compared && (old.Source != memory.FromQuotes || wellQuoted) {
			add(was.atTheMoney(oldSpot), s.atTheMoney(n.SpotOf(name)))
		}
	}
	n.checkTableMoves(&moves, old, now)
}
