package push_test

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/yanggate/yanggate/tree"
)

// followWriter calls see with each state of a replica, while transactions write
// their own numbers into two leaves.
func followWriter(t *testing.T, see func(plant tree.Node)) {
	const last = 300
	p := newPlant(t)
	p.set(`"name":"0","pump":[{"id":1,"note":"0"}]`)
	r := &replica{client: p.subscribe("ann", target("operational", "/plant/name | /plant/pump"), onChange)}
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() {
		for i := 1; i <= last; i++ {
			p.commit(p.merging(`"name":"%d"`, i), p.merging(`"pump":[{"id":1,"note":"%d"}]`, i))
			runtime.Gosched()
		}
	})
	for text(r.root, "plant:plant", "name") != strconv.Itoa(last) {
		r.apply(r.await())
		see(at(r.root, "plant:plant"))
	}
}

func TestChangesArriveInCommitOrder(t *testing.T) {
	previous := -1
	followWriter(t, func(plant tree.Node) {
		n := must(strconv.Atoi(text(plant, "name")))
		if n <= previous {
			t.Errorf("commit %d came after %d", n, previous)
		}
		previous = n
	})
}

func TestTransactionIsNeverSeenInPart(t *testing.T) {
	followWriter(t, func(plant tree.Node) {
		if text(plant, "name") != text(at(plant, "pump").EntryAt(0), "note") {
			t.Errorf("saw %s", asJSON(plant))
		}
	})
}

func TestSubscriberEndsOnTheLatestState(t *testing.T) {
	p := newPlant(t)
	c := p.subscribe("ann", target("running", "/plant/name"), onChange).hears("push-update")
	for i := range 100 {
		p.set(`"name":"%d"`, i)
	}
	c.hears(`"plant:name":"99"`, "!edit2").isQuiet()
}

// In a bubble, a writer that waited for the stalled receivers would be a deadlock.
func TestSlowSubscriberSlowsNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPlant(t)
		changes := []string{target("running", "/plant/name"), onChange}
		p.subscribe("bob", changes...)
		p.subscribe("bob", netconf)
		data, events := p.subscribe("ann", changes...).hears("push-update"), p.subscribe("ann", netconf)
		for i := range 50 {
			p.set(`"name":"%d"`, i)
			p.alarm(i)
			data.hearsAfter(0, fmt.Sprintf(`"plant:name":"%d"`, i))
			events.hearsAfter(0, fmt.Sprintf(`"level":%d`, i))
		}
	})
}

func TestSlowSubscriberHasBoundedMemory(t *testing.T) {
	p := newPlant(t)
	c := p.subscribe("ann", target("running", "/plant/name"), onChange).hears("push-update")
	p.subscribe("ann", netconf)
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before, large := heap(), strings.Repeat("x", 100<<10)
	for i := range 100 {
		p.set(`"name":"%d%s"`, i, large)
		p.notify(`{"plant:audit":{"who":"%s"}}`, large)
	}
	if grown := heap() - before; grown > 3<<20 {
		t.Errorf("20 MB of unread changes and events left %d bytes", grown)
	}
	c.hears(`"plant:name":"99x`)
}

func TestSlowSubscriberIsToldWhatItLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPlant(t)
		events := p.subscribe("ann", netconf)
		p.alarm(1, 2, 3, 4, 5, 6)
		events.hears("subscription-suspended", "unsupportable-volume").hears("subscription-resumed").hears(`"level":3`)

		updates := p.subscribe("ann", target("running", ""), periodic(100)).hears("push-update")
		time.Sleep(3500 * time.Millisecond)
		updates.hears("subscription-suspended", "unsupportable-volume").hears("subscription-resumed").hears("push-update")
		updates.hearsAfter(500*time.Millisecond, "push-update")
	})
}

func TestPlainFilterCostsWhatChanged(t *testing.T) {
	cost := func(pumps int, store, filter string) float64 {
		p := newPlant(t)
		entries := make([]string, pumps)
		for i := range entries {
			entries[i] = fmt.Sprintf(`{"id":%d,"speed":2,"note":"new"}`, i)
		}
		p.set(`"pump":[%s]`, strings.Join(entries, ","))
		c, n := p.subscribe("ann", target(store, filter), onChange).hears("push-update"), 0
		return testing.AllocsPerRun(5, func() {
			n++
			p.set(`"pump":[{"id":1,"note":"%d"}]`, n)
			c.hears("/plant:plant/pump=1/note")
		})
	}
	for _, store := range []string{"running", "operational"} {
		for _, filter := range []string{"/plant", "/plant/pump", "/plant/pump/note", "/plant/pump[speed > 1]", "/plant/pump/cooling | /plant/pump/note"} {
			if few, many := cost(5, store, filter), cost(250, store, filter); many > 1.3*few {
				t.Errorf("%s %s: %v allocations among 250 entries, %v among 5", store, filter, many, few)
			}
		}
	}
}
