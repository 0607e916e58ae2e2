package main

import (
	"os"
	"runtime/debug"
)

// ballast is never touched, so it takes no memory, but the collector counts it.
var ballast []byte

// tuneCollector has garbage collected less often than by default while the heap
// is small, where that costs time, and more often once it is large, where it costs memory.
func tuneCollector() {
	if os.Getenv("GOGC") == "" {
		ballast = make([]byte, 40<<20)
		debug.SetGCPercent(40)
	}
}
