//go:build unix

package e2e

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/yanggate/yanggate/internal/storage/etcd/etcdtest"
)

// fleet is three gateways on three etcd members.
type fleet struct {
	t        *testing.T
	members  []*etcdtest.Member
	args     []string
	gateways [3]atomic.Pointer[gateway]
}

func startFleet(t *testing.T) *fleet {
	f := &fleet{t: t, members: etcdtest.Start(t, 3)}
	f.args = []string{
		"--yang", ledgerModel, "--etcd", strings.Join(etcdtest.URLs(f.members), ","),
		"--config", writeFile(t, t.TempDir(), "gateway.yaml", "etcd-options:\n  timeout: 2s\n"),
	}
	for i := range f.gateways {
		f.gateways[i].Store(serve(t, f.args...))
	}
	return f
}

func (f *fleet) gateway(i int) *gateway { return f.gateways[i%len(f.gateways)].Load() }

// awaitEqual returns what all replicas hold once their content and tags agree.
func (f *fleet) awaitEqual() (content ledger) {
	eventually(f.t, "the replicas are equal", func() bool {
		first := f.gateway(0).send(http.MethodGet, ledgerPath, "", "")
		return first.status == http.StatusOK && first == f.gateway(1).send(http.MethodGet, ledgerPath, "", "") &&
			first == f.gateway(2).send(http.MethodGet, ledgerPath, "", "")
	})
	content, _ = f.gateway(0).ledger()
	return content
}

func TestReplicasSurviveFailuresDuringWrites(t *testing.T) {
	t.Parallel()
	f := startFleet(t)
	ctx, stop := context.WithTimeout(t.Context(), 5*time.Minute)
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	loop := func(body func(n int)) {
		running.Go(func() {
			for n := 1; ctx.Err() == nil; n++ {
				body(n)
				time.Sleep(10 * time.Millisecond)
			}
		})
	}

	// Each gateway has a writer that adds entries.
	var acknowledged sync.Map
	var counts [3]atomic.Int64
	for w := range counts {
		loop(func(n int) {
			if id := 10*n + w; f.gateway(w).merge(ledger{Pairs: []pair{{ID: id, Left: n, Right: n}}}, "").status == http.StatusNoContent {
				acknowledged.Store(id, n)
				counts[w].Add(1)
			}
		})
	}
	// Two more race to refer to entry 1 and to delete it, each valid alone.
	loop(func(int) {
		f.gateway(0).merge(ledger{Pairs: []pair{{ID: 1}}}, "")
		f.gateway(0).merge(ledger{Chosen: 1}, "")
		f.gateway(0).send(http.MethodDelete, ledgerPath+"/chosen", "", "")
	})
	loop(func(int) { f.gateway(1).send(http.MethodDelete, ledgerPath+"/pair=1", "", "") })
	loop(func(n int) {
		if content, _ := f.gateway(n % 2).ledger(); content.Chosen != content.pair(content.Chosen).ID {
			t.Error("a replica holds a reference to no entry")
		}
	})
	progress := func(stage string) {
		for w := range counts {
			from := counts[w].Load()
			eventually(t, fmt.Sprintf("gateway %d takes writes %s", w, stage), func() bool { return counts[w].Load() >= from+5 })
		}
	}

	progress("at first")
	for i, member := range f.members { // one of them is the leader each time round
		member.Kill()
		progress(fmt.Sprint("without member ", i))
		member.Start()
		member.AwaitHealth()
	}
	for i, member := range f.members[:2] {
		rejoin := member.CutOff()
		progress(fmt.Sprint("with member ", i, " cut off"))
		rejoin()
		member.AwaitHealth()
	}
	f.gateway(2).signal(os.Kill)
	f.gateways[2].Store(serve(t, f.args...))
	progress("after a gateway was killed")
	stop()
	running.Wait()

	for w := range counts { // a write brings a replica up to date
		eventually(t, "a last write lands", func() bool {
			return f.gateway(w).merge(ledger{Pairs: []pair{{ID: 2}}}, "").status == http.StatusNoContent
		})
	}
	content := f.awaitEqual()
	for id, n := range acknowledged.Range {
		if got := content.pair(id.(int)); got.Left != n || got.Right != n {
			t.Errorf("the acknowledged entry %d is stored as %+v", id, got)
		}
	}
}

func TestReplicasWithoutAQuorumReadButDoNotWrite(t *testing.T) {
	f := startFleet(t)
	const left = 60005 // the SID of /ledger/pair/left
	write := func(g *gateway, n int) int { return g.merge(ledger{Pairs: []pair{{ID: 1, Left: n}}}, "").status }
	eventually(t, "the first write lands", func() bool { return write(f.gateway(0), 1) == http.StatusNoContent })
	f.awaitEqual()
	observer := coapClient(t, "fetch", f.gateway(1).coap+"/c", item([]int{left, 1}), "-s", "300")
	observer.await(string(instance(left, 1)))

	f.members[0].Kill()
	f.members[1].Kill()
	if status := write(f.gateway(0), 2); status != http.StatusServiceUnavailable {
		t.Errorf("a write without a quorum gets %d, want 503", status)
	}
	if ready := f.gateway(0).send(http.MethodGet, "/readyz", "", ""); ready.status != http.StatusServiceUnavailable || !strings.Contains(ready.body, "quorum") {
		t.Errorf("/readyz says %d %s", ready.status, ready.body)
	}
	if content, _ := f.gateway(0).ledger(); content.pair(1).Left != 1 {
		t.Errorf("without a quorum the replica holds %+v", content)
	}

	f.members[0].Start()
	eventually(t, "writes resume", func() bool { return write(f.gateway(0), 3) == http.StatusNoContent })
	observer.await(string(instance(left, 3)))
}
