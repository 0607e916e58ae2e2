// Package optiontest draws seeded terms for the methods' tests.
package optiontest

import (
	"math"
	"math/rand/v2"

	"github.com/valuador/valuador/models/internal/option"
)

// Draws is a repeatable stream of random inputs.
type Draws struct{ *rand.Rand }

// Seeded starts a stream.
func Seeded(seed uint64) Draws { return Draws{rand.New(rand.NewPCG(seed, 0))} }

// Between is uniform.
func (d Draws) Between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// Scale is uniform in its logarithm.
func (d Draws) Scale(low, high float64) float64 {
	return math.Exp(d.Between(math.Log(low), math.Log(high)))
}

// Usual is an American series like those of a listed book.
func (d Draws) Usual() option.Terms {
	return option.Terms{
		Sign: float64(2*d.IntN(2) - 1), American: true, Strike: 100, Spot: d.Between(70, 140), Years: d.Between(5, 730) / 365,
		Vol: d.Between(0.1, 0.6), Rate: d.Between(0.01, 0.12), Yield: d.Between(0, 0.06),
	}
}
