package book

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/readers"
)

// valueNight values a day with the default settings, after the one that left the folder earlier. It returns the folder that it leaves.
func valueNight(t *testing.T, day int, fit bool, series, earlier string, workers int) (_ *Book, rows map[string]models.Row, left string) {
	t.Helper()
	keepIn := func(dir string) func(string, func(io.Writer) error) error {
		return func(name string, write func(io.Writer) error) error {
			var content strings.Builder
			return errors.Join(write(&content), os.WriteFile(filepath.Join(dir, name), []byte(content.String()), 0o600))
		}
	}
	m, night := (*config.Settings)(nil).WithDefaults().Method, &NightFiles{Earlier: earlier, Scratch: t.TempDir(), Keep: keepIn(earlier)}
	if m.Date, m.Fit = models.NewDate(2026, 3, day), fit; earlier != "" {
		night.Ledger = filepath.Join(earlier, ledger.Name)
	}
	b, rows := valueFiles(t, m, Files{Series: []readers.Input{writeInput(t, "book.csv", series)}, Night: night}, workers)
	left = t.TempDir()
	prices := ledger.Append(ledger.Header(), slices.Collect(maps.Values(rows)))
	if err := errors.Join(keepIn(left)(memory.MarketName, b.Memory().Write), os.WriteFile(filepath.Join(left, ledger.Name), prices, 0o600)); err != nil {
		t.Fatal(err)
	}
	return b, rows, left
}

const (
	nightHeader = "id,underlying,type,strike,expiry,spot,vol,fit\n"
	twins       = "call,T,call,90,2027-03-03,100,,false\nput,T,put,90,2027-03-03,100,0.31,false\n"
	inCents     = "c1,C,call,9000,2027-03-03,100,0.2,false\nc2,C,call,10000,2027-03-03,100,0.2,false\nc3,C,call,11000,2027-03-03,100,0.2,false\n"
)

// plainRows fill several batches.
func plainRows() string {
	var rows strings.Builder
	for i := range 600 {
		fmt.Fprintf(&rows, "p%d,P,call,%g,2027-03-03,100,0.2,false\n", i, 70+float64(i)/10)
	}
	return rows.String()
}

func TestPassesOverTheBook(t *testing.T) {
	for _, c := range []struct {
		name, more    string
		first, second int
	}{{"plain", "", 1, 2}, {"strikes in cents", inCents, 2, 2}, {"twins", twins, 3, 3}, {"both", inCents + twins, 3, 3}} {
		series := nightHeader + plainRows() + c.more
		first, _, left := valueNight(t, 2, false, series, "", 3)
		if second, _, _ := valueNight(t, 3, false, series, left, 3); first.passes != c.first || second.passes != c.second {
			t.Errorf("%s: the first night made %d passes and the second %d, want %d and %d", c.name, first.passes, second.passes, c.first, c.second)
		}
	}
}

func TestASecondNightWithEverythingMakesThreePasses(t *testing.T) {
	// 7.965567455 is the price at the money, at 20% for a year.
	series := strings.ReplaceAll(nightHeader+plainRows()+twins+inCents, "false\n", "false,\n") +
		"quoted,F,call,100,2027-03-03,100,,,7.965567455\nfitted,F,put,100,2027-03-03,100,,,\n" +
		"smile,S,call,100,2027-03-03,100,,false,7.965567455\nonSmile,S,call,105,2027-03-03,100,,false,\n"
	series = strings.Replace(series, "fit\n", "fit,market_price\n", 1)
	_, _, left := valueNight(t, 2, true, series, "", 3)
	b, rows, _ := valueNight(t, 3, true, series, left, 3)
	if b.passes != 3 {
		t.Errorf("%d passes", b.passes)
	}
	for id, want := range map[string]float64{"call": 0.31, "fitted": 0.2, "onSmile": 0.2} {
		if v := rows[id].Valuation; math.Abs(v.Vol-want) > 1e-4 || v.Fitted != (id == "fitted") {
			t.Errorf("%s: got %+v", id, v)
		}
	}
	if fault := rows["c2"].Valuation.Fault; fault == nil || fault.Code != models.OutOfRange || fault.Column != models.ColStrike {
		t.Errorf("a strike in cents: got %v", fault)
	}
}

func TestATwinsFindingNamesTheFirstSeriesThatItTouches(t *testing.T) {
	series := nightHeader + plainRows() + twins
	for _, workers := range []int{1, 4} {
		_, _, left := valueNight(t, 2, false, series, "", workers)
		b, rows, _ := valueNight(t, 3, false, strings.NewReplacer("0.31", "3.1", "03,100,", "03,101,").Replace(series), left, workers)
		found := b.Causes.List(true, nil)
		if len(found) != 1 || found[0].Control != checks.Move || found[0].Touched.ID != "call" || found[0].Touched.Series != 2 {
			t.Errorf("%d workers: got %+v", workers, found)
		}
		if v := rows["call"].Valuation; v.Code() != models.Doubtful {
			t.Errorf("%d workers: got %+v", workers, v)
		}
	}
}
