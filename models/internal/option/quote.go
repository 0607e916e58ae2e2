package option

import "github.com/valuador/valuador/internal/message"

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
	Warning message.Text
}
