package curve

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/readers"
	"github.com/valuador/valuador/writers"
)

// WriteTable writes a curves table at full precision, to path or else to stdout.
func WriteTable(stdout io.Writer, path string, c *market.Curve, date models.Date) error {
	header, dated := []string{"curve", "days", "rate"}, []string{}
	if date != 0 {
		header, dated = append(header, "date"), append(dated, date.String())
	}
	var table writers.Record
	table.Text(header...).End()
	for i, days := range c.Days {
		table.Text(c.Name).Number(-1, days, c.Rates[i]).Text(dated...).End()
	}
	if path == "" {
		_, err := stdout.Write(table.Bytes)
		return err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() || err != nil && filepath.Ext(path) == "" {
		path = filepath.Join(path, "curves.csv")
	} else if err != nil && !strings.EqualFold(filepath.Ext(path), ".csv") {
		return config.Errorf("--out: the table is CSV, and %q does not end in .csv", path)
	}
	if err := cmp.Or(checkReplaceable(path, c.Name), os.MkdirAll(filepath.Dir(path), 0o777)); err != nil {
		return err
	}
	return os.WriteFile(path, table.Bytes, 0o666)
}

// checkReplaceable refuses a file that holds anything but one day's CSV table of the same curve.
func checkReplaceable(path, name string) error {
	if info, err := os.Stat(path); err != nil || info.Size() == 0 {
		return nil //nolint:nilerr // there is nothing to lose, and writing reports any other trouble
	}
	// A reader takes the day nearest to its own date, so reading as of two far years shows whether there are several.
	asOf := func(year int) *market.Data {
		old, _, _ := readers.ReadMarket([]readers.Input{{Path: path, Name: path}}, &readers.Options{Date: models.NewDate(year, 1, 1)}, "curves=*")
		return cmp.Or(old, new(market.Data))
	}
	first, last := asOf(1900), asOf(9999)
	if len(last.Curves) != 1 || last.Curves[market.Key(name)] == nil || !reflect.DeepEqual(first, last) {
		return fmt.Errorf("%s holds something other than one day's curve %s, which would be lost. Write another file, such as curves_2.csv", path, name)
	}
	if content, _ := os.ReadFile(path); slices.Contains(content, 0) {
		return config.Errorf("--out: the table is CSV, and %s is not. Write another file, such as curves_2.csv", path)
	}
	return nil
}
