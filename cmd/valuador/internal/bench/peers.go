//go:build linux

package main

import (
	"fmt"
	"strconv"
	"strings"
)

// checkedRows is how many of a book's first rows QuantLib values, and so how many the errors are measured on.
const checkedRows = 1000

// contest is one model against QuantLib's engine of the same kind. Errors are from the exact engine.
type contest struct {
	name          string
	book          book
	set           string
	engine, exact string
}

var contests = []contest{
	{"American, auto", book{400_000, "american", false}, "", "qdfp", "qdfp-exact"},
	{"American, auto, on a chain", book{400_000, "american", true}, "", "qdfp", "qdfp-exact"},
	{"100-step tree", book{1_000_000, "american", false}, "model=crr steps=100", "crr-100", "qdfp-exact"},
	{"1000-step tree", book{100_000, "american", false}, "model=crr steps=1000", "crr-1000", "qdfp-exact"},
	{"pde", book{20_000, "american", false}, "model=pde", "grid", "qdfp-exact"},
	{"heston", book{400_000, "european", false}, "model=heston heston_v0=0.04 heston_kappa=1.5 heston_theta=0.05 heston_xi=0.5 heston_rho=-0.7", "heston", "heston-exact"},
}

func (c *contest) flags() []string {
	flags := []string{"--greeks=false"}
	for pair := range strings.FieldsSeq(c.set) {
		flags = append(flags, "--set", pair)
	}
	return flags
}

// compile builds one of the peers that use QuantLib.
func compile(name string) string {
	peer := inScratch(name)
	require("g++ and libquantlib0-dev", "g++", "-O2", "-march=native", inScratch("peers", name+".cpp"), "-lQuantLib", "-o", peer)
	return peer
}

func againstQuantLib() {
	peer := compile("quantlib")
	fmt.Println("| One core, no Greeks | Series | Whole run, µs a series | Worst error | QuantLib's pricing, µs | Worst error | Times as fast |\n|---|--:|--:|--:|--:|--:|--:|")
	for _, c := range contests {
		sample := book{checkedRows, c.book.style, c.book.chain}.path()
		theirs, theirPrices := best(func() (cost, []float64) { return quantLib(peer, c.engine, sample) })
		ours := bestRun(oneCore, c.book.path(), c.flags()...)
		_, exact := quantLib(peer, c.exact, sample)
		_, ourPrices := price(sample, checkedRows, c.flags()...)
		us, them := 1e6*ours.seconds/float64(c.book.rows), 1e6*theirs.seconds/checkedRows
		fmt.Printf("| %s | %d | %.2f | %.1e | %.0f | %.1e | %.0f |\n", c.name, c.book.rows, us, worstError(ourPrices, exact), them, worstError(theirPrices, exact), them/us)
	}
}

func quantLib(peer, engine, path string) (cost, []float64) {
	return runPeer(peer, engine, path, strconv.Itoa(checkedRows))
}

// runPeer runs a program that prints its own seconds, and then its prices.
func runPeer(command ...string) (cost, []float64) {
	_, out := timed(oneCore, command...)
	var numbers []float64
	for field := range strings.FieldsSeq(string(out)) {
		numbers = append(numbers, must(strconv.ParseFloat(field, 64)))
	}
	return cost{seconds: numbers[0]}, numbers[1:]
}
