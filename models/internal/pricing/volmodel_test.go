package pricing_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	. "github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// skewed is a surface of Gatheral and Jacquier's (2014) form for a spot of 100, from a volatility at the money by years.
// Ripple adds waves to each smile, as a fit to tight quotes does.
func skewed(atTheMoney func(years float64) float64, ripple float64) *market.Surface {
	var quotes []market.VolQuote
	for _, days := range []float64{3, 10, 30, 91, 184, 365, 730} {
		years := days / 365
		variance := math.Pow(atTheMoney(years), 2) * years
		for z := -4.0; z <= 3; z += 0.125 {
			const skew = -0.5
			x := 0.8 * z
			w := variance * ((1+skew*x+math.Sqrt(x*x+2*skew*x+1))/2 + ripple*math.Sin(10*z)*math.Exp(-z*z))
			quotes = append(quotes, market.VolQuote{Days: days, At: 100 * math.Exp(0.04*years+z*math.Sqrt(variance)), Vol: math.Sqrt(w / years)})
		}
	}
	return market.NewSurface(quotes, false)
}

func rising(years float64) float64  { return 0.3 - 0.14*math.Exp(-3*years) }
func falling(years float64) float64 { return 0.2 + 0.15*math.Exp(-3*years) }

// curvedMarket has four shares at 100 with smiles, of which B grows on its own curve and D pays cash.
func curvedMarket(t *testing.T, conventions market.Conventions, change func(*market.Data)) *market.Snapshot {
	data := &market.Data{
		Spots: map[string]market.Spot{"A": {Price: 100, Yield: 0.02}, "B": {Price: 100, Curve: "USD"}, "C": {Price: 100, ForeignCurve: "USD"}, "D": {Price: 100}},
		Curves: map[string]*market.Curve{
			"MXN": {Days: []float64{1, 730}, Rates: []float64{0.05, 0.11}}, "USD": {Days: []float64{1, 730}, Rates: []float64{0.04, 0.02}},
		},
		Surfaces:     map[string]*market.Surface{"A": skewed(rising, 0), "B": skewed(falling, 0), "C": skewed(rising, 0), "D": skewed(falling, 0)},
		Dividends:    map[string][]Dividend{"D": {{ExDate: NewDate(2026, 4, 20), Amount: 2}, {ExDate: NewDate(2026, 8, 20), Amount: 2}, {ExDate: NewDate(2027, 1, 20), Amount: 3}}},
		Correlations: map[market.Pair]float64{},
	}
	for i, a := range "ABCD" {
		for _, b := range "ABCD"[:i] {
			data.Correlations[market.PairOf(string(a), string(b))] = 0.6
		}
	}
	if change != nil {
		change(data)
	}
	m, err := market.NewSnapshot(today, data, conventions)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// desk values rows that expire in six months, in one market.
type desk struct {
	*testing.T
	pricer *Pricer
}

func newDesk(t *testing.T, m *market.Snapshot) desk { return desk{t, NewPricer(KernelAuto).In(m)} }

func curvedDesk(t *testing.T) desk { return newDesk(t, curvedMarket(t, market.Conventions{}, nil)) }

func (d desk) series(pairs ...string) *Series {
	text := strings.ReplaceAll(strings.Join(pairs, " "), secondAsset, "underlying2=B")
	return seriesOf(d, "type=call underlying=A expiry=2026-09-02", text)
}

func (d desk) value(shock Shock, greeks bool, pairs ...string) Valuation {
	d.Helper()
	s := d.series(pairs...)
	s.Shock = shock
	v := d.pricer.Value(s, greeks)
	if v.Status != OK {
		d.Fatalf("%v is %s: %s", pairs, v.Status, v.Fault.Text)
	}
	return v
}

func (d desk) price(pairs ...string) float64 {
	d.Helper()
	return d.value(Shock{}, false, pairs...).Price
}

func TestSimulationAgreesOnCurvesSmilesAndDividends(t *testing.T) {
	d := curvedDesk(t)
	markets := []string{"vol_model=term", "vol_model=local", "underlying=D type=put", "underlying=D dividend_model=spot-drop vol_model=local"}
	for i, contract := range exoticContracts {
		for _, market := range []string{markets[i%2], markets[2+i/2%2]} {
			s := d.series(contract, market, "paths=2000 seed=1")
			v := d.pricer.Value(s, false)
			if v.Status != OK {
				t.Fatalf("%s %s: %s", contract, market, v.Fault.Text)
			} else if v.Model == "monte-carlo" {
				continue // the only method for several assets with smiles
			}
			second, _ := d.pricer.SecondOpinion(s, &v)
			if second.Model != "monte-carlo" || math.Abs(second.Price-v.Price) > 4*second.StdErr+1e-3 {
				t.Errorf("%s %s: %s gives %v, and %q %v ± %v", contract, market, v.Model, v.Price, second.Model, second.Price, second.StdErr)
			}
		}
	}
}

// A dividend of nothing to speak of sends each contract to the general grid.
func TestTheGridMeetsEveryFlatMethod(t *testing.T) {
	for _, contract := range append(exoticContracts, "product=asian-strike style=american average_start=2026-01-05 average_so_far=97") {
		if strings.Contains(contract, "spot2") || strings.Contains(contract, threeAssets) || strings.Contains(contract, "quanto") {
			continue
		}
		want := valueOf(t, seasoned(t, plainMarket, contract), true)
		got := valueOf(t, seasoned(t, plainMarket, contract, "model=pde dividends=2026-07-01:1e-9"), true)
		wantNear(t, contract, got.Price, want.Price, 1e-3+1e-5*want.Price)
		wantGreeksWithin(t, contract, got, want, 0.015)
	}
}

// wantGreeksWithin allows a share of each Greek, and of a floor that is below that of a vanilla at the money.
func wantGreeksWithin(t *testing.T, what string, got, want Valuation, share float64) {
	t.Helper()
	for name, g := range map[string][3]float64{
		"delta": {got.Delta, want.Delta, 0.1}, "gamma": {got.Gamma, want.Gamma, 0.005}, "vega": {got.Vega, want.Vega, 0.05},
		"theta": {got.Theta, want.Theta, 0.02}, "rho": {got.Rho, want.Rho, 0.05}, "rho_yield": {got.RhoYield, want.RhoYield, 0.05},
	} {
		if !(math.Abs(g[0]-g[1]) <= share*(math.Abs(g[1])+g[2])) {
			t.Errorf("%s: %s is %.6g, want %.6g", what, name, g[0], g[1])
		}
	}
}

func TestLocalVolatilityGivesBackTheVanillas(t *testing.T) {
	smooth := curvedDesk(t)
	rough := newDesk(t, curvedMarket(t, market.Conventions{}, func(data *market.Data) { data.Surfaces["A"] = skewed(rising, 0.012) }))
	for _, terms := range []string{
		"expiry=2026-03-09 strike=97.5 type=put", "expiry=2026-05-15 strike=110", "strike=100", "expiry=2028-01-14 strike=70 type=put",
		"expiry=2029-03-02 strike=150", "strike=95 day_count=bus/252", "strike=95 underlying=C", "strike=95 underlying=D", "strike=95 underlying=D dividend_model=escrowed-scaled",
	} {
		want := smooth.value(Shock{}, true, terms)
		got := smooth.value(Shock{}, true, terms, "vol_model=local")
		if got.Model != "pde" {
			t.Fatalf("%s is valued by %s", terms, got.Model)
		}
		wantNear(t, terms, got.Price, want.Price, 5e-4)
		wantGreeksWithin(t, terms, got, want, 0.005)
		wantNear(t, terms+" by term", smooth.price(terms, "vol_model=term"), want.Price, 5e-4)
	}
	for _, terms := range []string{"strike=85 type=put", "strike=102"} {
		want := rough.value(Shock{}, true, terms)
		const tenthOfAPoint = 0.1
		wantNear(t, terms+" on the grid", rough.price(terms, "vol_model=local"), want.Price, want.Vega*tenthOfAPoint/2)
		wantNear(t, terms+" simulated", rough.price(terms, "vol_model=local model=monte-carlo seed=1"), want.Price, want.Vega*tenthOfAPoint)
		wantGreeksWithin(t, terms+" on a rough surface", rough.value(Shock{}, true, terms, "vol_model=local"), want, 0.03)
	}
}

func TestADigitalIsASpreadOfPublishedCalls(t *testing.T) {
	d := curvedDesk(t)
	for _, underlying := range []string{"underlying=A", "underlying=D"} {
		spread := (d.price(underlying, "strike=104.999") - d.price(underlying, "strike=105.001")) / 0.002
		wantNear(t, underlying, d.price(underlying, "product=cash-or-nothing cash=1 strike=105"), spread, 1e-7)
		for _, power := range []string{"power=2 strike=11000", "power=-1 strike=0.01 type=put", "power=0.5 strike=9 type=put"} {
			want := d.price(underlying, "product=power model=pde", power)
			wantNear(t, power, d.price(underlying, "product=power", power), want, 1e-4*want)
		}
	}
}

func TestInPlusOutIsThePublishedVanilla(t *testing.T) {
	smooth, linear := curvedDesk(t), newDesk(t, curvedMarket(t, market.Conventions{Linear: true}, nil))
	for _, d := range []desk{smooth, linear} {
		for _, terms := range []string{"strike=103", "strike=103 underlying=D type=put", "strike=103 underlying=D dividend_model=spot-drop"} {
			for _, knock := range []string{"barrier=120 barrier_type=up", "barrier=30 barrier_type=down", "barrier=85 barrier2=125 barrier_type=double"} {
				for _, shock := range []Shock{{}, {Spot: -0.1, Vol: 0.03, Rate: 0.01, Days: 60}} {
					in, out := d.value(shock, true, terms, "product=barrier", knock+"-in"), d.value(shock, true, terms, "product=barrier", knock+"-out")
					want := d.value(shock, true, terms)
					wantNear(t, terms+" "+knock, in.Price+out.Price, want.Price, 1e-9)
					wantNear(t, terms+" "+knock+": delta", in.Delta+out.Delta, want.Delta, 5e-3)
					wantNear(t, terms+" "+knock+": vega", in.Vega+out.Vega, want.Vega, 3e-3)
				}
			}
		}
	}
}

func TestGreeksAreTheSlopesOfScenarios(t *testing.T) {
	d := curvedDesk(t)
	for _, contract := range []string{
		"product=barrier strike=100 barrier=125 barrier_type=up-out rebate=1", "product=barrier strike=100 barrier=88 barrier_type=down-in underlying=D",
		"product=touch cash=10 barrier=85 barrier2=120 barrier_type=double-in paid=touch", "product=cash-or-nothing cash=10 strike=95",
		"product=asian-rate strike=100 fixings=2026-05-04|2026-07-02|2026-09-02", "product=lookback-floating running_min=90",
		"product=compound strike=6 type2=put strike2=100 expiry2=2027-03-02 underlying=D", "type=put strike=100 style=bermudan exercise_dates=2026-06-01|2026-09-02",
	} {
		at := func(shock Shock) float64 { return d.value(shock, false, contract).Price }
		v := d.value(Shock{}, true, contract)
		wantNear(t, contract+" without Greeks", at(Shock{}), v.Price, 0)
		wantNear(t, contract+" after a tiny shock", at(Shock{Spot: 1e-12}), v.Price, 1e-8)
		up, down := at(Shock{Spot: 0.004}), at(Shock{Spot: -0.004})
		wantGreeksWithin(t, contract, v, Valuation{
			Delta: (up - down) / 0.8, Gamma: (up - 2*v.Price + down) / 0.16, Vega: (at(Shock{Vol: 0.002}) - at(Shock{Vol: -0.002})) / 0.4,
			Rho: (at(Shock{Rate: 0.002}) - at(Shock{Rate: -0.002})) / 0.4, RhoYield: v.RhoYield, Theta: 2*(at(Shock{Days: 1})-v.Price) - (at(Shock{Days: 2})-v.Price)/2,
		}, 0.03)
	}
}

func TestEveryProductSurvivesHarshScenarios(t *testing.T) {
	d := curvedDesk(t)
	shocks := []Shock{{Spot: -0.6, Vol: 0.4}, {Spot: 0.5, Vol: -0.2, Days: 30}, {Vol: -1}, {Spot: 0.05, Days: 1000}}
	for i, contract := range exoticContracts {
		for _, shock := range []Shock{shocks[i%2], shocks[2+i/2%2]} {
			if v := d.value(shock, false, contract, "underlying=D"); !(v.Price >= 0 && v.Price < 1e4) {
				t.Errorf("%s is worth %v under %+v", contract, v.Price, shock)
			}
		}
	}
}

func TestAnAmericanKeepsItsFloorInAScenario(t *testing.T) {
	// The volatility at this strike falls so fast that the earlier put is worth more at its own.
	d := newDesk(t, curvedMarket(t, market.Conventions{}, func(data *market.Data) {
		data.Surfaces["A"] = market.NewSurface([]market.VolQuote{{Days: 30, At: 100, Vol: 0.6}, {Days: 184, At: 100, Vol: 0.245}}, false)
	}))
	const put = "type=put strike=100 style=american"
	for _, shock := range []Shock{{}, {Spot: 1e-9}, {Spot: -0.03, Vol: 0.01, Rate: 0.01, Days: 2}} {
		wantNear(t, fmt.Sprint(shock), d.value(shock, false, put).Price, d.value(shock, false, put, "expiry=2026-04-01").Price, 1e-12)
	}
}

func TestAFreeExtensionHoldsBothVanillas(t *testing.T) {
	d := curvedDesk(t)
	for _, market := range []string{"underlying=A", "underlying=A vol_model=term", "underlying=D"} {
		const extendible = "product=extendible strike=100 strike2=108 expiry2=2027-06-01"
		later := d.price(market, "strike=108 expiry=2027-06-01 vol_model=flat")
		if free := d.price(market, extendible); free < later-1e-4 {
			t.Errorf("%s: %v is below the later vanilla, %v", market, free, later)
		}
		wantNear(t, market+": too dear", d.price(market, extendible, "fee=1000"), d.price(market, "strike=100 vol_model=flat"), 3e-4)
		wantNear(t, market+": a free compound", d.price(market, "product=compound strike=1e-9 type2=call strike2=108 expiry2=2027-06-01"), later, 3e-4)
	}
}

func TestEachAssetIsOnItsOwnCurves(t *testing.T) {
	d := curvedDesk(t)
	pesos, dollars := d.value(Shock{}, false, "strike=100"), d.value(Shock{}, false, "strike=100 underlying=B")
	convert := math.Exp((dollars.Rate - pesos.Rate) * pesos.Years)
	const quanto = "product=quanto underlying=B currency=MXN strike=100 fx_rate=1 fx_vol=0.1 correlation=0"
	wantNear(t, "quanto", d.price(quanto), convert*dollars.Price, 1e-12)
	if v := d.pricer.Value(d.series(quanto, "vol_model=flat"), false); v.Status != Warning || math.Abs(v.Price-dollars.Price) > 1e-12 {
		t.Errorf("the flat quanto is %s at %v, want a warning at %v", v.Status, v.Price, dollars.Price)
	}
	for _, second := range []string{"B", "D"} {
		forward := d.value(Shock{}, false, "strike=100 underlying="+second).Forward
		spread := "product=spread strike=0 underlying2=" + second
		wantNear(t, spread, d.price(spread)-d.price(spread, "type=put"), (pesos.Forward-forward)*math.Exp(-pesos.Rate*pesos.Years), 1e-8)
	}
	// Volatilities that are high on different dates are less correlated at expiry, which only the simulation's steps show directly.
	const knockOut = "product=barrier strike=100 barrier=92 barrier_type=down-out underlying2=B correlation=-0.95"
	simulated := d.value(Shock{}, false, knockOut, "model=monte-carlo paths=100000 seed=1")
	wantNear(t, knockOut, d.price(knockOut), simulated.Price, 3*simulated.StdErr)
	exchange := "product=spread strike=0 underlying2=B correlation=1"
	wantNear(t, exchange, d.price(exchange), d.price(exchange, "product=basket weight=1 weight2=-1 model=monte-carlo seed=1"), 0.02)
	if term, flat := d.price(exchange), d.price(exchange, "vol_model=flat rate=0.06"); term < flat+0.5 {
		t.Errorf("an exchange of twins is worth %v by term, and %v flat", term, flat)
	}
}

func TestFlatIsThePriceAtTheExpirysOwnNumbers(t *testing.T) {
	d, first := curvedDesk(t), newDesk(t, curvedMarket(t, market.Conventions{Format: 1}, nil))
	for _, contract := range exoticContracts {
		if strings.Contains(contract, "spot2") || strings.Contains(contract, threeAssets) {
			continue
		}
		flat := d.value(Shock{}, false, contract, "vol_model=flat")
		cells := d.value(Shock{}, false, contract, fmt.Sprintf("vol=%v rate=%v", flat.Vol, flat.Rate))
		if old := first.value(Shock{}, false, contract); cells.Price != flat.Price || cells.Model != flat.Model || old.Price != flat.Price {
			t.Errorf("%s: %v flat, %v from cells and %v in the first release", contract, flat.Price, cells.Price, old.Price)
		}
	}
}

func TestAFlatCompoundReadsItsVolatilityAsTheFirstReleaseDid(t *testing.T) {
	surface := market.NewSurface([]market.VolQuote{{Days: 365, At: 0.25, Vol: 0.3}, {Days: 365, At: 0.75, Vol: 0.2}}, true)
	d := newDesk(t, curvedMarket(t, market.Conventions{Linear: true}, func(data *market.Data) { data.Surfaces["C"] = surface }))
	const compound = "underlying=C product=compound strike=5 type2=call strike2=105 expiry2=2027-03-02 vol_model=flat"
	got := d.value(Shock{}, false, compound)
	want := d.value(Shock{}, false, compound, fmt.Sprintf("rate=%v yield=%v", got.Rate, got.Yield))
	wantNear(t, "vol", got.Vol, want.Vol, 1e-12)
	if got.Vol <= 0.2 || got.Vol >= 0.3 {
		t.Errorf("the vol is %v, which no forward would move", got.Vol)
	}
}

func TestNoFallToFlatIsSilent(t *testing.T) {
	const knockOut = "product=barrier strike=100 barrier=90 barrier_type=down-out "
	d := newDesk(t, curvedMarket(t, market.Conventions{}, func(data *market.Data) {
		data.Surfaces["B"] = market.NewSurface([]market.VolQuote{{Days: 30, At: 100, Vol: 0.5}, {Days: 60, At: 100, Vol: 0.3}, {Days: 184, At: 100, Vol: 0.3}}, false)
		data.Surfaces["C"] = market.NewSurface([]market.VolQuote{{Days: 30, At: 100, Vol: 0}, {Days: 184, At: 100, Vol: 0.3}}, false)
	}))
	for pairs, want := range map[string]struct {
		status Status
		text   string
	}{
		knockOut + "model=closed-form":                                    {Warning, "so this price is flat"},
		knockOut + "model=closed-form vol_model=local":                    {Rejected, "use one of: auto, pde, monte-carlo"},
		"strike=100 style=american model=crr vol_model=term":              {Rejected, "use one of: auto, pde."},
		knockOut + "underlying=B":                                         {Warning, "were moved by up to 5.36 points"},
		knockOut + "underlying=C":                                         {Warning, "include a zero"},
		"product=power power=-10 strike=1e-20 expiry=2028-03-01":          {Rejected, "has no mean"},
		"strike=100 style=american vol_model=local model=pde nodes=20000": {Rejected, "the most that pde takes"},
	} {
		if v := d.pricer.Value(d.series(pairs), false); v.Status != want.status || !strings.Contains(v.Fault.Text, want.text) {
			t.Errorf("%s is %s: %+v", pairs, v.Status, v.Fault)
		}
	}
}
