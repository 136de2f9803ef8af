package push_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/push"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// inBubble runs test under a clock that starts at 2000-01-01T00:00:00Z.
func inBubble(t *testing.T, test func(*plant)) {
	synctest.Test(t, func(t *testing.T) { test(newPlant(t)) })
}

func stopIn(d time.Duration) string { return fmt.Sprintf(`"stop-time":%q`, in(d)) }

func TestPeriodicUpdates(t *testing.T) {
	inBubble(t, func(p *plant) {
		c := p.subscribe("ann", target("intended", "/plant/name"), periodic(100), stopIn(2500*time.Millisecond))
		c.hearsAfter(0, `"datastore-contents":{}`)
		p.set(`"name":"a","shift":1`)
		const contents = `"datastore-contents":{"plant:plant":{"name":"a"}}`
		c.hearsAfter(time.Second, contents).hearsAfter(time.Second, contents).hearsAfter(500 * time.Millisecond).ends()
	})
}

func TestAnchorTime(t *testing.T) {
	for _, anchor := range []string{"1999-12-31T23:00:07Z", "2000-01-01T01:00:07+01:00", "0001-01-01T00:00:07Z", "9999-01-01T00:00:07Z"} {
		inBubble(t, func(p *plant) {
			c := p.subscribe("ann", target("running", ""), fmt.Sprintf(`"ietf-yang-push:periodic":{"period":1000,"anchor-time":%q}`, anchor))
			c.hearsAfter(7*time.Second, "push-update").hearsAfter(10*time.Second, "push-update")
		})
	}
}

func TestDampening(t *testing.T) {
	inBubble(t, func(p *plant) {
		c := p.subscribe("ann", target("running", "/plant"), `"ietf-yang-push:on-change":{"dampening-period":100,"sync-on-start":false}`).isQuiet()
		p.set(`"name":"a","shift":1`)
		c.hearsAfter(0, `"patch-id":"0"`)
		p.set(`"name":"b"`)
		c.isQuiet()
		p.set(`"name":"c"`)
		c.hearsAfter(time.Second, `"plant:name":"c"`, "!edit2")

		p.set(`"name":"d","heater":{}`)
		c.isQuiet()
		p.commit(p.merging(`"name":"c"`), p.removing("/plant:plant/heater"))
		c.hearsAfter(time.Second, `"operation":"delete","target":"/plant:plant/heater"`, `"plant:name":"c"`, "!shift")

		time.Sleep(time.Second)
		p.set(`"secret":"starts no dampening period"`)
		c.isQuiet()
		p.set(`"name":"e"`)
		c.hearsAfter(0, `"plant:name":"e"`)
	})
}

func TestChurnIsBounded(t *testing.T) {
	inBubble(t, func(p *plant) {
		var valves, bare, full []string
		for i := range 101 {
			valves = append(valves, strconv.Itoa(i))
		}
		for id := range 100 {
			bare = append(bare, fmt.Sprintf(`{"id":%d}`, id))
			full = append(full, fmt.Sprintf(`{"id":%d,"valve":[%s]}`, id, strings.Join(valves, ",")))
		}
		p.set(`"step":[%s]`, strings.Join(bare, ","))
		c := p.subscribe(root, target("running", ""), `"ietf-yang-push:on-change":{"dampening-period":100,"excluded-change":["insert"]}`).hears("push-update")
		p.set(`"step":[%s]`, strings.Join(full, ","))
		c.hearsAfter(time.Second, "incomplete-update")
	})
}

func TestEditsOfUserOrderedLists(t *testing.T) {
	p := newPlant(t)
	p.set(`"step":[{"id":1},{"id":3},{"id":4}]`)
	c := p.subscribe("ann", target("running", "/plant/step"), onChange).hears("push-update")
	p.commit(datastore.Edit{Op: datastore.Move, Path: p.path("/plant:plant/step=4"), Where: datastore.First})
	c.hears(`"edit":[{"edit-id":"edit1","operation":"move","target":"/plant:plant/step=4","where":"first"}]`)
	p.set(`"step":[{"id":5}]`)
	c.hears(`"operation":"insert","target":"/plant:plant/step=5","point":"/plant:plant/step=3","where":"after","value":{"plant:step":[{"id":5}]}}]`)
}

func TestExcludedChange(t *testing.T) {
	p := newPlant(t)
	c := p.subscribe("ann", target("running", "/plant"), `"ietf-yang-push:on-change":{"excluded-change":["replace"]}`).hears("push-update")
	p.set(`"name":"a"`)
	c.hears("create")
	p.set(`"name":"b"`)
	c.isQuiet()
	p.set(`"name":"c","shift":1`)
	c.hears(`"patch-id":"1"`, "shift", "!name")
}

func TestResync(t *testing.T) {
	p := newPlant(t)
	c := p.subscribe("ann", target("running", "/plant/name"), onChange).hears("push-update")
	p.set(`"name":"a"`)
	c.hears(`"patch-id":"0"`)
	must(p.call("ann", resync, c.id))
	c.hears("push-update", `"name":"a"`)
	p.set(`"name":"b"`)
	c.hears(`"patch-id":"0"`)
	for _, trigger := range []string{periodic(100), `"ietf-yang-push:on-change":{"sync-on-start":false}`} {
		p.refuses("on-change-sync-unsupported", "ann", resync, p.establish("ann", target("running", ""), trigger).id)
	}
}

func TestModifyKeepsWhatItDoesNotName(t *testing.T) {
	inBubble(t, func(p *plant) {
		c := p.subscribe("ann", target("running", "/plant/name"), `"ietf-yang-push:on-change":{"dampening-period":7}`, stopIn(time.Hour)).hears("push-update")
		must(p.call("ann", modify, c.id, target("operational", ""), onChange))
		c.hears("subscription-modified", "operational", `"/plant/name"`, `"dampening-period":7`, "T01:00:00", c.token).isQuiet()
		p.refuses("period-unsupported", "ann", modify, c.id, target("running", "/plant"), periodic(1))
		p.refuses("invalid-value", "ann", modify, c.id, `"stream-xpath-filter":"/alarm"`)
		c.isQuiet()
		must(p.call("ann", modify, c.id, target("operational", "/plant/shift"), periodic(50)))
		c.hears(`"period":50`, "!on-change").hearsAfter(0, `"shift":8`).hearsAfter(500*time.Millisecond, `"shift":8`)
	})
}

func TestEventsFollowTheFilterOfTheirTime(t *testing.T) {
	inBubble(t, func(p *plant) {
		c := p.establish("ann", netconf, `"stream-xpath-filter":"/plant:alarm[level > 5]"`)
		p.alarm(1, 6)
		c.attach()
		time.Sleep(time.Second)
		must(p.call("ann", modify, c.id, `"stream-xpath-filter":"/plant:alarm/level < 5"`))
		p.alarm(7, 2)
		c.hears(`"level":6`).hears("subscription-modified", netconf).hears(`"level":2`).isQuiet()
	})
}

func TestReplay(t *testing.T) {
	inBubble(t, func(p *plant) {
		from := func(second int) string { return fmt.Sprintf(`"replay-start-time":"2000-01-01T00:00:%02dZ"`, second) }
		for level := 1; level <= 6; level++ {
			time.Sleep(time.Second)
			p.alarm(level)
			if streams := asJSON(p.publisher.Streams()); strings.Contains(streams, "aged-time") != (level > 4) {
				t.Errorf("after %d events in a log of 4: %s", level, streams)
			}
		}
		past := p.subscribe("ann", netconf, from(1), `"stop-time":"2000-01-01T00:00:04.5Z"`)
		past.check(asJSON(past.output), []string{`"replay-start-time-revision":"2000-01-01T00:00:02.999999999Z"`})
		past.hears(`"level":3`, "00:00:03Z").hears(`"level":4`).hears("replay-completed").ends()

		live := p.establish("ann", netconf, from(6), stopIn(time.Minute))
		time.Sleep(time.Second)
		p.alarm(7)
		live.attach().check(asJSON(live.output), []string{"!revision"})
		live.hears(`"level":6`).hears("replay-completed").hears(`"level":7`).hearsAfter(59 * time.Second).ends()
	})
}

func TestRefusedTerms(t *testing.T) {
	p := newPlant(t)
	for _, c := range []struct{ want, input, hint string }{
		{"stream-unavailable", `"stream":"other"`, ""},
		{"invalid-value", netconf + "," + stopIn(-time.Hour), ""},
		{"invalid-value", netconf + `,"stop-time":"2999-02-31T00:00:00Z"`, ""},
		{"invalid-value", netconf + `,"replay-start-time":"2999-01-01T00:00:00Z"`, ""},
		{"invalid-value", netconf + "," + onChange, ""},
		{"missing-element", target("running", ""), ""},
		{"datastore-not-subscribable", target("candidate", "") + "," + onChange, ""},
		{"period-unsupported", target("running", "") + "," + periodic(0), `{"ietf-yang-push:establish-subscription-datastore-error-info":{"period-hint":10}}`},
		{"filter-unsupported", target("running", "1 + 1") + "," + onChange, `datastore-error-info":{"filter-failure-hint"`},
		{"filter-unsupported", target("running", "/plant"+strings.Repeat(" ", 16<<10)) + "," + onChange, "more than the limit"},
		{"filter-unsupported", netconf + `,"stream-xpath-filter":"/alarm["`, `stream-error-info":{"filter-failure-hint"`},
	} {
		if hints := p.refuses(c.want, "ann", establish, c.input); c.hint != "" && !strings.Contains(asJSON(hints), c.hint) {
			t.Errorf("%s: got %s, want %s", c.input, asJSON(hints), c.hint)
		}
	}
	p.format = codec.CBOR
	p.refuses("encoding-unsupported", "ann", establish, netconf)
	c := p.subscribe("ann", netconf, `"encoding":"encode-xml"`)
	p.alarm(1)
	c.hears("<level>1</level>")
}

func TestFailureSuspendsUntilItPasses(t *testing.T) {
	inBubble(t, func(p *plant) {
		failure := errors.New("no sensor")
		if err := p.store.Provide(p.path("/plant:plant/log"), func(context.Context, schema.Path) (tree.Node, error) { return tree.Node{}, failure }); err != nil {
			t.Fatal(err)
		}
		changes, updates := p.subscribe("ann", target("operational", "/plant"), onChange), p.subscribe("ann", target("operational", "/plant"), periodic(100))
		changes.hears("subscription-suspended", "insufficient-resources").isQuiet()
		updates.hears("subscription-suspended", "insufficient-resources").isQuiet()
		failure = nil
		updates.hearsAfter(time.Second, "subscription-resumed").hears("push-update")
		changes.hearsAfter(4*time.Second, "subscription-resumed").hears("push-update")
	})
}

func TestProvidedStateIsReadForEachFullUpdate(t *testing.T) {
	inBubble(t, func(p *plant) {
		path, flow := p.path("/plant:plant/pump=1/flow"), "1"
		if err := p.store.Provide(path, func(context.Context, schema.Path) (tree.Node, error) {
			return tree.NewLeaf(path.Last().Node, must(path.Last().Node.ParseValue(flow))), nil
		}); err != nil {
			t.Fatal(err)
		}
		changes := p.subscribe("ann", target("operational", "/plant/pump"), onChange).hears(`"flow":1`)
		updates := p.subscribe("ann", target("operational", "/plant/pump"), periodic(100)).hears(`"flow":1`)
		flow = "2"
		updates.hearsAfter(time.Second, `"flow":2`)
		must(p.call("ann", resync, changes.isQuiet().id))
		changes.hears("push-update", `"flow":2`)
	})
}

func TestUnwritableUpdateIsMarkedIncomplete(t *testing.T) {
	p := newPlant(t)
	p.set(`"extra":{"other:thing":1}`)
	p.subscribe("ann", target("running", "/plant"), onChange, `"encoding":"encode-xml"`).hears("<incomplete-update")
}

func TestPublishedModules(t *testing.T) {
	paths := []string{"testdata/plant.yang"}
	for _, name := range []string{"ietf-subscribed-notifications", "ietf-yang-push", "ietf-restconf-subscribed-notifications"} {
		paths = append(paths, must(filepath.Glob(filepath.Join(testenv.Shared(t, "yang/ietf"), name+"@*.yang")))...)
	}
	p := openPlant(t, testmodel.Load(t, paths...), push.Limits{})
	c := p.subscribe("ann", target("operational", "/plant/name"), onChange).hears("push-update")
	p.set(`"name":"a"`)
	c.hears("push-change-update", `"plant:name":"a"`)
	must(p.call("ann", modify, c.id, target("running", ""), periodic(100)))
	c.hears("subscription-modified", c.token).hears("push-update")
	p.subscribe("ann", netconf, `"replay-start-time":"2000-01-01T00:00:00Z"`).hears("replay-completed")
	p.refuses("dscp-unavailable", "ann", establish, netconf, `"dscp":10`)
	p.refuses("operation-not-supported", "ann", establish, netconf, `"weighting":1`)
	p.refuses("filter-unsupported", "ann", establish, netconf, `"stream-subtree-filter":{}`)
	p.refuses("access-denied", "ann", kill, c.id)

	served := map[string][]string{"ietf-subscribed-notifications": {"encode-json", "encode-xml", "replay", "xpath"}}
	p = openPlant(t, must(schema.Load(schema.Options{Yang: paths, Features: served, Isolated: true})), push.Limits{})
	p.subscribe("ann", target("running", "/plant"), onChange).hears("push-update")
}
