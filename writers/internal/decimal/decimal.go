// Package decimal rounds and prints numbers at a fixed number of decimals.
//
// It gives the digits that strconv gives, by integer arithmetic and without
// allocating, except that a number which rounds to zero has no minus sign.
package decimal

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// MaxPlaces is the most decimals that a Number holds. It is also the most
// significant digits that survive a trip through a float64 or a spreadsheet.
const MaxPlaces = 15

var pow10 = [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16}

// Number is ±(Whole + Fraction/10^Places).
type Number struct {
	Negative        bool
	Whole, Fraction int64
	Places          int
}

// New rounds x to the given decimals. It fails for NaN and from 1e16 up.
func New(x float64, places int) (Number, bool) {
	size := math.Abs(x)
	if !(size < 1e16) || places > MaxPlaces {
		return Number{}, false
	}
	if places == 0 {
		size = math.RoundToEven(size)
	}
	whole := int64(size)
	fraction := int64(roundProduct(size-float64(whole), float64(pow10[places])))
	if fraction == pow10[places] {
		whole, fraction = whole+1, 0
	}
	return Number{x < 0 && whole|fraction != 0, whole, fraction, places}, true
}

// roundProduct is the integer nearest to the exact x·scale, which must be below 2^52.
// The rounded product can mislead only by landing on a half, and then its error says which way to go.
func roundProduct(x, scale float64) float64 {
	product := float64(x * scale) // the conversion forbids fusing it with the subtraction
	nearest := math.RoundToEven(product)
	if math.Abs(product-nearest) == 0.5 {
		if lost := math.FMA(x, scale, -product); lost != 0 {
			return product + math.Copysign(0.5, lost)
		}
	}
	return nearest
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

// Significant lowers places until x shows at most 15 digits, so that 68123.45 is not 68123.449999999997.
func Significant(x float64, places int) int {
	for size := math.Abs(x); places > 0 && size >= float64(pow10[MaxPlaces-places]); {
		places--
	}
	return places
}

// Round is the float64 that the text of Append parses to.
func Round(x float64, places int) float64 {
	scale := float64(pow10[places])
	if math.Abs(x)*scale < 1<<52 {
		if units := roundProduct(x, scale); units != 0 {
			return units / scale
		}
		return 0
	}
	var text [40]byte
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(text[:0], x, 'f', places, 64)), 64)
	return rounded
}

// Append prints x with the given decimals, less their trailing zeros if trim is set.
func Append(b []byte, x float64, places int, trim bool) []byte {
	if n, ok := New(x, places); ok {
		return n.Append(b, trim)
	}
	start := len(b)
	b = strconv.AppendFloat(b, x, 'f', places, 64)
	if b[start] == '-' && len(bytes.Trim(b[start:], "-0.")) == 0 {
		b = slices.Delete(b, start, start+1)
	}
	if trim && places > 0 {
		b = bytes.TrimSuffix(bytes.TrimRight(b, "0"), []byte("."))
	}
	return b
}

// AppendShortest prints the fewest digits that parse back to x, with an exponent only at extreme sizes.
func AppendShortest(b []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case size == 0:
		return append(b, '0')
	case size < 1e-9 || size > 1e18:
		return strconv.AppendFloat(b, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'f', -1, 64)
}

// room is a sign, a point and two runs of 16 digits, rounded up.
const room = 40

// Append prints n, less its trailing zeros if trim is set. It stores eight
// digits at a time past the end of b, and then keeps as many as it needs.
func (n Number) Append(b []byte, trim bool) []byte {
	at := len(b)
	if cap(b)-at < room {
		b = slices.Grow(b, room)
	}
	b = b[:at+room]
	b[at] = '-'
	if n.Negative {
		at++
	}
	switch {
	case n.Whole < 10:
		b[at] = '0' + byte(n.Whole)
		at++
	case n.Whole < 1e8:
		digits := eightDigits(n.Whole)
		leading := bits.TrailingZeros64(digits) / 8
		put(b[at:], digits>>(8*leading&63))
		at += 8 - leading
	default:
		at = len(strconv.AppendInt(b[:at], n.Whole, 10))
	}
	if n.Places == 0 || trim && n.Fraction == 0 {
		return b[:at]
	}
	b[at] = '.'
	at++
	sixteen := uint64(n.Fraction * pow10[16-n.Places])
	last, shown := eightDigits(int64(sixteen/1e8)), 8
	put(b[at:], last)
	if rest := int64(sixteen % 1e8); rest != 0 || !trim && n.Places > 8 {
		last, shown = eightDigits(rest), 16
		put(b[at+8:], last)
	}
	if trim {
		return b[:at+shown-bits.LeadingZeros64(last)/8]
	}
	return b[:at+n.Places]
}

// AppendEight prints n, which is below 1e8, as exactly eight digits.
func AppendEight(b []byte, n int) []byte {
	return binary.LittleEndian.AppendUint64(b, eightDigits(int64(n))|zeros)
}

const zeros = 0x3030303030303030 // "00000000"

func put(b []byte, digits uint64) { binary.LittleEndian.PutUint64(b, digits|zeros) }

// eightDigits spreads n < 1e8 over eight bytes, first digit lowest. It halves
// every lane at once: 8 digits to 4+4, to 2+2+2+2, to single digits.
func eightDigits(n int64) uint64 {
	fours := uint64(n)/1e4 | uint64(n)%1e4<<32
	hundreds := fours * 10486 >> 20 & 0x0000007f_0000007f // ÷ 100
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f_000f_000f_000f // ÷ 10
	return tens | (twos-10*tens)<<8
}
