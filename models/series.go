package models

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The values of a series' choice columns that other packages need by name.
const (
	Call     = "call"
	Put      = "put"
	European = "european"
	American = "american"
	Bermudan = "bermudan"
	Vanilla  = "vanilla"
	Auto     = "auto"
	Act360   = "act/360"
	Simple   = "simple"
)

// Dividend is a cash amount by ex-date.
type Dividend struct {
	ExDate Date
	Amount float64
}

// Close is an underlying's closing price on one day.
type Close struct {
	Date  Date
	Price float64
}

// Series is one contract and its market inputs. Its fields are the columns of
// the same names, and hold a value only if [Series.Has] says so: fill them
// through the Set methods. It is plain data, which can be sent to another machine.
type Series struct {
	// Date is the valuation date.
	Date Date
	// AsOf is the date that the row itself bears: the column "date".
	AsOf   Date
	Expiry Date

	ID, Symbol, Underlying, Currency, ContractSize, TV, Emisora, Serie, Curve string

	Type, Style, Product, Model, DayCount, RateBasis, DividendModel string

	Strike, Spot, Vol, Rate, Yield, Days, Years float64
	MarketPrice, PublishedPrice, PreviousSpot   float64
	QuoteBid, QuoteAsk                          float64
	Steps, Nodes                                float64
	Dividends                                   []Dividend

	// Params and Contract are nil until one of their columns is set, so that a
	// plain series does not pay for them.
	Params   *Params
	Contract *Contract

	Given   ColumnSet
	Origins [ColumnLimit]Origin
}

// Has reports whether the column holds a value.
func (s *Series) Has(c Column) bool { return s.Given.Has(c) }

// Clone returns a copy whose columns can be set without touching s.
func (s *Series) Clone() Series {
	c := *s
	if s.Params != nil {
		c.Params = new(*s.Params)
	}
	if s.Contract != nil {
		c.Contract = new(*s.Contract)
	}
	return c
}

// Complete gives the series its default style and product and, if it has no
// id, one built from its terms.
func (s *Series) Complete() {
	if s.Style == "" {
		s.Style = European
	}
	if s.Product == "" {
		s.Product = Vanilla
	}
	if s.ID == "" {
		s.ID = s.builtID()
		s.mark(ColID, FromTerms)
	}
}

// builtID is the vendors' TV_EMISORA_SERIE, else the terms that tell one contract from another.
func (s *Series) builtID() string {
	if s.TV != "" && s.Emisora != "" && s.Serie != "" {
		return s.TV + "_" + s.Emisora + "_" + s.Serie
	}
	parts := []string{s.Underlying, s.Emisora, s.Serie, s.Type}
	if s.Style != European {
		parts = append(parts, s.Style)
	}
	if s.Product != Vanilla {
		parts = append(parts, s.Product)
	}
	parts = append(parts, s.Format(ColStrike))
	if expiry := s.ExpiryDate(); expiry != 0 {
		parts = append(parts, expiry.Compact())
	} else if _, years, fault := s.Term(); fault == nil {
		parts = append(parts, strconv.FormatFloat(years, 'g', -1, 64)+"y")
	}
	for c := range s.Given.and(contractTerms).All() {
		parts = append(parts, s.Format(c))
	}
	return strings.Join(slices.DeleteFunc(parts, func(p string) bool { return p == "" }), "_")
}

// ExpiryDate is the expiry as given or as implied by whole days, else zero.
func (s *Series) ExpiryDate() Date {
	if !s.Has(ColExpiry) && s.Has(ColDays) && s.Days == math.Trunc(s.Days) && math.Abs(s.Days) <= maxDays {
		return s.Date + Date(s.Days)
	}
	return s.Expiry
}

// DaysAYear is the divisor of the series' day count.
func (s *Series) DaysAYear() float64 {
	if s.DayCount == Act360 {
		return 360
	}
	return 365
}

// Term is the time left, from expiry, else days, else years.
func (s *Series) Term() (days, years float64, fault *Fault) {
	from := ColExpiry
	switch {
	case s.Has(ColExpiry):
		days = float64(s.Expiry - s.Date)
		years = days / s.DaysAYear()
	case s.Has(ColDays):
		from, days, years = ColDays, s.Days, s.Days/s.DaysAYear()
	case s.Has(ColYears):
		from, days, years = ColYears, s.Years*s.DaysAYear(), s.Years
	default:
		return 0, 0, Faultf(Missing, ColExpiry, "no value. Give expiry, days or years.")
	}
	switch {
	case days < 0:
		fault = Faultf(Expired, from, "%s is before the valuation date %s. Drop the series, or check --date.", s.Format(from), s.Date)
	case !(days <= maxDays):
		fault = Faultf(OutOfRange, from, "%s is more than 100 years away. Check the value and its unit.", s.Format(from))
	}
	return days, years, fault
}

const maxDays = 36525

// Place is where a series was read.
type Place struct {
	Source *Source
	// Row counts from 1, as an editor or a spreadsheet shows it.
	Row int
}

// Source is one table of an input file.
type Source struct {
	File, Sheet string
	// Headers are the columns' titles as the file spells them; empty where it has none.
	Headers [ColumnLimit]string
}

// Describe names a cell for an operator: "series.xlsx, sheet Opciones, row 14, VOLATILIDAD".
func (p Place) Describe(c Column) string {
	var parts []string
	name := c.String()
	if p.Source != nil {
		parts = append(parts, p.Source.File)
		if p.Source.Sheet != "" {
			parts = append(parts, "sheet "+p.Source.Sheet)
		}
		parts = append(parts, fmt.Sprint("row ", p.Row))
		if header := p.Source.Headers[c]; header != "" {
			name = header
		}
	}
	if name != "" {
		parts = append(parts, name)
	}
	return strings.Join(parts, ", ")
}

// Row is a series on its way through a run.
type Row struct {
	Place     Place
	Series    Series
	Valuation Valuation
}

// Reject refuses the row, unless it has been refused already: the first fault is the one to fix.
func (r *Row) Reject(fault *Fault) {
	if !r.Valuation.Rejected() {
		r.Valuation = Valuation{Status: Rejected, Fault: fault}
	}
}

// Message is the row's fault with its place, or empty.
func (r *Row) Message() string {
	fault := r.Valuation.Fault
	if fault == nil {
		return ""
	}
	if place := r.Place.Describe(fault.Column); place != "" {
		return place + ": " + fault.Text
	}
	return fault.Text
}
