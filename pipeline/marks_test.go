package pipeline

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/valuador/valuador/pipeline/internal/marks"
)

const tradesHeader = "id,underlying,type,strike,days,spot,vol,rate,yield,currency,side,notional\n"

var (
	cheapCall = european{1, 140, 91, 100, 0.15, 0.05, 0}
	dollarPut = european{-1, 500, 91, 510, 0.15, 0.04, 0.01}
)

// trades has two clients that use one id. Azul also has a trade in dollars, one in a currency with no rate, and two with a fault.
func trades(rojaAmount string) []edit {
	return []edit{
		sends("azul", "book.csv", tradesHeader+"1001,ACME,call,140,91,100,0.15,0.05,0,,buy,5000000\n1002,SPY,put,500,91,510,0.15,0.04,0.01,USD,sell,200\n"+
			"1003,SAP,put,500,91,510,0.15,0.04,0.01,EUR,buy,10\n1004,ACME,call,,91,100,0.15,0.05,0,,buy,10\n1005,ACME,call,140,91,100,0.15,0.05,0,,buy,many\n"),
		sends("roja", "book.csv", tradesHeader+"1001,BETA,put,500,91,510,0.15,0.04,0.01,,"+rojaAmount+"\n"),
	}
}

func wantCell(t *testing.T, row map[string]string, column string, want float64) {
	t.Helper()
	if got, err := strconv.ParseFloat(row[column], 64); err != nil || math.Abs(got-want) > 1e-6*math.Abs(want) {
		t.Errorf("%s of %s is %q, want %v", column, row["id"], row[column], want)
	}
}

func TestTradesAreMarkedAndCorrected(t *testing.T) {
	d := newClientsDesk(t)
	d.settings.Format = []string{"csv", "xlsx"}
	first := d.night(march(9), trades("sell,1000")...).replaysAlone().Folder
	azul, roja := records(filepath.Join(first, "extracts/azul", marks.Name)), records(filepath.Join(first, "extracts/roja", marks.Name))
	if all := records(filepath.Join(first, marks.Name)); len(all) != 6 || len(azul) != 5 || len(roja) != 1 {
		t.Fatalf("the day has %v, azul %v and roja %v", all, azul, roja)
	}
	dollar, greeks := d.closes["USD"][march(9)], dollarPut.greeks(-200)
	wantCell(t, roja[0], "value", -1000*dollarPut.price())
	wantCell(t, azul[0], "reporting_value", 5e6*cheapCall.price())
	wantCell(t, azul[1], "reporting_value", greeks["value"]*dollar)
	for _, greek := range []string{"delta", "gamma", "vega", "theta", "rho", "delta_cash"} {
		wantCell(t, azul[1], greek, greeks[greek]*dollar)
	}
	wantCell(t, azul[2], "value", 10*dollarPut.price())
	for i, want := range []string{"no-rate", "rejected", "no-amount"} {
		if row := azul[2+i]; row["status"] != want || row["reporting_value"]+row["delta"] != "" {
			t.Errorf("want %s and no amounts, got %v", want, row)
		}
	}
	book := orPanic(excelize.OpenFile(filepath.Join(first, "extracts/roja/vector_20260309.xlsx")))
	if rows := orPanic(book.GetRows("Marks", excelize.Options{RawCellValue: true})); len(rows) != 2 || rows[1][6] != roja[0]["value"] {
		t.Errorf("the sheet has %v", rows)
	}

	second := d.night(march(9), trades("buy,1500")...).replaysAlone().Folder
	changes := records(filepath.Join(second, correctionsName))
	if len(changes) != 1 || changes[0]["change"] != "mark" || changes[0]["client"] != "roja" || len(records(filepath.Join(second, "extracts/azul", correctionsName))) != 0 {
		t.Fatalf("got %v", changes)
	}
	wantCell(t, changes[0], "old", -1000*dollarPut.price())
	wantCell(t, changes[0], "new", 1500*dollarPut.price())
}

func TestAMarkSaysThatItIsHeldOrThatItsRateIsDoubtful(t *testing.T) {
	d := holding(t)
	if _, err := os.Stat(filepath.Join(d.settings.Out, "20260309/r001", marks.Name)); err == nil {
		t.Error("a book with no trades has marks")
	}
	d.scale("USD", march(10), 10)
	folder := d.published(march(10), sends("series", "trades.csv", tradesHeader+"A,SPY,put,500,91,510,0.15,0.04,0.01,USD,sell,200\nB,USD,call,18,91,,,,,,buy,100\n"))
	if rows := records(filepath.Join(folder, marks.Name)); rows[0]["status"] != "doubtful-rate" || rows[1]["status"] != "held" || rows[1]["price"]+rows[1]["value"] != "" {
		t.Errorf("got %v", rows)
	}
}

func TestAMarkIsTheSameInEitherCurrencyOfItsPair(t *testing.T) {
	d := newDesk(t)
	folder := d.published(march(9), sends("series", "trades.csv", tradesHeader+"A,EUR/MXN,call,21,91,20,0.1,0.07,0.02,MXN,buy,1e6\nB,EUR/MXN,call,21,91,20,0.1,0.07,0.02,EUR,buy,1e6\n"))
	rows := records(filepath.Join(folder, marks.Name))
	for _, column := range []string{"reporting_value", "delta", "gamma", "vega", "theta", "rho", "delta_cash"} {
		wantCell(t, rows[1], column, orPanic(strconv.ParseFloat(rows[0][column], 64)))
	}
}

// riskValue is the value on risk's first line.
func (d *desk) riskValue(folder, positions string) float64 {
	d.Helper()
	var out strings.Builder
	env, file := testEnv(time.Now()), filepath.Join(d.dir, "positions.csv")
	env.Stdout = &out
	if err := os.WriteFile(file, []byte(positions), 0o666); err != nil {
		d.Fatal(err)
	}
	if _, leftOut, err := Risk(d.Context(), d.settings, env, &RiskRequest{Folder: folder, Positions: file}); err != nil || leftOut > 0 {
		d.Fatal(leftOut, err)
	}
	return orPanic(strconv.ParseFloat(strings.Split(strings.Split(out.String(), "\n")[1], ",")[3], 64))
}

func TestAStructureIsMarkedWithItsLegs(t *testing.T) {
	const book = "structure," + tradesHeader + "S,A,ACME,put,500,91,510,0.15,0.04,0.01,,buy,300\nS,B,ACME,put,500,91,510,0.15,0.04,0.01,,sell,100\n"
	d := newDesk(t)
	folder, price := d.published(march(9), sends("series", "trades.csv", book)), dollarPut.price()
	rows := records(filepath.Join(folder, marks.Name))
	if len(rows) != 3 || rows[0]["id"] != "S" || rows[0]["structure"] != "" || rows[2]["structure"] != "S" {
		t.Fatalf("got %v", rows)
	}
	for i, units := range []float64{200, 300, -100} {
		wantCell(t, rows[i], "reporting_value", units*price)
	}
	for positions, units := range map[string]float64{book: 200, textIn(folder, marks.Name): 200, "id,quantity\nS,-2\n": -400} {
		if got := d.riskValue(folder, positions); math.Abs(got-units*price) > 1e-5 {
			t.Errorf("risk values %q at %v, want %v", positions, got, units*price)
		}
	}
}

func TestRiskTakesAClientsTrades(t *testing.T) {
	d := newClientsDesk(t)
	folder := d.published(march(9), trades("sell,1000")...)
	for _, c := range []struct {
		client, trade string
		want          float64
	}{{"azul", "1001,5000000,Compra", 5e6 * cheapCall.price()}, {"roja", "1001,1000,Venta", -1000 * dollarPut.price()}} {
		d.settings.Client = c.client
		if got := d.riskValue(folder, "id,Nocional,Compra/Venta\n"+c.trade+"\n"); math.Abs(got-c.want) > 1e-5 {
			t.Errorf("%s's trade is worth %v, want %v", c.client, got, c.want)
		}
	}
}
