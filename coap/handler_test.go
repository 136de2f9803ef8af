package coap

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
)

func TestContentAndDefaults(t *testing.T) {
	f := newFixture(t, draftData)
	f.expect(request("FETCH /c?c=c", `[1533, "eth0"], 1723`), "2.05", `{1533: {4: "eth0", 1: "Ethernet adaptor", 5: 1880, 2: true}}, {1723: null}`)
	f.expect(request("FETCH /c?c=n", `[1533, "eth0"]`), "2.05", `{1533: {4: "eth0", 11: 3}}`)
	f.send(request("iPATCH /c", `{1756: {3: "a", 4: false}}, {1756: {3: "b"}}`), "2.04")
	f.expect(request("FETCH /c", `1756, 2007`), "2.05", `{1756: [{3: "a"}, {3: "b"}]}, {2007: 5}`)
	f.expect(request("FETCH /c?d=a&c=a", `1756`), "2.05", `{1756: [{3: "a", 4: false}, {3: "b", 4: false}]}`)
}

func TestFetchOfWhatIsNotThere(t *testing.T) {
	newFixture(t, "{}").expect(request("FETCH /c", `999, [1533, "x"], 61000, 1024, 2008`),
		"2.05", `{999: null}, {1533: null}, {61000: null}, {1024: null}, {2008: undefined}`)
}

func TestWholeDatastore(t *testing.T) {
	f := newFixture(t, `{"example:clock": {"boot-datetime": "then"}}`)
	f.send(document("POST /c", 140, notation(`{2000: {2: 1}}`)), "2.01")
	f.send(document("POST /c", 140, notation(`{2000: {2: 2}}`)), "4.09")
	f.send(request("PUT /c", `{1717: {23: 60}}`), "2.04")
	f.expect(request("GET /c?c=c", ""), "2.05", `{1717: {23: 60}}`)
	f.send(request("DELETE /c", ""), "2.02")
	f.expect(request("GET /c/?c=c", ""), "2.05", `{}`)
	f.expect(request("FETCH /c", `1722`), "2.05", `{1722: "then"}`)
}

func TestDocumentFormats(t *testing.T) {
	f := newFixture(t, "{}")
	f.send(document("iPATCH /c", 50, []byte(`{"example:rules": {"low": 1}}`)), "2.04")
	f.send(document("iPATCH /c", 341, notation(`{"example:rules": {"high": 2}}`)), "2.04")
	f.send(document("iPATCH /c", 340, notation(`{2000: {"code": "ab"}}`)), "2.04")
	f.send(document("iPATCH /c", 140, notation(`{"example:rules": {}}`)), "4.00")
	f.send(document("iPATCH /r", 50, []byte(`{"example:clock": {"boot-datetime": "then"}}`)), "2.04")
	f.expect(accepting(341, request("GET /c?c=c", "")), "2.05", `{"example:rules": {"code": "ab", "low": 1, "high": 2}}`)
	const want = `{"example:clock":{"boot-datetime":"then"},"example:rules":{"low":1}}`
	if res := f.send(accepting(50, request("FETCH /c", `2002, 1722, 2005`)), "2.05"); strings.TrimSpace(string(res.Payload)) != want || res.Format.ID != 50 {
		t.Errorf("FETCH as JSON = %s, want %s", res.Payload, want)
	}
}

func TestSequenceFormatsAreSettable(t *testing.T) {
	formats := Formats{Identifiers: 65000, Instances: 65001}
	f := newFixtureWith(t, "{}", datastore.Options{}, Options{Formats: formats})
	f.send(request("FETCH /c", `2007`), "4.15")
	if res := f.send(document("FETCH /c", 65000, notation(`2007`)), "2.05"); res.Format.ID != 65001 {
		t.Errorf("Content-Format = %d", res.Format.ID)
	}
	for _, bad := range []Formats{{Identifiers: 142}, {Instances: 140}} {
		if _, err := NewServer(f.store, Options{Formats: bad}); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}

func TestLibrary(t *testing.T) {
	f := newFixture(t, "{}")
	if res := f.send(request("FETCH /c", `99504`), "2.05"); res.Payload[6]>>5 != 2 {
		t.Errorf("checksum = %s, want bytes", show(res))
	}
	alone, all := f.send(accepting(50, request("GET /c/YSt", "")), "2.05"), f.send(accepting(50, request("GET /c", "")), "2.05")
	if string(alone.Payload) != string(all.Payload) || !strings.Contains(string(all.Payload), `"identifier":"1500"`) {
		t.Errorf("the library is %s, and the datastore %s", alone.Payload, all.Payload)
	}
}

func ifMatch(etag []byte, req *coapnet.Request) *coapnet.Request {
	req.IfMatch = [][]byte{[]byte("other"), etag}
	return req
}

func TestETagValidatesStateButGuardsOnlyConfiguration(t *testing.T) {
	f := newFixture(t, draftData)
	read := request("FETCH /c", `1723`)
	etag := f.send(read, "2.05").ETag
	read.ETags = [][]byte{etag}
	f.expect(read, "2.03", "")
	f.send(request("iPATCH /r", `{1723: "later"}`), "2.04")
	f.expect(read, "2.05", `{1723: "later"}`)

	next := f.send(ifMatch(etag, request("iPATCH /c", `{2002: 1}`)), "2.04").ETag
	for _, line := range []string{"iPATCH /c", "PUT /c"} {
		f.send(ifMatch(etag, request(line, `{2000: {}}`)), "4.12")
	}
	f.send(ifMatch(etag, request("DELETE /c", "")), "4.12")
	f.send(ifMatch(etag, request("POST /c", `{61000: null}`)), "4.12")
	f.send(ifMatch(next, request("iPATCH /c", `{2002: 2}`)), "2.04")
	f.send(ifMatch(f.send(request("GET /c", ""), "2.05").ETag, request("DELETE /c", "")), "2.02")
}

func TestConditionsOnExistence(t *testing.T) {
	f := newFixture(t, "{}")
	create := request("PUT /c", `{2000: {2: 1}}`)
	create.IfNoneMatch = true
	f.send(ifMatch([]byte{}, request("DELETE /c", "")), "4.12")
	f.send(create, "2.04")
	f.send(create, "4.12")
	f.send(ifMatch([]byte{}, request("DELETE /c", "")), "2.02")
}

func TestOneOfRacingConditionalEditsWins(t *testing.T) {
	f := newFixture(t, "{}")
	etag := f.send(request("FETCH /c", `2002`), "2.05").ETag
	var won atomic.Int32
	var group sync.WaitGroup
	for _, value := range []string{"1", "2", "3", "4", "5", "6"} {
		group.Go(func() {
			if f.handler.ServeCoAP(t.Context(), ifMatch(etag, request("iPATCH /c", `{2002: `+value+`}`))).Code == codes.Changed {
				won.Add(1)
			}
		})
	}
	if group.Wait(); won.Load() != 1 {
		t.Errorf("%d edits were applied, want 1", won.Load())
	}
}

func TestCallerIsAskedEveryTime(t *testing.T) {
	var served []string
	removed := false
	f := newFixtureWith(t, "{}", datastore.Options{}, Options{
		Caller: func(Peer) (datastore.Caller, error) {
			if removed {
				return datastore.Caller{}, errors.New("no such user")
			}
			return datastore.Caller{}, nil
		},
		Served: func(_, method, code string, _ time.Duration) { served = append(served, method+" "+code) },
	})
	data, events := f.observe(request("FETCH /c", `2002`), `{2002: null}`), f.observe(request("GET /s", ""), "")
	removed = true
	f.send(request("GET /.well-known/core", ""), "4.01")
	f.set(f.leaf("example:rules/low", "1"))
	for _, o := range []*observation{data, events} {
		if res, _ := o.Next(t.Context()); res.Code != codes.Unauthorized {
			t.Errorf("a removed user is notified of %s", show(res))
		}
	}
	if want := []string{"FETCH 2.05", "GET 2.05", "GET 4.01"}; !slices.Equal(served, want) {
		t.Errorf("served %q, want %q", served, want)
	}
}

func TestETagRevealsNothingHidden(t *testing.T) {
	f := newFixtureWith(t, `{"example:rules": {"low": 1, "code": "ab"}, "ietf-netconf-acm:nacm": {
		"groups": {"group": [{"name": "guests", "user-name": ["guest"]}]},
		"rule-list": [{"name": "guests", "group": ["guests"], "rule": [{"name": "hide", "path": "/example:rules/code", "action": "deny"}]}]
	}}`, datastore.Options{AccessControl: true}, Options{})
	read := request("FETCH /c", `2002, 2001`)
	f.send(read, "4.01")
	read.User = "guest"
	read.ETags = [][]byte{f.expect(read, "2.05", `{2002: 1}, {2001: null}`).ETag}
	f.set(f.leaf("example:rules/code", "cd"))
	f.send(read, "2.03")
}

func TestFetchOfOneLeafIsLean(t *testing.T) {
	f, req := newFixture(t, draftData), request("FETCH /c", `[1534, "eth0"]`)
	const limit = 8
	if n := testing.AllocsPerRun(100, func() { f.handler.ServeCoAP(t.Context(), req) }); n > limit {
		t.Errorf("%v allocations, want at most %d", n, limit)
	}
}

// FuzzRequest checks that no request panics, is the server's fault, or changes
// anything while failing.
func FuzzRequest(fuzz *testing.F) {
	for _, seed := range []string{`1723, [1533, "eth0"]`, `{2010: {1: 1}}, {2002: null}`, `{61000: {1: 77}}`, `{60010: {1: "a"}}`, `{2000: {2: 1}}`, `61001`} {
		for method := range uint8(7) {
			fuzz.Add(method, method, method, "d=a", notation(seed))
			fuzz.Add(method, uint8(0), uint8(1), "", notation(seed))
		}
	}
	f := newFixture(fuzz, draftData)
	fuzz.Fuzz(func(t *testing.T, method, resource, format uint8, query string, payload []byte) {
		req := &coapnet.Request{
			Method: codes.Code(method%7 + 1), Path: []string{string("csr"[resource%3])}, Query: strings.Fields(query),
			Format: coapnet.FormatOf([]uint16{141, 142, 140, 340, 341, 50}[format%6]), Payload: payload,
		}
		before := f.store.Snapshot(datastore.Caller{})
		res := f.handler.ServeCoAP(t.Context(), req)
		if res.Code == codes.InternalServerError || !res.Success() && (!res.Format.Present || before != f.store.Snapshot(datastore.Caller{})) {
			t.Errorf("response = %s", show(res))
		}
	})
}
