package writers

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/writers/internal/decimal"
	"github.com/valuador/valuador/writers/internal/field"
)

// maxSlotWidth is far above any real layout's.
const maxSlotWidth = 4096

// content is what a slot holds.
type content uint8

const (
	holdsLiteral content = iota
	holdsText
	holdsDate
	holdsNumber
	holdsCount
	holdsTotal
)

// slot is a Slot, checked and with its defaults.
type slot struct {
	// key names the slot in a message.
	key     string
	holds   content
	field   *field.Field
	literal string
	// of is the record's slot that a total adds up, which is then marked as totalled.
	of       int
	totalled bool

	start, width int
	left         bool
	pad          byte
	places       int
	point        bool
	sign         string
}

func (s *slot) numeric() bool { return s.holds >= holdsNumber }

func (l *layout) compileSlot(s *slot, d *Slot, inRecord bool) error {
	if err := l.chooseContent(s, d, inRecord); err != nil {
		return err
	}
	if s.width = cmp.Or(d.Width, s.width); s.width < 1 || s.width > maxSlotWidth {
		return fmt.Errorf("the width is %d. Give one from 1 to %d", d.Width, maxSlotWidth)
	}
	if needed := len(s.literal); s.holds == holdsDate && s.width < 8 || s.width < needed {
		return fmt.Errorf("%s needs %d bytes, and the width is %d. Raise it", cmp.Or(d.Field, d.Text), cmp.Or(needed, 8), s.width)
	}
	if err := s.choosePadding(d); err != nil {
		return err
	}
	return s.chooseDigits(d)
}

func (l *layout) chooseContent(s *slot, d *Slot, inRecord bool) (err error) {
	name := strings.ToLower(d.Field)
	switch {
	case name != "" && d.Text != "":
		return errors.New("it has both field and text. Make them two slots")
	case name != "total" && d.Of != "":
		return errors.New("only a total takes of. Remove it")
	case name == "":
		literal, err := l.appendEncoded(nil, d.Text)
		s.holds, s.literal, s.width = holdsLiteral, string(literal), len(literal)
		return err
	case inRecord && (name == "count" || name == "total"):
		return fmt.Errorf("%s belongs in the header or the trailer. Move it", name)
	case name == "count":
		s.holds = holdsCount
		return nil
	case name == "total":
		return l.chooseTotal(s, cmp.Or(d.Of, field.Price.Name))
	}
	s.field, err = field.Named(name)
	switch {
	case !inRecord && (err != nil || s.field.Name != "date"):
		return fmt.Errorf("%q is not a field of a header or trailer. Use date, count or total", d.Field)
	case err != nil:
		return err
	case s.field.Text != nil:
		s.holds = holdsText
	case s.field.Date != nil:
		s.holds, s.width = holdsDate, 8
	default:
		s.holds, s.places = holdsNumber, s.field.Digits.Places
	}
	return nil
}

func (l *layout) chooseTotal(s *slot, name string) error {
	f, err := field.Named(name)
	if err != nil {
		return err
	}
	s.holds, s.of = holdsTotal, slices.IndexFunc(l.record, func(r slot) bool { return r.field == f && r.numeric() })
	if s.of < 0 {
		return fmt.Errorf("the total is of %s, which is not a number in the record. Add it there, or name another with of", f.Name)
	}
	l.record[s.of].totalled, s.places = true, l.record[s.of].places
	return nil
}

func (s *slot) choosePadding(d *Slot) error {
	switch strings.ToLower(d.Align) {
	case "":
		s.left = !s.numeric()
	case "left":
		s.left = true
	case "right":
	default:
		return fmt.Errorf("%q is not an alignment. Use left or right", d.Align)
	}
	switch {
	case len(d.Pad) > 1 || d.Pad != "" && (d.Pad[0] < ' ' || d.Pad[0] > '~'):
		return fmt.Errorf("the pad %q is not one ASCII character. Use one such as \" \" or \"0\"", d.Pad)
	case d.Pad != "":
		s.pad = d.Pad[0]
	case s.numeric() && !s.left:
		s.pad = '0'
	default:
		s.pad = ' '
	}
	if s.numeric() && (strings.IndexByte("123456789+-.", s.pad) >= 0 || s.pad == '0' && s.left) {
		return fmt.Errorf("the pad %q would change the number. Pad with spaces, or with zeros and align right", d.Pad)
	}
	return nil
}

func (s *slot) chooseDigits(d *Slot) error {
	if d.Decimals != nil && *d.Decimals != 0 && (!s.numeric() || s.holds == holdsCount) || !s.numeric() && (d.Point || d.Sign != "") {
		return errors.New("decimals, point and sign are for amounts. Remove them")
	}
	if d.Decimals != nil {
		if *d.Decimals < 0 || *d.Decimals > decimal.MaxPlaces {
			return fmt.Errorf("decimals is %d. Give 0 to %d", *d.Decimals, decimal.MaxPlaces)
		}
		if s.holds == holdsTotal && *d.Decimals < s.places {
			return fmt.Errorf("a total with %d decimals cannot add up records with %d. Raise its decimals", *d.Decimals, s.places)
		}
		s.places = *d.Decimals
	}
	s.point, s.sign = d.Point && s.places > 0, strings.ToLower(cmp.Or(d.Sign, "minus"))
	if !slices.Contains([]string{"minus", "leading", "trailing", "none"}, s.sign) {
		return fmt.Errorf("%q is not a sign. Use minus, leading, trailing or none", d.Sign)
	}
	if s.places > s.width {
		return fmt.Errorf("%d decimals do not fit in a width of %d. Raise the width, or lower decimals", s.places, s.width)
	}
	return nil
}

// appendEncoded adds text in the layout's encoding, unless it would break the line.
func (l *layout) appendEncoded(b []byte, text string) ([]byte, error) {
	for _, r := range text {
		if (r < ' ' || r > '~') && unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) {
			return b, message.Errorf("%.100q has a line break or control character, which a fixed-width line cannot hold. Remove it", text)
		}
	}
	b, err := l.charset.Recode(append(b, text...), len(b))
	if err != nil {
		return b, message.Errorf("%w. Change the text, or set %s to utf-8", err, "fixed.encoding")
	}
	return b, nil
}

// fit pads b[at:] to the slot's width, or reports that it is too long.
func (s *slot) fit(b []byte, at int, pad byte) ([]byte, bool) {
	size := len(b) - at
	if size > s.width {
		return b, false
	}
	b = slices.Grow(b, s.width-size)[:at+s.width]
	gap := b[at+size:]
	if !s.left {
		gap = b[at : len(b)-size]
		copy(b[len(b)-size:], b[at:at+size])
	}
	for i := range gap {
		gap[i] = pad
	}
	return b, true
}

func (s *slot) tooWide(value string, size int) error {
	return message.Errorf("%.200s needs %d bytes, and %s has %d. Declare a layout with a greater width", value, size, s.key, s.width)
}

// appendNumber lays out digits, which are unsigned and have their decimal point.
func (s *slot) appendNumber(b []byte, negative bool, digits []byte) ([]byte, error) {
	at, sign := len(b), byte('+')
	if negative {
		sign = '-'
	}
	if negative && s.sign == "none" {
		return b, message.Errorf("%s is negative, and %s has no sign. Give it one", "-"+string(digits), s.key)
	}
	signFirst := s.sign == "leading" || negative && s.sign == "minus"
	if signFirst {
		b = append(b, sign)
	}
	if s.point {
		b = append(b, digits...)
	} else {
		b = appendImplied(b, digits)
	}
	if s.sign == "trailing" {
		b = append(b, sign)
	}
	size := len(b) - at
	b, ok := s.fit(b, at, s.pad)
	if !ok {
		return b, s.tooWide(strings.TrimPrefix(string(rune(sign)), "+")+string(digits), size)
	}
	// Move the sign to the edge of the slot if it is always shown, or if padding zeros would come before it.
	switch {
	case signFirst && !s.left && (s.pad == '0' || s.sign == "leading"):
		b[len(b)-size], b[at] = s.pad, sign
	case s.sign == "trailing" && s.left:
		b[at+size-1], b[len(b)-1] = s.pad, sign
	}
	return b, nil
}

// appendImplied drops the decimal point, and the zeros that then lead.
func appendImplied(b, digits []byte) []byte {
	whole, fraction, _ := bytes.Cut(digits, []byte("."))
	if string(whole) != "0" {
		return append(append(b, whole...), fraction...)
	}
	if fraction = bytes.TrimLeft(fraction, "0"); len(fraction) == 0 {
		return append(b, '0')
	}
	return append(b, fraction...)
}
