package pde

import (
	"math"

	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/internal/option"
)

// march is one pass over one grid, from expiry back to today.
type march struct {
	*Solver
	terms     *option.Terms
	mesh      *mesh
	spot, vol float64
	// escrow is today's value of the escrowed dividends that are still to come.
	escrow float64
}

func (s *Solver) solve(t *option.Terms, on *mesh) reading {
	m := march{Solver: s, terms: t, mesh: on}
	m.spot, m.vol = t.Lognormal()
	n := len(on.nodes)
	s.values, s.spare = numeric.Resize(s.values, n), numeric.Resize(s.spare, n)
	for i := range s.values {
		s.values[i] = worthless
	}
	for i := len(s.plan.periods) - 1; i >= 0; i-- {
		m.crossEvent(i)
		m.crossPeriod(&s.plan.periods[i])
	}
	at := on.read(s.values, on.centre, m.spot)
	if s.plan.periods[0].american {
		gain := m.gain(&s.plan.periods[0], 0)
		exercised := func(i int) bool { return s.values[i] > 0 && s.values[i] <= gain.at(on.nodes[i]) }
		at.exercised = exercised(on.centre)
		reach := min(boundaryCells, on.centre)
		if at.exercised {
			reach = 1
		}
		at.nearBoundary = exercised(on.centre-reach) != at.exercised || exercised(on.centre+reach) != at.exercised
	}
	return at
}

// twoBoundaries reports whether holding may be best on both sides of the
// exercise region. That needs a delta beyond ±1, and so a negative yield.
func (m *march) twoBoundaries() bool { return m.terms.American && m.terms.Yield < 0 }

// centre is the price at node 1.
func (m *march) centre(p *period, at float64) float64 {
	return m.spot * p.kept * math.Exp(m.plan.drift*at)
}

// gain is today's value of exercising at a time in the period.
func (m *march) gain(p *period, at float64) line {
	t := m.terms
	discount := math.Exp(-t.Rate * at)
	return line{t.Sign * discount * m.centre(p, at), t.Sign * (m.escrow - discount*t.Strike)}
}

// crossEvent goes back over the end of period i. In date order an American may
// exercise, then the dividend goes, then a Bermudan may exercise or the option expires.
func (m *march) crossEvent(i int) {
	t, p := m.terms, &m.plan.periods[i]
	drop := 0.0
	if t.Treatment == option.SpotDrop && p.dividend > 0 {
		drop = p.dividend / m.centre(p, p.end)
		if p.end < t.Years {
			scale := p.kept / m.plan.periods[i+1].kept
			m.mesh.resample(m.spare, m.values, line{scale, -scale * drop})
			m.values, m.spare = m.spare, m.values
		}
	}
	if p.exercisable {
		m.exercise(m.gain(p, p.end), drop)
	}
	if t.Treatment != option.SpotDrop {
		m.escrow += p.dividend * math.Exp(-t.Rate*p.end)
	}
	if p.american && p.dividend > 0 {
		m.exercise(m.gain(p, p.end), 0)
	}
}

// exercise takes the better of holding and the gain once the nodes have fallen by drop.
// It averages the kink over its cell, so that the error does not depend on where
// in the cell it falls (Pooley, Vetzal and Forsyth 2003).
func (m *march) exercise(gain line, drop float64) {
	values, excess := m.values, m.spare
	for i, node := range m.mesh.nodes {
		excess[i] = gain.at(max(node-drop, 0)) - values[i]
		values[i] += max(excess[i], 0)
	}
	for i := 1; i < len(values)-1; i++ {
		if (excess[i-1] > 0) != (excess[i+1] > 0) {
			rise := math.Abs(excess[i+1]-excess[i-1]) / 2
			overlap := max(rise/2-math.Abs(excess[i]), 0)
			values[i] += overlap * overlap / (2 * max(rise, math.SmallestNonzeroFloat64))
		}
	}
}

// crossPeriod goes back from a period's end to its start. Crank-Nicolson lets
// a kink ring, so two implicit half steps stand for the first step, and for the last before a reading.
func (m *march) crossPeriod(p *period) {
	t := m.terms
	for k := p.last - 1; k >= p.first; k-- {
		b := m.plan.blocks[k]
		steps := b.steps * m.mesh.refinement
		half := (b.end - b.start) / float64(2*steps)
		variance, drift := m.vol*m.vol*half, (t.Rate-t.Yield-m.plan.drift)*half
		m.mesh.factor(&m.system, variance, drift, -1)
		if m.twoBoundaries() {
			m.mesh.factor(&m.mirror, variance, drift, 1)
		}
		for left := 2 * steps; left > 0; {
			scheme := numeric.CrankNicolson
			if k == p.last-1 && left > 2*steps-2 || k == 0 && left <= 2 {
				scheme = numeric.Implicit
			}
			left -= int(scheme)
			m.step(p, b.start+float64(left)*half, scheme)
		}
	}
}

// step goes back to the given time. A sweep is exact on one side of the
// exercise region and too low on the other, so two boundaries take the larger
// of two opposite sweeps (Le Floc'h 2022).
func (m *march) step(p *period, to float64, scheme numeric.Scheme) {
	var floor numeric.Floor
	if p.american {
		floor = m.mesh.floor(m.gain(p, to))
	}
	if !m.twoBoundaries() {
		m.system.Step(m.values, scheme, floor)
		return
	}
	copy(m.spare, m.values)
	m.system.Step(m.values, scheme, floor)
	m.mirror.Step(m.spare, scheme, floor)
	for i, v := range m.spare {
		if v > m.values[i] {
			m.values[i] = v
		}
	}
}
