package main

import (
	"runtime"
	"syscall"
)

// useHugePages asks for huge pages where the heap will grow next: a page fault for
// every 4 kB costs about as much as decoding does. The advice stays with the
// addresses when the block, which is never touched, has been collected.
func useHugePages(size int64) {
	const most = 1 << 30
	_ = syscall.Madvise(make([]byte, min(size, most)), syscall.MADV_HUGEPAGE) // small pages work too
	runtime.GC()
}
