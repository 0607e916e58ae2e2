package main

import (
	"os"
	"runtime/debug"
)

// tuneCollector has garbage collected less often than by default while the heap
// is small, where that costs time, and more often once it is large, where it costs
// memory. The ballast is never touched, so it takes none, but the collector counts it while it is kept alive.
func tuneCollector() (ballast []byte) {
	if os.Getenv("GOGC") != "" {
		return nil
	}
	debug.SetGCPercent(40)
	return make([]byte, 40<<20)
}
