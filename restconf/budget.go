package restconf

import (
	"errors"
	"io"
)

// The bodies of the requests under way share a budget. A limit on each is not
// enough: with gzip, a few kilobytes on each of many connections would fill memory.
const (
	bodiesInBudget = 4        // of the largest size
	smallBody      = 64 << 10 // bytes that need no budget, so that uploads cannot crowd out edits
)

var errOverBudget = errors.New("too many large bodies are being handled; try again shortly")

// budgetedBody borrows from the budget as bytes arrive.
type budgetedBody struct {
	io.ReadCloser
	x    *exchange
	size int64
}

func (b *budgetedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if b.size += int64(n); b.size <= smallBody || n == 0 {
		return n, err
	}
	if !b.x.borrow(b.size - b.x.borrowed) {
		b.x.repay() // at once, or the others that are arriving would be refused too
		return 0, errOverBudget
	}
	return n, err
}

func (x *exchange) borrow(bytes int64) bool {
	for {
		total := x.bodyBytes.Load()
		if (total+bytes-1)/bodiesInBudget >= x.options.MaxBody {
			return false
		}
		if x.bodyBytes.CompareAndSwap(total, total+bytes) {
			x.borrowed += bytes
			return true
		}
	}
}

// repay is due when the request ends, since what was decoded lives until then.
func (x *exchange) repay() {
	if x.borrowed > 0 {
		x.bodyBytes.Add(-x.borrowed)
		x.borrowed = 0
	}
}
