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
	"github.com/valuador/valuador/readers"
)

var today = models.NewDate(2026, 3, 2)

// tables are CSV files by name.
type tables map[string]string

func method() *config.Method {
	m := &config.Method{Date: today}
	m.Volatility = config.Volatility{Method: "plain", Window: 252, Minimum: 20, Decay: 0.94}
	return m
}

func tryResolver(t testing.TB, m *config.Method, market tables) (*Resolver, error) {
	t.Helper()
	var files []readers.Input
	for name, text := range market {
		in := readers.Input{Path: filepath.Join(t.TempDir(), name+".csv"), Name: name + ".csv"}
		if err := os.WriteFile(in.Path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		files = append(files, in)
	}
	o := &readers.Options{Date: m.Date}
	data, _, err := readers.ReadMarket(files, o)
	if err != nil {
		t.Fatal(err)
	}
	return New(m, data, o)
}

func newResolver(t testing.TB, m *config.Method, market tables) *Resolver {
	t.Helper()
	r, err := tryResolver(t, m, market)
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

func resolved(t testing.TB, r *Resolver, cells string) *models.Series {
	t.Helper()
	row := rowOf(t, cells)
	if r.Resolve(&row); row.Valuation.Rejected() {
		t.Fatalf("%s: %s", cells, row.Message())
	}
	return &row.Series
}

func valued(t testing.TB, r *Resolver, cells string) *models.Row {
	t.Helper()
	row := rowOf(t, cells)
	if r.Resolve(&row); !row.Valuation.Rejected() {
		row.Valuation = models.NewPricer(models.KernelAuto).Value(&row.Series, false)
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
