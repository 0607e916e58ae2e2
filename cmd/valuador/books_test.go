package main

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type csvTable [][]string

func parseTable(t *testing.T, data []byte) csvTable {
	records, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func (t csvTable) cell(row int, column string) string {
	if i := slices.Index(t[0], column); i >= 0 {
		return t[row][i]
	}
	return ""
}

func (t csvTable) number(row int, column string) float64 {
	x, err := strconv.ParseFloat(t.cell(row, column), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// loosestTolerance is a tenth of a reference price. A price of zero must hold to five decimals.
func loosestTolerance(price float64) float64 {
	if price == 0 {
		return 5e-6
	}
	return math.Abs(price) / 10
}

// The models' own tests check the Greeks; this checks the whole way from file to stdout.
func TestReferenceBooks(t *testing.T) {
	books, _ := filepath.Glob("../../models/testdata/*.csv")
	if len(books) == 0 {
		t.Fatal("no books")
	}
	for _, book := range books {
		data, err := os.ReadFile(book)
		if err != nil {
			t.Fatal(err)
		}
		var stdout, stderr bytes.Buffer
		args := []string{"price", book, "--date", "2026-03-02", "--greeks=false"}
		if _, err := os.Stat(strings.TrimSuffix(book, ".csv")); err == nil { // a folder named as the book is its market
			args = append(args, "--market", strings.TrimSuffix(book, ".csv"))
		}
		execute(t.Context(), args, nil, &stdout, &stderr)
		want, got := parseTable(t, data), parseTable(t, stdout.Bytes())
		if len(got) != len(want) {
			t.Fatalf("%s: %d lines for %d: %s", book, len(got), len(want), &stderr)
		}
		for row := 1; row < len(want); row++ {
			price, tolerance := want.number(row, "expected_price"), want.number(row, "tolerance")
			if tolerance > loosestTolerance(price) {
				t.Errorf("%s, %s: a tolerance of %g tests little of a price of %g. Tighten it, or drop the row", book, want.cell(row, "id"), tolerance, price)
			}
			agrees := math.Abs(got.number(row, "price")-price) <= tolerance
			if code := want.cell(row, "expected_code"); code != "" {
				agrees = got.cell(row, "code") == code && got.cell(row, "price") == ""
			}
			if !agrees || got.cell(row, "id") != want.cell(row, "id") {
				t.Errorf("%s: got %v for %v", book, got[row], want[row])
			}
		}
	}
}

// docs/columns.md holds the output of "valuador columns". UPDATE=1 rewrites it.
func TestColumnsPageIsCurrent(t *testing.T) {
	const path = "../../docs/columns.md"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var table strings.Builder
	listColumns(&table)
	title, _, _ := strings.Cut(table.String(), "\n")
	prose, _, _ := strings.Cut(string(page), title)
	switch want := prose + table.String(); {
	case os.Getenv("UPDATE") != "":
		if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	case string(page) != want:
		t.Error("the table of columns has changed: run UPDATE=1 go test ./cmd/valuador")
	}
}
