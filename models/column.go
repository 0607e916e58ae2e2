package models

import (
	"encoding/binary"
	"errors"
	"iter"
	"math"
	"math/bits"
)

// Column identifies an input column. Its number may change between releases; its name does not.
type Column uint8

// ColumnLimit is above every Column, for sizing arrays.
const ColumnLimit = 96

// Kind is the type of a column's values.
type Kind uint8

// The kinds. Each comment names the method of [Series] that sets one.
const (
	KindText      Kind = iota + 1 // SetText
	KindChoice                    // SetText, with one of the column's Choices
	KindNumber                    // SetNumber
	KindFraction                  // SetNumber; may be written as a percentage
	KindInteger                   // SetNumber, with a whole number
	KindDate                      // SetDate
	KindDates                     // SetDates
	KindSchedule                  // SetDates, or SetText with one of the column's Choices
	KindDividends                 // SetDividends
	KindTexts                     // SetTexts
	KindNumbers                   // SetNumbers
)

// Choice is one value of a choice column, with its other spellings.
type Choice struct {
	Name    string
	Aliases []string
}

// ColumnSpec is an entry of the table of columns.
type ColumnSpec struct {
	Name string
	// Aliases are other headers, matched whatever their case, accents or spacing.
	Aliases []string
	Help    string
	Kind    Kind
	Choices []Choice

	limits limits
	// One of these reaches the column's field; a schedule has two.
	number  func(*Series) *float64
	text    func(*Series) *string
	date    func(*Series) *Date
	dates   func(*Series) *[]Date
	texts   func(*Series) *[]string
	numbers func(*Series) *[]float64
}

// Spec is the column's entry in the table, which callers must not change.
func (c Column) Spec() *ColumnSpec { return &columns[c] }

func (c Column) String() string { return columns[c].Name }

// Columns lists every column, in the order of the docs.
func Columns() iter.Seq[Column] {
	return func(yield func(Column) bool) {
		for c := range Column(ColumnLimit) {
			if columns[c].Name != "" && !yield(c) {
				return
			}
		}
	}
}

// ColumnNamed finds a column by its exact name.
func ColumnNamed(name string) (Column, bool) {
	for c := range Columns() {
		if columns[c].Name == name {
			return c, true
		}
	}
	return NoColumn, false
}

// ColumnSet is a set of columns.
type ColumnSet struct{ low, high uint64 } // not an array, which the compiler would keep out of registers

func setOf(members ...Column) (set ColumnSet) {
	for _, c := range members {
		set.Add(c)
	}
	return set
}

// Has reports whether c is a member.
func (s ColumnSet) Has(c Column) bool {
	if c < 64 {
		return s.low>>c&1 != 0
	}
	return s.high>>(c&63)&1 != 0
}

// All yields the members in table order.
func (s ColumnSet) All() iter.Seq[Column] {
	return func(yield func(Column) bool) {
		for rest := s; rest != (ColumnSet{}) && yield(rest.first()); {
			if rest.low != 0 {
				rest.low &= rest.low - 1
			} else {
				rest.high &= rest.high - 1
			}
		}
	}
}

// Or is the union.
func (s ColumnSet) Or(t ColumnSet) ColumnSet { return ColumnSet{s.low | t.low, s.high | t.high} }

func (s ColumnSet) and(t ColumnSet) ColumnSet     { return ColumnSet{s.low & t.low, s.high & t.high} }
func (s ColumnSet) without(t ColumnSet) ColumnSet { return ColumnSet{s.low &^ t.low, s.high &^ t.high} }

// Add makes c a member.
func (s *ColumnSet) Add(c Column) {
	if c < 64 {
		s.low |= 1 << c
	} else {
		s.high |= 1 << (c & 63)
	}
}

// Remove takes members out.
func (s *ColumnSet) Remove(members ...Column) { *s = s.without(setOf(members...)) }

// MarshalBinary lets a series travel between two runs of one release.
func (s ColumnSet) MarshalBinary() ([]byte, error) {
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, s.low), s.high), nil
}

// UnmarshalBinary reads what MarshalBinary writes.
func (s *ColumnSet) UnmarshalBinary(data []byte) error {
	if len(data) != 16 {
		return errors.New("a set of columns takes 16 bytes")
	}
	s.low, s.high = binary.LittleEndian.Uint64(data), binary.LittleEndian.Uint64(data[8:])
	return nil
}

// first is the lowest member, or NoColumn.
func (s ColumnSet) first() Column {
	switch {
	case s.low != 0:
		return Column(bits.TrailingZeros64(s.low))
	case s.high != 0:
		return Column(64 + bits.TrailingZeros64(s.high))
	}
	return NoColumn
}

// limits is the closed range that a number must lie in.
type limits struct{ low, high float64 }

// largest is above any real price, and small enough that products of prices stay finite.
const largest = 1e15

var (
	anyNumber   = limits{-largest, largest}
	positive    = limits{math.SmallestNonzeroFloat64, largest}
	nonNegative = limits{0, largest}
	volLimits   = limits{0, 5}
	unitLimits  = limits{-1, 1}
)

func number(name, help string, within limits, field func(*Series) *float64, aliases ...string) ColumnSpec {
	return ColumnSpec{Name: name, Aliases: aliases, Help: help, Kind: KindNumber, limits: within, number: field}
}

func fraction(name, help string, within limits, field func(*Series) *float64, aliases ...string) ColumnSpec {
	return ColumnSpec{Name: name, Aliases: aliases, Help: help, Kind: KindFraction, limits: within, number: field}
}

func integer(name, help string, within limits, field func(*Series) *float64, aliases ...string) ColumnSpec {
	return ColumnSpec{Name: name, Aliases: aliases, Help: help, Kind: KindInteger, limits: within, number: field}
}

func text(name, help string, field func(*Series) *string, aliases ...string) ColumnSpec {
	return ColumnSpec{Name: name, Aliases: aliases, Help: help, Kind: KindText, text: field}
}

func choice(name, help string, choices []Choice, field func(*Series) *string, aliases ...string) ColumnSpec {
	return ColumnSpec{Name: name, Aliases: aliases, Help: help, Kind: KindChoice, Choices: choices, text: field}
}

func date(name, help string, field func(*Series) *Date, aliases ...string) ColumnSpec {
	return ColumnSpec{Name: name, Aliases: aliases, Help: help, Kind: KindDate, date: field}
}

func spelt(name string, aliases ...string) Choice { return Choice{name, aliases} }
