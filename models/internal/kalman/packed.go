package kalman

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// Packed is a list of numbers that JSON holds as the base64 of their little-endian bits, which is exact, short and quick to read.
type Packed []float32

// MarshalText implements [encoding.TextMarshaler].
func (p Packed) MarshalText() ([]byte, error) {
	bits, err := binary.Append(nil, binary.LittleEndian, []float32(p))
	return base64.StdEncoding.AppendEncode(nil, bits), err
}

// UnmarshalText refuses a number that is not finite.
func (p *Packed) UnmarshalText(text []byte) error {
	bits, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return err
	}
	*p = make(Packed, len(bits)/4)
	if _, err = binary.Decode(bits, binary.LittleEndian, []float32(*p)); slices.ContainsFunc(*p, func(x float32) bool { return math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) }) {
		return errors.New("a number is not finite")
	}
	return err
}
