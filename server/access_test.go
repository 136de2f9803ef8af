package server

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
	"github.com/yanggate/yanggate/internal/testpki"
	"github.com/yanggate/yanggate/tree"
)

// startSecured returns a server on every transport, and fails the test if the
// device "other" changes, is operated, or has an event reported for it.
func startSecured(t *testing.T) (*Server, *testpki.Certificate) {
	ca := testpki.NewAuthority(t)
	c := securedConfig(t, ca)
	c.CoAPTCP, c.Pprof = "127.0.0.1:0", true
	s := start(t, c)
	other := must(s.parsePath("/fleet:devices/device[name='other']"))
	read := func() tree.Node {
		result, _ := s.store.Read(context.Background(), embedder(), datastore.Query{Path: other})
		return result.Node
	}
	before, events := read(), must(s.store.Subscribe(embedder(), time.Time{}, func() {}))
	t.Cleanup(func() {
		if !before.Exists() || !read().Equal(before) {
			t.Error("the other device's entry has changed")
		}
		for event, _ := events.Next(); event.Path != nil; event, _ = events.Next() {
			if other.Contains(event.Path) {
				t.Errorf("%s was reported", event.Path)
			}
		}
	})
	if err := s.Handle("/fleet:devices/device/blink", func(_ context.Context, call datastore.Call) (tree.Node, error) {
		if other.Contains(call.Path) {
			t.Errorf("%s was called", call.Path)
		}
		return s.Node("/fleet:devices/device/blink/output", `{"seconds": "1.5"}`)
	}); err != nil {
		t.Fatal(err)
	}
	return s, ca
}

type httpRoute struct {
	path, body string
	confined   []string // the methods that may succeed for the confined device
}

func httpRoutes() []httpRoute {
	const entry = `{"fleet:device": [{"name": "other", "note": "taken"}]}`
	const other = "/fleet:devices/device=other"
	read := []string{"GET", "HEAD"}
	return []httpRoute{
		{"/", "", read},
		{"/console/main.js", "", read},
		{"/console/api/nodes", "", read},
		{"/console/api/nodes?device=any", "", nil},
		{"/openapi.json", "", read},
		{"/openapi.json?device=any", "", nil},
		{"/devices", "", read},
		{"/devices/any/restconf/data", "", nil},
		{"/.well-known/host-meta", "", read},
		{"/.well-known/host-meta.json", "", read},
		{"/restconf", "", read},
		{"/restconf/yang-library-version", "", read},
		{"/restconf/data", `{"ietf-restconf:data": {"fleet:devices": {"device": [{"name": "other", "note": "taken"}]}}}`, read},
		{"/restconf/data/fleet:devices", `{"fleet:devices": {"device": [{"name": "other", "note": "taken"}]}}`, read},
		{"/restconf/data" + other, entry, nil},
		{"/restconf/data" + other + "/note", `{"fleet:note": "taken"}`, nil},
		{"/restconf/data" + other + "/blink", "", nil},
		{"/restconf/data/ietf-netconf-acm:nacm", `{"ietf-netconf-acm:nacm": {"enable-nacm": false}}`, nil},
		{"/restconf/ds/ietf-datastores:running" + other, entry, nil},
		{"/restconf/ds/ietf-datastores:operational" + other, entry, nil},
		{"/restconf/operations", "", read},
		{"/restconf/operations/fleet:greet", `{"fleet:input": {"name": "x"}}`, nil},
		{"/restconf/streams/NETCONF", "", read},
		{"/report/data" + other + "/level", `{"fleet:level": 99}`, nil},
		{"/report/events", `{"fleet:devices": {"device": [{"name": "other", "tampered": {}}]}}`, nil},
		{"/metrics", "", nil},
		{"/debug/pprof/heap", "", nil},
		{"/healthz/../restconf/data" + other, entry, nil},
		{"//restconf/data" + other, entry, nil},
	}
}

func TestEveryHTTPRouteAndMethod(t *testing.T) {
	s, ca := startSecured(t)
	nobody := newBrowser(t, s, ca, nil)
	devices := []browser{nobody.as("mine", password), newBrowser(t, s, ca, ca.Issue(t, "mine"))}
	for _, device := range devices {
		device.expect(http.StatusNoContent, "", "PATCH", mine, `{"fleet:device": [{"name": "mine", "note": "new"}]}`)
		device.expect(http.StatusOK, "new", "GET", mine, "")
		device.expect(http.StatusOK, "1.5", "POST", mine+"/blink", "")
	}
	nobody.as("admin", password).expect(http.StatusOK, "private-note", "GET", "/restconf/data", "")
	nobody.as("admin", password).expect(http.StatusOK, "gateway_commits_total 1", "GET", "/metrics", "")
	nobody.expect(http.StatusOK, "ok", "GET", "/healthz", "")
	nobody.expect(http.StatusOK, "ok", "GET", "/readyz", "")
	newBrowser(t, s, ca, testpki.NewAuthority(t).Issue(t, "mine")).expect(0, "", "GET", mine, "")

	strangers := map[string]browser{
		"nobody":                nobody,
		"a wrong password":      nobody.as("admin", "guess"),
		"an unknown user":       nobody.as("eve", password),
		"an unlisted name":      newBrowser(t, s, ca, ca.Issue(t, "eve")),
		"a password-only admin": newBrowser(t, s, ca, ca.Issue(t, "admin")),
	}
	for _, route := range httpRoutes() {
		for _, method := range []string{"GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"} {
			body := route.body
			if method[0] != 'P' {
				body = ""
			}
			for who, stranger := range strangers {
				status, reply := stranger.do(method, route.path, body)
				if status != http.StatusUnauthorized && (status != http.StatusTooManyRequests || stranger.name == "") {
					t.Errorf("%s %s with %s: %d %s", method, route.path, who, status, reply)
				}
			}
			for _, device := range devices {
				status, reply := device.do(method, route.path, body)
				mayPass := method == "OPTIONS" || slices.Contains(route.confined, method)
				if status/100 != 4 && (status/100 != 2 || !mayPass) || status == 401 || status == 429 || strings.Contains(reply, "private-note") {
					t.Errorf("%s %s as the device: %d %s", method, route.path, status, reply)
				}
			}
		}
	}
}

// The SIDs of testdata/fleet.sid.
const (
	sidDevices  = 61003
	sidBlink    = 61005
	sidLevel    = 61010
	sidNote     = 61012
	sidTampered = 61013
)

func identifier(sid int, name string) []byte { return must(cbor.Marshal([]any{sid, name})) }

func instance(sid int, name string, value any) []byte {
	return slices.Concat([]byte{0xa1}, identifier(sid, name), must(cbor.Marshal(value)))
}

// coapRequests has every resource with every method, each aimed at the named device.
func coapRequests(name string) []*coapnet.Request {
	const datastoreFormat, identifiers, instances = 140, 141, 142
	whole := must(cbor.Marshal(map[int]any{sidDevices: map[int]any{1: []any{map[int]string{7: name, 8: "taken"}}}}))
	var requests []*coapnet.Request
	for path, change := range map[string][]byte{
		"c": instance(sidNote, name, "taken"), "r": instance(sidLevel, name, 99),
		"s": instance(sidTampered, name, map[int]int{}), ".well-known/core": nil,
	} {
		for method := codes.GET; method <= codes.IPATCH; method++ {
			r := &coapnet.Request{Method: method, Path: strings.Split(path, "/"), Format: coapnet.FormatOf(instances), Payload: change}
			switch {
			case method == codes.GET || method == codes.DELETE:
				r.Format, r.Payload = coapnet.Format{}, nil
			case method == codes.FETCH:
				r.Format, r.Payload = coapnet.FormatOf(identifiers), identifier(sidNote, name)
			case method == codes.PUT:
				r.Format, r.Payload = coapnet.FormatOf(datastoreFormat), whole
			case method == codes.POST && path == "c":
				r.Payload = instance(sidBlink, name, map[int]int{})
			}
			requests = append(requests, r)
		}
	}
	return requests
}

func dial(t *testing.T, url string, options coapnet.ClientOptions) *coapnet.Client {
	client := must(coapnet.NewClient(url, options))
	t.Cleanup(func() { client.Close() })
	return client
}

func TestEveryCoAPResourceAndMethodAsAConfinedDevice(t *testing.T) {
	s, ca := startSecured(t)
	at, certified := s.Addresses(), coapnet.ClientOptions{RootCAs: ca.Pool(), Certificate: &ca.Issue(t, "mine").Certificate}
	for how, device := range map[string]*coapnet.Client{
		"PSK":  dial(t, at.CoAP, coapnet.ClientOptions{PSKIdentity: "mine", PSK: []byte(key)}),
		"DTLS": dial(t, at.CoAP, certified),
		"TLS":  dial(t, at.CoAPTCP, certified),
	} {
		for _, r := range coapRequests("other") {
			reply, err := device.Do(t.Context(), r)
			mayPass := r.Method == codes.GET || r.Method == codes.FETCH
			if err != nil || reply.Code>>5 != 4 && (!reply.Success() || !mayPass) || strings.Contains(string(reply.Payload), "private-note") {
				t.Errorf("%s: %v %s: %v %q, %v", how, r.Method, r.Path, reply.Code, reply.Payload, err)
			}
		}
		// The same requests are good ones for its own entry.
		for _, r := range coapRequests("mine") {
			if method := map[string][]codes.Code{"c": {codes.IPATCH, codes.POST}, "r": {codes.IPATCH}, "s": {codes.POST}}; slices.Contains(method[r.Path[0]], r.Method) {
				if reply, err := device.Do(t.Context(), r); err != nil || !reply.Success() {
					t.Errorf("%s: own %v %s: %v %q, %v", how, r.Method, r.Path, reply.Code, reply.Payload, err)
				}
			}
		}
	}
}

func TestNoCoAPListenerAnswersAStranger(t *testing.T) {
	s, ca := startSecured(t)
	at := s.Addresses()
	type stranger struct {
		url     string
		options coapnet.ClientOptions
	}
	strangers := []stranger{
		{at.CoAP, coapnet.ClientOptions{PSKIdentity: "mine", PSK: []byte("a wrong key, long enough")}},
		{at.CoAP, coapnet.ClientOptions{PSKIdentity: "admin", PSK: []byte(key)}},
	}
	for _, url := range []string{at.CoAP, at.CoAPTCP} {
		strangers = append(strangers,
			stranger{url: strings.Replace(url, "coaps", "coap", 1)}, stranger{url, coapnet.ClientOptions{RootCAs: ca.Pool()}})
		for _, c := range []*testpki.Certificate{ca.Issue(t, "admin"), ca.Issue(t, "eve"), testpki.NewAuthority(t).Issue(t, "mine")} {
			strangers = append(strangers, stranger{url, coapnet.ClientOptions{RootCAs: ca.Pool(), Certificate: &c.Certificate}})
		}
	}
	var tries sync.WaitGroup
	for i, stranger := range strangers {
		stranger.options.Timing = coaptest.Timing()
		client := dial(t, stranger.url, stranger.options)
		for _, r := range coapRequests("other") {
			tries.Go(func() {
				// Most refusals are silence, which only a time limit ends.
				ctx, cancel := context.WithTimeout(t.Context(), time.Second)
				defer cancel()
				if reply, err := client.Do(ctx, r); err == nil {
					t.Errorf("stranger %d: %v %s%s was answered with %v", i, r.Method, stranger.url, r.Path, reply.Code)
				}
			})
		}
	}
	tries.Wait()
}
