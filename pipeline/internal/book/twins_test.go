package book

import (
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/readers"
)

const twinHeader = "id,underlying,type,style,strike,days,spot,vol,market_price\n"

func writeInput(t *testing.T, name, text string) readers.Input {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return readers.Input{Path: path, Name: name}
}

func valueBook(t *testing.T, m config.Method, series string, tables map[string]string) (*Book, map[string]models.Row) {
	t.Helper()
	files := Files{Series: []readers.Input{writeInput(t, "book.csv", twinHeader+series)}}
	for name, text := range tables {
		files.Market = append(files.Market, writeInput(t, name, text))
	}
	m.Date = models.NewDate(2026, 3, 2)
	return valueFiles(t, m, files, 3)
}

// valueFiles gives the first row of each id.
func valueFiles(t *testing.T, m config.Method, files Files, workers int) (*Book, map[string]models.Row) {
	t.Helper()
	m.Set = []string{"rate=0"}
	b, err := Open(t.Context(), &m, files, engine.Pool{Workers: workers}, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	byID := map[string]models.Row{}
	_, err = b.Value(t.Context(), engine.Local{}, func(rows []models.Row) (func() error, error) {
		return func() error {
			for _, row := range rows {
				if _, seen := byID[row.Series.ID]; !seen {
					byID[row.Series.ID] = row
				}
			}
			return nil
		}, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return b, byID
}

func TestASideTakesItsTwinsVolatility(t *testing.T) {
	var between strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&between, "F%d,F,call,,%d,365,100,0.5,\n", i, 50+i)
	}
	// 7.965567455 is the at-the-money price at 20% for a year.
	b, rows := valueBook(t, config.Method{}, "given,x,call,,90,365,100,,\nimplied,X,call,,100,365,100,,\nnameless,,put,,90,365,100,,\n"+between.String()+
		"P90,X,put,european,90,365,100,0.31,\nP100,X,put,,100,365,100,,7.965567455\nfar,,call,,90,365,50,0.7,\nnear,,call,,90,365,100,0.4,\n", nil)
	for id, want := range map[string]float64{"given": 0.31, "implied": 0.2, "nameless": 0.4} {
		if row := rows[id]; math.Abs(row.Valuation.Vol-want) > 1e-9 || row.Valuation.Status != models.OK || row.Series.Origin(models.ColVol) != models.FromTwin {
			t.Errorf("%s: got %+v", id, row.Valuation)
		}
	}
	if got := b.Detail(new(rows["given"].Series), models.ColVol); got != "P90, in book.csv, row 1005" {
		t.Errorf("got %q", got)
	}
}

func TestOnlyASoundSeriesOfTheSameTermsIsATwin(t *testing.T) {
	const inNeed, sound = "C,X,call,,90,365,100,,\n", "S,X,put,,90,365,100,0.3,\n"
	for name, other := range map[string]string{
		"another underlying": "P,Y,put,,90,365,100,0.6,\n",
		"another style":      "P,X,put,american,90,365,100,0.6,\n",
		"another strike":     "P,X,put,,91,365,100,0.6,\n",
		"another expiry":     "P,X,put,,90,364,100,0.6,\n",
		"the same type":      "P,X,call,,90,365,100,0.6,\n",
		"a rejected row":     "P,X,put,,90,365,-1,0.6,\n",
		"a placeholder":      "P,X,put,,90,365,100,0,\n",
		"a duplicate":        "P,Y,put,,1,1,100,oops,\nP,X,put,,90,365,100,0.6,\n",
	} {
		if _, rows := valueBook(t, config.Method{}, inNeed+other+sound, nil); rows["C"].Valuation.Vol != 0.3 {
			t.Errorf("%s: got %+v", name, rows["C"].Valuation)
		}
	}
	if _, rows := valueBook(t, config.Method{}, inNeed+sound, map[string]string{"vols.csv": "underlying,vol\nX,0.25\n"}); math.Abs(rows["C"].Valuation.Vol-0.25) > 1e-12 {
		t.Errorf("a surface comes first: got %+v", rows["C"].Valuation)
	}
	var first config.Method
	first.Resolution.Format = 1
	if _, rows := valueBook(t, first, inNeed+sound, nil); rows["C"].Valuation.Fault == nil {
		t.Errorf("the first release had no twins: got %+v", rows["C"].Valuation)
	}
}
