package localgrid

import (
	"math"

	"github.com/valuador/valuador/models/internal/localvol"
	"github.com/valuador/valuador/models/internal/numeric"
)

// The first stage of TR-BDF2 covers this share of a step, which gives both stages one matrix.
const (
	firstStage = 2 - math.Sqrt2
	implicit   = firstStage / 2
	// The second stage starts from this mix of the first's midpoint and the values before it.
	fromHalfway = 2 / (firstStage * (2 - firstStage))
	fromBefore  = fromHalfway - 1
)

// equations are those of one step. Differences are taken in the nodes and not their logarithms, so parities hold exactly.
type equations struct {
	nodes, logs []float64
	// These weigh a node's neighbours below and above in half the second derivative, and in the first.
	bendBelow, bendAbove, slopeBelow, slopeAbove []float64
	// below and above are the step's own weights.
	variances, below, above []float64
	halfway, floor          []float64
}

func (e *equations) lay(g *mesh, stride int, from *space) {
	n := (len(g.nodes)-1)/stride + 1
	for _, list := range [...]*[]float64{
		&e.nodes, &e.logs, &e.bendBelow, &e.bendAbove, &e.slopeBelow, &e.slopeAbove, &e.variances, &e.below, &e.above, &e.halfway, &e.floor,
	} {
		*list = from.take(n)
	}
	for i := range n {
		e.nodes[i], e.logs[i] = g.nodes[i*stride], g.logs[i*stride]
	}
	for i := 1; i < n-1; i++ {
		down, up := e.nodes[i]-e.nodes[i-1], e.nodes[i+1]-e.nodes[i]
		e.bendBelow[i], e.bendAbove[i] = implicit/(down*(down+up)), implicit/(up*(down+up))
		e.slopeBelow[i], e.slopeAbove[i] = -up*e.bendBelow[i], down*e.bendAbove[i]
	}
}

// weigh finds the step's weights. A node is scale·X + offset at either end of it, which gives its drift and variance.
func (d *induction) weigh(later, frame, laterFrame *localvol.Moment) {
	onNodes := func(at, frame *localvol.Moment) (scale, offset float64) {
		if d.mesh.fixed {
			return at.Scale, at.Escrow
		}
		return at.Scale / frame.Scale, (at.Escrow - frame.Escrow) / frame.Scale
	}
	scale, offset := onNodes(&d.Moment, frame)
	laterScale, laterOffset := onNodes(later, laterFrame)
	growth, rise, middle := math.Log(laterScale/scale), laterOffset-offset, (offset+laterOffset)/2
	n, logs := len(d.nodes), d.logs
	if middle != 0 {
		logs = d.halfway
		for i, x := range d.nodes {
			logs[i] = math.Log(max(x-middle, 1e-9*scale))
		}
	}
	d.solver.local.Over(d.variances, logs, math.Log(scale)+growth/2, d.market, &d.Moment, later)
	variances, below, above := d.variances[:n], d.below[:n], d.above[:n]
	bendBelow, bendAbove, slopeBelow, slopeAbove := d.bendBelow[:n], d.bendAbove[:n], d.slopeBelow[:n], d.slopeAbove[:n]
	for i, x := range d.nodes {
		risky := x - middle
		variance, drift := variances[i]*risky*risky, growth*risky+rise
		below[i], above[i] = variance*bendBelow[i]+drift*slopeBelow[i], variance*bendAbove[i]+drift*slopeAbove[i]
	}
}

// factor prepares the equations of the nodes from low to high. The two ends keep the values that they are given.
func (d *induction) factor(low, high int) {
	rows := d.solver.system.Rows(high + 1 - low)
	below, above := d.below[low:][:len(rows)], d.above[low:][:len(rows)]
	for i := range rows {
		rows[i].Diffuse(below[i], above[i])
	}
	rows[0], rows[high-low] = numeric.Row{Own: 1}, numeric.Row{Own: 1}
	side := 1.0
	if d.claim.Exercise != nil {
		side = d.claim.Exercise.Side
	}
	d.solver.system.Factor(side)
}

// substitute solves the factored equations in place, from node low on. The floor may be nil.
func (d *induction) substitute(low int, values, floor []float64) {
	if floor != nil {
		floor = floor[low:]
	}
	d.solver.system.Step(values[low:], numeric.Implicit, numeric.AtLeast(floor))
}

// step takes each column back from a later moment to the layer's.
func (d *induction) step(later, frame, laterFrame *localvol.Moment) {
	d.weigh(later, frame, laterFrame)
	if t := d.tally; t != nil {
		t.afterFixing()
	}
	var factored [2]int
	for c, column := range d.Values {
		low, high := d.span(c)
		if span := [2]int{low, high}; span != factored {
			d.factor(low, high)
			factored = span
		}
		d.stepColumn(low, high, c, column)
	}
}

// The first stage is solved for the midpoint of its two ends, which is this share of the way through the step.
const toHalfway = firstStage / 2

func (d *induction) stepColumn(low, high, c int, column []float64) {
	var pays, floor []float64
	halfway := d.halfway[:len(column)]
	if d.claim.isAmerican() {
		copy(d.floor, d.solver.obstacles[c])
		if pays = d.pays(c); pays != nil {
			floor = d.floor
			for i, was := range floor {
				floor[i] = (column[i] + was + firstStage*(pays[i]-was)) / 2
			}
		}
	}
	copy(halfway, column)
	ends := [2]float64{d.end(c, low, pays), d.end(c, high, pays)}
	halfway[low] += toHalfway * (ends[0] - column[low])
	halfway[high] += toHalfway * (ends[1] - column[high])
	d.substitute(low, halfway, floor)
	for i := range column {
		column[i] = fromHalfway*halfway[i] - fromBefore*column[i]
	}
	column[low], column[high] = ends[0], ends[1]
	d.substitute(low, column, pays)
}

// end is the value at an end of a column after the step.
func (d *induction) end(c, node int, pays []float64) float64 {
	switch b := d.claim.Barrier; {
	case d.hasBarrier(c) && b.Closes == nil && d.mesh.fixed && (d.isOn(node, b.Low) || d.isOn(node, b.High)):
		return d.touched(c, node)
	case pays != nil:
		return max(d.Values[c][node], pays[node])
	}
	return d.Values[c][node]
}
