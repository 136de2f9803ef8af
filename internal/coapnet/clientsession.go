package coapnet

import (
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
)

// session is a client's message layer on one socket.
type session struct {
	conn      net.Conn
	transport Transport
	timing    Timing
	turn      chan struct{} // held while a message awaits its acknowledgement (RFC 7252, Section 4.7)
	greeted   chan struct{} // closed once our CSM is sent; TCP and TLS only
	failed    chan struct{}
	failOnce  sync.Once
	failure   error // set before failed is closed

	mu       sync.Mutex
	room     sync.Cond // a watch was read or removed, or a call was added
	resolved time.Time // when the server's name was last looked up
	ids      messageIDs
	tokens   uint32
	tags     uint32
	echo     []byte // for the next request
	released bool   // the server asked us to leave
	garbled  error  // the last datagram, if it could not be read
	unacked  *call
	calls    map[token]*call
	watches  map[token]*watch
	seen     [32]exchangeKey // the last separate responses and notifications
	seenNext int
}

// call is one request message that awaits its response.
type call struct {
	id    uint16
	token token
	ping  bool
	acked chan struct{}
	done  chan result
}

type result struct {
	response packet
	err      error
}

func newSession(conn net.Conn, transport Transport, timing Timing) *session {
	s := &session{
		conn: conn, transport: transport, timing: timing, ids: newMessageIDs(), tokens: rand.Uint32(),
		turn: make(chan struct{}, 1), greeted: make(chan struct{}), failed: make(chan struct{}),
		calls: map[token]*call{}, watches: map[token]*watch{}, resolved: time.Now(),
	}
	s.room.L = &s.mu
	if transport.reliable() {
		go s.readStream()
	} else {
		go s.readDatagrams()
	}
	return s
}

func (s *session) fail(err error) {
	s.failOnce.Do(func() {
		s.failure = err
		close(s.failed)
		s.conn.Close()
	})
}

func (s *session) broken() bool {
	select {
	case <-s.failed:
		return true
	default:
		return false
	}
}

// usable reports whether new operations should start here. When message IDs run
// short, a new port brings a new set.
func (s *session) usable() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return !s.broken() && !s.released && !s.ids.scarce(time.Now(), s.timing.ExchangeLifetime)
}

// newToken returns a token that this session has not used (RFC 9175, Section 4.2)
// and that, over plain UDP, is hard to guess (RFC 7252, Section 5.3.1).
func (s *session) newToken() token {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.tokens++
	t := token{size: 4}
	binary.BigEndian.PutUint32(t.bytes[:], s.tokens)
	if s.transport == UDP {
		t.size = 8
		binary.BigEndian.PutUint32(t.bytes[4:], rand.Uint32())
	}
	return t
}

// newTag returns a Request-Tag that this session has not used, as in packet.tag.
func (s *session) newTag() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.tags++
	tag := binary.AppendUvarint(nil, uint64(s.tags))
	return string(rune(len(tag))) + string(tag)
}

// exchange returns the response to req, repeating req if the server challenges
// it (RFC 9175, Section 2.3).
func (s *session) exchange(ctx context.Context, req packet) (packet, error) {
	res, err := s.roundTrip(ctx, req)
	if err == nil && res.code == codes.Unauthorized && res.echo != nil {
		req.echo = res.echo
		return s.roundTrip(ctx, req)
	}
	return res, err
}

func (s *session) roundTrip(ctx context.Context, req packet) (packet, error) {
	if ctx.Err() != nil {
		return packet{}, interrupted(ctx)
	}
	if req.token.size == 0 && isRequest(req.code) {
		req.token = s.newToken()
	}
	c := &call{token: req.token, ping: !isRequest(req.code), acked: make(chan struct{}), done: make(chan result, 1)}
	defer s.abandon(c)
	transmit := s.transmitDatagram
	if s.transport.reliable() {
		transmit = s.transmitFrame
	}
	if err := transmit(ctx, c, &req); err != nil {
		return packet{}, err
	}
	select {
	case r := <-c.done:
		return r.response, r.err
	default:
	}
	select {
	case r := <-c.done:
		return r.response, r.err
	case <-time.After(s.timing.ExchangeLifetime):
		return packet{}, fmt.Errorf("%w within %v", ErrSilent, s.timing.ExchangeLifetime)
	case <-ctx.Done():
		return packet{}, interrupted(ctx)
	case <-s.failed:
		if len(c.done) > 0 { // the server answered and then closed
			r := <-c.done
			return r.response, r.err
		}
		return packet{}, s.failure
	}
}

func (s *session) expectLocked(c *call, req *packet) {
	s.calls[c.token] = c
	s.room.Signal()
	if req.echo == nil && !c.ping {
		req.echo, s.echo = s.echo, nil
	}
}

func (s *session) abandon(c *call) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.calls[c.token] == c {
		delete(s.calls, c.token)
	}
	if s.unacked == c {
		s.unacked = nil
	}
}

func (s *session) transmitFrame(ctx context.Context, c *call, req *packet) error {
	select {
	case <-s.greeted:
	case <-ctx.Done():
		return interrupted(ctx)
	}
	if c.ping {
		req.token = s.newToken()
		c.token = req.token
	}
	s.mu.Lock()
	s.expectLocked(c, req)
	s.mu.Unlock()
	// A server that does not read must not keep the caller past its deadline.
	go s.write(req.encode(s.transport))
	return nil
}

// transmitDatagram sends req until it is acknowledged or answered.
func (s *session) transmitDatagram(ctx context.Context, c *call, req *packet) error {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return interrupted(ctx)
	}
	s.mu.Lock()
	id, wait := s.ids.take(time.Now(), s.timing.ExchangeLifetime)
	c.id, req.id, req.kind = id, id, message.Confirmable
	s.unacked, s.garbled = c, nil
	s.expectLocked(c, req)
	s.mu.Unlock()
	if pause(ctx, wait) != nil {
		return interrupted(ctx)
	}
	data := req.encode(s.transport)
	for try := 0; try <= s.timing.MaxRetransmit; try++ {
		s.write(data)
		select {
		case <-c.acked:
			return nil
		case <-s.failed:
			return nil // roundTrip prefers an answer that came first
		case <-ctx.Done():
			return s.unlessGarbled(interrupted(ctx))
		case <-time.After(s.timing.backoff(try)):
		}
	}
	return s.unlessGarbled(fmt.Errorf("%w to %d tries", ErrSilent, s.timing.MaxRetransmit+1))
}

// unlessGarbled returns err, unless the server did answer, but not in CoAP.
func (s *session) unlessGarbled(err error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.garbled != nil {
		return s.garbled
	}
	return err
}

func (s *session) write(data []byte) {
	var err error
	if s.transport.reliable() {
		err = writeFrame(s.conn, data, s.timing.Stream)
	} else {
		_, err = s.conn.Write(data)
	}
	if err != nil {
		s.trouble(err)
	}
}
