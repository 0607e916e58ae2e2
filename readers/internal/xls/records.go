package xls

import (
	"encoding/binary"
	"errors"
	"unicode/utf16"
)

// The records that are read, by their names in [MS-XLS] 2.3.
const (
	recordFormula    = 0x0006
	recordEOF        = 0x000a
	recordDate1904   = 0x0022
	recordFilePass   = 0x002f
	recordContinue   = 0x003c
	recordBoundSheet = 0x0085
	recordMulRK      = 0x00bd
	recordRString    = 0x00d6
	recordXF         = 0x00e0
	recordMergeCells = 0x00e5
	recordSST        = 0x00fc
	recordLabelSST   = 0x00fd
	recordNumber     = 0x0203
	recordLabel      = 0x0204
	recordBoolErr    = 0x0205
	recordString     = 0x0207
	recordRow        = 0x0208
	recordRK         = 0x027e
	recordFormat     = 0x041e
	recordBOF        = 0x0809
)

var errCut = errors.New("a record is cut short")

// records steps through a BIFF stream. Reading past a record's end goes on into
// its Continue records; past those it gives zeros and sets err.
type records struct {
	stream []byte
	id     int
	body   []byte
	err    error
}

func (r *records) next() bool {
	if r.err != nil {
		return false
	}
	// No record has the number zero: zeros are a gap left by an interrupted copy.
	if len(r.stream) >= 4 && binary.LittleEndian.Uint16(r.stream) != 0 {
		if end := 4 + int(binary.LittleEndian.Uint16(r.stream[2:])); end <= len(r.stream) {
			r.id, r.body, r.stream = int(binary.LittleEndian.Uint16(r.stream)), r.stream[4:end], r.stream[end:]
			return true
		}
	}
	r.err = errCut
	return false
}

// more reports whether there is a byte to read, moving to a Continue record if need be.
func (r *records) more() bool {
	for len(r.body) == 0 && r.err == nil {
		if r.next() && r.id != recordContinue {
			r.err = errCut
		}
	}
	return r.err == nil
}

// bits reads a little-endian integer of n bytes.
func (r *records) bits(n int) (value uint64) {
	for i := 0; i < n && r.more(); i++ {
		value |= uint64(r.body[0]) << (8 * i)
		r.body = r.body[1:]
	}
	return value
}

func (r *records) number(n int) int { return int(r.bits(n)) }

func (r *records) skip(n int) {
	for n > 0 && r.more() {
		step := min(n, len(r.body))
		r.body, n = r.body[step:], n-step
	}
}

// text reads a string whose length takes lengthSize bytes ([MS-XLS] 2.5.293).
func (r *records) text(lengthSize int) string {
	const wide, phonetic, rich = 1, 4, 8
	length := r.number(lengthSize)
	if length == 0 && len(r.body) == 0 && r.id == recordString {
		return ""
	}
	flags, trailer := r.number(1), 0
	if flags&rich != 0 {
		trailer += 4 * r.number(2)
	}
	if flags&phonetic != 0 {
		trailer += r.number(4)
	}
	units := make([]uint16, 0, min(length, 256))
	for len(units) < length && r.err == nil {
		if len(r.body) == 0 { // text that continues in another record starts with its character width again
			flags = r.number(1)
			continue
		}
		units = append(units, uint16(r.bits(1+flags&wide)))
	}
	r.skip(trailer)
	return string(utf16.Decode(units))
}
