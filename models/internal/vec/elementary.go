package vec

import "math"

const (
	// rounder, when added to a number, leaves its nearest integer in the low bits.
	rounder = 3 << 51
	// The parts of ln 2 and π/2 that their nearest float64 leaves out.
	ln2Rest    = 2.3190468138462996e-17
	halfPiRest = 6.123233995736766e-17
	signBit    = 1 << 63
)

// Exp sets dst[i] = e^x[i], within 1 ulp. Below −708 it gives 0, so that no
// result is subnormal, which would slow whatever uses it.
func (k Kernel) Exp(dst, x []float64) {
	switch dst = dst[:len(x)]; k {
	case AVX512:
		expAVX512(dst, x)
	case AVX2:
		expAVX2(dst, x)
	default:
		for i := range x {
			dst[i] = exp(x[i], expSeries[:])
		}
	}
}

// exp is 2ⁿ·e^r, where x = n·ln 2 + r.
func exp(x float64, series []float64) float64 {
	if x < -708 {
		return 0
	}
	x = lesser(710, x)
	biased := math.FMA(x, math.Log2E, rounder+1022)
	n := biased - (rounder + 1022)
	r := math.FMA(n, -ln2Rest, math.FMA(n, -math.Ln2, x))
	power := horner(r, series)
	// 2ⁿ⁻¹ is a float64 even when 2ⁿ is not.
	return float64((power + power) * math.Float64frombits(math.Float64bits(biased)<<52))
}

// Log sets dst[i] = ln x[i], within 2 ulp, with the special cases of math.Log.
func (k Kernel) Log(dst, x []float64) {
	switch dst = dst[:len(x)]; k {
	case AVX512:
		logAVX512(dst, x)
	case AVX2:
		logAVX2(dst, x)
	default:
		for i := range x {
			dst[i] = log(x[i])
		}
	}
}

// log is n·ln 2 + 2·atanh(f/(2 + f)), where x = 2ⁿ(1 + f) and √½ ≤ 1 + f < √2.
func log(x float64) float64 {
	const one, rootHalf = 0x3ff0000000000000, 0x3fe6a09e667f3bcd
	bias := 1023.0
	switch {
	case !(x > 0 && x <= math.MaxFloat64):
		return math.Log(x)
	case x < 0x1p-1022:
		x, bias = x*0x1p54, 1023+54
	}
	bits := math.Float64bits(x) + (one - rootHalf)
	n := float64(bits>>52) - bias
	f := math.Float64frombits(bits&(1<<52-1)+rootHalf) - 1
	s := f / (f + 2)
	square := float64(s * s)
	fraction := math.FMA(-s, math.FMA(-square, horner(square, logSeries[:]), f), f)
	return math.FMA(n, math.Ln2, math.FMA(n, ln2Rest, fraction))
}

// NormCDF sets dst[i] to the standard normal distribution at x[i], within 2e-15
// of its value down to x = −37.5. Below −37.7 it gives 0.
func (k Kernel) NormCDF(dst, x []float64) {
	switch dst = dst[:len(x)]; k {
	case AVX512:
		normCDFAVX512(dst, x)
	case AVX2:
		normCDFAVX2(dst, x)
	default:
		for i := range x {
			dst[i] = normCDF(x[i])
		}
	}
}

func normCDF(x float64) float64 {
	a := lesser(38, math.Abs(x))
	half := float64(a * -0.5)
	exponent := float64(a * half)
	bell := exp(exponent, expSeries[:])
	bell = math.FMA(bell, math.FMA(a, half, -exponent), bell) // what rounding the exponent lost
	tail := float64(horner(a, tailAbove[:]) / horner(a, tailBelow[:]) * bell)
	if x < 0 {
		return tail
	}
	return 1 - tail
}

// SinCos sets sin[i] and cos[i] to those of x[i], within 3e-16 for |x| up to 1e12.
func (k Kernel) SinCos(sin, cos, x []float64) {
	switch sin, cos = sin[:len(x)], cos[:len(x)]; k {
	case AVX512:
		sinCosAVX512(sin, cos, x)
	case AVX2:
		sinCosAVX2(sin, cos, x)
	default:
		for i := range x {
			sin[i], cos[i] = sinCos(x[i])
		}
	}
}

// sinCos turns the point at angle r by n quarters, where x = n·π/2 + r.
func sinCos(x float64) (sin, cos float64) {
	biased := math.FMA(x, 2/math.Pi, rounder)
	n, quarters := biased-rounder, math.Float64bits(biased)
	r := math.FMA(n, -halfPiRest, math.FMA(n, -math.Pi/2, x))
	square := float64(r * r)
	sin = math.FMA(float64(r*square), horner(square, sinSeries[:]), r)
	cos = math.FMA(square, horner(square, cosSeries[:]), 1)
	if quarters&1 != 0 {
		sin, cos = cos, -sin
	}
	if quarters&2 != 0 {
		sin, cos = -sin, -cos
	}
	return sin, cos
}

// Atan2 sets dst[i] to the angle of the point (x[i], y[i]), within 3 ulp of
// math.Atan2. The coordinates must be below 1e307 in size.
func (k Kernel) Atan2(dst, y, x []float64) {
	switch dst, y = dst[:len(x)], y[:len(x)]; k {
	case AVX512:
		atan2AVX512(dst, y, x)
	case AVX2:
		atan2AVX2(dst, y, x)
	default:
		for i := range x {
			dst[i] = atan2(y[i], x[i])
		}
	}
}

// atan2 folds the point into the first octant, and measures from its nearer edge.
func atan2(y, x float64) float64 {
	across, up := math.Abs(x), math.Abs(y)
	low, high := lesser(across, up), greater(up, across)
	edge := 0.0
	if high*(math.Sqrt2-1) < low {
		low, high, edge = low-high, low+high, math.Pi/4
	}
	t := low / greater(math.SmallestNonzeroFloat64, high)
	square := float64(t * t)
	angle := edge + math.FMA(float64(t*square), horner(square, atanSeries[:]), t)
	if across < up {
		angle = math.Pi/2 - angle
	}
	if math.Signbit(x) {
		angle = math.Pi - angle
	}
	return math.Float64frombits(math.Float64bits(angle) ^ math.Float64bits(y)&signBit)
}
