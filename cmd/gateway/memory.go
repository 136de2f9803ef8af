package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
)

// postponeCollection lets the heap grow to what a file of size bytes should need
// before the next garbage collection. Nearly all that decoding allocates stays
// live, so collecting meanwhile would only mark the growing tree again and again.
func postponeCollection(size int) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	const usualPercent, base, perByte = 100, 32 << 20, 8
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(base + perByte*int64(size))
	runtime.AddCleanup(new(*int), func(struct{}) {
		debug.SetMemoryLimit(math.MaxInt64)
		debug.SetGCPercent(usualPercent)
	}, struct{}{})
}
