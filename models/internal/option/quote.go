package option

import "fmt"

// Greeks is a set of sensitivities.
type Greeks uint8

// The members of Greeks. Delta and gamma always come together.
const (
	DeltaGamma Greeks = 1 << iota
	Vega
	Theta
	Rho
	RhoYield
	AllGreeks = DeltaGamma | Vega | Theta | Rho | RhoYield
)

// Quote is a method's answer. The Greeks that it leaves out of Known are found
// by valuing again with bumped terms.
type Quote struct {
	Price                                    float64
	Delta, Gamma, Vega, Theta, Rho, RhoYield float64
	Known                                    Greeks
	// StdErr is a simulation's standard error.
	StdErr float64
	// Warning says why the price, though given, deserves a second look.
	Warning string
}

// Reason is the kind of a Refusal, spelt as its public code.
type Reason string

// The reasons that a method can give.
const (
	Missing     Reason = "missing"
	BadValue    Reason = "bad-value"
	OutOfRange  Reason = "out-of-range"
	Unsupported Reason = "unsupported"
	Unstable    Reason = "unstable"
	NoSolution  Reason = "no-solution"
)

// Refusal is a method's reason for giving no price.
type Refusal struct {
	Reason Reason
	// Column names the input to change, if there is one.
	Column string
	// Text gives the value, what is wrong with it and the fix, in full sentences.
	Text string
}

func (r *Refusal) Error() string { return r.Text }

// Refuse returns a *Refusal.
func Refuse(reason Reason, column, format string, args ...any) error {
	return &Refusal{reason, column, fmt.Sprintf(format, args...)}
}
