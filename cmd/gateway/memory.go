package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
)

// prepareHeap makes ready for decoding a large file. Nearly all that decoding
// allocates stays live, so the next garbage collection, which would only mark the
// growing tree, waits until the heap is as large as the file should need.
func prepareHeap(name string) {
	const large, heapPerByte, usualPercent = 1 << 20, 8, 100
	info, err := os.Stat(name)
	if err != nil || info.Size() < large || os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	expected := heapPerByte * info.Size()
	debug.SetGCPercent(-1)
	useHugePages(expected)
	debug.SetMemoryLimit(expected + 32<<20)
	runtime.AddCleanup(new(*int), func(struct{}) {
		debug.SetMemoryLimit(math.MaxInt64)
		debug.SetGCPercent(usualPercent)
	}, struct{}{})
}
