package prices

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/ledger"
)

var (
	monday = models.NewDate(2026, 3, 2)
	friday = monday - 3
	pricer = models.NewPricer(models.KernelAuto)
)

// usual is the terms that a test's series has unless it says otherwise.
const usual = "underlying=AMX type=call strike=100 expiry=2026-09-18 spot=100 vol=0.25 rate=0.07"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// parse builds a series from "column=value" pairs. The last for a column wins, and an empty one leaves it out.
func parse(date models.Date, pairs string) models.Series {
	s, seen := models.Series{Date: date}, map[string]bool{}
	for _, pair := range slices.Backward(strings.Fields(pairs)) {
		name, value, _ := strings.Cut(pair, "=")
		if !seen[name] && value != "" {
			set(&s, name, value)
		}
		seen[name] = true
	}
	s.Complete()
	return s
}

func set(s *models.Series, name, value string) {
	c, _ := models.ColumnNamed(name)
	switch c.Spec().Kind {
	case models.KindText, models.KindChoice:
		s.SetText(c, value, models.FromCell)
	case models.KindDate:
		s.SetDate(c, must(models.ParseDate(value)), models.FromCell)
	case models.KindDates:
		s.SetDates(c, []models.Date{must(models.ParseDate(value))}, models.FromCell)
	case models.KindDividends:
		day, amount, _ := strings.Cut(value, ":")
		s.SetDividends([]models.Dividend{{ExDate: must(models.ParseDate(day)), Amount: must(strconv.ParseFloat(amount, 64))}}, models.FromCell)
	default:
		s.SetNumber(c, must(strconv.ParseFloat(value, 64)), models.FromCell)
	}
}

// book values series that are each an id, then what differs from the usual terms, then perhaps "@" and a price set by hand.
func book(date models.Date, series ...string) []models.Row {
	rows := make([]models.Row, len(series))
	for i, text := range series {
		terms, price, byHand := strings.Cut(text, "@")
		r := &rows[i]
		r.Series = parse(date, usual+" id="+terms)
		r.Valuation = pricer.Value(&r.Series, true)
		if byHand {
			v := &r.Valuation
			v.Status, v.Fault, v.Price = models.Warning, &models.Fault{Code: models.Override, Text: "agreed"}, must(strconv.ParseFloat(price, 64))
		}
	}
	return rows
}

// night is one run of the controls, which starts from the default settings.
type night struct {
	settings        config.Controls
	previous, today []models.Row
	batch, workers  int
	budget          int
	// still are the spots that the checks of the inputs found unchanged.
	still map[string]float64
}

func newNight(previous, today []models.Row) *night {
	return &night{must(config.Load("", new(pflag.FlagSet))).Controls, previous, today, 512, 2, extsort.In("").Budget, nil}
}

func saveLedger(t testing.TB, rows []models.Row) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), ledger.Name)
	if err := os.WriteFile(path, ledger.Append(ledger.Header(), rows), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func (n *night) inputs(t testing.TB) Inputs {
	in := Inputs{Ledger: saveLedger(t, n.today), Read: len(n.today), StillSpots: n.still, Pool: engine.Pool{Workers: n.workers}}
	if n.previous != nil {
		in.Previous, in.PreviousDate = saveLedger(t, n.previous), friday
	}
	for i := range n.today {
		if n.today[i].Valuation.Rejected() {
			in.Rejected++
		}
	}
	return in
}

func (n *night) check(t testing.TB, in Inputs) (*Summary, string, error) {
	c := newChecker(&n.settings, monday, extsort.Space{Dir: t.TempDir(), Budget: n.budget})
	for rows := range slices.Chunk(n.today, n.batch) {
		if err := c.Add(c.Inspect(rows)); err != nil {
			t.Fatal(err)
		}
	}
	var out strings.Builder
	summary, err := c.Finish(t.Context(), in, &out)
	return summary, out.String(), err
}

func (n *night) run(t testing.TB) (*Summary, string) {
	t.Helper()
	summary, file, err := n.check(t, n.inputs(t))
	if err != nil {
		t.Fatal(err)
	}
	return summary, file
}

// expect compares exceptions.csv with a list of "control:id".
func (n *night) expect(t *testing.T, want string) {
	t.Helper()
	summary, file := n.run(t)
	var got []string
	for _, record := range must(csv.NewReader(strings.NewReader(file)).ReadAll())[1:] {
		got = append(got, record[0]+":"+record[1])
	}
	if strings.Join(got, " ") != want || summary.Total != len(got) {
		t.Errorf("want %q, got %d exceptions:\n%.3000s", want, summary.Total, file)
	}
}

func (n *night) expectAllValued(t *testing.T) *night {
	t.Helper()
	for _, r := range slices.Concat(n.previous, n.today) {
		if r.Valuation.Rejected() {
			t.Fatalf("%s is rejected: %s", r.Series.ID, r.Message())
		}
	}
	return n
}
