package httpguard

import (
	"io"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/yanggate/yanggate/internal/auth"
)

const (
	busy = "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nRetry-After: 1\r\n" +
		"Content-Type: text/plain\r\nContent-Length: 21\r\n\r\ntoo many connections\n"
	maxFarewells = 64
)

// Listener refuses connections past its limits at once, where a full backlog would
// leave them hanging.
type Listener struct {
	net.Listener
	Most       int
	PerAddress int  // loopback, where a proxy would be, is exempt
	Plain      bool // without TLS, so that a refusal can be told as a 503

	mu        sync.Mutex
	open      int
	byAddress map[netip.Addr]int
	refused   atomic.Uint64
	farewells atomic.Int32
}

// Open returns the number of open connections.
func (l *Listener) Open() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.open
}

// Refused returns the number of connections refused so far.
func (l *Listener) Refused() uint64 { return l.refused.Load() }

// Accept returns the next connection that is within the limits.
func (l *Listener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		from := auth.Sender(conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr())
		if l.admit(from) {
			return &counted{TCPConn: conn.(*net.TCPConn), release: sync.OnceFunc(func() { l.release(from) })}, nil
		}
		l.refuse(conn)
	}
}

func (l *Listener) admit(from netip.Addr) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.open >= l.Most || l.byAddress[from] >= l.PerAddress && !from.IsLoopback() {
		return false
	}
	if l.byAddress == nil {
		l.byAddress = map[netip.Addr]int{}
	}
	l.open++
	l.byAddress[from]++
	return true
}

func (l *Listener) release(from netip.Addr) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open--
	if l.byAddress[from]--; l.byAddress[from] == 0 {
		delete(l.byAddress, from)
	}
}

func (l *Listener) refuse(conn net.Conn) {
	l.refused.Add(1)
	if !l.Plain || l.farewells.Load() >= maxFarewells {
		conn.Close()
		return
	}
	l.farewells.Add(1)
	go func() {
		defer l.farewells.Add(-1)
		defer conn.Close()
		_ = conn.SetDeadline(time.Now().Add(time.Second))
		// Clients drop an answer that precedes their request, and closing with
		// unread input would reset the connection.
		_, _ = conn.Read(make([]byte, 1))
		_, _ = io.WriteString(conn, busy)
		_, _ = io.CopyN(io.Discard, conn, stride)
	}()
}

type counted struct {
	*net.TCPConn
	release func()
}

func (c *counted) Close() error {
	c.release()
	return c.TCPConn.Close()
}
