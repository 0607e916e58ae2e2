package tables

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"testing"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/readers"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTheTablesReadBackToTheSameMarket(t *testing.T) {
	today, third := models.NewDate(2026, 3, 2), 1.0/3
	const awkward = `=A,"B"`
	data := &market.Data{
		Spots: map[string]market.Spot{
			"IPC": {Price: 68.125, Previous: 1e5 * third, Yield: third / 10}, awkward: {Price: math.Pi, Curve: "MXN", ForeignCurve: "USD"}, "ZERO": {Price: 1, HasYield: true},
		},
		Curves:   map[string]*market.Curve{"MXN": {Days: []float64{0.5, 364}, Rates: []float64{third / 5, -1e-12}}, "USD": {Days: []float64{28}, Rates: []float64{0.04}}},
		Forwards: map[string]*market.Forwards{"IPC": {Days: []float64{18, 100 * third}, Prices: []float64{68.25, 70 + third}}},
		Surfaces: map[string]*market.Surface{
			"IPC":  market.NewSurface([]market.VolQuote{{Days: 18, At: 60 + third, Vol: third}, {Days: 18, At: 70, Vol: 0.2}, {Days: 100 * third, At: 70, Vol: 0.21}}, false),
			"ZERO": market.NewSurface([]market.VolQuote{{Vol: 0.18}}, false),
			"":     market.NewSurface([]market.VolQuote{{Days: 30, Vol: 0.25}}, false),
			awkward: market.NewDeltaSurface([]market.VolQuote{{Days: 30, At: -0.25, Vol: 0.09}, {Days: 30, Vol: 0.1}, {Days: 30, At: 0.1, Vol: 0.12}, {Days: 730, Vol: 0.11}},
				map[float64]market.DeltaType{30: {PremiumAdjusted: true}, 730: {Forward: true, PremiumAdjusted: true}}),
		},
		Dividends:    map[string][]market.Dividend{"IPC": {{ExDate: today + 9, Amount: third}}},
		History:      map[string][]market.Close{"IPC": {{Date: today - 3, Price: 67 + third}}, "": {{Date: today - 3, Price: 5}}},
		Correlations: map[market.Pair]float64{market.PairOf("IPC", awkward): -third},
		Overrides:    map[string]market.Override{"+X 1": {Price: third, Reason: "Agreed, at last"}},
	}
	want, dir := must(market.NewSnapshot(today, data, market.Conventions{})), t.TempDir()
	var files []readers.Input
	err := Write(want, data.Overrides, func(name string, write func(io.Writer) error) error {
		var text bytes.Buffer
		files = append(files, readers.Input{Path: filepath.Join(dir, name), Name: name})
		if err := write(&text); err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(dir, name), text.Bytes(), 0o600)
	})
	if err != nil {
		t.Fatal(err)
	}
	read, _, err := readers.ReadMarket(files, &readers.Options{Date: today})
	if err != nil {
		t.Fatal(err)
	}
	for name, spot := range read.Spots {
		spot.Place = ""
		read.Spots[name] = spot
	}
	got := must(market.NewSnapshot(today, read, market.Conventions{}))
	if !bytes.Equal(must(got.MarshalBinary()), must(want.MarshalBinary())) || !reflect.DeepEqual(read.Overrides, data.Overrides) {
		t.Errorf("wrote %+v, and read %+v", data, read)
	}
}

func TestALongHistoryIsPackedAndReadBack(t *testing.T) {
	today, data := models.NewDate(2026, 3, 2), &market.Data{History: map[string][]market.Close{}}
	for i := range 50_000 {
		name := "U" + strconv.Itoa(i%50)
		data.History[name] = append(data.History[name], market.Close{Date: today - 1000 + models.Date(i/50), Price: float64(5000+i*i%997) / 100})
	}
	var written bytes.Buffer
	in := readers.Input{Path: filepath.Join(t.TempDir(), "file")}
	err := Write(must(market.NewSnapshot(today, data, market.Conventions{})), nil, func(name string, write func(io.Writer) error) error {
		in.Name = name
		return errors.Join(write(&written), os.WriteFile(in.Path, written.Bytes(), 0o600))
	})
	if err != nil || in.Name != "history.csv.gz" || written.Len() > 7*50_000 {
		t.Fatalf("wrote %d bytes as %s: %v", written.Len(), in.Name, err)
	}
	if read, _, err := readers.ReadMarket([]readers.Input{in}, &readers.Options{Date: today}); err != nil || !reflect.DeepEqual(read.History, data.History) {
		t.Errorf("another history was read back: %v", err)
	}
}
