package localgrid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/valuador/valuador/models/internal/localvol"
	"github.com/valuador/valuador/models/internal/numeric"
)

// Size is about how many steps and nodes the fine grid has. Zero is the usual number.
type Size struct{ Steps, Nodes int }

func (s Size) steps(c *Claim) int {
	switch {
	case s.Steps > 0:
		return (s.Steps + 1) / 2
	case c.isAmerican() && c.Tally != nil:
		return 96
	case c.isAmerican():
		return 48
	case c.Tally != nil:
		return 24
	}
	return 12
}

// density is the fine grid's nodes to a standard deviation, near the spot.
func (s Size) density(c *Claim) float64 {
	switch {
	case s.Nodes > 0:
		return float64(s.Nodes) / 6
	case c.isAmerican() && c.Tally == nil:
		return 36
	case c.Events != nil:
		return 30
	}
	return 18
}

// Solver values the claims of one contract, and then the same claims in bumped markets. It keeps its memory from one to the next.
type Solver struct {
	size Size
	// meshes are those of the claims so far. Under a bump, next is the one to use again.
	meshes []*mesh
	next   int
	bumped bool

	space     space
	local     localvol.Local
	system    numeric.Tridiagonal
	spline    numeric.Spline
	tally     tallyState
	times     []float64
	moments   []localvol.Moment
	columns   [][]float64
	obstacles [][]float64
}

// Begin starts a contract.
func (s *Solver) Begin(size Size) { s.size, s.meshes, s.bumped = size, s.meshes[:0], false }

// Bump says that the contract's claims are to be valued again, in the same order, in a market that has barely moved.
// They keep their meshes, and take grids that cost a third as much: good for differences, but not for prices.
func (s *Solver) Bump() { s.next, s.bumped = 0, true }

// IsBumped reports whether Bump has been called since Begin.
func (s *Solver) IsBumped() bool { return s.bumped }

// Value is a claim's price.
func (s *Solver) Value(c *Claim, m *localvol.Market) float64 {
	var values [2]float64
	if s.bumped {
		g := s.meshes[s.next]
		g.layForBumps()
		s.next, m = s.next+1, m.On(g.surface)
		for i, steps := range g.forBumps {
			s.times = append(s.times[:0], steps.times...)
			floats.AddConst(g.market.Elapsed-m.Elapsed, s.times[1:])
			s.moments = m.Timeline(s.moments, s.times)
			values[i] = s.solve(c, m, g, 4>>i, s.moments, steps.frames)
		}
	} else {
		g := newMesh(c, m, s.size)
		s.meshes = append(s.meshes, g)
		for i, steps := range g.forPrice {
			values[i] = s.solve(c, m, g, 2>>i, steps.frames, steps.frames)
		}
	}
	return values[1] + (values[1]-values[0])/3
}

// induction is one grid on its way back to today.
type induction struct {
	Layer
	solver *Solver
	claim  *Claim
	market *localvol.Market
	mesh   *mesh
	// low and high are the first and last of this grid's nodes that a continuous barrier leaves to the claim.
	low, high int
	equations
}

// solve uses every stride-th node. Frames are the moments of the mesh's own market.
func (s *Solver) solve(c *Claim, m *localvol.Market, g *mesh, stride int, moments, frames []localvol.Moment) float64 {
	s.space.used, s.obstacles = 0, s.obstacles[:0]
	d := &induction{solver: s, claim: c, market: m, mesh: g, low: g.low / stride, high: g.high / stride}
	d.lay(g, stride, &s.space)
	d.Layer = Layer{Spots: s.space.take(len(d.nodes)), Values: s.columns[:0], space: &s.space}
	if c.Tally != nil {
		d.tally = s.tally.begin(c.Tally, g.market, moments, frames)
	}
	last := len(moments) - 1
	for i := last; i >= 0; i-- {
		d.Moment = moments[i]
		d.place(d.Spots, &frames[i])
		switch {
		case i == last:
			d.expire(i)
		case moments[i+1].Drop > 0:
			d.undoDrop(&moments[i+1], &frames[i+1])
			d.fix(i)
			d.beforeDrop(moments[i+1].Drop)
		default:
			d.step(&moments[i+1], &frames[i], &frames[i+1])
			changed := d.fix(i)
			if i == 0 {
				d.collapse()
			}
			d.decide(changed || i == 0)
		}
	}
	s.columns = d.Values
	return d.Values[len(d.Values)-1][0]
}

// place finds the spot at each node.
func (d *induction) place(spots []float64, frame *localvol.Moment) {
	if d.mesh.fixed {
		copy(spots, d.nodes)
		return
	}
	for i, x := range d.nodes {
		spots[i] = frame.Spot(x)
	}
}

func (d *induction) expire(moment int) {
	if moment == 0 {
		d.Spots = append(d.Spots[:0], d.market.Spot)
	}
	if t := d.tally; t != nil {
		t.atExpiry(moment)
	}
	d.claim.Payoff(&d.Layer)
	t := d.tally
	d.decide(t != nil && t.beforeFixing(moment))
}

// fix takes a running tally back past a moment, and reports whether a fixing fell on it.
func (d *induction) fix(moment int) bool {
	t := d.tally
	if t == nil {
		return false
	}
	t.shift(&d.Layer, moment)
	return t.beforeFixing(moment) || moment == 0
}

// collapse leaves one node, at today's spot.
func (d *induction) collapse() {
	for c, column := range slices.Backward(d.Values) { // what exercise pays in one may read the earlier ones
		low, high := d.span(c)
		// Between two nodes that are exercised, the payoff is better than a curve through others that are not.
		exercised := false
		if i, _ := slices.BinarySearch(d.Spots, d.mesh.market.Spot); d.claim.isAmerican() && d.tally == nil && i > low && i <= high {
			pays := d.pays(c)
			exercised = pays != nil && column[i-1] <= pays[i-1] && column[i] <= pays[i]
		}
		column[0], _, _ = numeric.Quintic(d.Spots[low:high+1], column[low:high+1], d.mesh.market.Spot, d.market.Spot)
		if d.Values[c] = column[:1]; exercised {
			column[0] = 0
		}
	}
	d.Spots = append(d.Spots[:0], d.market.Spot)
}

// hasBarrier reports whether a touch ends a column.
func (d *induction) hasBarrier(column int) bool {
	return d.claim.Barrier != nil && (column > 0 || !d.claim.Barrier.In)
}

// span is the first and last node of a column. They keep their values, or take the barrier's.
func (d *induction) span(column int) (low, high int) {
	if d.hasBarrier(column) {
		return d.low, d.high
	}
	return 0, len(d.nodes) - 1
}

// falls reports whether one of some rising dates is now.
func (d *induction) falls(dates []float64) bool {
	i, _ := slices.BinarySearch(dates, d.Years-localvol.Instant)
	return i < len(dates) && dates[i] <= d.Years+localvol.Instant
}

// decide applies this moment's events, the last first, and then exercise and the barrier.
// If the values have just jumped, an American holder may exercise the instant before.
func (d *induction) decide(changed bool) {
	for _, e := range slices.Backward(d.claim.Events) {
		if math.Abs(e.Years-d.Years) < localvol.Instant {
			e.Apply(&d.Layer)
			changed = true
		}
	}
	expiry := d.Years > d.claim.Years-localvol.Instant
	if e := d.claim.Exercise; e != nil && (changed || expiry || d.claim.Tally != nil || d.falls(e.Dates)) {
		d.exercise(e.Dates == nil && changed || d.falls(e.Dates) && !expiry)
	}
	if d.claim.Barrier != nil && d.Years > 0 {
		d.knock(0, d.falls(d.claim.Barrier.Closes))
	}
}

// exercise finds what it pays now in each column, and may let the holder take that.
func (d *induction) exercise(allowed bool) {
	for c, column := range d.Values {
		if pays := d.pays(c); pays != nil && allowed {
			d.Choose(column, func(i int) float64 { return pays[i] })
		}
	}
}

// pays is what exercise pays now in a column, or nil. It is kept for the next step.
func (d *induction) pays(column int) []float64 {
	for len(d.solver.obstacles) <= column {
		d.solver.obstacles = append(d.solver.obstacles, d.space.take(len(d.nodes)))
	}
	if pays := d.solver.obstacles[column][:len(d.Spots)]; d.claim.Exercise.Pays(&d.Layer, column, pays) {
		return pays
	}
	return nil
}

// touched is a column's value where the barrier is touched now. An American holder can exercise an instant before.
func (d *induction) touched(column, node int) float64 {
	switch rebate := d.Discount * d.claim.Barrier.Rebate; {
	case d.claim.Barrier.In:
		return d.Values[0][node]
	case d.claim.isAmerican():
		return max(rebate, d.solver.obstacles[column][node])
	default:
		return rebate
	}
}

// knock applies the barrier to a spot that is about to drop by so much.
func (d *induction) knock(drop float64, isClose bool) {
	b := d.claim.Barrier
	for c, column := range d.Values {
		if !d.hasBarrier(c) {
			continue
		}
		touched := func(i int) float64 { return d.touched(c, i) }
		onNodes := b.Closes == nil && d.mesh.fixed
		if seen := isClose || b.Closes == nil && !onNodes; seen || drop > 0 && onNodes {
			if b.Low > 0 {
				d.Replace(column, touched, func(i int) float64 { return b.Low + drop - d.Spots[i] })
			}
			if seen && b.High < math.Inf(1) {
				d.Replace(column, touched, func(i int) float64 { return d.Spots[i] - b.High })
			}
		}
		if onNodes && d.isOn(d.low, b.Low) {
			column[d.low] = touched(d.low)
		}
		if onNodes && d.isOn(d.high, b.High) {
			column[d.high] = touched(d.high)
		}
	}
}

// isOn reports whether a node is on a level, and not just the last before one that is out of reach.
func (d *induction) isOn(node int, level float64) bool {
	return math.Abs(d.nodes[node]/level-1) < 1e-12
}

// undoDrop gives each node the value at its spot less the dividend.
func (d *induction) undoDrop(after, frame *localvol.Moment) {
	spots, values := d.variances, d.halfway // which are free between steps
	d.place(spots, frame)
	for c, column := range d.Values {
		low, high := d.span(c)
		d.solver.spline.SetKnots(spots[low : high+1])
		d.solver.spline.Fit(values[:copy(values, column[low:high+1])])
		for i := low; i <= high; i++ {
			column[i] = d.solver.spline.Next(d.dropped(d.Spots[i], after))
		}
	}
}

// dropped is a spot once the dividend has gone. A share cannot pay more than it is worth.
func (d *induction) dropped(spot float64, after *localvol.Moment) float64 {
	if d.market.Drops() {
		return max(spot-after.Drop, 0)
	}
	return after.Spot(d.Martingale(spot))
}

func (d *induction) beforeDrop(drop float64) {
	if d.claim.isAmerican() {
		d.exercise(true)
	}
	if d.claim.Barrier != nil {
		d.knock(drop, false)
	}
}
