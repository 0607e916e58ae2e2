package curve

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers"
	"github.com/valuador/valuador/writers"
)

// WriteCurrencies writes the spots and forward points that came with a curve's quotes, if out is a folder. It returns what it did, for the log.
func WriteCurrencies(out string, quotes []readers.CurrencyQuote, date models.Date) (notes []string, err error) {
	if len(quotes) == 0 {
		return nil, nil
	} else if info, err := os.Stat(out); err != nil || !info.IsDir() {
		return []string{"the file also has a currency's spot and forward points: give --out a folder to write their tables too"}, nil //nolint:nilerr // out is no folder
	}
	var spots, points writers.Record
	var pairs []string
	spots.Text("underlying", "spot", "date").End()
	points.Text("underlying", "tenor", "points", "date").End()
	for _, q := range quotes {
		switch pairs = append(pairs, q.Pair); strings.ToUpper(q.Tenor) {
		case "":
			spots.Text(q.Pair).Number(-1, q.Value).Text(date.String()).End()
		case "ON", "TN": // these end on or before the spot date
		default:
			points.Text(q.Pair, q.Tenor).Number(-1, q.Value).Text(date.String()).End()
		}
	}
	for _, table := range [...]struct {
		name    string
		content []byte
	}{{"spots", spots.Bytes}, {"forwards", points.Bytes}} {
		if bytes.Count(table.content, []byte("\n")) == 1 {
			continue
		}
		path, err := freePath(out, table.name, table.content, pairs)
		if err != nil {
			return notes, err
		} else if err := os.WriteFile(path, table.content, 0o666); err != nil {
			return notes, err
		}
		notes = append(notes, "wrote "+path)
	}
	return notes, nil
}

// freePath is the first of spots.csv, spots_2.csv and so on that is absent, or holds only the same pairs under the same header.
func freePath(folder, table string, content []byte, pairs []string) (string, error) {
	header, _, _ := strings.Cut(string(content), "\n")
	isOthers := func(line string) bool {
		name, _, _ := strings.Cut(line, ",")
		return line != "" && !slices.Contains(pairs, name)
	}
	for n, name := 2, table+".csv"; ; n, name = n+1, fmt.Sprintf("%s_%d.csv", table, n) {
		path := filepath.Join(folder, name)
		old, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			return path, nil
		}
		if lines := strings.Split(string(old), "\n"); err != nil || lines[0] == header && !slices.ContainsFunc(lines[1:], isOthers) {
			return path, err
		}
	}
}
