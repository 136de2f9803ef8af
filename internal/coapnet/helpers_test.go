package coapnet_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
)

// patience bounds every wait for something that must happen.
const patience = 30 * time.Second

func transports() []coapnet.Transport {
	return []coapnet.Transport{coapnet.UDP, coapnet.DTLS, coapnet.TCP, coapnet.TLS}
}

func deadline(tb testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	tb.Cleanup(cancel)
	return ctx
}

func eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for start := time.Now(); !holds(); time.Sleep(time.Millisecond) {
		if time.Since(start) > patience {
			tb.Fatalf("never happened: %s", what)
		}
	}
}

func receive[T any](tb testing.TB, from <-chan T) T {
	tb.Helper()
	select {
	case v := <-from:
		return v
	case <-time.After(patience):
		tb.Fatal("nothing arrived")
		panic("unreachable")
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// letters returns text in which a misplaced block shows.
func letters(seed uint64, size int) []byte {
	random, text := rand.New(rand.NewPCG(seed, 0)), make([]byte, size)
	for i := range text {
		text[i] = 'a' + byte(random.IntN(26))
	}
	return text
}

// app is the handler of most tests. /echo returns the payload, /user the user,
// /slow waits for release, /panic panics, and any other path is the observable state.
type app struct {
	runs, closed atomic.Int64
	release      chan struct{}

	mu      sync.Mutex
	state   coapnet.Response
	version int
	wakes   []func()
}

func newApp(state []byte) *app {
	return &app{release: make(chan struct{}), state: coapnet.Response{Code: codes.Content, Payload: state}}
}

func (a *app) set(payload []byte) { a.publish(coapnet.Response{Code: codes.Content, Payload: payload}) }

func (a *app) publish(state coapnet.Response) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.state = state
	a.version++
	for _, wake := range a.wakes {
		wake()
	}
}

func (a *app) ServeCoAP(ctx context.Context, req *coapnet.Request) coapnet.Response {
	a.runs.Add(1)
	switch append(req.Path[:len(req.Path):len(req.Path)], "")[0] {
	case "echo":
		return coapnet.Response{Code: codes.Content, Format: req.Format, Payload: req.Payload}
	case "user":
		return coapnet.Response{Code: codes.Content, Payload: []byte(req.User)}
	case "panic":
		panic("planted")
	case "slow":
		select {
		case <-a.release:
		case <-ctx.Done():
		}
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	res := a.state
	if req.Wake != nil {
		a.wakes = append(a.wakes, req.Wake)
		res.Source = &stateSource{app: a, version: a.version}
	}
	return res
}

type stateSource struct {
	app     *app
	version int
}

func (s *stateSource) Next(context.Context) (coapnet.Response, bool) {
	s.app.mu.Lock()
	defer s.app.mu.Unlock()
	news := s.version != s.app.version
	s.version = s.app.version
	if string(s.app.state.Payload) == "panic" {
		panic("planted")
	}
	return s.app.state, news
}

func (s *stateSource) Close() { s.app.closed.Add(1) }

// listen serves at address until the test ends, and returns the bound address.
func listen(tb testing.TB, s *coapnet.Server, transport coapnet.Transport, address string, c coapnet.Credentials) string {
	tb.Helper()
	served := make(chan error, 1)
	switch transport {
	case coapnet.UDP, coapnet.DTLS:
		socket := must(net.ListenUDP("udp", must(net.ResolveUDPAddr("udp", address))))
		address = socket.LocalAddr().String()
		if transport == coapnet.UDP {
			go func() { served <- s.ServeUDP(socket) }()
		} else {
			go func() { served <- s.ServeDTLS(socket, c) }()
		}
	default:
		listener := must(net.Listen("tcp", address))
		address = listener.Addr().String()
		if transport == coapnet.TCP {
			go func() { served <- s.ServeTCP(listener) }()
		} else {
			go func() { served <- s.ServeTLS(listener, c) }()
		}
	}
	tb.Cleanup(func() {
		if err := s.Shutdown(deadline(tb)); err != nil {
			tb.Errorf("Shutdown: %v", err)
		}
		if err := receive(tb, served); !errors.Is(err, coapnet.ErrServerClosed) {
			tb.Errorf("Serve returned %v", err)
		}
		if got := s.Stats(); got.Peers+got.Observers+got.Transfers+got.TransferBytes != 0 {
			tb.Errorf("left after Shutdown: %+v", got)
		}
	})
	return address
}

const anyPort = "127.0.0.1:0"

func newClient(tb testing.TB, transport coapnet.Transport, address string, options coapnet.ClientOptions) *coapnet.Client {
	client := must(coapnet.NewClient(string(transport)+"://"+address, options))
	tb.Cleanup(func() { client.Close() })
	return client
}

// connect returns a server and a client with the credentials that transport needs.
func connect(tb testing.TB, transport coapnet.Transport, h coapnet.Handler, so coapnet.Options, co coapnet.ClientOptions) (*coapnet.Server, *coapnet.Client) {
	ca, s := newAuthority(tb), coapnet.NewServer(h, so)
	address := listen(tb, s, transport, anyPort, ca.credentials())
	return s, newClient(tb, transport, address, ca.admit(transport, co))
}

func request(method codes.Code, path string, payload []byte) *coapnet.Request {
	return &coapnet.Request{Method: method, Path: []string{path}, Payload: payload}
}

func do(tb testing.TB, c *coapnet.Client, req *coapnet.Request, want codes.Code) coapnet.Response {
	tb.Helper()
	res, err := c.Do(deadline(tb), req)
	if err != nil || res.Code != want {
		tb.Fatalf("%v %v = %v %.80q, %v; want %v", req.Method, req.Path, res.Code, res.Payload, err, want)
	}
	return res
}

// observe follows the app's state in the background.
func observe(ctx context.Context, c *coapnet.Client, req *coapnet.Request) (<-chan coapnet.Response, <-chan error) {
	notifications, ended := make(chan coapnet.Response, 1024), make(chan error, 1)
	go func() {
		ended <- c.Observe(ctx, req, func(res coapnet.Response) error {
			notifications <- res
			return nil
		})
	}()
	return notifications, ended
}
