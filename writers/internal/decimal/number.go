package decimal

import (
	"math"
	"strconv"
)

// Number is exactly ±(Whole + Fraction/10^Places).
type Number struct {
	Negative        bool
	Whole, Fraction int64
	Places          int
}

// Exact is the number that Append prints. It fails for NaN and from 1e18 up.
func (f Format) Exact(x float64) (n Number, ok bool) {
	if !(math.Abs(x) < 1e18) {
		return n, false
	}
	var text [room]byte
	inFraction := false
	for _, c := range f.Append(text[:0], x) {
		switch {
		case c == '-':
			n.Negative = true
		case c == '.':
			inFraction = true
		case inFraction:
			n.Fraction, n.Places = 10*n.Fraction+int64(c-'0'), n.Places+1
		default:
			n.Whole = 10*n.Whole + int64(c-'0')
		}
	}
	return n, true
}

// Rescale gives n other decimals, rounding a half away from zero as a ledger does.
func (n Number) Rescale(places int) Number {
	if places >= n.Places {
		return Number{n.Negative, n.Whole, n.Fraction * pow10[places-n.Places], places}
	}
	unit := pow10[n.Places-places]
	whole, fraction := n.Whole, (n.Fraction+unit/2)/unit
	if fraction == pow10[places] {
		whole, fraction = whole+1, 0
	}
	return Number{n.Negative && whole|fraction != 0, whole, fraction, places}
}

// AppendUnsigned prints n without its sign.
func (n Number) AppendUnsigned(b []byte) []byte {
	b = strconv.AppendInt(b, n.Whole, 10)
	if point := len(b); n.Places > 0 {
		b = strconv.AppendInt(b, pow10[n.Places]+n.Fraction, 10) // the leading 1 keeps the zeros, and becomes the point
		b[point] = '.'
	}
	return b
}
