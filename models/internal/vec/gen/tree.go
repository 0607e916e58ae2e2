package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// pass is vec.Pass.
const pass = 4

// lanes is vec.Lanes.
const lanes = 8

func emitPayoffs(m machine) {
	even, odd, blocks, factors, size, at := start("even"), start("odd"), start("blocks"), start("lanes"), byteLength("even"), zero()
	up, floor, one := m.scalar("up"), m.scalar("floor"), m.number(1)
	repeat("block", at, operand.U8(8*lanes), size, func() {
		block := m.broadcast(blocks)
		for offset := 0; offset < 8*lanes; offset += 8 * m.lanes {
			spot := m.mul(block, m.load(factors.Offset(offset)))
			m.store(even.Offset(offset).Idx(at, 1), m.greater(m.sub(one, spot), floor))
			m.store(odd.Offset(offset).Idx(at, 1), m.greater(m.fnma(spot, up, one), floor))
		}
		build.ADDQ(operand.U8(8), blocks.Base)
	})
}

// emitRollBack walks down the nodes a register at a time, and takes each
// register through a whole pass before storing it. For every step it keeps the
// register above as that step found it, so a node's upper neighbour comes from
// a shuffle: an unaligned load would stall behind the stores.
func emitRollBack(m machine) {
	values, size := start("values"), byteLength("values")
	exercise := [2]operand.Mem{start("first"), start("second")}
	up, down := m.scalar("up"), m.scalar("down")
	passes := build.Load(build.Param("passes"), build.GP64())

	build.Label("pass")
	var above [pass]value
	for s := range above {
		above[s] = m.number(0)
	}
	at := clone(size)
	build.SUBQ(m.size(), at)
	build.Label("register")
	v := m.load(values.Idx(at, 1))
	for s := range pass {
		held := m.accumulate(m.mul(down, v), up, m.neighbours(v, above[s]))
		build.VMOVUPD(v, above[s])
		v = m.apply(build.VMAXPD, exercise[s%2].Offset(8*(s/2)).Idx(at, 1), held)
	}
	m.store(values.Idx(at, 1), v)
	build.SUBQ(m.size(), at)
	build.JGE(operand.LabelRef("register"))

	for _, e := range exercise {
		build.ADDQ(operand.U8(8*pass/2), e.Base)
	}
	build.DECQ(passes)
	build.JNZ(operand.LabelRef("pass"))
}

// neighbours is v moved down a lane, with the first lane of next coming in on top.
func (m machine) neighbours(v, next value) value {
	if m.wide() {
		return m.apply(build.VALIGNQ, operand.U8(1), v, next)
	}
	middle := m.fresh()
	build.VPERM2F128(operand.U8(0x21), next, v, middle)
	return m.apply(build.VSHUFPD, operand.U8(0b0101), middle, v)
}

func emitStep(m machine) {
	up, down, fixed, slope := m.scalar("up"), m.scalar("down"), m.scalar("fixed"), m.scalar("slope")
	m.mapSlices([]string{"dst"}, []string{"below", "above", "levels"}, func(in []value) []value {
		return []value{m.greater(m.accumulate(m.mul(down, in[0]), up, in[1]), m.fma(slope, in[2], fixed))}
	})
}
