package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The places in the parameter market, as in ../boundary.go.
const (
	perVol = iota
	drift
	yield
	interest
	logLimit
	yieldAbove
	yieldBelow
)

var expShort = series{"expShort", 8}

// paster emits pasteNode for a register of nodes. Sizes and places are in bytes.
type paster struct {
	machine
	market operand.Mem
	// nodes, inner and points are the sizes of a row, of the rows before expiry, and of all.
	nodes, inner, points reg.Register
	// node is the place of the register within a row.
	node reg.Register
}

func emitPasting(m machine) {
	p := paster{machine: m, nodes: byteLength("depth"), node: zero()}
	p.market = operand.Mem{Base: build.Load(build.Param("market"), build.GP64())}
	p.points = length("grid")
	build.IMUL3Q(operand.U32(0x55555556), p.points, p.points) // a third, once shifted
	build.SHRQ(operand.U8(32), p.points)
	build.SHLQ(operand.U8(3), p.points)
	p.inner = clone(p.points)
	build.SUBQ(p.nodes, p.inner)
	repeat("node", p.node, m.size(), p.nodes, func() { p.fillJacobian(p.integrate()) })
}

func (p paster) term(place int) value { return p.broadcast(p.market.Offset(8 * place)) }

// eachRow gives body the place of each of the register's points before expiry, and returns the place at expiry.
func (p paster) eachRow(label string, body func(point reg.Register)) reg.Register {
	point := clone(p.node)
	repeat(label, point, p.nodes, p.inner, func() { body(point) })
	return point
}

// integrate stores the residual, leaves its slope by point in work, and returns its slope in the node's own depth.
func (p paster) integrate() value {
	depth, grid, work := p.load(start("depth").Idx(p.node, 1)), start("grid"), start("work")
	cdfSlope := moved(work, p.points)
	cdfSum, cdfSlopeSum, right, rightSlope := p.number(0), p.number(0), p.number(0), p.number(0)
	expiry := p.eachRow("point", func(point reg.Register) {
		there := p.load(work.Idx(point, 1))
		earned := p.mul(p.term(interest), p.exp(there, expShort))
		cdf, density, bend := p.point(moved(grid, point), p.sub(there, depth))
		gain := p.mul(p.sub(earned, p.term(yield)), density)
		build.VADDPD(cdf, cdfSum, cdfSum)
		build.VADDPD(density, cdfSlopeSum, cdfSlopeSum)
		build.VADDPD(gain, right, right)
		p.accumulate(rightSlope, gain, bend)
		p.store(cdfSlope.Idx(point, 1), density)
		p.store(work.Idx(point, 1), p.fnma(gain, bend, p.mul(earned, density)))
	})
	cdf, density, _ := p.point(moved(grid, expiry), p.sub(p.term(logLimit), depth))
	perLeft := p.div(p.number(1), p.fma(p.term(yieldAbove), cdfSum, cdf))
	right = p.fma(p.term(yieldBelow), cdfSum, right)
	p.store(start("residual").Idx(p.node, 1), p.log(p.mul(right, perLeft)))

	perRight := p.div(p.number(1), right)
	perCDF := p.fnma(p.term(yieldAbove), perLeft, p.mul(p.term(yieldBelow), perRight))
	p.eachRow("slope", func(point reg.Register) {
		slope := work.Idx(point, 1)
		p.store(slope, p.accumulate(p.mul(perRight, p.load(slope)), perCDF, cdfSlope.Idx(point, 1)))
	})
	return p.fma(density, perLeft, p.fnma(perCDF, cdfSlopeSum, p.mul(perRight, rightSlope)))
}

func (p paster) point(grid operand.Mem, logMoneyness value) (cdf, density, bend value) {
	root, perStdDev := p.load(grid), p.mul(p.load(grid.Idx(p.points, 1)), p.term(perVol))
	d := p.accumulate(p.mul(root, p.term(drift)), logMoneyness, perStdDev)
	decay := p.xor(p.mul(p.mul(root, root), p.term(yield)), p.bits(1<<63))
	weight := p.mul(p.exp(decay, expShort), p.load(grid.Idx(p.points, 2)))
	a := p.lesser(p.number(25), p.abs(d))
	bell := p.mul(weight, p.exp(p.mul(a, p.mul(a, p.number(-0.5))), expShort))
	tail := p.mul(p.div(p.horner(a, series{"tailAboveShort", 6}), p.horner(a, series{"tailBelowShort", 7})), bell)
	cdf = p.choose(p.less(d, p.number(0)), tail, p.sub(weight, tail))
	return cdf, p.mul(bell, p.mul(perStdDev, p.number(1/(math.Sqrt2*math.SqrtPi)))), p.mul(d, perStdDev)
}

// fillJacobian sums the slopes against each column of the basis, and adds own in the lane that is on the diagonal.
func (p paster) fillJacobian(own value) {
	work, basis, jacobian := start("work"), start("basis"), moved(start("jacobian"), p.node)
	// offDiagonal is the place of each lane, less that of the column.
	offDiagonal := p.addBits(p.everyLane(p.node), p.lanePlaces())
	repeat("column", zero(), operand.U8(8), p.nodes, func() {
		sum := p.number(0)
		p.eachRow("sum", func(point reg.Register) { p.accumulate(sum, p.load(work.Idx(point, 1)), basis.Idx(point, 1)) })
		p.store(jacobian, p.choose(p.noBits(offDiagonal), p.add(sum, own), sum))
		build.VPSUBQ(p.bits(8), offDiagonal, offDiagonal)
		build.ADDQ(p.inner, basis.Base)
		build.ADDQ(p.nodes, jacobian.Base)
	})
}
