package writers

import (
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/decimal"
	"github.com/valuador/valuador/writers/internal/field"
)

type fixedVector struct {
	layout
	day models.Date
	// records is w, or the spool when the header has to wait for the count or a total.
	w, records io.Writer
	spool      *spool

	count  int64
	sums   []sum
	blocks blockPool
}

func newFixed(w io.Writer, o *Options, extra []*field.Field) (Writer, error) {
	l, err := o.Fixed.layout(extra)
	if err != nil {
		return nil, err
	}
	v := &fixedVector{layout: l, day: o.Date, w: w, records: w, sums: make([]sum, len(l.record))}
	if !slices.ContainsFunc(l.header, func(s slot) bool { return s.numeric() }) {
		return v, v.writeSummary(l.header)
	}
	if v.spool, err = newSpool(o); err != nil {
		return nil, err
	}
	v.records = v.spool
	return v, nil
}

func (v *fixedVector) Encode(rows []models.Row) (Block, error) {
	b := v.blocks.get()
	if b.sums == nil {
		b.sums = make([]sum, len(v.record))
	}
	for i := range b.sums {
		b.sums[i].reset()
	}
	return encodeValued(b, rows, v.encodeRecord)
}

func (v *fixedVector) encodeRecord(out *block, r *models.Row) (err error) {
	b := out.bytes
	for i := range v.record {
		switch s, at := &v.record[i], len(b); s.holds {
		case holdsText:
			b, err = v.appendText(b, s, s.field.Text(r))
		case holdsDate:
			b = s.appendDate(b, s.field.Date(r, v.day))
		case holdsNumber:
			b, err = s.appendAmount(b, s.field.Number(r), &out.sums[i])
		default:
			b, _ = s.fit(append(b, s.literal...), at, s.pad)
		}
		if err != nil {
			return v.record[i].field.Unfit(r, err)
		}
	}
	out.bytes = append(b, v.lineEnd...)
	out.ends = append(out.ends, len(out.bytes))
	return nil
}

func (v *fixedVector) appendText(b []byte, s *slot, text string) ([]byte, error) {
	at := len(b)
	b, err := v.appendEncoded(b, text)
	if err != nil {
		return b, err
	}
	b, ok := s.fit(b, at, s.pad)
	if !ok {
		return b, s.tooWide(strconv.Quote(text), len(b)-at)
	}
	return b, nil
}

func (s *slot) appendDate(b []byte, d models.Date) []byte {
	b, _ = s.fit(field.AppendDate(b, d), len(b), s.pad)
	return b
}

// appendAmount rounds as the other formats do before it rescales, so that a slot
// with more decimals shows the same number. An empty cell is spaces, never zeros.
func (s *slot) appendAmount(b []byte, x float64, total *sum) ([]byte, error) {
	if math.IsNaN(x) {
		b, _ = s.fit(b, len(b), ' ')
		return b, nil
	}
	n, ok := s.field.Digits.Exact(x)
	if !ok {
		return b, message.Errorf("%g is too large for a fixed-width file. Check the series", x)
	}
	if n = n.Rescale(s.places); s.totalled {
		total.add(n)
	}
	var digits [48]byte
	return s.appendNumber(b, n.Negative, n.AppendUnsigned(digits[:0]))
}

func (v *fixedVector) Write(b Block) error {
	defer v.blocks.put(b)
	v.count += int64(len(b.ends))
	for i := range v.sums {
		v.sums[i].merge(&b.sums[i])
	}
	_, err := v.records.Write(b.bytes)
	return err
}

func (v *fixedVector) Close() error {
	defer v.Discard()
	if v.spool != nil {
		if err := v.writeSummary(v.header); err != nil {
			return err
		}
		if err := v.spool.rewind(); err != nil {
			return err
		}
		if _, err := io.Copy(v.w, v.spool); err != nil {
			return err
		}
	}
	return v.writeSummary(v.trailer)
}

func (v *fixedVector) Discard() {
	v.spool.discard()
	v.spool = nil
}

// writeSummary writes the header or the trailer, if there is one.
func (v *fixedVector) writeSummary(slots []slot) (err error) {
	if len(slots) == 0 {
		return nil
	}
	var b []byte
	for i := range slots {
		switch s := &slots[i]; s.holds {
		case holdsDate:
			b = s.appendDate(b, v.day)
		case holdsCount:
			if b, err = s.appendNumber(b, false, strconv.AppendInt(nil, v.count, 10)); err != nil {
				return fmt.Errorf("the count of records: %w", err)
			}
		case holdsTotal:
			total := v.sums[s.of].value(v.record[s.of].places)
			if b, err = s.appendNumber(b, total.Sign() < 0, []byte(new(big.Rat).Abs(total).FloatString(s.places))); err != nil {
				return fmt.Errorf("the control total: %w", err)
			}
		default:
			b, _ = s.fit(append(b, s.literal...), len(b), s.pad)
		}
	}
	_, err = v.w.Write(append(b, v.lineEnd...))
	return err
}

// sum adds up numbers of equal decimals exactly, however many there are.
type sum struct{ wholes, fractions, term big.Int }

func (s *sum) reset() {
	s.wholes.SetInt64(0)
	s.fractions.SetInt64(0)
}

func (s *sum) add(n decimal.Number) {
	if n.Negative {
		n.Whole, n.Fraction = -n.Whole, -n.Fraction
	}
	s.wholes.Add(&s.wholes, s.term.SetInt64(n.Whole))
	s.fractions.Add(&s.fractions, s.term.SetInt64(n.Fraction))
}

func (s *sum) merge(other *sum) {
	s.wholes.Add(&s.wholes, &other.wholes)
	s.fractions.Add(&s.fractions, &other.fractions)
}

func (s *sum) value(places int) *big.Rat {
	total := new(big.Rat).SetFrac(&s.fractions, big.NewInt(int64(math.Pow10(places))))
	return total.Add(total, new(big.Rat).SetInt(&s.wholes))
}
