package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// start is the first element of a slice parameter.
func start(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name).Base(), build.GP64())}
}

func length(name string) reg.Register { return build.Load(build.Param(name).Len(), build.GP64()) }

// mapSlices emits a loop that gives body a register of each input and stores
// its results in the outputs. The last, partial register goes through a mask.
func (m machine) mapSlices(outputs, inputs []string, body func(in []value) []value) {
	starts := map[string]operand.Mem{}
	for _, name := range append(inputs, outputs...) {
		starts[name] = start(name)
	}
	left, i := length(inputs[0]), build.GP64()
	pass := func(load func(operand.Op) value, store func(operand.Op, value)) {
		var in []value
		for _, name := range inputs {
			in = append(in, load(starts[name].Idx(i, 8)))
		}
		for n, result := range body(in) {
			store(starts[outputs[n]].Idx(i, 8), result)
		}
	}
	build.XORQ(i, i)
	build.Label("whole")
	build.CMPQ(left, operand.U8(m.lanes))
	build.JL(operand.LabelRef("partial"))
	pass(m.load, m.store)
	build.ADDQ(operand.U8(m.lanes), i)
	build.SUBQ(operand.U8(m.lanes), left)
	build.JMP(operand.LabelRef("whole"))
	build.Label("partial")
	build.TESTQ(left, left)
	build.JZ(operand.LabelRef("done"))
	pass(m.firstLanes(left))
	build.Label("done")
}

// firstLanes returns a load and a store that touch only the first count lanes.
func (m machine) firstLanes(count reg.Register) (func(operand.Op) value, func(operand.Op, value)) {
	scratch := build.GP64()
	if m.wide() {
		mask := build.K()
		build.XORQ(scratch, scratch)
		build.BTSQ(count, scratch)
		build.DECQ(scratch)
		build.KMOVW(scratch.As32(), mask)
		return func(from operand.Op) value {
			v := m.fresh()
			build.VMOVUPD_Z(from, mask, v)
			return v
		}, func(to operand.Op, v value) { build.VMOVUPD(v, mask, to) }
	}
	build.LEAQ(m.constants.address(0), scratch)
	build.NEGQ(count)
	mask := m.load(operand.Mem{Base: scratch, Index: count, Scale: 8})
	return func(from operand.Op) value {
		v := m.fresh()
		build.VMASKMOVPD(from, mask, v)
		return v
	}, func(to operand.Op, v value) { build.VMASKMOVPD(v, mask, to) }
}
