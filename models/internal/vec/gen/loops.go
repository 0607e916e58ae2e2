package main

import (
	"log"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// start is the first element of a slice parameter.
func start(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name).Base(), build.GP64())}
}

func length(name string) reg.Register { return build.Load(build.Param(name).Len(), build.GP64()) }

// scalar is a float64 parameter in every lane.
func (m machine) scalar(name string) value {
	param, err := build.Param(name).Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return m.broadcast(param.Addr)
}

// byteLength is the size of a slice parameter.
func byteLength(name string) reg.Register {
	size := length(name)
	build.SHLQ(operand.U8(3), size)
	return size
}

func clone(r reg.Register) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

// moved is an address plus a number of bytes.
func moved(address operand.Mem, by reg.Register) operand.Mem {
	base := build.GP64()
	build.LEAQ(address.Idx(by, 1), base)
	return operand.Mem{Base: base}
}

// repeat emits: do { body; i += step } while i < limit.
func repeat(label string, i reg.Register, step operand.Op, limit reg.Register, body func()) {
	build.Label(label)
	body()
	build.ADDQ(step, i)
	build.CMPQ(i, limit)
	build.JL(operand.LabelRef(label))
}

func zero() reg.Register {
	r := build.GP64()
	build.XORQ(r, r)
	return r
}

// size is the bytes in one register.
func (m machine) size() operand.Op { return operand.U8(8 * m.lanes) }

// mapSlices emits a loop that gives body a register of each input and stores
// its results in the outputs. The last, partial register goes through a mask.
func (m machine) mapSlices(outputs, inputs []string, body func(in []value) []value) {
	starts := map[string]operand.Mem{}
	for _, name := range append(inputs, outputs...) {
		starts[name] = start(name)
	}
	left, i := length(inputs[0]), zero()
	pass := func(load func(operand.Op) value, store func(operand.Op, value)) {
		var in []value
		for _, name := range inputs {
			in = append(in, load(starts[name].Idx(i, 8)))
		}
		for n, result := range body(in) {
			store(starts[outputs[n]].Idx(i, 8), result)
		}
	}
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
