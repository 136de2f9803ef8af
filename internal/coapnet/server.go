package coapnet

import (
	"context"
	"crypto/rand"
	"errors"
	"hash/maphash"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
	"go.uber.org/zap"
)

// ErrServerClosed is what the Serve methods return after [Server.Shutdown].
var ErrServerClosed = errors.New("coap: server closed")

// goodbyeTimeout is how long [Server.Shutdown] waits for peers to take their last messages.
const goodbyeTimeout = 500 * time.Millisecond

// Server serves one [Handler] on any number of sockets, which share its limits.
type Server struct {
	handler Handler
	limits  Limits
	timing  Timing
	log     *zap.Logger

	noEcho       bool
	echoLoopback bool // lets tests meet the amplification limit
	echoKey      [32]byte
	seed         maphash.Seed

	ctx         context.Context // ends when the sockets close
	cancel      context.CancelFunc
	jobs        chan *job // to idle workers
	idleWorkers atomic.Int32
	unanswered  sync.WaitGroup // jobs whose response has not been sent once
	separate    sync.WaitGroup // separate responses that are not acknowledged yet
	sources     sync.WaitGroup // observers that are not closed yet
	startSweep  sync.Once

	// mu guards what follows, and every peer, exchange, transfer and observer.
	// It is never held while writing to a socket or calling a Handler or Source.
	mu                sync.Mutex
	closing           bool
	sockets           map[io.Closer]struct{}
	peers             peerTable
	handshakes        []*handshake // oldest first
	exchangeBytes     exchangeBytes
	observerWeight    int
	runningUnverified int
	stats             Stats
}

// NewServer returns a server that has no socket yet.
func NewServer(handler Handler, options Options) *Server {
	s := &Server{
		handler: handler,
		limits:  options.Limits.withDefaults(),
		timing:  options.Timing.withDefaults(),
		log:     options.Logger,
		noEcho:  options.NoEcho,
		seed:    maphash.MakeSeed(),
		jobs:    make(chan *job),
		sockets: map[io.Closer]struct{}{},
		peers:   peerTable{all: map[*peer]struct{}{}, byRoute: map[route]*peer{}},
	}
	if s.log == nil {
		s.log = zap.NewNop()
	}
	rand.Read(s.echoKey[:])
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// Stats returns the current gauges and counters.
func (s *Server) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := s.stats
	stats.Peers, stats.Handshakes = len(s.peers.all), len(s.handshakes)
	return stats
}

// count adds one to a field of s.stats.
func (s *Server) count(counter *uint64) {
	s.mu.Lock()
	*counter++
	s.mu.Unlock()
}

// serve runs loop, which must return once socket is closed, and closes socket.
func (s *Server) serve(socket io.Closer, loop func() error) error {
	defer socket.Close()
	s.mu.Lock()
	if s.closing {
		s.mu.Unlock()
		return ErrServerClosed
	}
	s.sockets[socket] = struct{}{}
	s.mu.Unlock()
	s.startSweep.Do(func() { go s.sweepUntilClosed() })

	err := loop()

	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.sockets, socket)
	if s.closing {
		return ErrServerClosed
	}
	return err
}

// Disconnect ends the sessions and observations of the authenticated users that
// revoked selects. Credentials are otherwise checked only in the handshake.
func (s *Server) Disconnect(revoked func(user string) bool) {
	for _, p := range s.allPeers() {
		if p.user != "" && revoked(p.user) {
			s.drop(p)
		}
	}
}

// Shutdown refuses new requests with 5.03, waits for the running ones, tells
// observers that their observations end, and closes every socket. If ctx ends
// first, it cancels the handlers' contexts and returns ctx's error.
func (s *Server) Shutdown(ctx context.Context) error {
	s.mu.Lock()
	s.closing = true
	s.mu.Unlock()

	err := await(ctx, s.unanswered.Wait)
	if err == nil {
		err = await(ctx, s.sayGoodbye)
	}
	s.cancel()
	s.mu.Lock()
	for p := range s.peers.all {
		s.dropLocked(p)
	}
	sockets := s.sockets
	s.sockets = nil
	s.mu.Unlock()
	for socket := range sockets {
		socket.Close()
	}
	if err != nil {
		return err
	}
	return await(ctx, s.sources.Wait)
}

// await runs wait, but stops waiting for it when ctx ends.
func await(ctx context.Context, wait func()) error {
	done := make(chan struct{})
	go func() {
		wait()
		close(done)
	}()
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// sayGoodbye sends each observer one 5.03 and closes connections in good order.
func (s *Server) sayGoodbye() {
	var connections sync.WaitGroup
	connections.Go(s.separate.Wait)
	for _, p := range s.allPeers() {
		if p.transport == UDP {
			s.dismissObservers(p)
			continue
		}
		connections.Go(func() {
			s.dismissObservers(p)
			if p.transport.reliable() {
				s.send(p, signal(codes.Release, nil))
			} else {
				// A DTLS client may discard what it has not read when the alert comes.
				s.confirm(p, &packet{}, func() {})
			}
			p.conn.Close()
		})
	}
	ctx, cancel := context.WithTimeout(s.ctx, goodbyeTimeout)
	defer cancel()
	_ = await(ctx, connections.Wait) // Shutdown closes what is left
}

func (s *Server) dismissObservers(p *peer) {
	var notices []packet
	s.mu.Lock()
	for _, o := range p.observers {
		notices = append(notices, packet{kind: message.NonConfirmable, id: p.ids.next(), code: codes.ServiceUnavailable, token: o.token})
		s.endLocked(o)
	}
	s.mu.Unlock()
	for i := range notices {
		s.send(p, notices[i].encode(p.transport))
	}
}

// busyLocked returns the refusal of a request that meets a limit.
func (s *Server) busyLocked(reason string) packet {
	s.stats.Refused++
	return packet{code: codes.ServiceUnavailable, maxAge: numberOf(retrySeconds), payload: []byte(reason)}
}

// retrySeconds is the Max-Age of a 5.03 (RFC 7252, Section 5.9.3.4).
const retrySeconds = 2
