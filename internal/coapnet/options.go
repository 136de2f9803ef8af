package coapnet

import (
	"crypto/tls"
	"crypto/x509"
	"time"

	"go.uber.org/zap"
)

// Options configure a [Server]. The zero value is safe on any network.
type Options struct {
	Limits Limits
	Timing Timing
	Logger *zap.Logger // nil logs nothing

	// NoEcho lifts the rule that a UDP address beyond loopback gets at most three
	// times the bytes it sent until it has answered an Echo (RFC 9175, Section 2.6).
	NoEcho bool
}

// Limits bound what peers can make a [Server] hold. A field that is not
// positive takes the default in its comment.
type Limits struct {
	Body              int // bytes in one request body; 64 MiB
	Peers             int // UDP addresses, DTLS sessions and TCP connections together; 65,536
	Sessions          int // those of the peers that use DTLS or TLS, which cost far more; 16,384
	Handshakes        int // DTLS and TLS handshakes under way; 1,024
	Requests          int // handlers running; 4,096
	PeerRequests      int // requests of one peer being answered; 64
	Observers         int // 65,536
	PeerObservers     int // 16,384
	PeerTransfers     int // unfinished block-wise transfers of one peer; 16
	TransferBytes     int // held for all block-wise transfers; 8 times Body, at least 512 MiB
	PeerTransferBytes int // held for those of one peer; a quarter of TransferBytes
	PeerExchanges     int // reads, and as many writes, remembered per peer to detect duplicates; 1,024
	ExchangeBytes     int // held for all remembered reads, and as many for writes; 64 MiB
}

func (l Limits) withDefaults() Limits {
	setDefault(&l.Body, 64<<20)
	setDefault(&l.Peers, 1<<16)
	setDefault(&l.Sessions, 1<<14)
	setDefault(&l.Handshakes, 1024)
	setDefault(&l.Requests, 4096)
	setDefault(&l.PeerRequests, 64)
	setDefault(&l.Observers, 1<<16)
	setDefault(&l.PeerObservers, 1<<14)
	setDefault(&l.PeerTransfers, 16)
	setDefault(&l.TransferBytes, max(8*l.Body, 512<<20))
	setDefault(&l.PeerTransferBytes, l.TransferBytes/4)
	setDefault(&l.PeerExchanges, 1024)
	setDefault(&l.ExchangeBytes, 64<<20)
	return l
}

// Timing holds the timers of a [Server] or [Client]. A field that is not
// positive takes the default in its comment.
type Timing struct {
	AckTimeout       time.Duration // before the first retransmission (RFC 7252, Section 4.8); 2 s
	MaxRetransmit    int           // 4
	ExchangeLifetime time.Duration // how long a message ID, and an idle UDP peer, is remembered; 247 s
	Handshake        time.Duration // to connect, with DTLS or TLS; 30 s
	Stream           time.Duration // to write one TCP message, or read the rest of one; 30 s

	// The remaining timers are the server's alone.

	Separate time.Duration // a slower handler gets a separate response; half of AckTimeout
	Transfer time.Duration // between two blocks of a transfer; 2 min
	Idle     time.Duration // a silent DTLS session or TCP connection without observers is closed; 1 h
	Probe    time.Duration // a silent observer is pinged, and kept if it answers; 24 h
}

func (t Timing) withDefaults() Timing {
	setDefault(&t.AckTimeout, 2*time.Second)
	setDefault(&t.MaxRetransmit, 4)
	setDefault(&t.ExchangeLifetime, 247*time.Second)
	setDefault(&t.Handshake, 30*time.Second)
	setDefault(&t.Stream, 30*time.Second)
	setDefault(&t.Separate, t.AckTimeout/2)
	setDefault(&t.Transfer, 2*time.Minute)
	setDefault(&t.Idle, time.Hour)
	setDefault(&t.Probe, 24*time.Hour)
	return t
}

func setDefault[T int | time.Duration](field *T, value T) {
	if *field <= 0 {
		*field = value
	}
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

// ClientOptions configure a [Client]. The zero value suits coap:// and
// coap+tcp://, and trusts the system's authorities otherwise.
type ClientOptions struct {
	Timing Timing

	// BlockSize is a power of two from 16 to 1,024. Zero sends blocks of 1,024
	// bytes and leaves the size of those received to the server.
	BlockSize int
	MaxBody   int           // bytes in one response; 64 MiB
	Refresh   time.Duration // a silent observation is registered again; 2 min

	PSKIdentity string // with PSK, for coaps://
	PSK         []byte
	Certificate *tls.Certificate
	RootCAs     *x509.CertPool
	ServerName  string // expected in the server's certificate; the URL's host
}

// Stats are a server's gauges and counters.
type Stats struct {
	Peers, Observers, Transfers, TransferBytes, Handshakes, Running int

	Requests         uint64 // given to the handler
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
