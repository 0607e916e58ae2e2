package binding

import (
	"math"
	"slices"
	"testing"

	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/market"
)

var today = calendar.NewDate(2026, 6, 1)

// shares has one underlying for each source of a volatility, named by the best that it has.
func shares(t *testing.T) *market.Snapshot {
	flat := func(vol float64) *market.Surface {
		return market.NewSurface([]market.VolQuote{{Days: 360, At: 100, Vol: vol}}, false)
	}
	var closes []market.Close
	for i := range 41 {
		closes = append(closes, market.Close{Date: today - 40 + calendar.Date(i), Price: 100 * math.Exp(0.01*float64(i%2))})
	}
	m, err := market.NewSnapshot(today, &market.Data{
		Spots:    map[string]market.Spot{"TABLE": {Price: 100, Yield: 0.02}, "SMILE": {Price: 100}, "HISTORY": {Price: 100}, "NONE": {Price: 100}},
		Curves:   map[string]*market.Curve{"MXN": {Days: []float64{1}, Rates: []float64{0.1}}},
		Surfaces: map[string]*market.Surface{"TABLE": flat(0.2)},
		Smiles:   map[string]*market.Surface{"TABLE": flat(0.3), "SMILE": flat(0.3)},
		History:  map[string][]market.Close{"TABLE": closes, "SMILE": closes, "HISTORY": closes},
	}, market.Conventions{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func bindCall(t *testing.T, underlying string, own market.Inputs, needs Needs) (*Bound, error) {
	b := new(Bound)
	if err := b.Begin(&contract.Contract{Underlying: underlying, Type: contract.Call, Strike: 100, Expiry: today + 360}, &own, today, shares(t)); err != nil {
		t.Fatal(err)
	}
	b.Needs = needs
	return b, b.Bind(new(Scratch))
}

func TestTheBestSourceOfAVolatilityWins(t *testing.T) {
	quote := market.Quote{Price: new(9.0)}
	for _, c := range []struct {
		underlying string
		own        market.Inputs
		from       col.Origin
		vol        float64
	}{
		{"TABLE", market.Inputs{Vol: new(0.4), Quote: quote}, col.FromCell, 0.4},
		{"TABLE", market.Inputs{Quote: quote}, col.FromQuote, 0},
		{"TABLE", market.Inputs{}, col.FromSurface, 0.2},
		{"SMILE", market.Inputs{}, col.FromSmile, 0.3},
		{"HISTORY", market.Inputs{}, col.FromHistory, 0.01 * math.Sqrt(252*40.0/39)},
	} {
		b, err := bindCall(t, c.underlying, c.own, Needs{Vol: true})
		if err != nil || b.VolSource() != c.from || math.Abs(b.Terms.Vol-c.vol) > 1e-12 {
			t.Errorf("want %g from %s, got %g from %s, or %v", c.vol, c.from, b.Terms.Vol, b.VolSource(), err)
		}
	}
}

func TestAForwardIsBoundWithoutAVolatility(t *testing.T) {
	if _, err := bindCall(t, "NONE", market.Inputs{}, Needs{Vol: true}); err == nil {
		t.Error("a missing volatility was not refused")
	}
	b, err := bindCall(t, "NONE", market.Inputs{}, Needs{Vol: true, SkipVol: true})
	if err != nil || b.VolSource() != col.FromDefault || math.Abs(b.Forward-110) > 1e-12 {
		t.Errorf("got the forward %g and a volatility from %s, or %v", b.Forward, b.VolSource(), err)
	}
}

func TestUsesLeaveOutTheTablesThatTheContractOutranks(t *testing.T) {
	own := market.Inputs{Vol: new(0.4), Rate: new(0.05), Yield: new(0.01), Dividends: []market.Dividend{}}
	for _, in := range []market.Inputs{{}, own} {
		b, err := bindCall(t, "TABLE", in, Needs{Vol: true})
		for _, c := range []col.Column{col.Vol, col.Rate, col.Yield, col.Dividends} {
			if used := slices.ContainsFunc(b.Uses(), func(u Use) bool { return u.Column == c }); err != nil || used != (in.Vol == nil) {
				t.Errorf("%s: got %+v, or %v", c, b.Uses(), err)
			}
		}
	}
}
