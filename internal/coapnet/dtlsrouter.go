package coapnet

import (
	"bytes"
	"crypto/rand"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/dtls/v3/pkg/protocol"
	dtlshandshake "github.com/pion/dtls/v3/pkg/protocol/handshake"
	"github.com/pion/dtls/v3/pkg/protocol/recordlayer"
	"github.com/pion/transport/v5/deadline"
)

// Places in a DTLS 1.2 record (RFC 6347, Sections 4.1 and 4.2.2; RFC 9146, Section 4).
const (
	epochOffset    = 3
	idOffset       = 11
	fragmentOffset = recordlayer.FixedHeaderSize + 6
	randomOffset   = recordlayer.FixedHeaderSize + dtlshandshake.HeaderLength + 2
)

type (
	connectionID [8]byte
	helloRandom  [dtlshandshake.RandomLength]byte
)

// sessionRouter hands each datagram of a socket to its DTLS session. pion's own
// listener cannot answer from the right address on a wildcard socket, refuse a
// handshake before it has state, or hear a device that restarts on the same port.
type sessionRouter struct {
	server      *Server
	credentials Credentials

	mu          sync.Mutex
	byID        map[connectionID]*dtlsLink
	handshaking map[route]*dtlsLink
	established map[route]*dtlsLink
}

func newSessionRouter(s *Server, c Credentials) *sessionRouter {
	return &sessionRouter{
		server: s, credentials: c, byID: map[connectionID]*dtlsLink{},
		handshaking: map[route]*dtlsLink{}, established: map[route]*dtlsLink{},
	}
}

func inClear(record []byte) bool { return record[epochOffset] == 0 && record[epochOffset+1] == 0 }

// startsHandshakeMessage reports whether a datagram opens with the first
// fragment of a message of the given kind.
func startsHandshakeMessage(data []byte, kind dtlshandshake.Type) bool {
	return len(data) >= randomOffset+len(helloRandom{}) && protocol.ContentType(data[0]) == protocol.ContentTypeHandshake &&
		inClear(data) && dtlshandshake.Type(data[recordlayer.FixedHeaderSize]) == kind && [3]byte(data[fragmentOffset:]) == [3]byte{}
}

func (r *sessionRouter) receive(from route, data []byte) {
	if len(data) < recordlayer.FixedHeaderSize || len(data) > maxDatagram {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if protocol.ContentType(data[0]) == protocol.ContentTypeConnectionID {
		if len(data) >= idOffset+len(connectionID{}) {
			r.byID[connectionID(data[idOffset:])].deliver(from, data)
		}
		return
	}
	pending, current := r.handshaking[from], r.established[from]
	if startsHandshakeMessage(data, dtlshandshake.TypeClientHello) {
		switch random := helloRandom(data[randomOffset:]); {
		case current != nil && current.random == random: // a late duplicate
		case pending != nil && pending.random == random:
			pending.deliver(from, data)
		default:
			r.begin(from, random).deliver(from, data)
		}
		return
	}
	pending.deliver(from, data)
	current.deliver(from, data)
}

// protectedRecords returns the records of a datagram that pion will authenticate.
// It obeys the others, which anybody can forge, even after the handshake.
func protectedRecords(datagram []byte) []byte {
	records, _ := recordlayer.ContentAwareUnpackDatagram(datagram, len(connectionID{})) // none if it is malformed
	kept := make([]byte, 0, len(datagram))
	for _, record := range records {
		if !inClear(record) && protocol.ContentType(record[0]) != protocol.ContentTypeChangeCipherSpec {
			kept = append(kept, record...)
		}
	}
	return kept
}

// begin starts a handshake, or returns nil if there is no room. A session on the
// same route lasts until the new one is complete (RFC 6347, Section 4.2.8).
func (r *sessionRouter) begin(from route, random helloRandom) *dtlsLink {
	if old := r.handshaking[from]; old != nil {
		old.handshake.cancel()
	}
	h := r.server.beginHandshake()
	if h == nil {
		return nil
	}
	link := &dtlsLink{
		route: from, random: random, handshake: h,
		inbox: make(chan arrival, 32), closed: make(chan struct{}), deadline: deadline.New(),
	}
	rand.Read(link.id[:])
	r.handshaking[from], r.byID[link.id] = link, link
	go r.run(link)
	return link
}

func (r *sessionRouter) run(link *dtlsLink) {
	defer r.remove(link)
	conn, id, err := r.server.acceptDTLS(link.handshake.ctx, link, r.credentials)
	if r.server.endHandshake(link.handshake, link.origin(), err); err != nil {
		return
	}
	r.mu.Lock()
	if r.handshaking[link.route] == link {
		delete(r.handshaking, link.route)
	}
	// A session with a Connection ID may have moved on and left its port to another.
	if old := r.established[link.route]; old != nil && !old.moved {
		old.Close()
	}
	r.established[link.route], link.secured = link, true
	r.mu.Unlock()
	r.server.serveSession(conn, id)
}

func (r *sessionRouter) remove(link *dtlsLink) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.byID, link.id)
	for _, links := range []map[route]*dtlsLink{r.handshaking, r.established} {
		if links[link.route] == link {
			delete(links, link.route)
		}
	}
}

// routeAddress lets pion carry a route. It moves a session to the address of a
// record only once it has authenticated that record.
type routeAddress struct{ route }

func (routeAddress) Network() string  { return "udp" }
func (a routeAddress) String() string { return a.remote.String() }

type arrival struct {
	from net.Addr
	data []byte
}

// dtlsLink is one session's share of the socket, as a [net.PacketConn].
type dtlsLink struct {
	route     route // of the handshake
	id        connectionID
	random    helloRandom
	handshake *handshake
	secured   bool // guarded by the router's lock
	moved     bool // likewise
	inbox     chan arrival
	deadline  *deadline.Deadline
	closed    chan struct{}
	closeOnce sync.Once

	lastFlight atomic.Pointer[[]byte] // our ChangeCipherSpec and Finished
}

func (l *dtlsLink) origin() net.Addr { return routeAddress{l.route} }

// deliver drops the datagram if l is nil or is not keeping up.
func (l *dtlsLink) deliver(from route, data []byte) {
	if l == nil {
		return
	}
	if l.secured {
		l.repeatLastFlight(data)
		if data = protectedRecords(data); len(data) == 0 {
			return
		}
	}
	l.moved = from != l.route
	select {
	case l.inbox <- arrival{routeAddress{from}, data}:
	default:
	}
}

// repeatLastFlight answers a client that still sends its part of the handshake, as
// it has lost the end of ours (RFC 6347, Section 4.2.4). pion cannot: it is not shown
// the cleartext, and its own client repeats a Finished under a used sequence number.
func (l *dtlsLink) repeatLastFlight(received []byte) {
	flight := l.lastFlight.Load()
	if flight != nil && protocol.ContentType(received[0]) == protocol.ContentTypeHandshake && inClear(received) && len(*flight) <= 3*len(received) {
		_ = l.route.write(*flight) // if this is lost too, the client asks again
	}
}

func (l *dtlsLink) ReadFrom(buffer []byte) (int, net.Addr, error) {
	select {
	case a := <-l.inbox:
		return copy(buffer, a.data), a.from, nil
	case <-l.deadline.Done():
		return 0, nil, os.ErrDeadlineExceeded
	case <-l.closed:
		return 0, nil, net.ErrClosed
	}
}

func (l *dtlsLink) WriteTo(data []byte, to net.Addr) (int, error) {
	select {
	case <-l.closed:
		return 0, net.ErrClosed
	default:
	}
	if startsHandshakeMessage(data, dtlshandshake.TypeServerHello) {
		l.handshake.answered.Store(true)
	}
	if protocol.ContentType(data[0]) == protocol.ContentTypeChangeCipherSpec {
		l.lastFlight.Store(new(bytes.Clone(data)))
	}
	return len(data), to.(routeAddress).write(data)
}

func (l *dtlsLink) Close() error {
	l.closeOnce.Do(func() { close(l.closed) })
	return nil
}

func (l *dtlsLink) LocalAddr() net.Addr           { return l.route.socket.LocalAddr() }
func (l *dtlsLink) SetDeadline(t time.Time) error { return l.SetReadDeadline(t) }

func (l *dtlsLink) SetReadDeadline(t time.Time) error {
	l.deadline.Set(t)
	return nil
}

// SetWriteDeadline does nothing, since writing a datagram does not wait.
func (l *dtlsLink) SetWriteDeadline(time.Time) error { return nil }
