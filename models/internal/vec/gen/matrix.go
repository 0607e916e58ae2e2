package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func emitCombine(m machine) {
	dst, size, columns := start("dst"), byteLength("dst"), start("columns")
	weights, count, at := start("weights"), length("weights"), zero()
	repeat("register", at, m.size(), size, func() {
		sum, column, c := m.number(0), moved(columns, at), zero()
		repeat("column", c, operand.U8(1), count, func() {
			m.accumulate(sum, m.broadcast(weights.Idx(c, 8)), column)
			build.ADDQ(size, column.Base)
		})
		m.store(dst.Idx(at, 1), sum)
	})
}

func emitSolve(m machine) {
	column, height := start("system"), build.Load(build.Param("n"), build.GP64())
	build.SHLQ(operand.U8(3), height)
	end, pivot := moved(column, byteLength("system")).Base, zero()
	repeat("pivot", pivot, operand.U8(8), height, func() {
		inverse := m.div(m.number(1), m.broadcast(column.Idx(pivot, 1)))
		first := m.subBits(m.lanePlaces(), m.everyLane(pivot))
		later := moved(column, height)
		repeat("later", later.Base, height, end, func() {
			multiple, offPivot, at := m.mul(inverse, m.broadcast(later.Idx(pivot, 1))), m.load(first), zero()
			repeat("register", at, m.size(), height, func() {
				v := m.load(later.Idx(at, 1))
				build.VFNMADD231PD(column.Idx(at, 1), multiple, v)
				m.store(later.Idx(at, 1), m.choose(m.noBits(offPivot), multiple, v))
				build.VPADDQ(m.bits(8*uint64(m.lanes)), offPivot, offPivot)
			})
		})
		build.ADDQ(height, column.Base)
	})
}

// everyLane copies an integer to all lanes.
func (m machine) everyLane(r reg.Register) value {
	first := build.XMM()
	build.VMOVQ(r, first)
	return m.broadcast(first)
}
