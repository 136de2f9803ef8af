package httpguard

import (
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

const timeout = 30 * time.Second

// pipeListener yields one connection in memory, where the tests' clock works.
type pipeListener struct {
	conns chan net.Conn
	close sync.Once
}

func (l *pipeListener) Addr() net.Addr { return &net.TCPAddr{} }
func (l *pipeListener) Close() error   { l.close.Do(func() { close(l.conns) }); return nil }
func (l *pipeListener) Accept() (net.Conn, error) {
	if conn, open := <-l.conns; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}

// exchange runs client against handler, and returns the handler's error.
func exchange(t *testing.T, handler func(http.ResponseWriter, *http.Request) error, client func(net.Conn)) (err error) {
	synctest.Test(t, func(*testing.T) {
		near, far := net.Pipe()
		listener, result := &pipeListener{conns: make(chan net.Conn, 1)}, make(chan error, 1)
		listener.conns <- far
		server := http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			r = r.WithContext(r.Context())
			result <- handler(NewExchange(w, r, timeout), r)
		})}
		go func() { _ = server.Serve(listener) }()
		go client(near)
		err = <-result
		server.Close()
		time.Sleep(time.Hour) // for the client to notice
	})
	return err
}

// upload sends a megabyte, pausing after each piece.
func upload(piece int) func(net.Conn) {
	return func(conn net.Conn) {
		_, err := io.WriteString(conn, "PUT / HTTP/1.1\r\nHost: x\r\nContent-Length: 1048576\r\n\r\n")
		for sent := 0; err == nil && sent < 1<<20; sent += piece {
			time.Sleep(timeout / 3)
			_, err = conn.Write(make([]byte, piece))
		}
	}
}

func download(piece int64) func(net.Conn) {
	return func(conn net.Conn) {
		_, err := io.WriteString(conn, "GET / HTTP/1.1\r\nHost: x\r\n\r\n")
		for err == nil {
			time.Sleep(timeout / 3)
			_, err = io.CopyN(io.Discard, conn, piece)
		}
	}
}

func TestOnlyStalledClientsAreDropped(t *testing.T) {
	readThenWork := func(_ http.ResponseWriter, r *http.Request) error {
		if _, err := io.Copy(io.Discard, r.Body); err != nil {
			return err
		}
		_, _ = r.Body.Read(make([]byte, 1))
		time.Sleep(10 * timeout)
		return r.Context().Err()
	}
	write := func(w http.ResponseWriter, _ *http.Request) error {
		_, err := w.Write(make([]byte, 1<<20))
		return err
	}
	stream := func(w http.ResponseWriter, _ *http.Request) (err error) {
		for range 3 {
			_, _ = io.WriteString(w, "event\n")
			err = errors.Join(err, http.NewResponseController(w).Flush())
			time.Sleep(10 * timeout)
		}
		return err
	}
	for name, tc := range map[string]struct{ got, want error }{
		"steady upload":      {exchange(t, readThenWork, upload(stride)), nil},
		"trickling upload":   {exchange(t, readThenWork, upload(1)), os.ErrDeadlineExceeded},
		"steady download":    {exchange(t, write, download(stride)), nil},
		"trickling download": {exchange(t, write, download(1)), os.ErrDeadlineExceeded},
		"quiet stream":       {exchange(t, stream, download(stride)), nil},
	} {
		if !errors.Is(tc.got, tc.want) {
			t.Errorf("%s: error = %v, want %v", name, tc.got, tc.want)
		}
	}
}

func TestConnectionPastTheLimitIsToldSo(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	listener := &Listener{Listener: server.Listener, Most: 1, Plain: true}
	server.Listener = listener
	server.Start()
	defer server.Close()
	first, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	response, err := server.Client().Get(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusServiceUnavailable || !strings.HasSuffix(string(body), "connections\n") || listener.Refused() != 1 {
		t.Errorf("got %s %q after %d refusals", response.Status, body, listener.Refused())
	}
}
