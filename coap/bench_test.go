package coap

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
)

func BenchmarkFetchOneLeaf(b *testing.B) {
	f, req := newFixture(b, interfaces(10_000)), request("FETCH /c", `[1534, "eth5000"]`)
	f.send(req, "2.05")
	b.ReportAllocs()
	for b.Loop() {
		f.handler.ServeCoAP(b.Context(), req)
	}
}

// BenchmarkCommitWithObservers alternates one-entry commits between a store with
// no observer and one with an observer on each entry, over loopback UDP. It reports
// the median time of each commit, their ratio, and the delay from the start of a
// commit until the client has decoded its notification.
func BenchmarkCommitWithObservers(b *testing.B) {
	const observers, clients = 10_000, 100
	plain, watched := newFixture(b, interfaces(observers)), newFixture(b, interfaces(observers))
	_, udp, _ := watched.listen()
	notified := make(chan time.Time)
	ctx, stop := context.WithCancel(b.Context())
	var group sync.WaitGroup
	defer group.Wait()
	defer stop()
	for c := range clients {
		client := watched.client("coap://"+udp, ClientOptions{})
		defer client.Close()
		for i := c; i < observers; i += clients {
			selection := Selection{Paths: []schema.Path{watched.path("example:interfaces/interface=eth" + strconv.Itoa(i))}}
			group.Go(func() {
				_ = client.Watch(ctx, selection, func(Reply) error { notified <- time.Now(); return nil }) // ends with the client
			})
			<-notified
		}
	}
	edit := func(f *fixture, n int) codec.Instance {
		return f.leaf(fmt.Sprintf("example:interfaces/interface=eth%d/description", n*7919%observers), strconv.Itoa(n))
	}
	var without, with, delays []time.Duration
	for n := 0; b.Loop(); n++ {
		first, second := edit(plain, n), edit(watched, n)
		start := time.Now()
		plain.set(first)
		middle := time.Now()
		watched.set(second)
		without, with = append(without, middle.Sub(start)), append(with, time.Since(middle))
		delays = append(delays, (<-notified).Sub(middle))
	}
	b.ReportMetric(quantile(without, 0.5), "µs/commit-none")
	b.ReportMetric(quantile(with, 0.5), "µs/commit-observed")
	b.ReportMetric(quantile(with, 0.5)/quantile(without, 0.5), "ratio")
	b.ReportMetric(quantile(delays, 0.5), "µs/delay-p50")
	b.ReportMetric(quantile(delays, 0.99), "µs/delay-p99")
}

func quantile(times []time.Duration, q float64) float64 {
	slices.Sort(times)
	return float64(times[int(q*float64(len(times)))]) / float64(time.Microsecond)
}
