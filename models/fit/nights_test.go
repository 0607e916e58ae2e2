package fit_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/fit"
	"github.com/valuador/valuador/models/market"
)

// vendor fits one underlying night after night. Its expiries are so many days from the first night.
type vendor struct {
	t        *testing.T
	date     calendar.Date
	expiries []float64
	fit      *market.Fit
}

func newVendor(t *testing.T, expiries ...float64) *vendor {
	return &vendor{t: t, date: today - 1, expiries: expiries}
}

// night fits the next weekday on a world's chain, as change leaves it. The inputs lack the world's yield.
func (v *vendor) night(w world, change func(s *fit.Series, truth float64)) {
	for v.date++; v.date.Time().Weekday()%6 == 0; {
		v.date++
	}
	var days []float64
	for i := range v.expiries {
		if d := v.days(i); d > 0 {
			days = append(days, d)
		}
	}
	c, truth := w.chain(v.t, world{spot: w.spot, rate: w.rate}, days, 21)
	for i := range c.Series {
		if change != nil {
			change(&c.Series[i], truth[i])
		}
	}
	if v.fit != nil {
		c.State = v.fit.State
	}
	if v.fit = fit.NewFitter(snapshot(v.t, v.date, nil), nil, models.KernelAuto).Fit(c); v.fit == nil {
		v.t.Fatalf("%s has no fit", v.date)
	}
}

func (v *vendor) days(expiry int) float64 { return v.expiries[expiry] - float64(v.date-today) }

func (v *vendor) put(expiry int, strike float64) models.Valuation {
	m := snapshot(v.t, v.date, &market.Data{Fits: map[string]*market.Fit{"X": v.fit}})
	return models.Price(contract.Contract{Underlying: "X", Type: contract.Put, Strike: strike, Days: new(v.days(expiry))}, m, models.Options{NoGreeks: true})
}

// only keeps the quotes that pass a test.
func only(keep func(s *fit.Series) bool) func(*fit.Series, float64) {
	return func(s *fit.Series, _ float64) {
		if !keep(s) {
			unquote(s)
		}
	}
}

var calm = world{spot: 100, rate: 0.07, vol: 0.2, skew: -0.6}

func isNear(s *fit.Series, strike float64) bool {
	return math.Abs(math.Log(s.Strike/strike)) < 0.12*0.2*math.Sqrt(s.Term.Years)
}

func TestOneQuoteMovesItsOwnLevelMost(t *testing.T) {
	v, higher := newVendor(t, 30, 90, 400), calm
	v.night(calm, nil)
	before := []float64{v.put(0, 100).Vol, v.put(2, 100).Vol, v.put(0, 75).Vol}
	higher.vol = 0.22
	v.night(higher, only(func(s *fit.Series) bool { return s.Term.Days < 30 && s.Put && isNear(s, 100) }))
	own, long, wing := v.put(0, 100).Vol/before[0]-1, v.put(2, 100).Vol/before[1]-1, v.put(0, 75).Vol/before[2]-1
	if own < 0.07 || own > 0.11 || long < 0.02 || long > 0.7*own || wing < 0 || wing > own {
		t.Errorf("a rise of 10%% moved its own volatility by %.3f, a year's by %.3f and a far wing's by %.3f", own, long, wing)
	}
}

func TestAnUnquotedExpiryKeepsItsSmileAndItsDividends(t *testing.T) {
	v, w := newVendor(t, 30, 90, 400), calm
	w.yield = 0.03
	v.night(w, nil)
	for range 4 {
		v.night(w, only(func(s *fit.Series) bool { return s.Term.Days < 30 }))
	}
	for _, strike := range []float64{70, 85, 100, 115} {
		got, want := v.put(2, strike), w.value(t, &fit.Series{Term: calendar.Term{Days: v.days(2)}, Strike: strike, Put: true})
		if got.Status != models.OK || math.Abs(got.Vol-want.Vol) > 0.005 || math.Abs(got.Forward/want.Forward-1) > 0.002 {
			t.Errorf("strike %g: %s, at a volatility of %.4f and a forward of %.2f; want %.4f and %.2f", strike, got.Status, got.Vol, got.Forward, want.Vol, want.Forward)
		}
	}
}

func TestAnEarningsDateStaysInItsExpiry(t *testing.T) {
	const event = 0.06 * 0.06 // between the first two expiries
	v, w := newVendor(t, 17, 24, 52, 115), world{spot: 100, rate: 0.05, vol: 0.25}
	trueVol := func(days float64) float64 {
		if days <= v.days(0) {
			return w.vol
		}
		return math.Sqrt(w.vol*w.vol + event*365/days)
	}
	quote := func(quoted func(s *fit.Series) bool) func(*fit.Series, float64) {
		return func(s *fit.Series, _ float64) {
			if unquote(s); quoted(s) {
				s.Vol = trueVol(s.Term.Days)
			}
		}
	}
	v.night(w, quote(func(*fit.Series) bool { return true }))
	for range 5 {
		v.night(w, quote(func(s *fit.Series) bool { return s.Term.Days == v.days(2) }))
	}
	for expiry := range 4 {
		if got, want := v.put(expiry, 100).Vol, trueVol(v.days(expiry)); math.Abs(got-want) > 0.015 {
			t.Errorf("at %g days the volatility is %.4f, want %.4f", v.days(expiry), got, want)
		}
	}
}

func TestAJumpIsFollowedAtOnceAndASlipIsNot(t *testing.T) {
	four := func(s *fit.Series) bool { return s.Term.Days < 30 && s.Put && s.Strike > 95 && s.Strike < 100.5 }
	v, crash := newVendor(t, 30, 90), calm
	v.night(calm, nil)
	slipped := false
	v.night(calm, func(s *fit.Series, _ float64) {
		if !four(s) {
			unquote(s)
		} else if !slipped {
			s.Bid, s.Ask, slipped = 10*s.Bid, 10*s.Ask, true
		}
	})
	if got, want := v.put(0, 96).Vol, calm.volAt(v.days(0), 96); math.Abs(got-want) > 0.004 {
		t.Errorf("after a slip the volatility is %.4f, want %.4f", got, want)
	}
	crash.vol = 0.4
	v.night(crash, only(func(s *fit.Series) bool { return s.Term.Days < 30 && s.Put && s.Strike > 90 && s.Strike < 100.5 }))
	want := crash.value(t, &fit.Series{Term: calendar.Term{Days: v.days(0)}, Strike: 96, Put: true}).Price
	if got, later := v.put(0, 96).Price, v.put(1, 100).Vol; math.Abs(got/want-1) > 0.015 || later < 0.28 {
		t.Errorf("after a jump the price is %.4f, want %.4f; the next expiry's volatility is %.4f", got, want, later)
	}
}

// peaks counts those of the density of a slice, within four standard deviations.
func peaks(f *market.Fit, expiry int) (count int) {
	slice := f.Smooth.Slices[expiry]
	var density []float64
	for z := -4.0; z < 4; z += 0.05 {
		at := slice.At(z * slice.StdDev())
		density = append(density, at.Density()/math.Sqrt(at.W)*math.Exp(-(at.K+at.W/2)*(at.K+at.W/2)/(2*at.W)))
	}
	for i := 1; i+1 < len(density); i++ {
		if density[i] > density[i-1] && density[i] >= density[i+1] && density[i] > 0.01*slices.Max(density) {
			count++
		}
	}
	return count
}

// Each night has about eight trades, each at the spot of its own hour, and now and then a wild one.
func TestAYearOfAFewTradesADay(t *testing.T) {
	draw, w := rand.New(rand.NewPCG(11, 12)), calm
	v := newVendor(t, 45, 136, 227, 318, 409)
	var errors []float64
	var covered, judged, bumpy, largestState int
	for night := range 240 {
		move := 0.012 * draw.NormFloat64()
		w.spot, w.vol = w.spot*math.Exp(move), w.vol*math.Exp(0.05*math.Log(0.2/w.vol)+0.02*draw.NormFloat64()-move)
		trade := func(s *fit.Series) float64 {
			earlier := w
			earlier.spot *= math.Exp(0.004 * draw.NormFloat64())
			return math.Round(100*earlier.value(t, s).Price*math.Exp(0.02*draw.NormFloat64())) / 100
		}
		v.night(w, func(s *fit.Series, _ float64) {
			if unquote(s); math.Abs(math.Log(s.Strike/w.spot)) < 1.5*w.vol*math.Sqrt(s.Term.Years) && draw.Float64() < 0.1 {
				if s.Trade = trade(s); draw.Float64() < 0.02 {
					s.Trade *= 8
				}
			}
		})
		largestState = max(largestState, len(v.fit.State))
		expiry := len(v.expiries) - 1 - draw.IntN(len(v.fit.Expiries))
		fresh := &fit.Series{Term: calendar.Term{Days: v.days(expiry)}, Strike: 0.97 * w.spot, Put: true}
		got, want := v.put(expiry, fresh.Strike), w.value(t, fresh)
		if math.Abs(got.Forward/want.Forward-1) > 0.02 {
			t.Fatalf("night %d: the forward is %.2f, want %.2f", night, got.Forward, want.Forward)
		}
		if night < 10 || got.Days < 10 {
			continue
		}
		u := v.fit.Uncertainty(v.date, math.Log(fresh.Strike/got.Forward), got.Years)
		greeks := w.valueWithGreeks(t, fresh)
		stdDev := math.Hypot(u.Vol*greeks.vega*want.Vol, u.Forward*greeks.delta*w.spot)
		if judged++; math.Abs(trade(fresh)-got.Price) < 1.645*stdDev {
			covered++
		}
		if errors = append(errors, math.Abs(got.Vol-want.Vol)); peaks(v.fit, len(v.fit.Expiries)-1) > 1 {
			bumpy++
		}
	}
	slices.Sort(errors)
	median, tail, share := errors[len(errors)/2], errors[len(errors)*95/100], float64(covered)/float64(judged)
	if median > 0.005 || tail > 0.015 || share < 0.85 || share > 0.99 || bumpy > 0 || largestState > 20_000 {
		t.Errorf("the error's median is %.4f and its 95th percentile %.4f; the ranges held %.2f; %d densities have two peaks; the state has %d bytes", median, tail, share, bumpy, largestState)
	}
}

type sensitivities struct{ delta, vega float64 }

// valueWithGreeks gives a put's, by Black and Scholes.
func (w *world) valueWithGreeks(t *testing.T, s *fit.Series) sensitivities {
	v := w.value(t, s)
	stdDev := v.Vol * math.Sqrt(v.Years)
	d := math.Log(v.Forward/s.Strike)/stdDev + stdDev/2
	return sensitivities{math.Erfc(d/math.Sqrt2) / 2, w.spot * math.Exp(-d*d/2) * math.Sqrt(v.Years/(2*math.Pi))}
}

func TestAnExchangesEstimatesDoNotOutvoteATrade(t *testing.T) {
	v, traded := newVendor(t, 109, 200), calm
	traded.vol = 0.17
	for range 3 {
		v.night(calm, func(s *fit.Series, truth float64) {
			if s.Bid, s.Ask, s.Price, s.Untraded = 0, 0, math.Round(100*truth)/100, true; s.Term.Days < 110 && !s.Put && isNear(s, 100) {
				s.Price, s.Untraded, s.Volume = math.Round(100*traded.value(t, s).Price)/100, false, 150
			}
		})
		for expiry := range 2 {
			if got, want := v.put(expiry, 96).Vol, traded.volAt(v.days(expiry), 96); math.Abs(got-want) > 0.008 {
				t.Errorf("%s, at %g days: the volatility is %.4f, want %.4f", v.date, v.days(expiry), got, want)
			}
		}
	}
}

func TestThreeStalePutsDoNotOutvoteALiquidExpiry(t *testing.T) {
	for _, vol := range []float64{0.215, 0.23, 0.26, 0.32, 0.45} {
		old := calm
		old.vol = vol
		t.Run(fmt.Sprint(vol), func(t *testing.T) { testStalePuts(t, old) })
	}
}

func testStalePuts(t *testing.T, old world) {
	for name, stale := range map[string]func(s *fit.Series) (quoted, isStale bool){
		"alone in their expiry": func(s *fit.Series) (bool, bool) { return false, s.Put && s.Strike > 88 && s.Strike < 94 },
		"in a wing":             func(s *fit.Series) (bool, bool) { return s.Strike > 96, s.Put && s.Strike < 83.5 },
	} {
		c, truth := calm.chain(t, calm, []float64{46, 53, 109}, 21)
		for i := range c.Series[:42] {
			s := &c.Series[i]
			if quoted, isStale := stale(s); isStale {
				price := old.value(t, s).Price
				s.Bid, s.Ask = 0.99*price, 1.01*price
			} else if !quoted {
				unquote(s)
			}
		}
		_, value := fitted(t, c, nil, nil)
		for i := 42; i < len(c.Series); i++ {
			if s, v := c.Series[i], value(calm.contract(&c.Series[i])); v.Status != models.OK || v.Price < s.Bid || v.Price > s.Ask {
				t.Errorf("%s, %+v: got %v (%v), want %v", name, s, v.Price, v.Fault, truth[i])
				break
			}
		}
	}
}

func TestDividendsThatOnlyTheQuotesShowLeaveTheSpotAlone(t *testing.T) {
	w := calm
	w.dividends = []market.Dividend{{ExDate: today + 100, Amount: 2.5}}
	c, _ := w.chain(t, calm, []float64{74, 165, 256}, 11)
	c.Dividends = nil
	if f, _ := fitted(t, c, nil, nil); f.Spot != 100 {
		t.Errorf("the spot is %v", f.Spot)
	}
}

// Winter gas, and the front month of a volatility index in a panic, have more total variance than the months after them.
func TestEachFutureHasItsOwnForwardAndVariance(t *testing.T) {
	futures := []world{{spot: 32, vol: 1.1}, {spot: 25, vol: 0.6}, {spot: 22, vol: 0.5}}
	for name, model := range map[string]string{"GAS": "black-76", "VIX": ""} {
		c := &fit.Chain{Underlying: name}
		var truth []float64
		for i, w := range futures {
			given := world{spot: 38}
			if model != "" {
				given = w
			}
			own, prices := w.chain(t, given, []float64{30 * float64(i+1)}, 11)
			c.Terms, c.Series, truth = own.Terms, append(c.Series, own.Series...), append(truth, prices...)
		}
		c.Terms.OnFuture = model != ""
		f := fit.NewFitter(snapshot(t, today, nil), nil, models.KernelAuto).Fit(c)
		m := snapshot(t, today, &market.Data{Fits: map[string]*market.Fit{name: f}})
		for i, s := range c.Series {
			option := futures[0].contract(&s)
			option.Underlying = name
			if v := models.Price(option, m, models.Options{Model: model}); v.Status != models.OK || math.Abs(v.Price-truth[i]) > (s.Ask-s.Bid)/2 || f.Spot != f.GivenSpot {
				t.Errorf("%s, %+v: got %v (%v) at a spot of %v, want %v", name, s, v.Price, v.Fault, f.Spot, truth[i])
				break
			}
		}
	}
}

func TestAnExpiryQuotedAtAnotherSpotIsBroughtToTheSameOne(t *testing.T) {
	earlier := calm
	earlier.spot = 104
	c, truth := calm.chain(t, calm, []float64{18, 46, 109}, 11)
	for i := 22; i < 44; i++ {
		price := earlier.value(t, &c.Series[i]).Price
		c.Series[i].Bid, c.Series[i].Ask = 0.99*price, 1.01*price+0.01
	}
	_, value := fitted(t, c, nil, nil)
	for i, s := range c.Series {
		if v := value(calm.contract(&s)); (v.Status == models.OK) == (s.Term.Days == 46) || math.Abs(v.Price-truth[i]) > s.Ask-s.Bid+0.02 {
			t.Errorf("%+v: got %v (%v), want %v", s, v.Price, v.Fault, truth[i])
		}
	}
}

func TestASeriesWithNoQuoteChangesNoFit(t *testing.T) {
	c, _ := calm.chain(t, calm, []float64{30, 200}, 5)
	alone, _ := fitted(t, c, nil, nil)
	others, _ := calm.chain(t, world{spot: 100.5, rate: 0.15}, []float64{3, 30, 90, 900}, 30)
	for _, s := range others.Series {
		unquote(&s)
		c.Series = append(c.Series, s)
	}
	if beside, _ := fitted(t, c, nil, nil); !bytes.Equal(alone.State, beside.State) || !slices.Equal(alone.Forwards.Prices, beside.Forwards.Prices) {
		t.Errorf("the forwards were %v, and are %v", alone.Forwards.Prices, beside.Forwards.Prices)
	}
}

func TestAContractBeyondTheQuotesKeepsItsOwnCarry(t *testing.T) {
	c, _ := calm.chain(t, calm, []float64{30, 200}, 11)
	f, _ := fitted(t, c, nil, nil)
	m, long := snapshot(t, today, &market.Data{Fits: map[string]*market.Fit{"X": f}}), calm.contract(&fit.Series{Term: calendar.Term{Days: 1825}, Strike: 100})
	for _, want := range []struct {
		own         market.Inputs
		rate, carry float64
	}{{market.Inputs{}, 0.07, 0.07}, {market.Inputs{Rate: new(0.09)}, 0.09, 0.09}, {market.Inputs{Yield: new(0.03)}, 0.07, 0.04}} {
		v := models.Price(long, m, models.Options{Inputs: want.own})
		if carry := math.Log(v.Forward/100) / 5; v.Status != models.OK || math.Abs(v.Rate-want.rate) > 0.001 || math.Abs(carry-want.carry) > 0.001 {
			t.Errorf("got a rate of %.4f and a carry of %.4f (%v), want %v and %v", v.Rate, carry, v.Fault, want.rate, want.carry)
		}
	}
}

// However bad the nights, each leaves a state, a finite uncertainty and slices with no arbitrage. One sound night then mends it all.
func TestAnyNightsLeaveASoundMarket(t *testing.T) {
	draw := rand.New(rand.NewPCG(13, 14))
	for round := range 12 {
		w := world{spot: 20 + 500*draw.Float64(), rate: 0.12 * draw.Float64(), vol: 0.08 + 0.8*draw.Float64(), skew: 1.6*draw.Float64() - 0.8}
		v := newVendor(t, 2, 9, 30, 31, 400, 1500)
		for night := range 10 {
			w.spot *= math.Exp(0.1 * draw.NormFloat64() * draw.Float64())
			kept, spoilt, kind := math.Pow(draw.Float64(), 3), 0.5*draw.Float64(), draw.IntN(4)
			v.night(w, func(s *fit.Series, truth float64) {
				by := 1.0
				if draw.Float64() < spoilt {
					by = math.Exp(2 * draw.NormFloat64())
				}
				switch price := math.Round(100*truth*by) / 100; {
				case draw.Float64() > kept && night > 0:
					unquote(s)
				case kind == 0:
					s.Bid, s.Ask = by*s.Bid, by*s.Ask
				case kind == 1:
					s.Bid, s.Ask, s.Trade = 0, 0, price
				default:
					s.Bid, s.Ask, s.Price, s.Untraded = 0, 0, price, kind == 2
				}
			})
			for i, slice := range v.fit.Smooth.Slices {
				for z := -6.0; z < 6; z += 0.1 {
					k := z * slice.StdDev()
					at, u := slice.At(k), v.fit.Uncertainty(v.date, k, slice.Years)
					isAbove := i == 0 || at.W >= v.fit.Smooth.Slices[i-1].At(k).W*(1-1e-9)
					if !(at.Density() > -1e-6 && isAbove && u.Vol > 0 && u.Vol+u.Forward < 100) || v.fit.State == nil {
						t.Fatalf("round %d, night %d, slice %d: %+v, %+v", round, night, i, at, u)
					}
				}
			}
		}
		v.night(w, nil)
		for _, expiry := range []int{2, 4} {
			if got, want := v.put(expiry, w.spot), w.volAt(v.days(expiry), w.spot); got.Status != models.OK || math.Abs(got.Vol/want-1) > 0.02 {
				t.Errorf("round %d: a volatility of %.4f (%v), want %.4f", round, got.Vol, got.Fault, want)
			}
		}
	}
}

func TestADamagedStateIsNoState(t *testing.T) {
	v := newVendor(t, 30, 90)
	v.night(calm, nil)
	c, _ := calm.chain(t, calm, []float64{29, 89}, 11)
	fitter := fit.NewFitter(snapshot(t, today+1, nil), nil, models.KernelAuto)
	want := fitter.Fit(c).State
	for _, damage := range [][2]string{{`"covariance":"`, `"covariance":"AAAAAAAAAAAAAAAA`}, {`"w":"`, `"w":"////////////////`}, {`"anchors":[`, `"anchors":[500,`}, {`{"date"`, `"date"`}} {
		if c.State = bytes.Replace(v.fit.State, []byte(damage[0]), []byte(damage[1]), 1); !bytes.Equal(fitter.Fit(c).State, want) {
			t.Errorf("a state with %s was used", damage[1])
		}
	}
}

// The time for each expiry should not grow with their number.
func BenchmarkExpiries(b *testing.B) {
	for _, count := range []int{3, 30, 300, 3000} {
		days := make([]float64, count)
		for i := range days {
			days[i] = 7 + float64(i*3000/count)
		}
		c, _ := calm.chain(b, calm, days, 11)
		fitter := fit.NewFitter(snapshot(b, today, nil), nil, models.KernelAuto)
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				fitter.Fit(c)
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*count), "µs/expiry")
		})
	}
}
