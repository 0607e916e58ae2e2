package fit_test

import (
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

var today = calendar.NewDate(2026, 3, 2)

// world is the market that quotes are drawn from.
type world struct {
	spot, rate, yield, vol, skew float64
	style                        contract.Style
	dividends                    []market.Dividend
}

// volAt is Gatheral and Jacquier's (2014) surface.
func (w *world) volAt(days, strike float64) float64 {
	years := days / 365
	theta := w.vol * w.vol * years
	z := 0.9 * (math.Log(strike/w.spot) - (w.rate-w.yield)*years) / math.Sqrt(theta*(1+theta))
	return w.vol * math.Sqrt((1+w.skew*z+math.Sqrt((z+w.skew)*(z+w.skew)+1-w.skew*w.skew))/2)
}

func (w *world) contract(s *fit.Series) contract.Contract {
	c := contract.Contract{Underlying: "X", Type: contract.Call, Style: w.style, Strike: s.Strike, Days: &s.Term.Days}
	if s.Put {
		c.Type = contract.Put
	}
	return c
}

func (w *world) value(t testing.TB, s *fit.Series) models.Valuation {
	in := market.Inputs{Spot: &w.spot, Rate: &w.rate, Yield: &w.yield, Dividends: w.dividends, Vol: new(w.volAt(s.Term.Days, s.Strike))}
	return models.Price(w.contract(s), snapshot(t, today, nil), models.Options{Inputs: in, NoGreeks: true})
}

func snapshot(t testing.TB, date calendar.Date, data *market.Data) *market.Snapshot {
	m, err := market.NewSnapshot(date, data, market.Conventions{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// chain lists calls and puts with the inputs of given, and a bid and an ask around the world's price.
func (w *world) chain(t testing.TB, given world, days []float64, strikes int) (c *fit.Chain, truth []float64) {
	c = &fit.Chain{Underlying: "X", Dividends: w.dividends, Terms: market.FitTerms{Currency: "MXN", DayCount: "act/365", DividendModel: "escrowed"}}
	draw := rand.New(rand.NewPCG(5, 6))
	given.style, given.vol = contract.European, 0.2
	for _, d := range days {
		for i := range 2 * strikes {
			z := 5*float64(i/2)/float64(strikes-1) - 3
			s := fit.Series{Term: calendar.Clock{}.InDays(d), Put: i%2 == 1, American: w.style == contract.American, Spot: given.spot, Rate: given.rate, Yield: given.yield}
			s.Strike = math.Round(10*w.spot*math.Exp(z*w.vol*math.Sqrt(d/365))) / 10
			price := w.value(t, &s).Price
			half := 0.005 + 0.01*price
			middle := price + half*(draw.Float64()-0.5)
			s.Forward, s.Bid, s.Ask = given.value(t, &s).Forward, max(math.Floor(100*(middle-half))/100, 0), math.Ceil(100*(middle+half))/100
			c.Series, truth = append(c.Series, s), append(truth, price)
		}
	}
	return c, truth
}

func fitted(t *testing.T, c *fit.Chain, tables, previous *market.Snapshot) (*market.Fit, func(contract.Contract) models.Valuation) {
	if tables == nil {
		tables = snapshot(t, today, nil)
	}
	f := fit.NewFitter(tables, previous, models.KernelAuto).Fit(c)
	if f == nil {
		t.Fatal("there is no fit")
	}
	pricer := models.Pricer{Market: snapshot(t, today, &market.Data{Fits: map[string]*market.Fit{"X": f}})}
	return f, func(c contract.Contract) models.Valuation { return pricer.Price(c, models.Options{NoGreeks: true}) }
}

func unquote(s *fit.Series) { s.Bid, s.Ask = 0, 0 }

func TestTheTrueMarketIsFoundBehindBadInputs(t *testing.T) {
	dividends := []market.Dividend{{ExDate: today + 1, Amount: 0.9}, {ExDate: today + 92, Amount: 0.9}}
	for name, w := range map[string]world{
		"european": {spot: 100, rate: 0.08, yield: 0.02, vol: 0.25, skew: -0.6, style: contract.European},
		"american": {spot: 100, rate: 0.06, yield: 0.004, vol: 0.35, skew: -0.4, style: contract.American, dividends: dividends},
	} {
		t.Run(name, func(t *testing.T) {
			c, truth := w.chain(t, world{spot: 100.6, rate: 0.06, dividends: w.dividends}, []float64{4, 18, 46, 109, 365}, 21)
			spreads := slices.Clone(c.Series)
			const doubled, crossed, stale = 67, 104, 144
			c.Series[doubled].Bid, c.Series[doubled].Ask = 2*c.Series[doubled].Bid, 2*c.Series[doubled].Ask
			c.Series[crossed].Bid, c.Series[crossed].Ask = c.Series[crossed].Ask, c.Series[crossed].Bid
			c.Series[stale].Bid, c.Series[stale].Ask = 0.85*c.Series[stale].Bid, 0.85*c.Series[stale].Ask
			for i := range c.Series {
				if i/2%5 == 4 {
					unquote(&c.Series[i])
				}
			}
			f, value := fitted(t, c, nil, nil)
			if math.Abs(f.Spot-100) > 0.05 || f.GivenSpot != 100.6 {
				t.Errorf("the spot is %v", f.Spot)
			}
			var leftOut, want []float64
			for _, e := range f.Expiries {
				for _, q := range e.Quotes {
					if q.Use.LeftOut() {
						leftOut = append(leftOut, q.Strike)
					}
				}
			}
			for _, i := range []int{doubled, crossed, stale} {
				want = append(want, c.Series[i].Strike)
			}
			if !slices.Equal(leftOut, want) {
				t.Errorf("left out %v, want %v", leftOut, want)
			}
			for i, s := range spreads {
				if v := value(w.contract(&s)); v.Status != models.OK || math.Abs(v.Price-truth[i]) > (s.Ask-s.Bid)/2 {
					t.Errorf("%+v: got %v (%v), want %v", s, v.Price, v.Fault, truth[i])
				}
			}
			if rate := value(w.contract(&spreads[len(spreads)-1])).Rate; math.Abs(rate-w.rate) > 0.005 {
				t.Errorf("the rate for a year is %v", rate)
			}
		})
	}
}

func TestGivenInputsStandUnlessTheQuotesTellAgainstThem(t *testing.T) {
	w := world{spot: 100, rate: 0.07, yield: 0.02, vol: 0.2, skew: -0.5}
	c, truth := w.chain(t, w, []float64{30, 200}, 11)
	for name, quote := range map[string]func(i int, s *fit.Series){
		"settlement prices": func(i int, s *fit.Series) { s.Price = math.Round(1e4*truth[i]) / 1e4 },
		"volatilities":      func(_ int, s *fit.Series) { s.Vol = w.volAt(s.Term.Days, s.Strike) },
	} {
		for i := range c.Series {
			s := &c.Series[i]
			s.Bid, s.Ask, s.Price, s.Vol = 0, 0, 0, 0
			quote(i, s)
		}
		f, value := fitted(t, c, nil, nil)
		for i, s := range c.Series {
			if v := value(w.contract(&s)); f.Spot != 100 || math.Abs(v.Price-truth[i]) > 2e-4 || math.Abs(v.Rate-0.07) > 1e-5 {
				t.Errorf("%s, %+v: got %v at a spot of %v and a rate of %v, want %v", name, s, v.Price, f.Spot, v.Rate, truth[i])
			}
		}
	}
}

func TestAThinExpiryBorrowsItsShape(t *testing.T) {
	w := world{spot: 100, rate: 0.07, vol: 0.25, skew: -0.6}
	days := []float64{30, 60, 90, 120}
	// The table is two points too low, and yesterday's spot was 5% higher.
	tableAt := func(date calendar.Date, spot, shift float64) *market.Snapshot {
		var quotes []market.VolQuote
		for _, d := range days {
			for strike := 60.0; strike <= 130; strike += 5 {
				quotes = append(quotes, market.VolQuote{Days: d + float64(today-date), At: strike * spot / 100, Vol: w.volAt(d, strike) + shift})
			}
		}
		return snapshot(t, date, &market.Data{Spots: map[string]market.Spot{"X": {Price: spot}}, Surfaces: map[string]*market.Surface{"X": market.NewSurface(quotes, false)}})
	}
	twoTrades := func(s *fit.Series) bool { return s.Term.Days == 60 && s.Put && s.Strike > 94 && s.Strike < 102 }
	for _, c := range []struct {
		want             market.Shape
		quoted           func(*fit.Series) bool
		tables, previous *market.Snapshot
		status           models.Status
	}{
		{market.ShapeNeighbours, func(s *fit.Series) bool { return twoTrades(s) || s.Term.Days == 30 || s.Term.Days == 120 }, tableAt(today, 100, 0.1), nil, models.OK},
		{market.ShapeTable, twoTrades, tableAt(today, 100, -0.02), tableAt(today-3, 105, 0.1), models.OK},
		{market.ShapePrevious, twoTrades, nil, tableAt(today-3, 105, -0.02), models.OK},
		{market.ShapePrevious, func(*fit.Series) bool { return false }, nil, tableAt(today-3, 105, 0), models.Warning},
	} {
		chain, _ := w.chain(t, w, days, 11)
		for i := range chain.Series {
			if !c.quoted(&chain.Series[i]) {
				unquote(&chain.Series[i])
			}
		}
		f, value := fitted(t, chain, c.tables, c.previous)
		for _, s := range chain.Series[22:66] {
			v := value(w.contract(&s))
			if shape := f.ShapeAt(s.Term.Days); shape != c.want || v.Status != c.status || math.Abs(v.Vol-w.volAt(s.Term.Days, s.Strike)) > 0.015 {
				t.Errorf("%s, %+v: got %s, %s and a vol of %v, want %v", c.want, s, shape, v.Status, v.Vol, w.volAt(s.Term.Days, s.Strike))
			}
		}
	}
}

// However bad the quotes, every series gets a price, and no two or three of them allow arbitrage.
func TestAnyQuotesGiveSoundPrices(t *testing.T) {
	draw := rand.New(rand.NewPCG(7, 8))
	for round := range 60 {
		w := world{spot: 20 + 500*draw.Float64(), rate: 0.12 * draw.Float64(), vol: 0.08 + 1.2*draw.Float64()*draw.Float64(), skew: 1.6*draw.Float64() - 0.8}
		strikes := 2 + draw.IntN(25)
		c, truth := w.chain(t, w, []float64{1, 2, 9, 30, 31, 400, 1500}, strikes)
		kept, spoilt, noise := 0.1+draw.Float64(), 0.3*draw.Float64(), 0.1*draw.Float64()
		for i := range c.Series {
			s := &c.Series[i]
			if round%2 == 0 {
				s.Bid, s.Ask, s.Price = 0, 0, math.Round(100*truth[i]*math.Exp(noise*draw.NormFloat64()))/100
			}
			if by := math.Exp(2 * draw.NormFloat64()); draw.Float64() < spoilt {
				s.Bid, s.Ask, s.Price = by*s.Bid, by*s.Ask, by*s.Price
			}
			if draw.Float64() > kept {
				s.Bid, s.Ask, s.Price = 0, 0, 0
			}
		}
		_, value := fitted(t, c, nil, nil)
		for _, days := range []float64{1, 2, 9, 30, 31, 400, 1500} {
			var lastPut, lastSlope float64
			step := w.spot / 100
			for strike := step; strike < 3*w.spot; strike += step {
				v := value(w.contract(&fit.Series{Term: calendar.Term{Days: days}, Strike: strike, Put: true}))
				slope := (v.Price - lastPut) / step
				if v.Status != models.OK && v.Code() != models.Doubtful && v.Code() != models.OffQuote || slope < lastSlope-1e-9 {
					t.Fatalf("round %d, %g days, strike %g: %s %v, with a slope of %g after %g", round, days, strike, v.Status, v.Fault, slope, lastSlope)
				}
				lastPut, lastSlope = v.Price, slope
			}
		}
	}
}

func TestAnAmericanPriceRisesWithItsExpiry(t *testing.T) {
	// A steep short smile and a noisy short forward each make a flat valuation fall with time.
	f := &market.Fit{
		Terms: market.FitTerms{Currency: "MXN", DayCount: "act/365", DividendModel: "escrowed"}, Spot: 100, GivenSpot: 100,
		Curve:    &market.Curve{Days: []float64{1}, Rates: []float64{0.1}},
		Forwards: &market.Forwards{Days: []float64{30, 60, 400}, Prices: []float64{99.5, 101.6, 111}},
		Surface:  market.NewSurface([]market.VolQuote{{Days: 30, Vol: 0.4}, {Days: 60, Vol: 0.29}, {Days: 400, Vol: 0.13}}, false),
	}
	pricer := models.Pricer{Market: snapshot(t, today, &market.Data{Fits: map[string]*market.Fit{"X": f}})}
	for strike := 90.0; strike < 140; strike += 5 {
		last := 0.0
		for _, days := range []float64{30, 45, 60, 400} {
			c := contract.Contract{Underlying: "X", Type: contract.Put, Style: contract.American, Strike: strike, Days: &days}
			v := pricer.Price(c, models.Options{})
			if plain := pricer.Price(c, models.Options{NoGreeks: true}); v.Status != models.OK || v.Price < last-3e-4 || plain.Price != v.Price {
				t.Errorf("strike %g, %g days: %v (%v without Greeks) after %v", strike, days, v.Price, plain.Price, last)
			}
			if days != 45 {
				last = v.Price
			}
		}
	}
}

func TestAnotherMonthsFutureIsNoFloor(t *testing.T) {
	f := &market.Fit{
		Terms: market.FitTerms{Currency: "MXN", DayCount: "act/365", DividendModel: "escrowed", OnFuture: true}, Spot: 110, GivenSpot: 110,
		Curve:    &market.Curve{Days: []float64{1}, Rates: []float64{0.1}},
		Forwards: &market.Forwards{Days: []float64{30, 200}, Prices: []float64{110, 100}},
		Surface:  market.NewSurface([]market.VolQuote{{Days: 30, Vol: 0.1}, {Days: 200, Vol: 0.1}}, false),
		Expiries: []market.FittedExpiry{{Days: 30}, {Days: 200}},
	}
	c := contract.Contract{Underlying: "X", Type: contract.Call, Style: contract.American, Strike: 70, Days: new(200.0)}
	m := snapshot(t, today, &market.Data{Fits: map[string]*market.Fit{"X": f}})
	if v := models.Price(c, m, models.Options{Model: "black-76"}); math.Abs(v.Price-30) > 1e-6 {
		t.Errorf("got %v (%v), want the 30 that exercise pays", v.Price, v.Fault)
	}
}

func TestCallsAloneShowThatTheSpotIsOld(t *testing.T) {
	w := world{spot: 100, rate: 0.04, vol: 0.2, skew: -0.6}
	c, _ := w.chain(t, world{spot: 99.2, rate: 0.04}, []float64{7, 35}, 11)
	for _, s := range []fit.Series{c.Series[0], c.Series[22]} {
		for s.Strike = 40; s.Strike < 80; s.Strike += 5 {
			price := w.value(t, &s).Price
			s.Bid, s.Ask = price-0.1, price+0.1
			c.Series = append(c.Series, s)
		}
	}
	c.Series = slices.DeleteFunc(c.Series, func(s fit.Series) bool { return s.Put })
	f, value := fitted(t, c, nil, nil)
	for _, s := range c.Series {
		if v := value(w.contract(&s)); math.Abs(f.Spot-100) > 0.05 || v.Status != models.OK || v.Price < s.Bid || v.Price > s.Ask {
			t.Errorf("%+v: got %v (%v) at a spot of %v", s, v.Price, v.Fault, f.Spot)
		}
	}
}

func TestAnExpiryThatLosesManyQuotesIsDoubtful(t *testing.T) {
	w := world{spot: 100, rate: 0.04, vol: 0.2, skew: -0.6}
	c, _ := w.chain(t, w, []float64{30, 200}, 11)
	for i := 0; i < 22; i += 2 {
		s := &c.Series[i]
		s.Bid, s.Ask = s.Ask, s.Bid
	}
	_, value := fitted(t, c, nil, nil)
	for _, s := range c.Series {
		if v := value(w.contract(&s)); v.Rejected() || (v.Code() == models.Doubtful) != (s.Term.Days == 30) {
			t.Errorf("%+v: got %s (%v)", s, v.Status, v.Fault)
		}
	}
}

func TestQuotesLeftOutSideBySideAreOffQuote(t *testing.T) {
	w := world{spot: 100, rate: 0.04, vol: 0.2, skew: -0.6}
	c, _ := w.chain(t, w, []float64{200}, 21)
	const first, second, lone = 11, 13, 25
	for _, i := range []int{first, second, lone} {
		c.Series[i].Bid, c.Series[i].Ask = 2*c.Series[i].Bid, 2*c.Series[i].Ask
	}
	f, _ := fitted(t, c, nil, nil)
	day := snapshot(t, today, &market.Data{Fits: map[string]*market.Fit{"X": f}})
	for i, s := range c.Series {
		own := market.Inputs{Quote: market.Quote{Bid: &s.Bid, Ask: &s.Ask}}
		if v := models.Price(w.contract(&s), day, models.Options{Inputs: own, NoGreeks: true}); (v.Code() == models.OffQuote) != (i == first || i == second) {
			t.Errorf("series %d: got %s (%v)", i, v.Status, v.Fault)
		}
	}
}

func TestAnExpiryUnderTheWrongDateSpoilsNoOther(t *testing.T) {
	w, days := world{spot: 100, rate: 0.05, vol: 0.2, skew: -0.6}, []float64{20, 50, 80, 110, 200}
	for _, wrong := range []struct{ at, days float64 }{{20, 70}, {50, 150}, {80, 140}, {110, 30}, {200, 50}} {
		c, truth := w.chain(t, w, days, 11)
		for i := range c.Series {
			if s := &c.Series[i]; s.Term.Days == wrong.at {
				price := w.value(t, &fit.Series{Term: calendar.Term{Days: wrong.days}, Strike: s.Strike, Put: s.Put}).Price
				s.Bid, s.Ask = 0.99*price, 1.01*price
			}
		}
		_, value := fitted(t, c, nil, nil)
		for i, s := range c.Series {
			if v := value(w.contract(&s)); (v.Code() == models.Doubtful) != (s.Term.Days == wrong.at) || s.Term.Days != wrong.at && math.Abs(v.Price-truth[i]) > s.Ask-s.Bid {
				t.Errorf("%v, %+v: got %v (%v), want %v", wrong, s, v.Price, v.Fault, truth[i])
				break
			}
		}
	}
}
