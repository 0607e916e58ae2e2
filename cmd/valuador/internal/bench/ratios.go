//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// ratios times the program against itself.
func (b *bench) ratios() error {
	fmt.Println("| Ratio | Seconds | To seconds | Is |\n|---|--:|--:|--:|")
	const tree = "--greeks=false --set model=crr --set steps=1000 "
	const small = "--greeks=false --set model=crr "
	for _, r := range []struct {
		name, cores string
		rows        int
		of, to      string
	}{
		{"American, `auto`: all Greeks to none", oneCore, 200_000, "", "--greeks=false"},
		{"1000-step tree: all Greeks to none", oneCore, 20_000, tree + "--greeks=true", tree},
		{"`pde`: all Greeks to none", oneCore, 10_000, "--set model=pde", "--set model=pde --greeks=false"},
		{"1000-step tree: one worker to two", twoCores, 100_000, tree + "--workers 1", tree + "--workers 2"},
		{"100-step tree: AVX2 to the best kernel", oneCore, 400_000, small + "--kernel avx2", small},
		{"1000-step tree: AVX2 to the best kernel", oneCore, 20_000, tree + "--kernel avx2", tree},
		{"1000-step tree: no kernel to the best", oneCore, 5_000, tree + "--kernel off", tree},
	} {
		k := book{rows: r.rows, style: "american"}
		of, ofErr := b.ours(r.cores, k, strings.Fields(r.of)...)
		to, toErr := b.ours(r.cores, k, strings.Fields(r.to)...)
		if err := errors.Join(ofErr, toErr); err != nil {
			return err
		}
		fmt.Printf("| %s | %.2f | %.2f | %.2f |\n", r.name, of.seconds, to.seconds, of.seconds/to.seconds)
	}
	return nil
}

// asians times the products whose only peer is the clock.
func (b *bench) asians() error {
	fmt.Println("| Arithmetic Asians, one core, no Greeks | Whole run, ms a contract |\n|---|--:|")
	for _, a := range []struct{ name, style, flags string }{
		{"Average rate, continuous", "european", "--set product=asian-rate"},
		{"Average rate, daily fixings", "european", "--set product=asian-rate --set fixings=daily"},
		{"Average strike, continuous", "european", "--set product=asian-strike --map strike="},
		{"American average strike", "american", "--set product=asian-strike --map strike="},
	} {
		k := book{rows: 1000, style: a.style}
		c, err := b.ours(oneCore, k, strings.Fields("--greeks=false "+a.flags)...)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %.1f |\n", a.name, 1e3*c.seconds/float64(k.rows))
	}
	return nil
}

var formats = []string{"csv", "parquet", "xlsx"}

// inFormat is a European book in a format: its own vector, which reads back.
func (b *bench) inFormat(rows int, format string) (string, error) {
	input, err := b.path(book{rows: rows, style: "european"})
	if err == nil {
		_, err = b.once(twoCores, input, "--format", format)
	}
	if err != nil {
		return "", err
	}
	path := filepath.Join(b.dir, "input."+format)
	return path, os.Rename(b.vector(format), path)
}

func (b *bench) scale() error { return b.tenfold(100_000) }
func (b *bench) large() error { return b.tenfold(1_000_000) }

// tenfold times each format at one size and at ten times that.
func (b *bench) tenfold(rows int) error {
	fmt.Printf("| Vector to vector, two cores | %d series, seconds | %d, seconds | MB | Ratio |\n|---|--:|--:|--:|--:|\n", rows, 10*rows)
	for _, format := range formats {
		var costs []cost
		for _, rows := range []int{rows, 10 * rows} {
			input, err := b.inFormat(rows, format)
			if err != nil {
				return err
			}
			c, err := best(func() (cost, error) { return b.once(twoCores, input, "--format", format) })
			if err := errors.Join(err, os.Remove(input)); err != nil {
				return err
			}
			costs = append(costs, c)
		}
		fmt.Printf("| %s | %.2f | %.2f | %.0f | %.1f |\n", format, costs[0].seconds, costs[1].seconds, costs[1].megabytes, costs[1].seconds/costs[0].seconds)
	}
	return nil
}
