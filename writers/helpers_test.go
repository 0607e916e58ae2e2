package writers

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/valuador/valuador/models"
)

var (
	today   = models.NewDate(2026, 3, 2)
	formats = []string{"csv", "xlsx", "parquet", "fixed"}
)

// indexCall is a valued row with every cell filled.
func indexCall(id string) models.Row {
	s := models.Series{
		Date: today, ID: id, TV: "OI", Emisora: "IP", Serie: "68000F", Underlying: "IPC", Currency: "MXN", ContractSize: "10",
		Product: models.Vanilla, Type: models.Call, Style: models.European,
	}
	s.SetNumber(models.ColStrike, 68000, models.FromCell)
	s.SetDate(models.ColExpiry, models.NewDate(2026, 6, 19), models.FromCell)
	return models.Row{Place: models.Place{Source: &models.Source{File: "series.csv"}, Row: 2}, Series: s, Valuation: models.Valuation{
		Status: models.OK, Model: "black-76", Price: 2512.3456789, Spot: 68123.45, Vol: 0.171234567890123, Rate: 0.07, Days: 109, Years: 109.0 / 365,
		Delta: 0.5153210987, Gamma: 6.12345678e-5, Vega: 145.25, Theta: -10.987654321, Rho: -1e-12, RhoYield: -0.5,
		HasInputs: true, HasGreeks: true, HasVol: true,
	}}
}

func pricedAt(id string, price float64) models.Row {
	r := indexCall(id)
	r.Valuation.Price = price
	return r
}

// overridden is a series that could not be valued, and has a price set by hand.
func overridden(id string) models.Row {
	return models.Row{
		Series:    models.Series{Date: today, ID: id},
		Valuation: models.Valuation{Status: models.Warning, Price: 1.5, Fault: &models.Fault{Code: models.Override, Text: "no quote"}},
	}
}

func rejected(id string) models.Row {
	r := indexCall(id)
	r.Reject(models.Faultf(models.Missing, models.ColVol, "no value."))
	return r
}

// book is a seeded mix of full, sparse and rejected rows.
func book(count int) []models.Row {
	random := rand.New(rand.NewPCG(1, 2))
	rows := make([]models.Row, count)
	for i := range rows {
		id := fmt.Sprint("S", i)
		switch random.IntN(20) {
		case 0:
			rows[i] = rejected(id)
		case 1:
			rows[i] = overridden(id)
		default:
			rows[i] = pricedAt(id, 100*random.ExpFloat64())
			v := &rows[i].Valuation
			v.Spot, v.Vol, v.Days = 1e4*random.ExpFloat64(), random.Float64(), 400*random.Float64()
			v.Delta, v.Gamma, v.Theta = random.NormFloat64(), 1e-5*random.Float64(), -random.ExpFloat64()
			v.HasGreeks, v.HasVol = random.IntN(9) > 0, random.IntN(9) > 0
			rows[i].Series.Expiry += models.Date(random.IntN(900))
		}
	}
	return rows
}

// feed writes rows in batches of the given size, and closes the writer.
func feed(w Writer, rows []models.Row, size int) error {
	defer w.Discard()
	for batch := range slices.Chunk(rows, size) {
		block, err := w.Encode(batch)
		if err != nil {
			return err
		}
		if err := w.Write(block); err != nil {
			return err
		}
	}
	return w.Close()
}

func writeVector(w io.Writer, format string, o Options, rows []models.Row, size int) error {
	o.Date = today
	vector, err := NewVector(format, w, &o)
	if err != nil {
		return err
	}
	return feed(vector, rows, size)
}

func vectorOf(t *testing.T, format string, o Options, rows ...models.Row) []byte {
	t.Helper()
	var out bytes.Buffer
	must(t, writeVector(&out, format, o, rows, 100))
	return out.Bytes()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%q\nwant\n%q", got, want)
	}
}

func wantParts(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in %.300q", part, text)
		}
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
	}
	wantParts(t, err.Error(), parts...)
}
