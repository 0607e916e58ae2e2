package fit

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/internal/kalman"
	"github.com/valuador/valuador/models/internal/smile"
	"github.com/valuador/valuador/models/market"
)

// state is what one day's fit hands to the next. It is a stored format, in JSON, so a later release may add to it.
type state struct {
	Date  calendar.Date   `json:"date"`
	Terms market.FitTerms `json:"terms"`
	// Spot is the one that the quotes were made at, and Tick half the last decimal of their prices.
	Spot     float64         `json:"spot"`
	Tick     float64         `json:"tick"`
	Expiries []carriedExpiry `json:"expiries"`
	Filter   kalman.Filter   `json:"filter"`
}

// carriedExpiry is one that has had a quote.
type carriedExpiry struct {
	Days  float64 `json:"days"`
	Years float64 `json:"years"`
	// K and W are the knots of its smile.
	K kalman.Packed `json:"k"`
	W kalman.Packed `json:"w"`
	// Excess is the logarithm of its forward over the one that its inputs gave: the dividends and the cost
	// of borrowing that the quotes imply. RateSpread is the same for its rate.
	Excess     float64 `json:"excess"`
	RateSpread float64 `json:"rate_spread"`
	// Quoted is the last day on which it had evidence. Low and High are how far its recent evidence reaches, in standard deviations.
	Quoted calendar.Date `json:"quoted,omitzero"`
	Low    float32       `json:"low"`
	High   float32       `json:"high"`
}

// readState is empty unless the chain's state is whole, of an earlier day, and on the same terms.
func readState(c *Chain, today calendar.Date) (s state) {
	isDamaged := func(e carriedExpiry) bool {
		return len(e.K) == 0 || len(e.K) != len(e.W) || !slices.IsSorted(e.K) || !(slices.Min(e.W) > 0 && e.Years > 0)
	}
	if json.Unmarshal(c.State, &s) != nil || s.Date >= today || s.Terms != c.Terms || !(s.Spot > 0) || !s.Filter.IsValid() || slices.ContainsFunc(s.Expiries, isDamaged) {
		return state{}
	}
	return s
}

// Carried is a chain of no series, which carries an underlying's last fit on to a later day if the tables
// give its spot and rate. It reports false for a state that is damaged, or whose expiries have all passed.
func Carried(underlying string, stored []byte, today calendar.Date) (*Chain, bool) {
	var s struct {
		Date     calendar.Date   `json:"date"`
		Terms    market.FitTerms `json:"terms"`
		Expiries []struct {
			Days float64 `json:"days"`
		} `json:"expiries"`
	}
	if json.Unmarshal(stored, &s) != nil || len(s.Expiries) == 0 || s.Expiries[len(s.Expiries)-1].Days <= float64(today-s.Date) {
		return nil, false
	}
	return &Chain{Underlying: underlying, Terms: s.Terms, State: stored}, true
}

func (s *state) surface() *smile.Surface {
	surface := new(smile.Surface)
	for _, e := range s.Expiries {
		surface.Slices = append(surface.Slices, smile.NewSlice(e.Years, converted[float64](e.K), converted[float64](e.W)))
	}
	return surface
}

func converted[To, From float32 | float64](from []From) []To {
	to := make([]To, len(from))
	for i, x := range from {
		to[i] = To(x)
	}
	return to
}

// state is what the fit hands on.
func (f *fitting) state(surface *smile.Surface) []byte {
	s := state{Date: f.tables.Date(), Terms: f.Terms, Spot: f.spot * math.Exp(f.spotGap), Tick: f.tick.price, Filter: f.filter}
	for i, e := range f.expiries {
		c := e.carried
		c.Days, c.Years, c.K, c.W = e.term.Days, e.term.Years, converted[float32](surface.Slices[i].K), converted[float32](surface.Slices[i].W)
		c.Excess, c.RateSpread = math.Log(e.forward/f.inputsForward(e))-f.spotGap, e.rate-e.given.Rate
		if f.Terms.OnFuture {
			c.Excess = 0 // tomorrow's price of the future is given anew
		}
		s.Expiries = append(s.Expiries, c)
	}
	data, _ := json.Marshal(s) // it fails only for a number that is not finite, which is best forgotten
	return data
}
