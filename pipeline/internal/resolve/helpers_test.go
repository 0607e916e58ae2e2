package resolve

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/snapshot"
	"github.com/valuador/valuador/readers"
)

var today = models.NewDate(2026, 3, 2)

// tables are CSV files by name.
type tables map[string]string

func method() *config.Method {
	m := &config.Method{Date: today}
	m.Interpolation = "linear"
	m.Volatility = config.Volatility{Method: "plain", Window: 252, Minimum: 20, Decay: 0.94}
	return m
}

func readTables(t testing.TB, m *config.Method, texts tables) *market.Data {
	t.Helper()
	var files []readers.Input
	for name, text := range texts {
		in := readers.Input{Path: filepath.Join(t.TempDir(), name+".csv"), Name: name + ".csv"}
		if err := os.WriteFile(in.Path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		files = append(files, in)
	}
	data, _, err := readers.ReadMarket(files, &readers.Options{Date: m.Date})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func tryResolver(t testing.TB, m *config.Method, texts tables) (*Resolver, error) {
	t.Helper()
	data := readTables(t, m, texts)
	day, err := snapshot.New(m, data)
	if err != nil {
		return nil, err
	}
	return New(m, day.Snapshot, data.Overrides, &readers.Options{Date: m.Date})
}

func newResolver(t testing.TB, m *config.Method, texts tables) *Resolver {
	t.Helper()
	r, err := tryResolver(t, m, texts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// rowOf reads cells written as "column=value,column=value".
func rowOf(t testing.TB, cells string) models.Row {
	t.Helper()
	template, err := readers.ParseCells(strings.Split(cells, ","), &readers.Options{Date: today})
	if err != nil {
		t.Fatal(err)
	}
	row := models.Row{Series: models.Series{Date: today}}
	row.Series.Fill(&template, models.FromCell)
	return row
}

// resolved is a series with what its symbol, the rules and the market give it.
func resolved(t testing.TB, r *Resolver, cells string) *models.Series {
	t.Helper()
	row := rowOf(t, cells)
	if r.Resolve(&row); row.Valuation.Rejected() {
		t.Fatalf("%s: %s", cells, row.Message())
	}
	for _, reading := range (&models.Pricer{Market: r.market}).Readings(&row.Series) {
		row.Series.Fill(new(rowOf(t, reading.Column.String()+"="+reading.Value).Series), reading.From)
	}
	return &row.Series
}

// explained is where the market's value of a column came from.
func explained(t testing.TB, r *Resolver, cells string, c models.Column) string {
	for _, reading := range (&models.Pricer{Market: r.market}).Readings(&valued(t, r, cells).Series) {
		if reading.Column == c {
			return reading.From.String() + ": " + reading.Detail
		}
	}
	return ""
}

func valued(t testing.TB, r *Resolver, cells string) *models.Row {
	t.Helper()
	row := rowOf(t, cells)
	if r.Resolve(&row); !row.Valuation.Rejected() {
		row.Valuation = models.NewPricer(models.KernelAuto).In(r.market).Value(&row.Series, false)
	}
	return &row
}

// wantCells compares columns with "column=value,column=value"; an empty value means none.
func wantCells(t *testing.T, s *models.Series, cells string) {
	t.Helper()
	for pair := range strings.SplitSeq(cells, ",") {
		name, want, _ := strings.Cut(pair, "=")
		if c, ok := models.ColumnNamed(name); !ok || s.Format(c) != want {
			t.Errorf("%s: %s is %q, want %q", s.ID, name, s.Format(c), want)
		}
	}
}

func wantFault(t *testing.T, r *Resolver, cells string, code models.Code, text string) {
	t.Helper()
	if row := valued(t, r, cells); !row.Valuation.Rejected() || row.Valuation.Code() != code || !strings.Contains(row.Message(), text) {
		t.Errorf("%s: got %s %q, want %s with %q", cells, row.Valuation.Code(), row.Message(), code, text)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.15g, want %.15g", what, got, want)
	}
}

// seesaw is a history whose log returns alternate between +size and −size, a day apart, up to last.
func seesaw(underlying string, closes int, size float64, last models.Date) string {
	var b strings.Builder
	for i := range closes {
		fmt.Fprintf(&b, "%s,%s,%v\n", underlying, last-models.Date(i), 100*math.Exp(size*float64(i%2)))
	}
	return b.String()
}
