package smile

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/col"
)

// Expiry is one expiry's quotes, in order of K.
type Expiry struct {
	Years  float64
	Quotes []*Quote
	// Prior is the smile that it is expected to have.
	Prior *Slice
	// Apart says that it is on another asset than the expiry before it, whose variance is then no floor for its own.
	Apart bool

	spline *spline
	// reach is the range of k that its knots cover.
	reach [2]float64
}

// enoughStrikes is how many two-sided strikes give a smile a shape of its own.
const enoughStrikes = 5

// HasShape reports whether the expiry has enough quotes to be checked against each other, and to give a smile by themselves.
func (e *Expiry) HasShape() bool { return e.Strikes() >= enoughStrikes }

// How far a smile may depart from a flat one, and from its prior. Many quotes may move it far but only smoothly, so that their
// noise leaves no ripples in the density. A few, or none, may bend it where they are, and leave the rest as it was expected.
var (
	fromFlat   = flexibility{of: [band]float64{1, 1, 0.7, 1}}
	manyQuotes = flexibility{of: [band]float64{0.3, 0.3, 0.3, 0.6}, keepsWings: true, blurs: true}
	fewQuotes  = flexibility{of: [band]float64{0.05, 0.1, 0.3, 2}, keepsWings: true}
)

func (e *Expiry) flexibility() flexibility {
	if len(e.Quotes) >= 2*enoughStrikes {
		return manyQuotes
	}
	return fewQuotes
}

// Fit makes a sound surface with a slice for each expiry, of which there is at least one, in order of time.
func Fit(expiries []*Expiry) *Surface {
	// A slice is straight beyond its knots, so it could clear an earlier one's far wing only by leaving its own quotes.
	for i, e := range expiries {
		if e.reach[0], e.reach[1] = e.Prior.reach(); len(e.Quotes) > 0 {
			e.reach = [2]float64{min(e.reach[0], e.Quotes[0].K), max(e.reach[1], e.Quotes[len(e.Quotes)-1].K)}
		}
		if i > 0 && !e.Apart {
			e.reach = [2]float64{min(e.reach[0], expiries[i-1].reach[0]), max(e.reach[1], expiries[i-1].reach[1])}
		}
	}
	for _, e := range expiries {
		if len(e.Quotes) > 0 {
			e.spline = e.cleaned(e.Prior, e.flexibility())
		}
	}
	s := new(Surface)
	var floor *Slice
	for i, e := range expiries {
		if e.Apart {
			floor = nil
		}
		floor = e.fit(floor, expiries[i+1:])
		s.Slices = append(s.Slices, floor)
	}
	return s
}

// Draft is a quick slice through the expiry's own quotes, which may allow arbitrage. It is nil if none has two sides.
func (e *Expiry) Draft() *Slice {
	if e.Strikes() == 0 {
		return nil
	}
	// It works on copies, so that what it leaves out is its own affair.
	own, copies := Expiry{Quotes: make([]*Quote, len(e.Quotes))}, make([]Quote, len(e.Quotes))
	for i, q := range e.Quotes {
		copies[i], own.Quotes[i] = *q, &copies[i]
	}
	return own.cleaned(Flat(e.Years, e.level()), fromFlat).slice()
}

// Strikes counts those that have a two-sided quote.
func (e *Expiry) Strikes() (count int) {
	last := math.NaN()
	for _, q := range e.Quotes {
		if q.isTwoSided() && q.K != last {
			count, last = count+1, q.K
		}
	}
	return count
}

func (e *Expiry) level() float64 { return math.Exp(AtTheMoney(e.Quotes).Mid) }

// AtTheMoney is the median of the few quotes nearest the money. At least one has two sides.
func AtTheMoney(quotes []*Quote) *Quote {
	near := slices.DeleteFunc(slices.Clone(quotes), func(q *Quote) bool { return !q.isTwoSided() })
	slices.SortStableFunc(near, func(a, b *Quote) int { return cmp.Compare(math.Abs(a.K), math.Abs(b.K)) })
	near = near[:min(len(near), 5)]
	slices.SortStableFunc(near, func(a, b *Quote) int { return cmp.Compare(a.Mid, b.Mid) })
	return near[(len(near)-1)/2]
}

// mostMiss is how many of its widths a fitted slice may pass from a quote's band, with the quote still counting.
const mostMiss = 4

// fitMargins leave room for a local volatility, and for the limit of a vols table.
var fitMargins = margins{density: 0.005, mostVol: 0.98 * col.MostVol}

// cleaned is the spline through the middles of the quotes that agree with each other and with the prior.
func (e *Expiry) cleaned(prior *Slice, flexible flexibility) *spline {
	for _, q := range e.Quotes {
		q.LeftOut = false
	}
	s := newSpline(prior, flexible, e.Quotes, e.reach, nil)
	s.leaveOutSurprises()
	return s
}

// fit makes the expiry's slice: inside its quotes' bands, above the floor, and under the asks of the later expiries.
func (e *Expiry) fit(floor *Slice, later []*Expiry) *Slice {
	m := fitMargins
	if floor != nil {
		m.growth = leastGrowth * (1 - floor.Years/e.Years)
	}
	s := e.spline
	if e.spline = nil; s == nil {
		if e.Prior.isWithin(floor, m) && e.brokenCeilings(e.Prior, later, map[*Quote]bool{}) == nil {
			return e.Prior
		}
		s = newSpline(e.Prior, e.flexibility(), nil, e.reach, nil)
	}
	s.holdsBands = true
	s.forbidArbitrage(floor, m)
	slice, heeded := s.soundSlice(), map[*Quote]bool{}
	for range 3 {
		if slice == nil {
			break
		}
		before := len(s.quotes)
		s.addQuotes(e.brokenCeilings(slice, later, heeded))
		if !e.leaveOutMisses(slice) && len(s.quotes) == before {
			break
		}
		slice = cmp.Or(s.soundSlice(), slice)
	}
	if slice == nil {
		slice = lastResort(e.Prior, floor)
	}
	e.leaveOutMisses(slice)
	return slice
}

// leastGrowth is the least variance between two expiries, as a share of the mean so far. With none, no local volatility could link them.
const leastGrowth = 0.03

// isWithin reports whether a slice is sound, and keeps the margins at its knots.
func (s *Slice) isWithin(floor *Slice, m margins) bool {
	for i, k := range s.K {
		if s.W[i] > m.mostVol*m.mostVol*s.Years || s.At(k).Density() < m.density/2 || floor != nil && s.W[i] < floor.At(k).W*(1+m.growth/2) {
			return false
		}
	}
	return s.isSound(floor)
}

// mostCeilings is how many of the next quoted expiries a slice is kept under. Each of those is in turn kept under the ones after it.
const mostCeilings = 8

// brokenCeilings are the later expiries' asks that the slice leaves no room for, as quotes of its own.
func (e *Expiry) brokenCeilings(s *Slice, later []*Expiry, heeded map[*Quote]bool) (ceilings []*Quote) {
	heard := 0
	for _, other := range later {
		if other.Apart || heard == mostCeilings {
			break
		} else if len(other.Quotes) > 0 {
			heard++
		}
		room := leastGrowth * math.Log(other.Years/e.Years)
		for _, q := range other.Quotes {
			if high := q.High - room; !q.LeftOut && s.At(q.K).W > math.Exp(high-inset*q.Width) && !heeded[q] {
				heeded[q], ceilings = true, append(ceilings, &Quote{K: q.K, Low: math.Inf(-1), High: high, Width: 2 * q.Width})
			}
		}
	}
	return ceilings
}

// leaveOutMisses drops the quotes that a sound slice passes far from, and reports whether there were any.
func (e *Expiry) leaveOutMisses(s *Slice) (found bool) {
	for _, q := range e.Quotes {
		if value := math.Log(s.At(q.K).W); !q.LeftOut && max(q.Low-value, value-q.High) > mostMiss*q.Width {
			q.LeftOut, found = true, true
		}
	}
	return found
}
