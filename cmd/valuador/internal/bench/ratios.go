//go:build linux

package main

import (
	"fmt"
	"os"
	"strings"
)

// ratios times the program against itself.
func ratios() {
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
		of, to := bestRun(r.cores, k.path(), strings.Fields(r.of)...), bestRun(r.cores, k.path(), strings.Fields(r.to)...)
		fmt.Printf("| %s | %.2f | %.2f | %.2f |\n", r.name, of.seconds, to.seconds, of.seconds/to.seconds)
	}
}

// asians times the products whose only peer is the clock.
func asians() {
	fmt.Println("| Arithmetic Asians, one core, no Greeks | Whole run, ms a contract |\n|---|--:|")
	for _, a := range []struct{ name, style, flags string }{
		{"Average rate, continuous", "european", "--set product=asian-rate"},
		{"Average rate, daily fixings", "european", "--set product=asian-rate --set fixings=daily"},
		{"Average strike, continuous", "european", "--set product=asian-strike --map strike="},
		{"American average strike", "american", "--set product=asian-strike --map strike="},
	} {
		k := book{rows: 1000, style: a.style}
		c := bestRun(oneCore, k.path(), strings.Fields("--greeks=false "+a.flags)...)
		fmt.Printf("| %s | %.1f |\n", a.name, 1e3*c.seconds/float64(k.rows))
	}
}

var formats = []string{"csv", "parquet", "xlsx"}

// inFormat is a European book in a format: its own vector, which reads back.
func inFormat(rows int, format string) string {
	once(twoCores, book{rows: rows, style: "european"}.path(), "--format", format)
	path := inScratch("input." + format)
	check(os.Rename(vector(format), path))
	return path
}

func scale() { tenfold(100_000) }
func large() { tenfold(1_000_000) }

// tenfold times each format at one size and at ten times that.
func tenfold(rows int) {
	fmt.Printf("| Vector to vector, two cores | %d series, seconds | %d, seconds | MB | Ratio |\n|---|--:|--:|--:|--:|\n", rows, 10*rows)
	for _, format := range formats {
		var costs []cost
		for _, rows := range []int{rows, 10 * rows} {
			input := inFormat(rows, format)
			costs = append(costs, bestRun(twoCores, input, "--format", format))
			check(os.Remove(input))
		}
		fmt.Printf("| %s | %.2f | %.2f | %.0f | %.1f |\n", format, costs[0].seconds, costs[1].seconds, costs[1].megabytes, costs[1].seconds/costs[0].seconds)
	}
}
