package main

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func writeInput(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestATermThatIsNotReadIsNeverOK(t *testing.T) {
	book := []string{
		"id=plain,vol=0.3,Market Cap=9e9,Target price=120", "id=no,vol=0.3,Knock Out=N,Tope=0.00,Apalancamiento=1", "id=dash,vol=0.3,Knock Out=-",
		"id=knock-out,vol=0.3,Knock Out=110", "id=both,vol=0.3,Tope=120,Apalancamiento=2",
	}
	vanilla := blackScholes("call", 100, 100, 73, 0.3)
	profile := writeInput(t, "desk.yaml", "ignore: [Knock Out]\n")
	for _, c := range []struct{ flags, doubtful []string }{
		{nil, []string{"", "", "", "Knock Out", "Tope, Apalancamiento"}},
		{[]string{"--map", "knock_out=", "--map", "Tope="}, []string{"", "", "", "", "Apalancamiento"}},
		{[]string{"--profile", profile}, []string{"", "", "", "", "Tope, Apalancamiento"}},
	} {
		rows := priceLines(t, book, c.flags...)
		for i, id := range []string{"plain", "no", "dash", "knock-out", "both"} {
			if c.doubtful[i] == "" {
				wantPriced(t, rows[id], "", vanilla, 1e-9)
			} else if wantPriced(t, rows[id], "doubtful", vanilla, 1e-9); !strings.Contains(rows[id].cell(1, "message"), ": "+c.doubtful[i]+".") {
				t.Errorf("%v: %s does not name %s", c.flags, rows[id].cell(1, "message"), c.doubtful[i])
			}
		}
	}
}

func TestANightListsUnreadColumns(t *testing.T) {
	book := writeInput(t, "trades.csv", "id,type,strike,days,spot,vol,rate,Cap,Floor,Desk\na,call,9,30,9,0.2,0.05,12,7,x\nb,put,9,30,9,0.2,0.05,11,,x\nc,put,8,30,9,0.2,0.05,,,x\n")
	out := t.TempDir()
	var said bytes.Buffer
	execute(t.Context(), []string{"run", book, "--date", "2026-03-02", "--out", out, "--format", "csv,html"}, nil, &said, &said)
	for name, wanted := range map[string][]string{
		"exceptions.csv": {`""Cap="". Series touched: 2.`, `""Floor="". Series touched: 1.`},
		"manifest.json":  {`"unread_columns"`, `"Desk"`},
		"report.html":    {"Desk"},
	} {
		content, err := os.ReadFile(filepath.Join(out, "20260302", "r001", name))
		for _, want := range wanted {
			if !strings.Contains(string(content), want) {
				t.Errorf("%s lacks %s (%v): %s", name, want, err, &said)
			}
		}
	}
}

// lateAmericanPut is on a binomial tree of the test's own, at spot 100 and the usual rate.
func lateAmericanPut(strike, vol, start, years float64) float64 {
	const steps = 4000
	dt := years / steps
	up, growth := math.Exp(vol*math.Sqrt(dt)), math.Exp(0.05*dt)
	chance, values := (growth-1/up)/(up-1/up), make([]float64, steps+2)
	for step := steps; step >= 0; step-- {
		spot := 100 * math.Pow(up, -float64(step))
		for i := range step + 1 {
			if values[i] = (chance*values[i+1] + (1-chance)*values[i]) / growth; float64(step)*dt > start-1e-9 {
				values[i] = max(values[i], strike-spot)
			}
			spot *= up * up
		}
	}
	return values[0]
}

func TestAnAmericanWaitsForItsStart(t *testing.T) {
	const put = ",type=put,style=american,strike=130,vol=0.25,days=730,start_date="
	rows := priceLines(t, []string{
		"id=later" + put + "2027-03-02", "id=begun" + put + "2026-01-02", "id=at-expiry" + put + "2028-03-01",
		"id=after" + put + "2028-03-02", "id=tree" + put + "2027-03-02,model=crr", "id=still" + put + "2027-03-02,vol=0",
	})
	wantPriced(t, rows["later"], "", lateAmericanPut(130, 0.25, 1, 2), 3e-3)
	wantPriced(t, rows["begun"], "", lateAmericanPut(130, 0.25, 0, 2), 3e-3)
	wantPriced(t, rows["at-expiry"], "", blackScholes("put", 100, 130, 730, 0.25), 1e-3)
	wantPriced(t, rows["still"], "", 130*math.Exp(-0.05)-100, 1e-9)
	for id, code := range map[string]string{"after": "bad-value", "tree": "unsupported"} {
		if rows[id].cell(1, "code") != code {
			t.Errorf("want %s, got %v", code, rows[id][1])
		}
	}
}

func TestAShortDividendsTableIsCarriedOn(t *testing.T) {
	table := writeInput(t, "dividends.csv", "underlying,ex_date,amount\nYEAR,2026-06-01,3\nQUARTER,2026-06-01,1\nQUARTER,2026-08-31,1\n"+
		"STOPS,2026-06-01,3\nSTOPS,2026-07-01,0\nSPECIAL,2026-06-01,30\n")
	const long = ",vol=0.25,days=1800,underlying="
	rows := priceLines(t, []string{
		"id=year" + long + "YEAR", "id=quarter" + long + "QUARTER", "id=stops" + long + "STOPS", "id=special" + long + "SPECIAL",
		"id=short" + long + "YEAR,days=400", "id=own" + long + "YEAR,dividends=2026-06-01:3",
	}, "--market", table)
	// call has so many dividends from 1 June 2026, so many months apart.
	call := func(days, amount float64, count, months int) float64 {
		spot, today := 100.0, time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)
		for i := range count {
			spot -= amount * math.Exp(-0.05*time.Date(2026, time.Month(6+i*months), 1, 0, 0, 0, 0, time.UTC).Sub(today).Hours()/24/365)
		}
		return blackScholes("call", spot, 100, days, 0.25)
	}
	wantPriced(t, rows["year"], "missing", call(1800, 3, 5, 12), 2e-3)
	wantPriced(t, rows["quarter"], "missing", call(1800, 1, 19, 3), 2e-3)
	wantPriced(t, rows["stops"], "", call(1800, 3, 1, 0), 1e-9)
	wantPriced(t, rows["special"], "", call(1800, 30, 1, 0), 1e-9)
	wantPriced(t, rows["short"], "", call(400, 3, 1, 0), 1e-9)
	wantPriced(t, rows["own"], "", call(1800, 3, 1, 0), 1e-9)
}
