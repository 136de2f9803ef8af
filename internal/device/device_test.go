package device

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func TestRequestsOnTheWire(t *testing.T) {
	registry, r := newProbe(t)
	for _, step := range []struct {
		method, path, body string
		status             int
		wire, want         string
	}{
		{"PATCH", "/example:rules", `{"rules": {"low": 1, "code": "ab"}}`, 204, "iPATCH", ""},
		{"PATCH", "/example:rules", `{"rules": {"low": 300}}`, 400, "", ""},
		{"PATCH", "/example:interfaces", `{"interfaces": {"interface": [{"name": "a", "oper-status": "up"}]}}`, 400, "", ""},
		{"PATCH", "/example:rules", `{"rules": {"high": 0}}`, 412, "iPATCH", `"error-app-tag":"must-violation","error-path":"/example:rules/high"`},
		{"PUT", "/example:rules/port=1", `{"port": [{"id": 1, "label": "a"}]}`, 201, "FETCH iPATCH", ""},
		{"POST", "/example:rules", `{"example:port": [{"id": 1}]}`, 409, "FETCH", "data-exists"},
		{"PATCH", "/example:rules", `{"rules": {"port": [{"id": 1}, {"id": 2}]}}`, 204, "FETCH iPATCH", ""},
		{"PATCH", "/example:rules/port=3", `{"port": [{"id": 3}]}`, 404, "FETCH", ""},
		{"GET", "/example:rules", "", 200, "FETCH", `{"example:rules":{"code":"ab","low":1,"port":[{"id":1,"label":"a"},{"id":2}]}}`},
		{"GET", "/example:rules?fields=level&with-defaults=report-all-tagged", "", 200, "FETCH", `"level":5,"@level":{"ietf-netconf-with-defaults:default":true}`},
		{"GET", "/example:rules/port?limit=1&offset=1", "", 200, "FETCH", `{"id":2}`},
		{"GET", "/ietf-yang-library:yang-library", "", 200, "", `"name":"example"`},
		{"GET", "/ietf-restconf-monitoring:restconf-state", "", 200, "", "basic-mode=trim"},
		{"DELETE", "/example:rules/port=1", "", 204, "FETCH iPATCH", ""},
		{"DELETE", "/example:rules/port=1", "", 404, "FETCH", ""},
		{"PUT", "", `{"ietf-restconf:data": {"example:server": [{"name": "a"}]}}`, 204, "iPATCH", ""},
		{"GET", "?content=config", "", 200, "FETCH", `{"ietf-restconf:data":{"example:server":[{"name":"a"}]}}`},
		{"POST", "/example:server=a/reset", `{"example:input": {"reset-at": "now"}}`, 501, "POST", "operation-not-supported"},
	} {
		response := send(registry, step.method, probeData+step.path, step.body)
		if body, wire := compact(response.Body), r.served(); response.Code != step.status || wire != step.wire || !strings.Contains(body, step.want) {
			t.Errorf("%s %s %s = %d by %q, want %d by %q: %s", step.method, step.path, step.body, response.Code, wire, step.status, step.wire, body)
		}
	}
}

func TestOperation(t *testing.T) {
	registry, r := newProbe(t)
	reset := r.store.Model().Root.Child("example:server").Child("reset")
	must(t, r.store.Handle(reset, func(_ context.Context, call datastore.Call) (tree.Node, error) {
		value, _ := reset.Output.Children[0].ParseValue(call.Path[0].Keys[0].String() + call.Input.Children()[0].Value().String())
		return tree.NewBranch(reset.Output, tree.NewLeaf(reset.Output.Children[0], value))
	}))
	send(registry, "PUT", probeData+"/example:server=a", `{"server": [{"name": "a"}]}`)
	response := send(registry, "POST", probeData+"/example:server=a/reset", `{"example:input": {"reset-at": "b"}}`)
	if body := compact(response.Body); body != `{"example:output":{"reset-finished-at":"ab"}}` {
		t.Errorf("output = %d %s", response.Code, body)
	}
}

func TestLargeMergeReadsItsTargetOnce(t *testing.T) {
	registry, r := newProbe(t)
	send(registry, "PUT", probeData+"/example:interfaces/interface=0", `{"interface": [{"name": "0", "description": "kept"}]}`)
	entries := make([]string, 5000)
	for i := range entries {
		entries[i] = fmt.Sprintf(`{"name": "%d", "enabled": true}`, i)
	}
	r.served()
	response := send(registry, "PATCH", probeData+"/example:interfaces", `{"interfaces": {"interface": [`+strings.Join(entries, ",")+`]}}`)
	if wire := r.served(); response.Code != 204 || wire != "FETCH iPATCH" {
		t.Fatalf("status %d by %q: %s", response.Code, wire, response.Body)
	}
	if body := compact(send(registry, "GET", probeData+"/example:interfaces/interface=0", "").Body); !strings.Contains(body, `"description":"kept","enabled":true`) {
		t.Errorf("entry = %s", body)
	}
}

func (r *remote) merge(tb testing.TB, json string) {
	root, err := codec.Decoder{Model: r.store.Model()}.Node([]byte(json), nil)
	if err == nil {
		_, err = r.store.Commit(context.Background(), datastore.Caller{}, datastore.Transaction{Edits: []datastore.Edit{{Node: root}}})
	}
	if err != nil {
		tb.Error(err)
	}
}

func TestWriteBetweenFetchAndPatchIsNotLost(t *testing.T) {
	registry, r := newProbe(t)
	var requests atomic.Int32
	r.beforeEach(func() {
		if requests.Add(1) == 2 {
			r.merge(t, `{"example:rules": {"port": [{"id": 1, "label": "theirs"}]}}`)
		}
	})
	if response := send(registry, "POST", probeData+"/example:rules", `{"example:port": [{"id": 1}]}`); response.Code != 409 || r.served() != "FETCH iPATCH FETCH" {
		t.Errorf("creating what was just created = %d", response.Code)
	}
	r.beforeEach(func() { r.merge(t, fmt.Sprintf(`{"example:rules": {"low": %d}}`, requests.Add(1))) })
	if response := send(registry, "DELETE", probeData+"/example:rules/port=1", ""); response.Code != 409 || !strings.Contains(response.Body.String(), "in-use") {
		t.Errorf("a device that never rests = %d %s", response.Code, response.Body)
	}
}

func TestClientsPreconditions(t *testing.T) {
	registry, r := newProbe(t)
	r.merge(t, `{"example:rules": {"low": 1}}`)
	etag := send(registry, "GET", probeData+"/example:rules?with-defaults=report-all", "").Header().Get("Etag")
	for _, want := range []int{204, 412} {
		if got := send(registry, "PATCH", probeData+"/example:rules", `{"rules": {"low": 2}}`, "If-Match", etag).Code; got != want {
			t.Errorf("status %d, want %d", got, want)
		}
	}
}

func TestReadsAreMergedButNotAcrossAWrite(t *testing.T) {
	registry, r := newProbe(t)
	r.merge(t, `{"example:rules": {"low": 1}}`)
	release := make(chan struct{})
	var arrived atomic.Int32
	r.beforeEach(func() { arrived.Add(1); <-release })
	var group sync.WaitGroup
	read := func(want string) {
		group.Go(func() {
			if body := compact(send(registry, "GET", probeData+"/example:rules/low", "").Body); !strings.HasPrefix(body, `{"example:low":`+want) {
				t.Errorf("read %s, want %s", body, want)
			}
		})
	}
	for range 10 {
		read("1")
	}
	await(t, "the reads are merged", func() bool { return registry.Stats().Merged == 9 && arrived.Load() == 1 })
	group.Go(func() { send(registry, "PATCH", probeData+"/example:rules", `{"rules": {"low": 2}}`) })
	await(t, "the write waits", func() bool { return registry.Stats().Queued == 2 })
	read("") // it overlaps the write, so either value is right
	await(t, "the later read waits", func() bool { return registry.Stats().Queued == 3 })
	if arrived.Load() != 1 {
		t.Errorf("%d requests are in flight", arrived.Load())
	}
	close(release)
	if group.Wait(); arrived.Load() != 3 {
		t.Errorf("the device got %s", r.served())
	}
}

func TestQueueIsBounded(t *testing.T) {
	registry, r := newProbe(t)
	release := make(chan struct{})
	r.beforeEach(func() { <-release })
	var group sync.WaitGroup
	for i := range maxQueued {
		group.Go(func() { send(registry, "GET", fmt.Sprint(probeData, "/example:server=", i), "") })
	}
	await(t, "the queue is full", func() bool { return registry.Stats().Queued == maxQueued })
	if response := send(registry, "GET", probeData, ""); response.Code != 503 || registry.Stats().Rejected != 1 {
		t.Errorf("one more = %d", response.Code)
	}
	close(release)
	group.Wait()
}

func openStream(t *testing.T, url string) (*bufio.Scanner, func() error) {
	t.Helper()
	response, err := http.Get(url + "/devices/probe/restconf/streams/NETCONF/json") //nolint:bodyclose // by the caller
	if must(t, err); response.StatusCode != http.StatusOK {
		t.Fatalf("status %d", response.StatusCode)
	}
	return bufio.NewScanner(response.Body), response.Body.Close
}

func nextEvent(stream *bufio.Scanner) string {
	for stream.Scan() {
		if strings.HasPrefix(stream.Text(), "data:") {
			return stream.Text()
		}
	}
	return ""
}

func (r *remote) notify(t *testing.T, name string) {
	must(t, r.store.Notify(t.Context(), datastore.Caller{}, schema.Path{{Node: r.store.Model().Root.Child(name)}}, tree.Node{}))
}

func TestStreamsShareOneObservation(t *testing.T) {
	registry, r := newProbe(t)
	front := httptest.NewServer(registry)
	defer front.Close()
	r.notify(t, "example:example-port-fault") // before anybody listens
	first, closeFirst := openStream(t, front.URL)
	second, closeSecond := openStream(t, front.URL)
	r.notify(t, "example:tick")
	for _, stream := range []*bufio.Scanner{first, second} {
		if event := nextEvent(stream); !strings.Contains(event, "example:tick") {
			t.Errorf("event = %q", event)
		}
	}
	if wire := r.served(); wire != "GET" {
		t.Errorf("the device got %q", wire)
	}
	must(t, closeFirst())
	must(t, closeSecond())
	await(t, "the observation ends", func() bool { return r.server.Stats().Observers == 0 })
}

func TestSubscribersAreToldOfAGap(t *testing.T) {
	more := exampleModules()
	more.Yang = append(more.Yang, "../../coap/testdata/unnumbered.yang")
	r := newRemote(t, more)
	front := httptest.NewServer(newRegistry(t, Options{}, Config{Name: "probe", URL: r.url, Model: exampleModules()}))
	defer front.Close()
	stream, closeStream := openStream(t, front.URL)
	defer func() { must(t, closeStream()) }()
	r.notify(t, "unnumbered:alarm")
	r.notify(t, "example:tick")
	for _, want := range []string{"events-lost", "example:tick"} {
		if event := nextEvent(stream); !strings.Contains(event, want) {
			t.Errorf("event = %q, want %s", event, want)
		}
	}
}

func TestOrderingAListKeepsTheCaseThatADefaultSelects(t *testing.T) {
	modules := numbered(t, "testdata/choices")
	r := newRemote(t, modules)
	registry := newRegistry(t, Options{}, Config{Name: "probe", URL: r.url, Model: modules})
	r.merge(t, `{"choices:rule": [{"id": 1, "rate": 5}]}`)
	if response := send(registry, "POST", probeData+"?insert=first", `{"choices:rule": [{"id": 2}]}`); response.Code != 201 {
		t.Fatalf("status %d: %s", response.Code, response.Body)
	}
	const want = `{"choices:rule":[{"id":2,"drop":true},{"id":1,"rate":5}]}`
	if got := compact(send(registry, "GET", probeData+"/choices:rule?with-defaults=report-all", "").Body); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRequestStaysInFlightWhenItsCallerLeaves(t *testing.T) {
	registry, r := newProbe(t)
	ctx, leave := context.WithCancel(t.Context())
	r.beforeEach(leave)
	d := registry.current.Load().members["probe"].device
	if _, err := d.Call(ctx, datastore.Caller{}, schema.Path{{Node: d.model.Root.Child("example:reboot")}}, tree.Node{}); errors.Is(err, context.Canceled) {
		t.Error("the device's turn was given up before it had answered")
	}
}

func TestMissingDatastoreIsNotMissingData(t *testing.T) {
	r := newRemote(t, exampleModules())
	for _, resource := range []string{"/elsewhere", "/r"} {
		registry := newRegistry(t, Options{}, Config{Name: "probe", URL: r.url + resource, Model: exampleModules()})
		for _, method := range []string{"GET", "DELETE"} {
			if response := send(registry, method, probeData+"/example:server=a", ""); response.Code != 502 {
				t.Errorf("%s by way of %s = %d %s", method, resource, response.Code, response.Body)
			}
		}
	}
}

func TestSubscriberIsToldOfAGapFromBeforeItCame(t *testing.T) {
	registry, r := newProbe(t)
	d := registry.current.Load().members["probe"].device
	subscribe := func(since time.Time) datastore.Subscription {
		sub, err := d.Subscribe(datastore.Caller{}, since, func() {})
		must(t, err)
		t.Cleanup(sub.Close)
		return sub
	}
	check := func(what string, since time.Time, want int) {
		if _, lost := subscribe(since).Next(); lost != want {
			t.Errorf("%s: %d lost, want %d", what, lost, want)
		}
	}
	first := subscribe(time.Time{})
	check("replay from before the observation", time.Unix(1, 0), 1)
	d.record(d.stream, coap.Events{Lost: true})
	first.Next()
	check("replay from after a gap", time.Now().Add(time.Millisecond), 0)
	check("no replay", time.Time{}, 0)
	must(t, r.server.Shutdown(t.Context()))
	await(t, "the outage is known", func() bool { return d.failed.Load() != nil })
	await(t, "the first subscriber is told", func() bool { _, lost := first.Next(); return lost > 0 })
	check("during an outage", time.Time{}, 1)
}
