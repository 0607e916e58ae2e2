//go:build linux

package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"time"
)

// Each figure is the best of this many runs, for the peers as for us.
const repeats = 3

// The cores that a run may use, as taskset lists them.
const (
	oneCore  = "0"
	twoCores = "0,1"
)

type cost struct{ seconds, megabytes float64 }

// timed runs a program on the given cores.
func timed(cores string, args ...string) (cost, []byte, error) {
	cmd := exec.Command("taskset", append([]string{"-c", cores}, args...)...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	start := time.Now()
	stdout, err := cmd.Output()
	if err != nil {
		return cost{}, nil, fmt.Errorf("%v: %w\n%s", args, err, &stderr)
	}
	return cost{time.Since(start).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024}, stdout, nil
}

// best is the least time and the most memory.
func best(run func() (cost, error)) (cost, error) {
	least := cost{seconds: math.Inf(1)}
	for range repeats {
		c, err := run()
		if err != nil {
			return c, err
		}
		least = cost{min(least.seconds, c.seconds), max(least.megabytes, c.megabytes)}
	}
	return least, nil
}

// once times one whole run: reading, controls, hashing and publishing included.
func (b *bench) once(cores, input string, args ...string) (cost, error) {
	out := filepath.Join(b.dir, "out")
	if err := os.RemoveAll(out); err != nil {
		return cost{}, err
	}
	c, _, err := timed(cores, append([]string{b.program, "run", input, "--date", "2026-03-02", "--out", out}, args...)...)
	return c, err
}

func (b *bench) ours(cores string, k book, args ...string) (cost, error) {
	input, err := b.path(k)
	if err != nil {
		return cost{}, err
	}
	return best(func() (cost, error) { return b.once(cores, input, args...) })
}

// vector is the last run's.
func (b *bench) vector(extension string) string {
	return filepath.Join(b.dir, "out", "20260302", "r001", "vector_20260302."+extension)
}

// readColumn reads the first numbers of a CSV file's column.
func readColumn(path, header string, rows int) (numbers []float64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	return parseColumn(csv.NewReader(file), header, rows)
}

func parseColumn(r *csv.Reader, header string, rows int) ([]float64, error) {
	headers, err := r.Read()
	column, numbers := slices.Index(headers, header), make([]float64, rows)
	if column < 0 {
		return nil, errors.Join(err, fmt.Errorf("no column %s", header))
	}
	for i := 0; i < rows && err == nil; i++ {
		var record []string
		if record, err = r.Read(); err == nil {
			numbers[i], err = strconv.ParseFloat(record[column], 64)
		}
	}
	return numbers, err
}

func worstError(got, want []float64) (worst float64) {
	for i := range min(len(got), len(want)) {
		worst = max(worst, math.Abs(got[i]-want[i]))
	}
	return worst
}
