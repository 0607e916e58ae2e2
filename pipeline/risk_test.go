package pipeline

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/valuador/valuador/writers"
)

const riskBook = `id,underlying,currency,contract_size,type,strike,expiry,spot,vol,rate,yield
C,ACME,MXN,100,call,105,2026-08-31,100,0.2,0.05,0.02
P,ACME,MXN,100,put,95,2026-06-01,100,0.3,0.06,0.02
B,BETA,MXN,,put,40,2026-08-31,42,0.35,0.05,0
U,SPY,USD,10,call,500,2026-06-01,510,0.15,0.04,0.01
BAD,ACME,MXN,100,call,,2026-06-01,100,0.2,0.05,0.02
`

var (
	acmeCall = european{1, 105, 182, 100, 0.2, 0.05, 0.02}
	acmePut  = european{-1, 95, 91, 100, 0.3, 0.06, 0.02}
	betaPut  = european{-1, 40, 182, 42, 0.35, 0.05, 0}
	spyCall  = european{1, 500, 91, 510, 0.15, 0.04, 0.01}
)

// slope differentiates the price by one input of o, with a five-point stencil.
func (o *european) slope(input *float64, step float64) float64 {
	defer func(x float64) { *input = x }(*input)
	at, sum := *input, 0.0
	for i, weight := range []float64{1, -8, 0, 8, -1} {
		*input = at + float64(i-2)*step
		sum += weight * o.price()
	}
	return sum / (12 * step)
}

// greeks are those of a number of units: vega and rho for a point, and theta for a day.
func (o european) greeks(units float64) figures {
	delta, years := o.slope(&o.spot, 0.01), o.days/365
	vega := o.slope(&o.vol, 1e-4)
	return figures{
		"value": units * o.price(), "delta": units * delta, "hedge": -units * delta, "delta_cash": units * delta * o.spot,
		"gamma": units * vega / (o.spot * o.spot * o.vol * years), "vega": units * vega / 100,
		"theta": -units * o.slope(&o.days, 0.01), "rho": units * o.slope(&o.rate, 1e-4) / 100,
	}
}

func shares(units, spot float64) figures {
	return figures{"value": units * spot, "delta": units, "hedge": -units, "delta_cash": units * spot, "gamma": 0, "vega": 0, "theta": 0, "rho": 0}
}

func sumOf(parts ...figures) figures {
	total := figures{}
	for _, part := range parts {
		for header, x := range part {
			total[header] += x
		}
	}
	return total
}

// noUnits empties the figures that are in units of an underlying, which a total cannot add up.
var noUnits = figures{"delta": math.NaN(), "gamma": math.NaN(), "hedge": math.NaN()}

func (h *harness) publish() string {
	h.Helper()
	outcome, err := Run(h.Context(), h.settings, h.env())
	h.check(err)
	return outcome.Folder
}

func (h *harness) risk(positions string, r RiskRequest, leftOut int) *writers.Chart {
	h.Helper()
	r.Positions = h.file("positions.csv", "portfolio,id,quantity\n"+positions)
	plot, got, err := Risk(h.Context(), h.settings, h.env(), &r)
	if h.check(err); got != leftOut {
		h.Errorf("%d positions were left out, want %d:\n%s", got, leftOut, h.log.String())
	}
	return plot
}

func TestRiskAddsUpGreeksAndHedges(t *testing.T) {
	h := newHarness(t, riskBook)
	const positions = "a,C,10\na,P,-4\na,acme,-250\na,B,300\na,U,2\nb,C,-1\na,C,5\n"
	acme := sumOf(acmeCall.greeks(1500), acmePut.greeks(-400), shares(-250, 100))
	day := h.publish()

	h.risk(positions, RiskRequest{Folder: day}, 0)
	got := h.table(3, 7)
	got.want("a,ACME,MXN", 1e-5, acme)
	got.want("a,BETA,MXN", 1e-5, betaPut.greeks(300))
	got.want("a,TOTAL,MXN", 1e-5, sumOf(acme, betaPut.greeks(300), noUnits))
	got.want("a,TOTAL,USD", 1e-5, sumOf(spyCall.greeks(20), noUnits))
	got.want("b,ACME,MXN", 1e-5, acmeCall.greeks(-100))

	h.risk(positions, RiskRequest{Folder: day, Portfolio: "a", ByPosition: true}, 0)
	got = h.table(4, 7)
	got.want("a,ACME,C,MXN", 1e-5, acmeCall.greeks(1500))
	got.want("a,ACME,acme,MXN", 0, shares(-250, 100))
}

func TestRiskRevaluesEveryScenario(t *testing.T) {
	h := newHarness(t, riskBook)
	// After 120 days the put has expired, and the call has not.
	r := RiskRequest{Folder: h.publish(), Spot: []float64{-0.2, 0, 0.1}, Vol: []float64{-0.05, 0.1}, Rate: []float64{0, 0.01}, Days: []int{0, 7, 120}}
	h.risk("a,C,10\na,P,-4\na,ACME,-250\n", r, 0)
	got, today := h.table(7, 2*36), 1000*acmeCall.price()-400*acmePut.price()-250*100
	for _, spot := range r.Spot {
		for _, vol := range r.Vol {
			for _, rate := range r.Rate {
				for _, days := range r.Days {
					gain := func(o european) float64 {
						return european{o.sign, o.strike, o.days - float64(days), o.spot * (1 + spot), o.vol + vol, o.rate + rate, o.yield}.price() - o.price()
					}
					change := 1000*gain(acmeCall) - 400*gain(acmePut) - 250*100*spot
					got.want(fmt.Sprintf("a,ACME,MXN,%g,%g,%g,%d", spot, vol, rate, days), 1e-6, figures{"change": change, "value": today + change})
				}
			}
		}
	}
}

func TestRiskShocksAQuotesImpliedVolatility(t *testing.T) {
	h := newHarness(t, fmt.Sprintf("id,underlying,type,strike,days,spot,rate,yield,market_price\nC,ACME,call,105,182,100,0.05,0.02,%v\n", acmeCall.price()))
	h.risk("a,C,1\n", RiskRequest{Folder: h.publish(), Spot: []float64{0.1}, Vol: []float64{0.05}}, 0)
	h.table(2, 2).want("a,ACME", 1e-6, figures{"change": european{1, 105, 182, 110, 0.25, 0.05, 0.02}.price() - acmeCall.price()})
}

func TestRiskTakesAnOverrideAsTheValueAndNotAsAGain(t *testing.T) {
	h := newHarness(t, riskBook)
	h.settings.Market = filepath.Dir(h.file("overrides.csv", "id,price,reason\nC,9,committee\n"))
	h.risk("a,C,1\n", RiskRequest{Folder: h.publish(), Spot: []float64{0, 0.1}}, 0)
	got, gain := h.table(4, 4), 100*(european{1, 105, 182, 110, 0.2, 0.05, 0.02}.price()-acmeCall.price())
	got.want("a,ACME,MXN,0", 1e-6, figures{"value": 900, "change": 0})
	got.want("a,ACME,MXN,0.1", 1e-6, figures{"value": 900 + gain, "change": gain})
}

func TestRiskValuesSharesAtTheSpotsTable(t *testing.T) {
	h := newHarness(t, riskBook)
	h.settings.Market = filepath.Dir(h.file("spots.csv", "underlying,spot\nACME,100.5\nGAMMA,7\n"))
	h.risk("a,ACME,10\nb,GAMMA,-3\n", RiskRequest{Folder: h.publish()}, 0)
	got := h.table(2, 4)
	got.want("a,ACME", 0, shares(10, 100.5))
	got.want("b,GAMMA", 0, shares(-3, 7))
}

func TestRiskAttributesAChangeToTheEarlierGreeks(t *testing.T) {
	h := newHarness(t, riskBook)
	monday := h.publish()
	h.settings.Date += 3
	h.settings.Inputs[0] = h.file("thursday.csv", `id,underlying,currency,contract_size,type,strike,expiry,spot,vol,rate,yield
C,ACME,MXN,100,call,105,2026-08-31,102,0.215,0.052,0.017
NEW,ACME,MXN,100,call,110,2026-08-31,102,0.2,0.052,0.017
`)
	thursday := h.publish()
	h.risk("a,C,10\na,ACME,-250\na,NEW,1\n", RiskRequest{Folder: thursday, Since: monday, ByPosition: true}, 1)
	h.wantLogged("row 4", "NEW", "2026-03-02")

	before, after := acmeCall, european{1, 105, 179, 102, 0.215, 0.052, 0.017}
	g, yieldRho := before.greeks(1000), 1000*before.slope(&before.yield, 1e-4)/100
	call := figures{"delta": 2 * g["delta"], "gamma": 2 * 2 * g["gamma"] / 2, "vega": 1.5 * g["vega"], "theta": 3 * g["theta"], "rho": 0.2*g["rho"] - 0.3*yieldRho}
	change := 1000 * (after.price() - before.price())
	call["remainder"] = change - call["delta"] - call["gamma"] - call["vega"] - call["theta"] - call["rho"]
	call["previous"], call["value"], call["change"] = g["value"], g["value"]+change, change
	stock := figures{"previous": -25000, "value": -25500, "change": -500, "delta": -500, "gamma": 0, "vega": 0, "theta": 0, "rho": 0, "remainder": 0}
	got := h.table(4, 3)
	got.want("a,ACME,C,MXN", 1e-5, call)
	got.want("a,ACME,ACME,MXN", 0, stock)
	got.want("a,TOTAL,,MXN", 1e-5, sumOf(call, stock))

	_, _, err := Risk(t.Context(), h.settings, h.env(), &RiskRequest{Folder: monday, Since: thursday, Positions: h.file("p.csv", "id,quantity\nC,1\n")})
	h.wantRefusal(err, "swap the two folders")
}

func TestRiskNamesAndLeavesOutWhatItCannotValue(t *testing.T) {
	h := newHarness(t, riskBook+"WILD,ACME,MXN,100,call,100,2026-06-01,100,4.9,0.05,0.02\n")
	day := h.publish()
	h.risk("a,NOPE,1\na,C,1\na,BAD,1\n", RiskRequest{Folder: day}, 2)
	h.wantLogged("row 2", "NOPE", "row 4", "BAD")
	h.table(3, 2).want("a,ACME,MXN", 1e-5, acmeCall.greeks(100))

	// A volatility above 5 is refused. A position refused under one shock is in no scenario, so that the lines compare.
	h.risk("a,WILD,1\na,C,1\n", RiskRequest{Folder: day, Vol: []float64{0, 0.2, 0.3, -0.1}}, 1)
	h.wantLogged("WILD", "--vol=0.2")
	h.table(5, 8).want("a,ACME,MXN,0,0", 1e-6, figures{"value": 100 * acmeCall.price(), "change": 0})
}

func TestRiskPlotsThePayoffTodayAndAtTheFirstExpiry(t *testing.T) {
	h := newHarness(t, riskBook)
	day := h.publish()
	plot := h.risk("a,C,-1\na,P,1\na,ACME,100\n", RiskRequest{Folder: day, Payoff: true}, 0)
	if len(plot.Lines) != 2 || !slices.Contains(plot.Lines[1].X, 95) {
		t.Fatalf("want two lines, with a point at the put's strike: got %+v", plot)
	}
	for i, days := range []float64{0, 91} {
		for k, spot := range plot.Lines[i].X {
			call, put := acmeCall, acmePut
			call.spot, call.days, put.spot, put.days = spot, call.days-days, spot, put.days-days
			want := 100 * (put.price() - acmePut.price() - call.price() + acmeCall.price() + spot - 100)
			if got := plot.Lines[i].Y[k]; !(math.Abs(got-want) < 1e-8) {
				t.Errorf("after %g days at %g: got %v, want %v", days, spot, got, want)
			}
		}
	}
	_, _, err := Risk(t.Context(), h.settings, h.env(), &RiskRequest{Folder: day, Payoff: true, Positions: h.file("p.csv", "id,quantity\nC,1\nB,1\n")})
	h.wantRefusal(err, "ACME and BETA")
}

func TestRiskRefusesTooManyScenariosBeforeReadingAnything(t *testing.T) {
	h, shocks := newHarness(t, ""), make([]float64, 47)
	_, _, err := Risk(t.Context(), h.settings, h.env(), &RiskRequest{Spot: shocks, Vol: shocks, Rate: shocks})
	h.wantRefusal(err, "103823 scenarios")
}
