package checks

import (
	"math"
	"slices"

	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// slice is a surface's quotes of one term.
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

func nearest(all []slice, days float64) (best slice) {
	for i, s := range all {
		if i == 0 || math.Abs(s.days-days) < math.Abs(best.days-days) {
			best = s
		}
	}
	return best
}

// vol is linear between the quotes, as a curve is.
func (s slice) vol(at float64) float64 { return (&market.Curve{Days: s.at, Rates: s.vols}).Rate(at) }

// atTheMoney is the lowest volatility if the spot is not known.
func (s slice) atTheMoney(spot float64) float64 {
	if s.byDelta && slices.Contains(s.at, 0) {
		return s.vol(0)
	} else if s.byDelta || spot <= 0 {
		return slices.Min(s.vols)
	}
	return s.vol(spot)
}

func (s slice) quotes(at float64) bool {
	if s.byDelta {
		return slices.Contains(s.at, at)
	}
	return s.spans(at)
}

func (s slice) spans(strike float64) bool { return s.at[0] <= strike && strike <= s.at[len(s.at)-1] }

// compareSurfaces takes a table, and a fit to the day's quotes, for equally sound sources. A smile through single quotes is less so, and the history least.
func (n *Night) compareSurfaces(old, now *memory.Input) {
	switch {
	case now != nil && now.Source == memory.FromEarlier:
		// A thin market has days with no quote. A table, or a whole chain, does not go by chance.
		if chain := n.before(memory.Quotes, old.Name); !old.IsImplied() || old.Source == memory.FromFit && chain != nil && chain.Date == old.Date {
			n.raise(Findingf(Source, old.Kind, old.Name, "%v has no quote and no surface, so its volatility is that of %v. Look for its quotes, the vols table, or a misspelt name.", old.Name, old.Date))
		}
	case now == nil && old.Source == memory.FromQuotes:
		n.raise(Findingf(Source, old.Kind, old.Name, "%v has no quoted series to give it a smile, and had them on %v. Check the quotes.", nameOf(old.Name), old.Date))
	case now == nil || now.Source == memory.FromQuotes && old.Source != memory.FromQuotes:
		n.raise(Findingf(Source, old.Kind, old.Name, "%v has no surface, and had one on %v, so its volatility is from a lesser source. Look for the vols table, or a misspelt name in it.", nameOf(old.Name), old.Date))
	case len(old.Values) == 0 || len(now.Values) == 0:
	case old.IsImplied() || now.IsImplied():
		n.compareQuotes(old, now, true)
	case now.Days[len(now.Days)-1] > 0 && !n.lostTerms(old, now) || now.Days[len(now.Days)-1] == 0 && !n.lostSmile(old, now):
		n.compareQuotes(old, now, false)
	}
}

// lostSmile doubts a surface that has no terms left.
func (n *Night) lostSmile(old, now *memory.Input) bool {
	lost := len(old.Values) > 2*len(now.Values)
	if lost {
		n.raise(Findingf(Source, old.Kind, old.Name, "%v has %d volatilities, and had %d on %v. Look for missing rows or columns in the vols table.", nameOf(old.Name), len(now.Values), len(old.Values), old.Date))
	}
	return lost
}

// compareQuotes compares each quote with the same point of the nearest old term. An implied surface's wings are noisy, so it is compared at the money alone.
func (n *Night) compareQuotes(old, now *memory.Input, implied bool) {
	var w worst
	name, before, oldSpot := old.Name, slicesOf(old), n.Past.Input(memory.Spot, old.Name).Value()
	elapsed, ratio, spotMove := float64(n.date-old.Date), n.Ratio(name, old.Date), n.spotMoveSince(name)
	if n.doubts[memory.Key{Kind: memory.Spot, Name: name}] != nil {
		spotMove = min(spotMove, n.Limits.Spot)
	}
	for _, s := range slicesOf(now) {
		was := nearest(before, s.days+elapsed)
		limit := n.Limits.OfVol(s.days, Weekdays(old.Date, n.date), spotMove)
		add := func(old, now float64) { w.add(s.days, old, now, VolMove(old, now), limit, old*math.Expm1(limit)) }
		compared := false
		for i, at := range s.at {
			if !s.byDelta {
				at *= ratio
			}
			// A smile steepens towards expiry, so wings are compared only at like terms.
			if !implied && s.byDelta == was.byDelta && was.quotes(at) && was.days <= 2*s.days+shortDays && s.days <= 2*was.days+shortDays {
				add(was.vol(at), s.vols[i])
				compared = true
			}
		}
		// A smile through single quotes says little beyond them, or near expiry.
		if !compared && (old.Source != memory.FromQuotes || s.days > shortDays && was.days > shortDays && s.spans(n.SpotOf(name)) && was.spans(oldSpot)) {
			add(was.atTheMoney(oldSpot), s.atTheMoney(n.SpotOf(name)))
		}
	}
	n.report(&w, old, now)
}
