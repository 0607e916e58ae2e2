package main

import "math"

// Each function here follows its twin in ../elementary.go, operation for operation.

const (
	rounder    = 3 << 51
	ln2Rest    = 2.3190468138462996e-17
	halfPiRest = 6.123233995736766e-17
)

var expSeries = series{"expSeries", 12}

func (m machine) mapUnary(f func(value) value) {
	m.mapSlices([]string{"dst"}, []string{"x"}, func(in []value) []value { return []value{f(in[0])} })
}

func emitExp(m machine)     { m.mapUnary(func(x value) value { return m.exp(x, expSeries) }) }
func emitLog(m machine)     { m.mapUnary(m.log) }
func emitNormCDF(m machine) { m.mapUnary(m.normCDF) }

func emitSinCos(m machine) {
	m.mapSlices([]string{"sin", "cos"}, []string{"x"}, func(in []value) []value { return m.sinCos(in[0]) })
}

func emitAtan2(m machine) {
	m.mapSlices([]string{"dst"}, []string{"y", "x"}, func(in []value) []value { return []value{m.atan2(in[0], in[1])} })
}

func (m machine) exp(x value, s series) value {
	lowest := m.number(-708)
	underflows := m.less(x, lowest)
	x = m.greater(lowest, m.lesser(m.number(710), x))
	biased := m.accumulate(m.number(rounder+1022), x, m.number(math.Log2E))
	n := m.sub(biased, m.number(rounder+1022))
	r := m.accumulate(m.accumulate(x, n, m.number(-math.Ln2)), n, m.number(-ln2Rest))
	power := m.horner(r, s)
	return m.choose(underflows, m.number(0), m.mul(m.add(power, power), m.shiftLeft(biased, 52)))
}

func (m machine) log(x value) value {
	const one, rootHalf = 0x3ff0000000000000, 0x3fe6a09e667f3bcd
	subnormal := m.less(x, m.number(0x1p-1022))
	bits := m.addBits(m.choose(subnormal, m.mul(x, m.number(0x1p54)), x), m.bits(one-rootHalf))
	bias := m.choose(subnormal, m.number(1<<52+1023+54), m.number(1<<52+1023))
	n := m.sub(m.or(m.shiftRight(bits, 52), m.number(1<<52)), bias)
	f := m.sub(m.addBits(m.and(bits, m.bits(1<<52-1)), m.bits(rootHalf)), m.number(1))
	s := m.div(f, m.add(f, m.number(2)))
	square := m.mul(s, s)
	fraction := m.fnma(s, m.fnma(square, m.horner(square, series{"logSeries", 7}), f), f)
	result := m.accumulate(m.accumulate(fraction, n, m.number(ln2Rest)), n, m.number(math.Ln2))

	result = m.choose(m.less(x, m.number(math.Inf(1))), result, x)
	result = m.choose(m.less(x, m.number(0)), m.number(math.NaN()), result)
	return m.choose(m.equal(x, m.number(0)), m.number(math.Inf(-1)), result)
}

func (m machine) normCDF(x value) value {
	a := m.lesser(m.number(38), m.abs(x))
	half := m.mul(a, m.number(-0.5))
	exponent := m.mul(a, half)
	bell := m.exp(exponent, expSeries)
	bell = m.fma(bell, m.fms(a, half, exponent), bell)
	tail := m.mul(m.div(m.horner(a, series{"tailAbove", 10}), m.horner(a, series{"tailBelow", 11})), bell)
	return m.choose(m.less(x, m.number(0)), tail, m.sub(m.number(1), tail))
}

func (m machine) sinCos(x value) []value {
	biased := m.accumulate(m.number(rounder), x, m.number(2/math.Pi))
	n := m.sub(biased, m.number(rounder))
	r := m.accumulate(m.fma(n, m.number(-math.Pi/2), x), n, m.number(-halfPiRest))
	square := m.mul(r, r)
	sin := m.fma(m.mul(r, square), m.horner(square, series{"sinSeries", 6}), r)
	cos := m.accumulate(m.number(1), square, m.horner(square, series{"cosSeries", 7}))
	odd, flip := m.signbit(m.shiftLeft(biased, 63)), m.sign(m.shiftLeft(biased, 62))
	return []value{m.xor(m.choose(odd, cos, sin), flip), m.xor(m.choose(odd, m.xor(sin, m.bits(1<<63)), cos), flip)}
}

func (m machine) atan2(y, x value) value {
	across, up := m.abs(x), m.abs(y)
	low, high := m.lesser(across, up), m.greater(up, across)
	steep := m.less(m.mul(high, m.number(math.Sqrt2-1)), low)
	low, high = m.choose(steep, m.sub(low, high), low), m.choose(steep, m.add(low, high), high)
	edge := m.choose(steep, m.number(math.Pi/4), m.number(0))
	t := m.div(low, m.greater(m.number(math.SmallestNonzeroFloat64), high))
	square := m.mul(t, t)
	angle := m.add(edge, m.fma(m.mul(t, square), m.horner(square, series{"atanSeries", 11}), t))
	angle = m.choose(m.less(across, up), m.sub(m.number(math.Pi/2), angle), angle)
	angle = m.choose(m.signbit(x), m.sub(m.number(math.Pi), angle), angle)
	return m.xor(angle, m.sign(y))
}
