package restconf_test

import (
	"bufio"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/restconf"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const stream = "/restconf/streams/NETCONF"

type listener struct {
	tb    testing.TB
	lines *bufio.Scanner
}

// listen returns once the subscription stands.
func (s *site) listen(path string, headers ...string) listener {
	s.tb.Helper()
	response := s.open("GET", path, "", append([]string{"Accept", "text/event-stream"}, headers...)...)
	s.tb.Cleanup(func() { response.Body.Close() })
	if response.StatusCode != http.StatusOK || response.Header.Get("Content-Type") != "text/event-stream" {
		s.tb.Fatalf("%s: %s, %s", path, response.Status, response.Header.Get("Content-Type"))
	}
	return listener{s.tb, bufio.NewScanner(response.Body)}
}

// next returns the data of an event, or "" at the end of the stream.
func (l listener) next() string {
	var data []string
	for l.lines.Scan() {
		if text, isData := strings.CutPrefix(l.lines.Text(), "data: "); isData {
			data = append(data, text)
		} else if l.lines.Text() == "" && data != nil {
			break
		}
	}
	return strings.Join(data, "\n")
}

func (l listener) hears(parts ...string) listener {
	l.tb.Helper()
	reply{tb: l.tb, request: "the next event", body: l.next()}.has(parts...)
	return l
}

func (l listener) ends() {
	l.tb.Helper()
	if event := l.next(); event != "" || l.lines.Err() != nil {
		l.tb.Errorf("got %q, %v; want the end of the stream", event, l.lines.Err())
	}
}

func (s *site) alarm(level int) {
	s.tb.Helper()
	s.do("POST", "/report/events", fmt.Sprintf(`{"farm:alarm":{"level":%d}}`, level)).is(204)
}

func TestEventsInBothEncodings(t *testing.T) {
	s := serveFarm(t)
	inJSON := []listener{s.listen(stream), s.listen(stream + "/json")}
	inXML := []listener{s.listen(stream + "/xml"), s.listen(stream, "Accept", "text/event-stream, "+xmlType)}
	s.do("POST", "/report/events", `{"farm:alarm":{"level":1,"text":"a\n\nevent: b"}}`).is(204)
	s.do("POST", "/report/events", `<farm xmlns="urn:test:farm"><cow><name>Dot</name><strayed/></cow></farm>`, "Content-Type", xmlType).is(204)
	for _, l := range inJSON {
		l.hears(`{"ietf-restconf:notification":{"eventTime":"`, `"farm:alarm":{"level":1,"text":"a\n\nevent: b"}`).
			hears(`"farm:farm":{"cow":[{"name":"Dot","strayed":{}}]}`)
	}
	for _, l := range inXML {
		l.hears(`<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0">`, "event: b</text>").hears("<name>Dot</name>")
	}
	s.handler.EndStreams()
	inJSON[0].ends()
	s.get(stream).fails(503, "resource-denied")
}

func TestInvalidEventsAreRefused(t *testing.T) {
	s := serveFarm(t)
	s.do("POST", "/report/events", `{"farm:alarm":{}}`).fails(400, "missing-element")
	s.do("POST", "/report/events", `{"farm:farm":{"cow":[{"name":"Nell","strayed":{}}]}}`).is(404)
	s.do("POST", "/report/events", "").is(400)
}

func TestFilterInEitherEscaping(t *testing.T) {
	s := serveFarm(t)
	const filter = "/farm:alarm/level > 1+1 and /alarm/level < 9"
	listeners := []listener{s.listen(stream + "?filter=" + url.QueryEscape(filter)), s.listen(stream + "?filter=" + url.PathEscape(filter))}
	for _, level := range []int{2, 9, 3} {
		s.alarm(level)
	}
	for _, l := range listeners {
		l.hears(`"level":3`)
	}
}

func TestReplay(t *testing.T) {
	s := serveFarm(t)
	now := func() string { return time.Now().In(time.FixedZone("", 3600)).Format(time.RFC3339Nano) }
	s.alarm(1)
	start := now()
	s.alarm(2)
	stop := now()
	s.alarm(3)
	s.listen(stream + "?start-time=" + start + "&stop-time=" + stop).hears(`"level":2`).ends()
	soon := time.Now().Add(50 * time.Millisecond).UTC().Format(time.RFC3339Nano)
	s.listen(stream + "?start-time=" + stop + "&stop-time=" + soon).hears(`"level":3`).ends()
	all := s.listen(stream + "?start-time=0001-01-01T00:00:00Z")
	s.alarm(4)
	all.hears(`"level":1`).hears(`"level":2`).hears(`"level":3`).hears(`"level":4`)
}

func TestStreamRefusals(t *testing.T) {
	s := serveFarm(t)
	for _, query := range []string{
		"filter=(", "filter=/nobody:x", "start-time=today", "start-time=9999-01-01T00:00:00Z", "stop-time=2020-01-01T00:00:00Z",
		"start-time=2020-01-01T00:00:00Z&stop-time=2020-01-01T00:00:00Z", "depth=1",
	} {
		s.get(stream+"?"+query, "Accept", "text/event-stream").fails(400, "invalid-value")
	}
	s.get(stream, "Accept", "text/html").is(406)
	s.do("HEAD", stream, "").is(200).with("Content-Type", "text/event-stream")
}

func TestQuietStreamsStayAlive(t *testing.T) {
	s := serve(t, farmModel(t), restconf.Options{KeepAlive: time.Millisecond})
	l := s.listen(stream)
	for heard := 0; heard < 2; {
		if !l.lines.Scan() {
			t.Fatal("the stream ended")
		}
		if l.lines.Text() == ": keep-alive" {
			heard++
		}
	}
}

// stalled holds its subscriber back until it is released, and says when it is closed.
type stalled struct {
	*datastore.Store
	datastore.Subscription
	release, closed chan struct{}
}

func (s *stalled) Subscribe(caller datastore.Caller, since time.Time, wake func()) (_ datastore.Subscription, err error) {
	s.Subscription, err = s.Store.Subscribe(caller, since, wake)
	return s, err
}

func (s *stalled) Next() (datastore.Event, int) {
	<-s.release
	return s.Subscription.Next()
}

func (s *stalled) Close() {
	s.Subscription.Close()
	close(s.closed)
}

// flood always has another event.
type flood struct {
	restconf.Backend
	event datastore.Event
}

func (f flood) Subscribe(datastore.Caller, time.Time, func()) (datastore.Subscription, error) {
	return f, nil
}
func (f flood) Next() (datastore.Event, int) { return f.event, 0 }
func (f flood) Close()                       {}

func TestStreamEndsDuringAFloodOfUnwantedEvents(t *testing.T) {
	store := openStore(t, farmModel(t), datastore.Options{})
	alarm := schema.Step{Node: store.Model().Root.Child("farm:alarm")}
	s := serveBackend(t, flood{store, datastore.Event{Path: schema.Path{alarm}, Content: tree.NewEmpty(alarm)}}, restconf.Options{})
	l := s.listen(stream + "?filter=false()")
	s.handler.EndStreams()
	l.ends()
}

func TestSlowSubscriberIsToldOfLostEvents(t *testing.T) {
	for suffix, notice := range map[string]string{"/json": `"yanggate:events-lost":{"count":3,`, "/xml": "<count>3</count>"} {
		backend := &stalled{Store: openStore(t, farmModel(t), datastore.Options{ReplayLog: 2}), release: make(chan struct{}), closed: make(chan struct{})}
		s := serveBackend(t, backend, restconf.Options{})
		l := s.listen(stream + suffix)
		for level := 101; level <= 105; level++ {
			s.alarm(level)
		}
		close(backend.release)
		l.hears(notice).hears("level", "104").hears("level", "105")
		s.server.CloseClientConnections()
		<-backend.closed
	}
}
