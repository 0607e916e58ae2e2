package pde

import (
	"math"

	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/internal/option"
)

// worthless stands for zero on a grid. Values that fade into a true zero turn
// subnormal, and the processor takes a hundred times as long over those.
const worthless = 1e-200

// rounding is the noise that a pass leaves between neighbouring values, as a share of their size.
const rounding = 2e-13

// mesh is the price nodes of one grid, ordered from deep in the money to far out of it.
type mesh struct {
	refinement int
	// nodes are multiples of the centre, so nodes[centre] is 1.
	nodes  []float64
	centre int
	// rows[i] weighs the neighbours of node i. At the ends the value is taken to be linear.
	rows []stencil
}

// stencil gives x²·v″/2 and x·v′ as weights on the differences from a node to its neighbours.
type stencil struct{ curvatureBefore, curvatureAfter, slopeBefore, slopeAfter float64 }

// weights are those of variance·x²·v″/2 + drift·x·v′.
func (s *stencil) weights(variance, drift float64) (before, after float64) {
	return variance*s.curvatureBefore + drift*s.slopeBefore, variance*s.curvatureAfter + drift*s.slopeAfter
}

func (m *mesh) lay(p *plan, sign float64, refinement int) {
	m.refinement, m.centre = refinement, p.side*refinement
	m.nodes = numeric.Resize(m.nodes, 2*m.centre+1)
	growth, exp := math.Exp(p.spacing/float64(refinement)), 1.0
	for k := range m.centre + 1 {
		node := math.Exp(sign * p.core * (exp - 1/exp) / 2)
		m.nodes[m.centre-k], m.nodes[m.centre+k] = node, 1/node
		exp *= growth
	}
	m.weigh()
	// At a high volatility much of the value comes from the ends, so they too must feel a bumped rate.
	x, last := m.nodes, 2*m.centre
	m.rows[0].slopeAfter, m.rows[last].slopeBefore = x[0]/(x[1]-x[0]), x[last]/(x[last-1]-x[last])
}

// weigh finds the rows from the nodes.
func (m *mesh) weigh() {
	m.rows = append(m.rows[:0], stencil{})
	for i := 1; i < len(m.nodes)-1; i++ {
		x := m.nodes[i]
		before, after := x-m.nodes[i-1], m.nodes[i+1]-x
		scale := x / (before * after * (before + after))
		m.rows = append(m.rows, stencil{x * after * scale, x * before * scale, -after * after * scale, before * before * scale})
	}
	m.rows = append(m.rows, stencil{})
}

// factor prepares an implicit step, whose length is already in the variance and the drift. Side is as for [numeric.Tridiagonal.Factor].
func (m *mesh) factor(system *numeric.Tridiagonal, variance, drift, side float64) {
	rows := system.Rows(len(m.rows))
	for i := range rows {
		rows[i].Diffuse(m.rows[i].weights(variance, drift))
	}
	system.Factor(side)
}

// floor keeps each node's value at or above a line.
func (m *mesh) floor(l line) numeric.Floor {
	return numeric.Floor{Shape: m.nodes, Scale: l.slope, Shift: l.level}
}

// read takes the value and its derivatives at node i, if the price at the centre is given.
func (m *mesh) read(values []float64, i int, centre float64) reading {
	row, value, spot := m.rows[i], values[i], centre*m.nodes[i]
	before, after := values[i-1]-value, values[i+1]-value
	if math.Abs(value)+math.Abs(before)+math.Abs(after) < 1e10*worthless {
		return reading{}
	}
	slope, curvature := row.slopeBefore*before+row.slopeAfter*after, row.curvatureBefore*before+row.curvatureAfter*after
	if math.Abs(curvature) < rounding*(math.Abs(value)+math.Abs(slope))*(row.curvatureBefore+row.curvatureAfter) {
		curvature = 0 // on close nodes, the last bits of a straight line would pass for a large gamma
	}
	return reading{Reading: option.Reading{Value: value, Delta: slope / spot, Gamma: 2 * curvature / (spot * spot)}}
}

// resample sets into[i] to the value at max(to.at(node i), 0): cubic between
// nodes, and linear beyond them. The line must rise.
func (m *mesh) resample(into, values []float64, to line) {
	nodes, last := m.nodes, len(m.nodes)-1
	direction := math.Copysign(1, nodes[1]-nodes[0])
	cell := 0
	for i, node := range nodes {
		x := max(to.at(node), 0)
		for cell < last-1 && direction*(x-nodes[cell+1]) > 0 {
			cell++
		}
		if cell == 0 || cell == last-1 {
			into[i] = values[cell] + (x-nodes[cell])*(values[cell+1]-values[cell])/(nodes[cell+1]-nodes[cell])
		} else {
			into[i] = cubic((*[4]float64)(nodes[cell-1:]), (*[4]float64)(values[cell-1:]), x)
		}
	}
}

// cubic interpolates four points by Newton's divided differences.
func cubic(x, y *[4]float64, at float64) float64 {
	d01, d12, d23 := (y[1]-y[0])/(x[1]-x[0]), (y[2]-y[1])/(x[2]-x[1]), (y[3]-y[2])/(x[3]-x[2])
	d012, d123 := (d12-d01)/(x[2]-x[0]), (d23-d12)/(x[3]-x[1])
	return y[1] + (at-x[1])*(d12+(at-x[2])*(d012+(at-x[0])*(d123-d012)/(x[3]-x[0])))
}

// line is a linear function of the node, such as the gain from exercise.
type line struct{ slope, level float64 }

func (l line) at(node float64) float64 { return l.slope*node + l.level }
