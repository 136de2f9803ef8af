package coap

import (
	"crypto/tls"
	"crypto/x509"
	"time"

	"github.com/yanggate/yanggate/internal/coapnet"
)

// Limits bound what peers can make a [Server] hold. A field that is not positive
// takes the default in its comment.
type Limits struct {
	Body       int // bytes in one request body; 64 MiB
	Peers      int // UDP addresses, DTLS sessions and TCP connections together; 65,536
	Sessions   int // those of the peers that use DTLS or TLS; 16,384
	Handshakes int // DTLS and TLS handshakes under way; 1,024
	Observers  int // 65,536
}

func (l Limits) transport() coapnet.Limits {
	return coapnet.Limits{Body: l.Body, Peers: l.Peers, Sessions: l.Sessions, Handshakes: l.Handshakes, Observers: l.Observers}
}

// Timing holds the timers of a [Server] or [Client]. A field that is not positive
// takes the default in its comment.
type Timing struct {
	AckTimeout    time.Duration // before the first retransmission (RFC 7252, Section 4.8); 2 s
	MaxRetransmit int           // 4
	Handshake     time.Duration // to connect, with DTLS or TLS; 30 s
	Stream        time.Duration // to write one TCP message, or read the rest of one; 30 s
}

func (t Timing) transport() coapnet.Timing {
	return coapnet.Timing{AckTimeout: t.AckTimeout, MaxRetransmit: t.MaxRetransmit, Handshake: t.Handshake, Stream: t.Stream}
}

// Credentials secure a DTLS or TLS listener. The functions are called for each
// handshake, so what they return may change while the server runs. If PSK or
// ClientCAs is set, every client must prove a user name; otherwise clients are
// anonymous.
type Credentials struct {
	PSK         func(identity string) (key []byte, ok bool) // DTLS only
	Certificate func() *tls.Certificate
	ClientCAs   func() *x509.CertPool // a nil pool trusts nobody

	// User names the user of a client's certificates, its own first, once ClientCAs
	// has verified them. An error refuses the client. Nil takes the common name.
	User func(chain []*x509.Certificate) (string, error)
}

// Stats are a server's gauges and counters.
type Stats struct {
	Peers, Observers, Transfers, TransferBytes, Handshakes, Running int

	Requests         uint64 // whole ones, however many blocks each took
	Notifications    uint64
	Duplicates       uint64
	Retransmissions  uint64
	Malformed        uint64
	Refused          uint64 // requests, peers and handshakes past a limit
	Evicted          uint64 // peers dropped to make room
	Challenges       uint64 // Echo options sent
	FailedHandshakes uint64
	Panics           uint64
}
