package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/valuador/valuador/models"
)

// simulatedNights publishes a month of a market whose volatility and skew wander, and whose quotes are noisy. Each night shows a
// share of the quotes. It returns the share of the hidden ones that fell within their series' range.
func simulatedNights(t *testing.T, shown, noise float64) (covered float64) {
	s, draw := testSettings(t), rand.New(rand.NewPCG(1, 2))
	s.Fit, s.Inputs, s.Market, s.ExtraColumns = true, []string{filepath.Join(t.TempDir(), "series.csv")}, "", []string{"price_low", "price_high"}
	s.Format, s.CSV.Language = []string{"csv"}, "en"
	spot, level, skew, held, hidden := 100.0, 0.25, -0.12, 0, 0
	for s.Date = march(2); s.Date <= march(31); s.Date++ {
		if day := s.Date.Time().Weekday(); day == time.Saturday || day == time.Sunday || s.Date == march(16) {
			continue
		}
		spot, level, skew = spot*math.Exp(0.012*draw.NormFloat64()), level*math.Exp(0.025*draw.NormFloat64()), skew+0.004*draw.NormFloat64()
		book, fresh := "id,underlying,type,strike,expiry,spot,rate,bid,ask\n", map[string]float64{}
		for _, expiry := range []models.Date{march(81), march(172), march(291)} {
			years := float64(expiry-s.Date) / 365
			for strike := 80.0; strike <= 124; strike += 2 {
				z := math.Log(strike/spot) / (level * math.Sqrt(years))
				deviation := level * math.Exp(skew*z+0.02*z*z+noise*draw.NormFloat64()) * math.Sqrt(years)
				side, sign := "call", 1.0
				if strike < spot {
					side, sign = "put", -1
				}
				d1 := math.Log(spot/strike)/deviation + deviation/2
				price := sign * (spot*math.Erfc(-sign*d1/math.Sqrt2) - strike*math.Erfc(-sign*(d1-deviation)/math.Sqrt2)) / 2
				id, quote := fmt.Sprint(side, strike, expiry), ","
				if half := 2.5*noise*spot*deviation*math.Exp(-d1*d1/2)/math.Sqrt(2*math.Pi) + 0.001; draw.Float64() < shown || s.Date == march(2) {
					quote = fmt.Sprintf("%.3f,%.3f", max(price-half, 0), price+half)
				} else {
					fresh[id] = price
				}
				book += fmt.Sprintf("%s,X,%s,%v,%s,%v,0,%s\n", id, side, strike, expiry, spot, quote)
			}
		}
		if err := os.WriteFile(s.Inputs[0], []byte(book), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := Run(t.Context(), s, testEnv(s.Date.Time().Add(23*time.Hour))); err != nil {
			t.Fatal(err)
		}
		for _, row := range records(filepath.Join(s.Out, s.Date.Compact(), "r001", "vector_"+s.Date.Compact()+".csv")) {
			if price, ok := fresh[row["id"]]; ok {
				if hidden++; numberIn(row, "price_low") <= price && price <= numberIn(row, "price_high") {
					held++
				}
			}
		}
	}
	return float64(held) / float64(hidden)
}

func numberIn(row map[string]string, name string) float64 {
	return orPanic(strconv.ParseFloat(row[name], 64))
}

func TestRangesHoldAboutNineFreshQuotesInTen(t *testing.T) {
	for name, c := range map[string]struct{ shown, noise float64 }{"liquid": {0.7, 0.005}, "noisy": {0.6, 0.03}, "thin": {0.08, 0.015}} {
		covered := simulatedNights(t, c.shown, c.noise)
		if t.Logf("%s: %.3f", name, covered); !(covered >= 0.82 && covered <= 0.97) {
			t.Errorf("%s: the ranges hold %.1f%% of the hidden quotes", name, 100*covered)
		}
	}
}

func TestSurfacesArePublishedByTenorAndDelta(t *testing.T) {
	s := testSettings(t)
	s.Fit, s.Date, s.Market, s.Inputs = true, march(2), "", []string{filepath.Join(t.TempDir(), "series.csv")}
	if err := os.WriteFile(s.Inputs[0], []byte(quotedChains(t, true)), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := Run(t.Context(), s, testEnv(s.Date.Time().Add(23*time.Hour))); err != nil {
		t.Fatal(err)
	}
	rows := records(filepath.Join(s.Out, "20260302", "r001", "surfaces.csv"))
	if len(rows) != 2*10*5 {
		t.Fatalf("%d lines", len(rows))
	}
	for _, row := range rows {
		strike, vol, years := numberIn(row, "strike"), numberIn(row, "vol"), numberIn(row, "days")/365
		d1 := math.Log(numberIn(row, "forward")/strike)/(vol*math.Sqrt(years)) + vol*math.Sqrt(years)/2
		want := cmp.Or(map[string]float64{"10P": 0.9, "25P": 0.75, "25C": 0.25, "10C": 0.1}[row["delta"]], 0.5)
		isQuoted := row["tenor"] == "6M" && want >= 0.25 && want <= 0.75
		switch {
		case math.Abs(math.Erfc(-d1/math.Sqrt2)/2-want) > 1e-4, !(numberIn(row, "vol_low") < vol && vol < numberIn(row, "vol_high")),
			isQuoted && (row["level"] != "2" || math.Abs(vol-(0.3-0.002*(strike-100))) > 0.003), years >= 1 && row["level"] != "3":
			t.Error(row)
		}
	}
}
