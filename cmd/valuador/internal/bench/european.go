//go:build linux

package main

import "fmt"

const duckDBPackage = "@duckdb/node-api@1.5.6-r.1"

func againstPandas() {
	require("python3-pandas and python3-scipy", *python, "-c", "import pandas, scipy")
	fileToFile("pandas", *python, inScratch("peers", "desk.py"))
}

func againstDuckDB() {
	require("nodejs and npm", "npm", "install", "--no-save", "--ignore-scripts", "--prefix", scratch, duckDBPackage)
	fileToFile("DuckDB", "node", inScratch("peers", "duckdb.mjs"))
}

// fileToFile times a peer whose command takes a book and the file to write.
func fileToFile(name string, command ...string) {
	million := book{rows: 1_000_000, style: "european"}
	ours, output := bestRun(twoCores, million.path()), inScratch(name+".csv")
	theirs, _ := best(func() (cost, []float64) {
		c, _ := timed(twoCores, append(command, million.path(), output)...)
		return c, nil
	})
	ourPrices, theirPrices := readColumn(vector("csv"), "PRECIO LIMPIO", million.rows), readColumn(output, "price", million.rows)
	fmt.Println("| A million European series, two cores | Seconds | MB | The peer's seconds | MB | Largest difference | Times as fast |\n|---|--:|--:|--:|--:|--:|--:|")
	fmt.Printf("| %s | %.2f | %.0f | %.2f | %.0f | %.0e | %.1f |\n",
		name, ours.seconds, ours.megabytes, theirs.seconds, theirs.megabytes, worstError(ourPrices, theirPrices), theirs.seconds/ours.seconds)
}
