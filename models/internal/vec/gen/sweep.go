package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// sweepRows is vec.sweepRows.
var sweepRows = []int{4, 6, 7, 8, 10, 13}

const rowBytes = 8 * lanes

// sweeper holds a row as parts of one register each: one in AVX-512, two in AVX2.
type sweeper struct {
	machine
	nodes, work                     operand.Mem
	cash, asset                     []value
	cashGrowth, assetGrowth, weight value
}

// emitSweep emits a loop for each number of rows, and a choice between them.
func emitSweep(m machine) {
	s := sweeper{machine: m, nodes: start("nodes"), work: start("work")}
	s.cashGrowth, s.assetGrowth, s.weight = m.scalar("cashGrowth"), m.scalar("assetGrowth"), m.scalar("weight")
	cash, asset := build.Load(build.Param("cash"), build.GP64()), build.Load(build.Param("asset"), build.GP64())
	for offset := 0; offset < rowBytes; offset += 8 * m.lanes {
		s.cash, s.asset = append(s.cash, m.load(operand.Mem{Base: cash, Disp: offset})), append(s.asset, m.load(operand.Mem{Base: asset, Disp: offset}))
	}
	// The levels that expiry needs come first. Each step then adds one.
	size, at := byteLength("nodes"), zero()
	build.ADDQ(size, size)
	repeat("level", at, operand.U8(rowBytes), size, func() { s.addLevel(s.work.Idx(at, 1)) })
	steps := build.Load(build.Param("steps"), build.GP64())
	for _, rows := range sweepRows {
		loop, next := fmt.Sprint("step", rows), fmt.Sprint("after", rows)
		build.CMPQ(size, operand.U32(2*rows*rowBytes))
		build.JNE(operand.LabelRef(next))
		values := s.expire(rows)
		build.Label(loop)
		s.addLevel(s.work.Offset(2 * rows * rowBytes))
		build.ADDQ(operand.U8(rowBytes), s.work.Base)
		s.step(values)
		build.DECQ(steps)
		build.JNZ(operand.LabelRef(loop))
		for r := 0; r < rows && m.wide(); r++ {
			build.VMOVUPD(values[r], s.nodes.Offset(r*rowBytes))
		}
		build.Label(next)
	}
}

func (s *sweeper) addLevel(to operand.Mem) {
	for i := range s.cash {
		s.store(to.Offset(8*s.lanes*i), s.sub(s.cash[i], s.asset[i]))
		build.VMULPD(s.cashGrowth, s.cash[i], s.cash[i])
		build.VMULPD(s.assetGrowth, s.asset[i], s.asset[i])
	}
}

// exercise is the exercise values of a part, which are counted row by row.
func (s *sweeper) exercise(part int) operand.Mem {
	parts := len(s.cash)
	return s.work.Offset(part/parts*2*rowBytes + part%parts*8*s.lanes)
}

// expire returns the parts at expiry: registers in AVX-512, and memory in AVX2, which has too few.
func (s *sweeper) expire(rows int) (values []operand.Op) {
	nothing := s.number(0)
	for part := range rows * len(s.cash) {
		var v operand.Op = s.apply(build.VMAXPD, s.exercise(part), nothing)
		if !s.wide() {
			home := s.nodes.Offset(8 * s.lanes * part)
			build.VMOVUPD(v, home)
			v = home
		}
		values = append(values, v)
	}
	return values
}

func (s *sweeper) step(values []operand.Op) {
	inRegister := func(v operand.Op) value {
		if s.wide() {
			return v.(value)
		}
		return s.load(v)
	}
	above := values[len(s.cash):len(values):len(values)]
	for i := range s.cash {
		next := s.number(0)
		if i+1 < len(s.cash) {
			next = inRegister(values[i+1])
		}
		above = append(above, s.neighbours(inRegister(values[i]), next))
	}
	for part, home := range values {
		v := s.accumulate(inRegister(home), s.weight, above[part])
		if build.VMAXPD(s.exercise(part), v, v); !s.wide() {
			s.store(home, v)
		}
	}
}
