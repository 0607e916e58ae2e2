package models_test

import (
	"math"
	"testing"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/market"
)

func day(text string) calendar.Date {
	d, _ := calendar.ParseDate(text)
	return d
}

// pesoMarket is of Monday 2 March 2026.
func pesoMarket(t *testing.T, spot float64, conventions market.Conventions) *market.Snapshot {
	t.Helper()
	m, err := market.NewSnapshot(day("2026-03-02"), &market.Data{
		Spots:   map[string]market.Spot{"USD/MXN": {Price: spot}, "SHARE": {Price: 100}},
		Curves:  map[string]*market.Curve{"BANK": {Days: []float64{1}, Rates: []float64{0.10}}},
		History: map[string][]market.Close{"USD/MXN": {{Date: day("2026-02-27"), Price: 17.39}}, "SHARE": {{Date: day("2026-02-27"), Price: 104}}},
	}, conventions)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func rates(rate, yield float64) models.Options {
	return models.Options{Inputs: market.Inputs{Vol: new(0.11), Rate: &rate, Yield: &yield}}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.10g, want %.10g", what, got, want)
	}
}

func black(forward, strike, stdDev float64) float64 {
	normal := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	d1 := math.Log(forward/strike)/stdDev + stdDev/2
	return forward*normal(d1) - strike*normal(d1-stdDev)
}

// An expiry on 31 March is delivered on 6 April, after Holy Thursday and Good Friday: 29 days of variance, 33 of carry and 35 of discount.
func TestPairsPeriodsAndGreeks(t *testing.T) {
	for _, currency := range []string{"", "USD"} {
		price := func(spot, rate, yield float64) float64 {
			pesos := math.Exp(-rate*35/365) * black(spot*math.Exp((rate-yield)*33/365), 17.3, 0.11*math.Sqrt(29.0/365))
			if currency == "USD" {
				return pesos / spot
			}
			return pesos
		}
		call := contract.Contract{Underlying: "usdmxn", Currency: currency, Type: contract.Call, Strike: 17.3, Expiry: day("2026-03-31")}
		v, at, h := models.Price(call, pesoMarket(t, 17.29, market.Conventions{}), rates(0.08, 0.04)), price(17.29, 0.08, 0.04), 1e-4
		near(t, "price", v.Price, at, 1e-12)
		near(t, "delta", v.Delta, (price(17.29+h, 0.08, 0.04)-price(17.29-h, 0.08, 0.04))/(2*h), 1e-7)
		near(t, "gamma", v.Gamma, (price(17.29+h, 0.08, 0.04)-2*at+price(17.29-h, 0.08, 0.04))/(h*h), 1e-5)
		near(t, "rho", v.Rho, (price(17.29, 0.08+h, 0.04)-price(17.29, 0.08-h, 0.04))/(200*h), 1e-9)
		near(t, "rho_yield", v.RhoYield, (price(17.29, 0.08, 0.04+h)-price(17.29, 0.08, 0.04-h))/(200*h), 1e-9)
		near(t, "rate", v.Rate, 0.08, 1e-12)
		near(t, "yield", v.Yield, 0.04, 1e-12)
	}
}

func TestEarlierFormatsKnowNoPairs(t *testing.T) {
	call := contract.Contract{Underlying: "USD/MXN", Type: contract.Call, Strike: 17.3, Expiry: day("2026-03-31")}
	v := models.Price(call, pesoMarket(t, 17.29, market.Conventions{Format: format.Version(2)}), rates(0.08, 0.04))
	near(t, "price", v.Price, math.Exp(-0.08*29/365)*black(17.29*math.Exp(0.04*29/365), 17.3, 0.11*math.Sqrt(29.0/365)), 1e-12)
}

func TestPayments(t *testing.T) {
	m, year, past := pesoMarket(t, 17.29, market.Conventions{}), day("2027-03-02"), day("2026-02-27")
	call, bank := black(100*math.Exp(0.04), 100, 0.11), func(days float64) float64 { return 1 / (1 + 0.10*days/360) }
	touched := &contract.Touch{Trigger: contract.Trigger{Level: 17, Knock: contract.UpIn}, Cash: 1, Paid: contract.AtTouch}
	knockOut := func(level float64) contract.Payoff {
		return &contract.Barrier{Trigger: contract.Trigger{Level: level, Knock: contract.UpOut}}
	}
	delivered := (17.29*math.Exp(-0.04/365) - 17) * math.Exp(-0.08/365)
	for name, test := range map[string]struct {
		contract.Contract
		want float64
	}{
		"a date":             {contract.Contract{Type: contract.Call, Strike: 100, Expiry: year, Payment: year + 30}, call * math.Exp(-0.08*395/365)},
		"a lag":              {contract.Contract{Type: contract.Call, Strike: 100, Expiry: year, PaymentLag: 4}, call * math.Exp(-0.08*371/365)},
		"a curve":            {contract.Contract{Type: contract.Call, Strike: 100, Expiry: year, DiscountCurve: "bank"}, call * bank(365)},
		"a forward":          {contract.Contract{Payoff: &contract.Forward{}, Strike: 110, Expiry: year}, 100*math.Exp(-0.04) - 110*math.Exp(-0.08)},
		"a zero-coupon":      {contract.Contract{Payoff: &contract.ZeroCoupon{Cash: 95}, Expiry: year, PaymentLag: 1, DiscountCurve: "BANK"}, 95 * bank(366)},
		"exercise today":     {contract.Contract{Type: contract.Put, Style: contract.American, Strike: 200, Expiry: year, PaymentLag: 4, DiscountCurve: "BANK"}, 100 * bank(4)},
		"a touch today":      {contract.Contract{Underlying: "USD/MXN", Payoff: touched, Expiry: year + 2}, math.Exp(-0.08 * 2 / 365)},
		"cash still due":     {contract.Contract{Type: contract.Call, Strike: 100, Expiry: past, PaymentLag: 3}, 4 * math.Exp(-0.08*2/365)},
		"dollars still due":  {contract.Contract{Underlying: "USD/MXN", Type: contract.Call, Strike: 17, Expiry: past}, delivered},
		"a barrier survived": {contract.Contract{Underlying: "USD/MXN", Type: contract.Call, Strike: 17, Expiry: past, Payoff: knockOut(18)}, delivered},
		"knocked out":        {contract.Contract{Underlying: "USD/MXN", Type: contract.Call, Strike: 17, Expiry: past, Payoff: knockOut(17.35)}, 0},
	} {
		if test.Underlying == "" {
			test.Underlying = "SHARE"
		}
		v := models.Price(test.Contract, m, rates(0.08, 0.04))
		if near(t, name, v.Price, test.want, 1e-9); v.Fault != nil {
			t.Errorf("%s: %v", name, v.Fault)
		}
	}
}

// On its issuer's curve, an American option is the one whose rate is the issuer's and whose forward is unchanged.
func TestAmericanOnADiscountCurve(t *testing.T) {
	m, issuer := pesoMarket(t, 17.29, market.Conventions{}), math.Log1p(0.10*365/360)
	put := contract.Contract{Underlying: "SHARE", Type: contract.Put, Style: contract.American, Strike: 103, Expiry: day("2027-03-02")}
	want := models.Price(put, m, rates(issuer, issuer-0.04)).Price
	put.DiscountCurve = "BANK"
	near(t, "price", models.Price(put, m, rates(0.08, 0.04)).Price, want, 1e-9)
}

func TestRefusedPayments(t *testing.T) {
	m, year := pesoMarket(t, 17.29, market.Conventions{}), day("2027-03-02")
	for column, change := range map[models.Column]func(*contract.Contract){
		models.ColPaymentDate:   func(c *contract.Contract) { c.Style, c.Payment = contract.American, year+30 },
		models.ColPaymentLag:    func(c *contract.Contract) { c.PaymentLag = -1 },
		models.ColDiscountCurve: func(c *contract.Contract) { c.DiscountCurve = "NOBODY" },
		models.ColCurrency:      func(c *contract.Contract) { c.Underlying, c.Currency = "USD", "USD" },
		models.ColExpiry:        func(c *contract.Contract) { c.Expiry, c.Payment = day("2026-02-26"), year },
	} {
		put := contract.Contract{Underlying: "SHARE", Type: contract.Put, Strike: 100, Expiry: year}
		change(&put)
		if v := models.Price(put, m, rates(0.08, 0.04)); !v.Rejected() || v.Fault.Column != column {
			t.Errorf("%s: got %v, %v", column, v.Status, v.Fault)
		}
	}
}

func TestPairsDates(t *testing.T) {
	pair, _ := (*market.Snapshot)(nil).CurrencyPair("USD/MXN")
	for _, test := range [][4]string{ // dealt, tenor, expiry, delivery
		{"2026-03-06", "ON", "2026-03-09", "2026-03-11"},
		{"2026-03-09", "1W", "2026-03-17", "2026-03-19"}, // Juárez's birthday
		{"2026-03-02", "1M", "2026-03-31", "2026-04-06"}, // Holy Week
		{"2026-02-25", "1M", "2026-03-27", "2026-03-31"}, // from one month's end to the next
		{"2026-04-28", "1M", "2026-05-27", "2026-05-29"},
		{"2026-10-07", "ON", "2026-10-08", "2026-10-13"}, // Columbus Day
		{"2026-06-30", "ON", "2026-07-01", "2026-07-03"}, // the Federal Reserve opens before a Saturday's holiday
	} {
		tenor, _ := calendar.ParseTenor(test[1])
		if expiry := pair.Expiry(day(test[0]), tenor); expiry != day(test[2]) || pair.Delivery(expiry) != day(test[3]) {
			t.Errorf("%v: got %s and %s", test, expiry, pair.Delivery(expiry))
		}
	}
}

// A call on a call, struck at almost nothing, is the later call. Its first expiry is delivered across a weekend, which must not set the later carry.
func TestCompoundOnAPair(t *testing.T) {
	m, later := pesoMarket(t, 17.29, market.Conventions{}), day("2026-09-02")
	compound := contract.Contract{
		Underlying: "USD/MXN", Type: contract.Call, Strike: 1e-9, Expiry: day("2026-03-05"),
		Payoff: &contract.Compound{Type: contract.Call, Strike: 17.5, Expiry: later},
	}
	want := math.Exp(-0.08*186/365) * black(17.29*math.Exp(0.04*184/365), 17.5, 0.11*math.Sqrt(184.0/365))
	near(t, "price", models.Price(compound, m, rates(0.08, 0.04)).Price, want, 5e-5)
}
