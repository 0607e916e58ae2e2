package main

import (
	"bytes"
	"cmp"
	"math"
	"os"
	"slices"
	"testing"
)

// What a leg's row expects is its structure's.
func TestReferenceStructures(t *testing.T) {
	for book, tables := range map[string]string{"testdata/legs.csv": "testdata/legs", "testdata/fx-broker.csv": "testdata/strangles"} {
		data, err := os.ReadFile(book)
		if err != nil {
			t.Fatal(err)
		}
		var stdout, stderr bytes.Buffer
		execute(t.Context(), []string{"price", book, "--market", tables, "--date", "2026-03-02"}, nil, &stdout, &stderr)
		want, got, lines := parseTable(t, data), parseTable(t, stdout.Bytes()), 1
		for row := 1; row < len(want); row++ {
			id, code := cmp.Or(want.cell(row, "structure"), want.cell(row, "id")), want.cell(row, "expected_code")
			if code == "" && want.cell(row, "expected_price") == "" {
				continue
			}
			lines++
			at := slices.IndexFunc(got, func(line []string) bool { return line[0] == id })
			if at < 0 {
				t.Fatalf("%s has no line: %s", id, &stderr)
			}
			agrees := math.Abs(got.number(at, "price")-want.number(row, "expected_price")) <= want.number(row, "tolerance")
			if code != "" {
				agrees = got.cell(at, "code") == code && got.cell(at, "price") == ""
			}
			if !agrees {
				t.Errorf("got %v for %v", got[at], want[row])
			}
		}
		if len(got) != lines {
			t.Errorf("%s: %d lines, want %d", book, len(got), lines)
		}
	}
}
