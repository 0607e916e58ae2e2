package pricing_test

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	. "github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/market"
)

// twoShares is a market in which X has closed at 100 on every US business day of the year.
func twoShares(t *testing.T) *market.Snapshot {
	flat := func(vol float64) *market.Surface {
		return market.NewSurface([]market.VolQuote{{Days: 365, At: 100, Vol: vol}}, false)
	}
	var closes []Close
	for _, d := range calendar.Schedule(calendar.Daily, NewDate(2026, 1, 1), today, (&calendar.Calendar{Rule: calendar.US}).IsBusinessDay) {
		closes = append(closes, Close{Date: d, Price: 100})
	}
	m, err := market.NewSnapshot(today, &market.Data{
		Spots:        map[string]market.Spot{"x": {Price: 100, Yield: 0.02}, "Y": {Price: 90}},
		Curves:       map[string]*market.Curve{"mxn": {Days: []float64{1}, Rates: []float64{0.07}}},
		Surfaces:     map[string]*market.Surface{"X": flat(0.2), "Y": flat(0.3)},
		History:      map[string][]Close{"X": closes},
		Correlations: map[market.Pair]float64{market.PairOf("X", "Y"): 0.4},
	}, market.Conventions{Calendars: map[string]calendar.Calendar{"mine": {Rule: calendar.Weekends, Closed: []Date{today + 1}}}})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestAContractIsWorthWhatItsRowIs(t *testing.T) {
	m, later := twoShares(t), NewDate(2027, 6, 1)
	for cells, payoff := range map[string]contract.Payoff{
		"":                                   nil,
		"product=asian-rate fixings=monthly": &contract.AsianRate{Average: contract.Average{Every: calendar.Monthly}},
		"product=barrier barrier=85 barrier_type=down-and-out rebate=1": &contract.Barrier{Trigger: contract.Trigger{Level: 85, Knock: contract.DownOut}, Rebate: 1},
		"product=barrier barrier=99 barrier_type=up-in underlying2=Y":   &contract.Barrier{Trigger: contract.Trigger{Level: 99, Knock: contract.UpIn}, Second: "Y"},
		"product=lookback-fixed running_min=90":                         &contract.LookbackFixed{Extremes: contract.Extremes{Min: 90}},
		"product=cash-or-nothing cash=7":                                &contract.CashOrNothing{Cash: 7},
		"product=compound type2=call strike2=9 expiry2=2027-06-01":      &contract.Compound{Type: contract.Call, Strike: 9, Expiry: later},
		"product=basket underlying2=Y weight=0.5 weight2=0.6":           &contract.Basket{Assets: contract.Assets{Second: "Y"}, Weights: []float64{0.5, 0.6}},
		"product=worst-of underlyings=X|Y":                              &contract.WorstOf{Assets: contract.Assets{Members: []string{"X", "Y"}}},
	} {
		typed := Price(contract.Contract{Underlying: "X", Type: contract.Put, Strike: 100, Expiry: today + 200, Payoff: payoff}, m, Options{})
		row := (&Pricer{Market: m}).Value(seriesOf(t, "underlying=X type=Put strike=100 days=200", cells), true)
		if typed.Status != OK || typed != row {
			t.Errorf("%s: the contract gives %+v, and the row %+v", cells, typed, row)
		}
	}
}

func TestAValuationSaysWhereItsVolatilityCameFrom(t *testing.T) {
	const call = "underlying=X type=call strike=100 days=200"
	p, twin := Pricer{Market: twoShares(t)}, seriesOf(t, call)
	twin.SetNumber(ColVol, 0.3, FromTwin)
	for want, s := range map[Origin]*Series{
		FromSurface: seriesOf(t, call), FromQuote: seriesOf(t, call, "market_price=9"), FromCell: seriesOf(t, call, "vol=0.3"), FromTwin: twin,
	} {
		if v := p.Value(s, false); v.VolFrom != want {
			t.Errorf("want %s, got %+v", want, v)
		}
	}
}

func TestAPlainRowAllocatesNothing(t *testing.T) {
	p, s := new(Pricer), seriesOf(t, atTheMoney)
	if count := testing.AllocsPerRun(10, func() { p.Value(s, true) }); count != 0 {
		t.Errorf("got %g allocations", count)
	}
}

func TestAContractIsChecked(t *testing.T) {
	m := twoShares(t)
	for c, spoil := range map[Column]func(*contract.Contract, *Options){
		ColType:     func(c *contract.Contract, _ *Options) { c.Type = "" },
		ColStyle:    func(c *contract.Contract, _ *Options) { c.Style = "asian" },
		ColStrike:   func(c *contract.Contract, _ *Options) { c.Strike = math.NaN() },
		ColExpiry:   func(c *contract.Contract, _ *Options) { c.Expiry = 0 },
		ColCalendar: func(c *contract.Contract, _ *Options) { c.Calendar = "Mars" },
		ColBarrier:  func(c *contract.Contract, _ *Options) { c.Payoff = (*contract.Barrier)(nil) },
		ColBarrierType: func(c *contract.Contract, _ *Options) {
			c.Payoff = &contract.Barrier{Trigger: contract.Trigger{Level: 9, Knock: "sideways"}}
		},
		ColExerciseDates: func(c *contract.Contract, _ *Options) { c.Payoff, c.ExerciseDates = &contract.Shout{}, []Date{today} },
		ColFXVol:         func(c *contract.Contract, _ *Options) { c.Payoff = &contract.Quanto{FXRate: 1} },
		ColVol:           func(_ *contract.Contract, o *Options) { o.Inputs.Vol = new(25.0) },
		ColSteps:         func(_ *contract.Contract, o *Options) { o.Model, o.Steps = "crr", -1 },
		ColHestonRho:     func(_ *contract.Contract, o *Options) { o.Model, o.Params.HestonRho = "heston", 2 },
	} {
		terms, o := contract.Contract{Underlying: "X", Type: contract.Call, Strike: 100, Expiry: today + 30}, Options{}
		spoil(&terms, &o)
		if v := Price(terms, m, o); !v.Rejected() || v.Fault.Column != c || v.Code() == Internal {
			t.Errorf("%s: got %s %+v", c, v.Status, v.Fault)
		}
	}
	if v := Price(contract.Contract{}, nil, Options{}); v.Code() != Missing {
		t.Errorf("zero values give %+v", v)
	}
}

func TestASeriesIsChecked(t *testing.T) {
	s := seriesOf(t, atTheMoney)
	if s.SetNumber(ColContractSize, 100, FromCell); s.ContractSize != "100" {
		t.Errorf("the contract size is %q", s.ContractSize)
	}
	s.Type = "PUT"
	wantNear(t, "a put", new(Pricer).Value(s, false).Price, 5.573526022256971, 1e-12)
	if s.SetText(ColVol, "high", FromCell); new(Pricer).Value(s, false).Fault.Column != ColVol {
		t.Error("a text was taken for a number")
	}
	wantRejected(t, BadValue, ColType, atTheMoney, "type=straddle")
	wantRejected(t, BadValue, ColBarrierType, atTheMoney, "product=barrier barrier=90 barrier_type=out")
}

func TestEachContractHasItsOwnCalendar(t *testing.T) {
	p := Pricer{Market: twoShares(t)}
	const knockOut = "underlying=X type=call strike=100 days=18 product=barrier barrier=80 barrier_type=down-out start_date=2026-01-05"
	if v := p.Value(seriesOf(t, knockOut), false); v.Code() != Missing {
		t.Errorf("Mexico is open on 19 January, and there is no close: got %+v", v)
	}
	if v := p.Value(seriesOf(t, knockOut, "calendar=us"), false); v.Status != OK {
		t.Errorf("New York is closed on 19 January: got %+v", v.Fault)
	}
	for name, days := range map[string]float64{"MX": 13, "US": 14, "mine": 13, "TARGET": 14} {
		v := p.Value(seriesOf(t, "underlying=X type=call strike=100 days=18 day_count=bus/252 calendar="+name), false)
		wantNear(t, name, v.Years, days/252, 0)
		wantNear(t, name+"'s growth", math.Exp(v.Rate*v.Years), 1+0.07*18/360, 1e-15)
	}
}

func TestAScenarioMovesWhatTheMarketGives(t *testing.T) {
	p, shock := Pricer{Market: twoShares(t)}, Shock{Spot: -0.1, Vol: 0.05, Rate: 0.01, Days: 20}
	s := seriesOf(t, "underlying=X type=call strike=5 days=200 product=spread underlying2=Y")
	base := p.Value(s, false)
	want := valued(t, "product=spread type=call strike=5 days=180 spot=90 spot2=81 vol=0.25 vol2=0.35 yield=0.02 correlation=0.4", fmt.Sprint("rate=", base.Rate+0.01))
	wantNear(t, "price", p.Value(new(s.Under(shock, &base)), false).Price, want.Price, 1e-12)
}

func TestASnapshotTravels(t *testing.T) {
	m, copied := twoShares(t), new(market.Snapshot)
	data, err := m.MarshalBinary()
	if err == nil {
		err = copied.UnmarshalBinary(data)
	}
	if again, _ := twoShares(t).MarshalBinary(); err != nil || !bytes.Equal(data, again) {
		t.Fatalf("equal markets give other bytes, or %v", err)
	}
	s := seriesOf(t, "underlying=X type=call strike=5 days=200 product=spread underlying2=Y day_count=bus/252 calendar=mine")
	if got, want := (&Pricer{Market: copied}).Value(s, true), (&Pricer{Market: m}).Value(s, true); got != want || got.Status != OK {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
