package models

import "fmt"

// Status says whether a price can be used. It is empty until the series is valued.
type Status string

// The statuses.
const (
	OK       Status = "ok"
	Warning  Status = "warning"
	Rejected Status = "rejected"
)

// Code is the reason for a rejection or a warning, from a closed list.
type Code string

// The codes.
const (
	Missing     Code = "missing"      // a needed column has no value
	BadValue    Code = "bad-value"    // a cell cannot be read, or terms contradict each other
	OutOfRange  Code = "out-of-range" // a value is impossible, or probably in the wrong unit
	Expired     Code = "expired"      // the expiry has passed
	Duplicate   Code = "duplicate"    // an earlier row has the same id
	Unsupported Code = "unsupported"  // the model cannot honour one of the terms
	Unstable    Code = "unstable"     // the method is not reliable at these inputs
	NoSolution  Code = "no-solution"  // no parameter gives the quote or the price
	Stale       Code = "stale"        // an input is dated another day
	Internal    Code = "internal"     // the model crashed
	Arbitrage   Code = "arbitrage"    // warning: a research model broke a no-arbitrage bound
	Mismatch    Code = "mismatch"     // a vector read back gives another price than it shows
	Override    Code = "override"     // warning: the price was set by hand
)

// Fault is what is wrong with a series.
type Fault struct {
	Code Code
	// Column is the one to fix, or NoColumn.
	Column Column
	// Text gives the value, what is wrong with it and what to do, in full sentences.
	Text string
}

// Faultf returns a Fault with formatted text.
func Faultf(code Code, c Column, format string, args ...any) *Fault {
	return &Fault{code, c, fmt.Sprintf(format, args...)}
}

func (f *Fault) Error() string { return f.Text }

// Valuation is the result for one series. A rejected one holds only its fault.
type Valuation struct {
	Status Status
	Fault  *Fault
	// Model is the one that gave the price: never "auto".
	Model string

	Price float64
	// Vega, Rho and RhoYield are per percentage point, and Theta per calendar day.
	Delta, Gamma, Vega, Theta, Rho, RhoYield float64
	// StdErr is a simulation's standard error.
	StdErr float64

	// The inputs as the model used them. Rate and Yield are continuous, and
	// for "bachelier" Vol is the normal volatility.
	Spot, Vol, Rate, Yield, Days, Years float64
	// Forward is the spot's expected value at expiry, net of yield and dividends.
	Forward float64

	// HasInputs is false for a price set by hand on a series that could not be valued.
	HasInputs bool
	HasGreeks bool
	// HasVol is false for a model that takes no volatility.
	HasVol bool
	// Implied says that Vol came from the series' market price.
	Implied bool
}

// Rejected reports whether there is no price.
func (v *Valuation) Rejected() bool { return v.Status == Rejected }

// Code is the fault's code, or empty.
func (v *Valuation) Code() Code {
	if v.Fault == nil {
		return ""
	}
	return v.Fault.Code
}

func (v *Valuation) warn(fault *Fault) { v.Status, v.Fault = Warning, fault }
