package kalman

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/valuador/valuador/models/internal/numeric"
)

// mostAnchors bounds the size of the filter, and so its time and its stored size.
const mostAnchors = 12

// logTerm is the scale on which neighbouring expiries are about equally alike.
func logTerm(days float64) float64 { return math.Log(days + 3) }

// anchorsOf is every expiry, or as many as are allowed, evenly spread.
func anchorsOf(expiries []*Expiry) []*Expiry {
	if len(expiries) <= mostAnchors {
		return expiries
	}
	anchors, end := []*Expiry{expiries[0]}, logTerm(expiries[len(expiries)-1].Days)
	for i, e := range expiries[1:] {
		room, last := mostAnchors-len(anchors), logTerm(anchors[len(anchors)-1].Days)
		allFit := len(expiries)-1-i <= room
		if isDue := logTerm(e.Days) >= last+(end-last)/float64(room+1); allFit || isDue && room > 1 {
			anchors = append(anchors, e)
		}
	}
	return anchors
}

// term is a weight on one unknown.
type term struct {
	unknown int
	weight  float64
}

// between is how an expiry's unknown follows those of the anchors on each side, whose days are given.
func between(anchors []float64, days float64, unknown int) [2]term {
	below, above, share := numeric.Bracket(anchors, days)
	near := 1 - share
	switch {
	case unknown == forward && below == above:
		near = Extended(anchors[below], days)
	case unknown != forward && below != above:
		share = (logTerm(days) - logTerm(anchors[below])) / (logTerm(anchors[above]) - logTerm(anchors[below]))
		near = 1 - share
	}
	return [2]term{{below*perAnchor + unknown, near}, {above*perAnchor + unknown, share}}
}

// Extended is what becomes of an expiry's excess forward at another term, as a multiple. It shrinks with the
// term, and grows with it as far as the expiry is long enough to show a carry and not just noise.
func Extended(days, to float64) float64 {
	const halfTrusted = 180
	if to <= days {
		return to / days
	}
	return 1 + (to/days-1)*days*days/(days*days+halfTrusted*halfTrusted)
}

// carryInto puts the last day's covariance on today's anchors.
func (u *update) carryInto(today *mat.SymDense) {
	var rows [][2]term
	for _, a := range u.anchors {
		for n := range perAnchor {
			rows = append(rows, between(u.Anchors, a.Days+u.day.Elapsed, n))
		}
	}
	for i := range rows {
		for j := range rows[:i+1] {
			sum := 0.0
			for _, a := range rows[i] {
				for _, b := range rows[j] {
					high, low := max(a.unknown, b.unknown), min(a.unknown, b.unknown)
					sum += a.weight * b.weight * float64(u.Covariance[high*(high+1)/2+low])
				}
			}
			if i == j {
				sum *= 1 + 1e-5 // more than storing it in single precision can have taken away
			}
			today.SetSym(i, j, sum)
		}
	}
}
