package e2e

import (
	"math/rand/v2"
	"net/http"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// Each writer counts upwards in two entries at once, with enough padding that
// kills also land in compactions.
func TestKillLosesNoAcknowledgedWrite(t *testing.T) {
	t.Parallel()
	const rounds, writers = 100, 4
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	var acknowledged [writers]int
	for round := 0; ; round++ {
		g := serve(t, "--yang", ledgerModel, "--data-dir", dir)
		stored, _ := g.ledger()
		for w := range writers {
			one, other := stored.pair(2*w+1), stored.pair(2*w+2)
			if one.Left != one.Right || one.Left != other.Left || one.Left != other.Right {
				t.Fatalf("round %d: part of a transaction is stored: %d, %d, %d, %d", round, one.Left, one.Right, other.Left, other.Right)
			}
			// The write that was under way may or may not have landed.
			if one.Left != acknowledged[w] && one.Left != acknowledged[w]+1 {
				t.Fatalf("round %d: write %d was acknowledged, but %d is stored", round, acknowledged[w], one.Left)
			}
			acknowledged[w] = one.Left
		}
		if round == rounds {
			return
		}

		var left atomic.Int64
		left.Store(1 + random.Int64N(40))
		var running sync.WaitGroup
		for w := range writers {
			running.Go(func() {
				for range 1000 {
					n := acknowledged[w] + 1
					padding := strings.Repeat(string(rune('a'+n%26)), 20_000)
					reply := g.merge(ledger{Pairs: []pair{{2*w + 1, n, n, padding}, {2*w + 2, n, n, ""}}}, "")
					if reply.status != http.StatusNoContent {
						if reply.status != 0 {
							t.Errorf("round %d: %d %s", round, reply.status, reply.body)
						}
						return
					}
					if acknowledged[w] = n; left.Add(-1) == 0 {
						g.signal(os.Kill)
					}
				}
			})
		}
		running.Wait()
		g.wait()
	}
}
