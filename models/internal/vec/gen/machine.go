package main

import (
	"math"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// machine emits lane-wise operations at one width. Each returns a new register
// and leaves its arguments alone, so a kernel reads like its Go twin.
type machine struct {
	name      string
	lanes     int
	constants *pool
}

// value is a register of float64 lanes.
type value = reg.VecVirtual

func (m machine) wide() bool { return m.lanes == 8 }

func (m machine) fresh() value {
	if m.wide() {
		return build.ZMM()
	}
	return build.YMM()
}

// apply emits an instruction whose destination follows the given operands.
func (m machine) apply(instruction func(...operand.Op), operands ...operand.Op) value {
	result := m.fresh()
	instruction(append(operands, result)...)
	return result
}

func (m machine) load(from operand.Op) value      { return m.apply(build.VMOVUPD, from) }
func (m machine) store(to operand.Op, v value)    { build.VMOVUPD(v, to) }
func (m machine) broadcast(from operand.Op) value { return m.apply(build.VBROADCASTSD, from) }
func (m machine) bits(b uint64) value             { return m.broadcast(m.constants.address(b)) }
func (m machine) number(x float64) value          { return m.bits(math.Float64bits(x)) }

func (m machine) add(a, b value) value     { return m.apply(build.VADDPD, b, a) }
func (m machine) sub(a, b value) value     { return m.apply(build.VSUBPD, b, a) }
func (m machine) mul(a, b value) value     { return m.apply(build.VMULPD, b, a) }
func (m machine) div(a, b value) value     { return m.apply(build.VDIVPD, b, a) }
func (m machine) greater(a, b value) value { return m.apply(build.VMAXPD, b, a) }
func (m machine) lesser(a, b value) value  { return m.apply(build.VMINPD, b, a) }
func (m machine) and(a, b value) value     { return m.apply(build.VANDPD, b, a) }
func (m machine) or(a, b value) value      { return m.apply(build.VORPD, b, a) }
func (m machine) xor(a, b value) value     { return m.apply(build.VXORPD, b, a) }
func (m machine) addBits(a, b value) value { return m.apply(build.VPADDQ, b, a) }
func (m machine) subBits(a, b value) value { return m.apply(build.VPSUBQ, b, a) }
func (m machine) abs(a value) value        { return m.and(a, m.bits(1<<63-1)) }
func (m machine) sign(a value) value       { return m.and(a, m.bits(1<<63)) }

func (m machine) shiftLeft(a value, by uint8) value { return m.apply(build.VPSLLQ, operand.U8(by), a) }
func (m machine) shiftRight(a value, by uint8) value {
	return m.apply(build.VPSRLQ, operand.U8(by), a)
}

func (m machine) floor(a value) value {
	const down = operand.U8(9)
	if m.wide() {
		return m.apply(build.VRNDSCALEPD, down, a)
	}
	result := m.fresh()
	build.VROUNDPD(down, a, result)
	return result
}

// storeIntegers writes each lane as an int32.
func (m machine) storeIntegers(to operand.Mem, a value) {
	if m.wide() {
		integers := build.YMM()
		build.VCVTTPD2DQ(a, integers)
		build.VMOVDQU(integers, to)
		return
	}
	integers := build.XMM()
	build.VCVTTPD2DQY(a, integers)
	build.VMOVDQU(integers, to)
}

// fma is a·b + c, fnma is c − a·b and fms is a·b − c, each rounded once.
func (m machine) fma(a, b, c value) value  { return m.fused(build.VFMADD231PD, a, b, c) }
func (m machine) fnma(a, b, c value) value { return m.fused(build.VFNMADD231PD, a, b, c) }
func (m machine) fms(a, b, c value) value  { return m.fused(build.VFMSUB231PD, a, b, c) }

func (m machine) fused(instruction func(...operand.Op), a, b, c value) value {
	result := m.load(c)
	instruction(b, a, result)
	return result
}

// accumulate adds a·b to sum in place, and returns it.
func (m machine) accumulate(sum, a value, b operand.Op) value {
	build.VFMADD231PD(b, a, sum)
	return sum
}

// series is a table of coefficients in package vec.
type series struct {
	name  string
	terms int
}

func (m machine) horner(x value, s series) value {
	table := operand.NewDataAddr(operand.Symbol{Name: "·" + s.name}, 0)
	sum := m.broadcast(table.Offset(8 * (s.terms - 1)))
	for i := s.terms - 2; i >= 0; i-- {
		sum = m.accumulate(m.broadcast(table.Offset(8*i)), sum, x)
	}
	return sum
}

// condition is a lane-wise truth: an opmask in AVX-512, the sign bits of a value in AVX2.
type condition operand.Op

func (m machine) less(a, b value) condition  { return m.compare(0x11, a, b) }
func (m machine) equal(a, b value) condition { return m.compare(0, a, b) }

func (m machine) compare(predicate uint8, a, b value) condition {
	if !m.wide() {
		return m.apply(build.VCMPPD, operand.U8(predicate), b, a)
	}
	mask := build.K()
	build.VCMPPD(operand.U8(predicate), b, a, mask)
	return mask
}

func (m machine) noBits(a value) condition {
	if !m.wide() {
		return m.apply(build.VPCMPEQQ, m.bits(0), a)
	}
	mask := build.K()
	build.VPTESTNMQ(a, a, mask)
	return mask
}

func (m machine) signbit(a value) condition {
	if !m.wide() {
		return a
	}
	mask := build.K()
	build.VPMOVQ2M(a, mask)
	return mask
}

func (m machine) both(a, b condition) condition {
	if !m.wide() {
		return m.apply(build.VANDPD, a, b)
	}
	mask := build.K()
	build.KANDB(a, b, mask)
	return mask
}

// skipUnless jumps to a label if c holds in no lane.
func (m machine) skipUnless(c condition, label string) {
	if m.wide() {
		build.KORTESTB(c, c)
	} else {
		build.VTESTPD(c, c)
	}
	build.JZ(operand.LabelRef(label))
}

func (m machine) choose(c condition, then, otherwise value) value {
	if m.wide() {
		return m.apply(build.VBLENDMPD, then, otherwise, c)
	}
	result := m.fresh()
	build.VBLENDVPD(c, then, otherwise, result)
	return result
}

// pool is the read-only table of the constants that kernels use.
type pool struct{ values []uint64 }

// newPool starts with four set lanes and four clear ones, from which AVX2 cuts
// its masks, and runs on to give each lane's place in bytes.
func newPool() *pool {
	const set = math.MaxUint64
	return &pool{[]uint64{set, set, set, set, 0, 0, 0, 0, 8, 16, 24, 32, 40, 48, 56}}
}

func (m machine) lanePlaces() value { return m.load(m.constants.address(8).Offset(-8)) }

func (p *pool) address(b uint64) operand.Mem {
	if !slices.Contains(p.values, b) {
		p.values = append(p.values, b)
	}
	return operand.NewDataAddr(operand.NewStaticSymbol("constants"), 8*slices.Index(p.values, b))
}

func (p *pool) emit() {
	build.GLOBL("constants", build.RODATA|build.NOPTR)
	for i, b := range p.values {
		build.DATA(8*i, operand.U64(b))
	}
}
