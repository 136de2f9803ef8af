package coap

import (
	"context"
	"net"
	"net/netip"
	"time"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
)

// ErrServerClosed is what the Serve methods return after [Server.Shutdown].
var ErrServerClosed = coapnet.ErrServerClosed

// Options configures a [Server]. The zero value serves everybody anonymously.
type Options struct {
	Formats  Formats
	Lenient  bool // as in package codec
	MaxDepth int  // as in package codec

	Limits Limits
	Timing Timing
	// NoEcho sends large replies to UDP addresses that have not shown that they
	// asked for them (RFC 9175, Section 2.6).
	NoEcho bool
	Logger *zap.Logger

	// Caller says on whose behalf a peer acts. It is asked for every request and
	// notification, and an error is answered with 4.01. If it is nil, the caller is
	// the peer's User.
	Caller func(Peer) (datastore.Caller, error)
	// Served, if set, is told of each answered request, as in "coaps", "FETCH", "2.05".
	Served func(transport, method, code string, took time.Duration)
}

// Peer is the sender of a request.
type Peer struct {
	Transport string // the URI scheme, such as "coap" or "coaps+tcp"
	Address   netip.AddrPort
	User      string // PSK identity or certificate common name; empty if not authenticated
}

// Server serves one datastore on any number of listeners.
type Server struct {
	transport *coapnet.Server
}

// NewServer returns a server for store that listens nowhere yet.
func NewServer(store *datastore.Store, options Options) (*Server, error) {
	h, err := newHandler(store, options)
	if err != nil {
		return nil, err
	}
	return &Server{transport: coapnet.NewServer(h, coapnet.Options{
		Limits: options.Limits.transport(), Timing: options.Timing.transport(), NoEcho: options.NoEcho, Logger: options.Logger,
	})}, nil
}

// ServeUDP serves coap:// until [Server.Shutdown], and closes socket.
func (s *Server) ServeUDP(socket *net.UDPConn) error { return s.transport.ServeUDP(socket) }

// ServeDTLS serves coaps:// until [Server.Shutdown], and closes socket.
func (s *Server) ServeDTLS(socket *net.UDPConn, credentials Credentials) error {
	return s.transport.ServeDTLS(socket, coapnet.Credentials(credentials))
}

// ServeTCP serves coap+tcp:// until [Server.Shutdown], and closes listener.
func (s *Server) ServeTCP(listener net.Listener) error { return s.transport.ServeTCP(listener) }

// ServeTLS serves coaps+tcp:// until [Server.Shutdown], and closes listener.
func (s *Server) ServeTLS(listener net.Listener, credentials Credentials) error {
	return s.transport.ServeTLS(listener, coapnet.Credentials(credentials))
}

// Shutdown stops the server, and waits for requests under way until ctx ends.
func (s *Server) Shutdown(ctx context.Context) error { return s.transport.Shutdown(ctx) }

// Disconnect ends the sessions of the users for whom revoked returns true.
func (s *Server) Disconnect(revoked func(user string) bool) { s.transport.Disconnect(revoked) }

// Stats returns the server's gauges and counters.
func (s *Server) Stats() Stats { return Stats(s.transport.Stats()) }
