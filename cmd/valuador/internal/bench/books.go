//go:build linux

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"time"
)

// book describes a seeded file of series. A shorter one is the start of a longer one.
type book struct {
	rows  int
	style string
	// chain gives each expiry 100 strikes at one volatility. Otherwise no two rows share anything.
	chain bool
}

// path writes the book, unless it is there already.
func (k book) path() string {
	path := inScratch(fmt.Sprintf("%s-%d-%t.csv", k.style, k.rows, k.chain))
	if _, err := os.Stat(path); err == nil {
		return path
	}
	return create(path, k.write)
}

// create writes a file through to the disk, so that no timing includes that, and returns its path.
func create(path string, write func(io.Writer)) string {
	file := must(os.Create(path))
	w := bufio.NewWriter(file)
	write(w)
	check(errors.Join(w.Flush(), file.Sync(), file.Close()))
	return path
}

func (k book) write(w io.Writer) {
	draw := rand.New(rand.NewPCG(2026, 302))
	between := func(low, high float64) float64 { return low + (high-low)*draw.Float64() }
	fmt.Fprintln(w, "id,underlying,type,style,strike,days,spot,vol,rate,yield")
	var market string
	for i := range k.rows {
		side, underlying, strike := draw.IntN(2), i%500, 100
		if k.chain {
			side, underlying, strike = i%2, i/200, 55+i%200/2
		}
		if !k.chain || i%200 == 0 {
			market = fmt.Sprintf("%d,%.4f,%.6f,%.6f,%.6f", 5+draw.IntN(726), between(70, 140), between(0.1, 0.6), between(0.01, 0.12), between(0, 0.06))
		}
		fmt.Fprintf(w, "S%08d,U%03d,%s,%s,%d,%s\n", i, underlying, [...]string{"call", "put"}[side], k.style, strike, market)
	}
}

// dateAfter counts from the books' valuation date.
func dateAfter(days int) string {
	return time.Date(2026, 3, 2+days, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
}
