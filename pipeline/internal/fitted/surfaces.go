package fitted

import (
	"io"
	"math"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/writers"
)

// SurfacesName is the file of a published folder that has each fitted surface by standard tenor and delta.
const SurfacesName = "surfaces.csv"

// A tenor is the same number of days on every date, so that its volatilities make a time series.
var standardTenors = [...]struct {
	name string
	days float64
}{{"1W", 7}, {"2W", 14}, {"1M", 30}, {"2M", 61}, {"3M", 91}, {"6M", 182}, {"9M", 273}, {"1Y", 365}, {"18M", 547}, {"2Y", 730}, {"3Y", 1095}, {"5Y", 1826}}

// alwaysListed is the longest tenor, in days, that is listed though every fitted expiry is shorter.
const alwaysListed = 730

// standardDeltas are forward deltas with no premium adjustment, each with the call's at the same strike.
var standardDeltas = [...]struct {
	name string
	call float64
}{{"10P", 0.9}, {"25P", 0.75}, {"ATM", 0.5}, {"25C", 0.25}, {"10C", 0.1}}

// WriteSurfaces writes [SurfacesName]. Each line is read from the valuation of a European call, so it agrees with the vector.
func WriteSurfaces(w io.Writer, m *market.Snapshot) error {
	var r writers.Record
	r.Text("underlying", "tenor", "days", "delta", "forward", "strike", "vol", "vol_low", "vol_high", "level").End()
	pricer := &models.Pricer{Market: m}
	for _, u := range m.Underlyings() {
		if u.Fit == nil || u.Fit.Smooth == nil || len(u.Fit.Expiries) == 0 {
			continue
		}
		for _, tenor := range standardTenors {
			if tenor.days > max(alwaysListed, u.Fit.Expiries[len(u.Fit.Expiries)-1].Days) {
				break
			}
			atSpot := valueCall(pricer, u, tenor.days, u.Fit.Spot)
			for i := 0; i < len(standardDeltas) && !atSpot.Rejected(); i++ {
				k := moneynessAt(u.Fit, atSpot.Years, standardDeltas[i].call)
				strike := atSpot.Forward * math.Exp(k)
				if v := valueCall(pricer, u, tenor.days, strike); !v.Rejected() {
					low, high := u.Fit.Uncertainty(m.Date(), k, v.Years).VolRange(v.Vol)
					r.Text(u.Name, tenor.name).Number(0, tenor.days).Text(standardDeltas[i].name).
						Number(6, v.Forward, strike, v.Vol, low, high).Number(0, float64(v.Level)).End()
				}
			}
		}
	}
	_, err := w.Write(r.Bytes)
	return err
}

// valueCall values a European call that has the conventions of an underlying's fit.
func valueCall(p *models.Pricer, u *market.Underlying, days, strike float64) models.Valuation {
	terms := &u.Fit.Terms
	c := contract.Contract{
		Underlying: u.Name, Type: contract.Call, Strike: strike, Days: &days,
		Currency: terms.Currency, DayCount: calendar.DayCount(terms.DayCount), Calendar: terms.Calendar,
	}
	o := models.Options{DividendModel: terms.DividendModel, NoGreeks: true}
	if terms.OnFuture {
		o.Model = "black-76"
	}
	if terms.Margined {
		c.Margining, o.Inputs.Rate = contract.FuturesStyle, new(0.0)
	}
	return p.Price(c, o)
}

// moneynessAt is the logarithm of strike ÷ forward at which a call has a delta. With no arbitrage, the delta falls as the strike rises.
func moneynessAt(f *market.Fit, years, callDelta float64) float64 {
	d1, low, high := math.Sqrt2*math.Erfinv(2*callDelta-1), -20.0, 20.0
	for range 45 {
		k := (low + high) / 2
		if variance := f.Smooth.At(k, years).W; variance/2-k > d1*math.Sqrt(variance) {
			low = k
		} else {
			high = k
		}
	}
	return low
}
