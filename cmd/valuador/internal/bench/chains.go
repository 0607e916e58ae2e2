//go:build linux

package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// chainRows is the size of the book of chains.
const chainRows = 200_000

// chainContest is one way to value the book of chains.
type chainContest struct {
	name, treatment, flags string
	// quoted says that the book has bids and asks, and no volatilities.
	quoted bool
}

var chainContests = []chainContest{
	{"Prices, escrowed", "escrowed", "--greeks=false", false},
	{"Prices, `spot-drop`", "spot-drop", "--greeks=false", false},
	{"All Greeks, escrowed", "escrowed", "", false},
	{"All Greeks, `spot-drop`", "spot-drop", "", false},
	{"From bids and asks, through `--fit`, to all Greeks", "escrowed", "--fit", true},
}

// writeChains writes American series on shares with quarterly dividends. Each share
// has ten expiries, and at each a call and a put on 25 strikes, along a smile.
func writeChains(book io.Writer, rows int) {
	draw := rand.New(rand.NewPCG(2026, 303))
	expiries := [...]int{4, 11, 18, 46, 74, 109, 200, 291, 382, 683}
	fmt.Fprintln(book, "id,underlying,type,style,strike,expiry,spot,vol,rate,dividends")
	var spot, level float64
	var dividends [8]string
	for i := range rows {
		if i%500 == 0 {
			spot, level = 20+280*draw.Float64(), 0.18+0.32*draw.Float64()
			first := 5 + draw.IntN(84)
			for quarter := range dividends {
				dividends[quarter] = fmt.Sprintf("%s:%.2f", dateAfter(first+91*quarter), 0.007*spot)
			}
		}
		days, stdDevs := expiries[i%500/50], float64(i%50/2-12)/6
		strike := spot * math.Exp(stdDevs*level*math.Sqrt(float64(days)/365))
		fmt.Fprintf(book, "S%08d,U%04d,%s,american,%.2f,%s,%.2f,%.6f,0.045,%s\n", i, i/500, [...]string{"call", "put"}[i%2],
			strike, dateAfter(days), spot, level*(1-0.08*stdDevs+0.02*stdDevs*stdDevs), strings.Join(dividends[:], "|"))
	}
}

func chainBook(rows int) string {
	return create(inScratch(fmt.Sprintf("chains-%d.csv", rows)), func(w io.Writer) { writeChains(w, rows) })
}

// chains times the book that a vendor has. QuantLib gives one price a series, whatever we give.
func chains() {
	peer, input, sample := compile("chains"), chainBook(chainRows), chainBook(checkedRows)
	theirs, theirPrices := best(func() (cost, []float64) { return quantLib(peer, "grid", sample) })
	them, theirError := 1e6*theirs.seconds/checkedRows, chainError(sample, theirPrices, "--set", "dividend_model=spot-drop")
	fmt.Println("| Chains with dividends, one core | Whole run, µs a series | Worst error | QuantLib's pricing, µs | Worst error | Times as fast |\n|---|--:|--:|--:|--:|--:|")
	for _, c := range chainContests {
		flags := strings.Fields(c.flags + " --set dividend_model=" + c.treatment)
		input, sample := input, sample
		if c.quoted {
			input, sample = quoted(chainRows), quoted(checkedRows)
		}
		us := 1e6 * bestRun(oneCore, input, flags...).seconds / chainRows
		_, prices := price(sample, checkedRows, flags...)
		fmt.Printf("| %s | %.1f | %.1e | %.0f | %.1e | %.0f |\n", c.name, us, chainError(sample, prices, flags...), them, theirError, them/us)
	}
}

// chainError is the worst at strike 100, from a Crank-Nicolson grid of 600 steps and 1,200 nodes.
func chainError(sample string, prices []float64, flags ...string) (worst float64) {
	_, exact := price(sample, checkedRows, slices.Concat(flags, strings.Fields("--greeks=false --set model=pde --set steps=600 --set nodes=1200"))...)
	strikes := readColumn(sample, "strike", checkedRows)
	for i, price := range prices {
		worst = max(worst, math.Abs(price-exact[i])*100/strikes[i])
	}
	return worst
}
