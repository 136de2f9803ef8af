package device

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
)

func exampleModules() schema.Options {
	return schema.Options{Yang: []string{"../../coap/testdata/example.yang"}, Isolated: true}
}

func must(tb testing.TB, err error) {
	if err != nil {
		tb.Helper()
		tb.Fatal(err)
	}
}

func listen(tb testing.TB) (socket *net.UDPConn, url string) {
	tb.Helper()
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(tb, err)
	tb.Cleanup(func() { socket.Close() })
	return socket, "coap://" + socket.LocalAddr().String()
}

// remote is a second gateway that acts as a device.
type remote struct {
	url    string
	store  *datastore.Store
	server *coap.Server

	mu      sync.Mutex
	methods []string
	before  func() // runs at the start of each request
}

func newRemote(tb testing.TB, modules schema.Options) *remote {
	tb.Helper()
	model, err := schema.Load(modules)
	must(tb, err)
	r := &remote{}
	r.store, err = datastore.Open(tb.Context(), model, datastore.Options{})
	must(tb, err)
	tb.Cleanup(r.store.Close)
	r.server, err = coap.NewServer(r.store, coap.Options{
		Caller: func(coap.Peer) (datastore.Caller, error) {
			r.mu.Lock()
			before := r.before
			r.mu.Unlock()
			if before != nil {
				before()
			}
			return datastore.Caller{}, nil
		},
		Served: func(_, method, _ string, _ time.Duration) {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.methods = append(r.methods, method)
		},
	})
	must(tb, err)
	r.url = r.serve(tb)
	tb.Cleanup(func() { must(tb, r.server.Shutdown(context.Background())) })
	return r
}

// serve opens another port.
func (r *remote) serve(tb testing.TB) string {
	socket, url := listen(tb)
	go func() { _ = r.server.ServeUDP(socket) }() // ends with Shutdown
	return url
}

func (r *remote) beforeEach(before func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.before = before
}

// served returns the methods of the requests since it was last called.
func (r *remote) served() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	methods := strings.Join(r.methods, " ")
	r.methods = nil
	return methods
}

func newRegistry(tb testing.TB, options Options, configs ...Config) *Registry {
	tb.Helper()
	registry := NewRegistry(options)
	tb.Cleanup(registry.Close)
	must(tb, registry.Load(configs))
	return registry
}

// newProbe returns a registry whose one device is called probe.
func newProbe(tb testing.TB) (*Registry, *remote) {
	r := newRemote(tb, exampleModules())
	return newRegistry(tb, Options{}, Config{Name: "probe", URL: r.url, Model: exampleModules()}), r
}

const probeData = "/devices/probe/restconf/data"

// send takes headers as pairs of name and value.
func send(handler http.Handler, method, target, body string, headers ...string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(method, target, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/yang-data+json")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, request)
	return response
}

func compact(body io.Reader) string {
	text, _ := io.ReadAll(body)
	return strings.Join(strings.Fields(string(text)), "")
}

// await polls, for the states that nothing signals.
func await(tb testing.TB, what string, reached func() bool) {
	tb.Helper()
	for start := time.Now(); !reached(); time.Sleep(time.Millisecond) {
		if time.Since(start) > time.Minute {
			tb.Fatalf("waited in vain until %s", what)
		}
	}
}
