package coapnet

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"syscall"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
)

const (
	// clientDatagram is well above the 1,152 bytes of RFC 7252, Section 4.6.
	clientDatagram     = 4096
	maxResponseOptions = 32
)

func (s *session) readStream() {
	frames := newFrameReader(s.conn, maxResponseFrame, s.timing.Stream)
	err := frames.greet()
	close(s.greeted)
	for err == nil {
		var m packet
		if m, err = frames.next(); err != nil {
			break
		}
		s.mu.Lock()
		switch {
		case m.code == codes.Release:
			s.released = true
		case m.code == codes.Pong:
			s.pongLocked()
		case isResponse(m.code):
			s.awaitRoomLocked(m.token)
			s.deliverLocked(&m)
		}
		s.mu.Unlock()
	}
	s.fail(classify(err))
}

// awaitRoomLocked stops reading, which holds the server back, while the receiver
// of an observation is behind. It cannot while a request waits for its response.
func (s *session) awaitRoomLocked(t token) {
	for w := s.watches[t]; w != nil && w.full() && len(s.calls) == 0; w = s.watches[t] {
		s.room.Wait()
	}
}

// pongLocked answers every ping, since not all servers return the token.
func (s *session) pongLocked() {
	for _, c := range s.calls {
		if c.ping {
			s.completeLocked(c, result{})
		}
	}
}

func (s *session) readDatagrams() {
	buffer, scratch := make([]byte, clientDatagram+1), make(message.Options, 0, maxResponseOptions)
	for {
		n, err := s.conn.Read(buffer)
		if err != nil {
			if s.trouble(err); s.broken() {
				return
			}
			continue
		}
		if reply := s.receive(bytes.Clone(buffer[:n]), scratch); reply != nil {
			s.write(reply)
		}
	}
}

// trouble deals with an error of the socket. Over plain UDP that is news from
// ICMP, which overtakes datagrams not yet read, so it ends only the request in flight.
func (s *session) trouble(err error) {
	var errno syscall.Errno
	if s.transport != UDP || !errors.As(err, &errno) {
		s.fail(classify(err))
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unacked != nil {
		s.completeLocked(s.unacked, result{err: classify(err)})
	}
}

// receive handles one datagram and returns the reply to it, if any.
func (s *session) receive(data []byte, scratch message.Options) []byte {
	m, err := decodeDatagram(data, scratch)
	if len(data) > clientDatagram {
		err = fmt.Errorf("a datagram has more than %d bytes", clientDatagram)
	}
	if err != nil {
		err = fmt.Errorf("%w: %w", ErrGarbled, err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.garbled = err
	switch {
	case !hasHeader(data):
		return nil
	case m.kind == message.Acknowledgement || m.kind == message.Reset:
		s.settleLocked(&m, err)
		return nil
	case err != nil || !isResponse(m.code):
		return emptyMessage(message.Reset, m.id)
	}
	if key := (exchangeKey{m.id, m.token}); m.token.size == 0 || !slices.Contains(s.seen[:], key) {
		if w := s.watches[m.token]; w != nil && w.full() && m.kind == message.Confirmable {
			return nil // the server will send it again
		}
		if !s.deliverLocked(&m) {
			return emptyMessage(message.Reset, m.id)
		}
		s.seen[s.seenNext] = key
		s.seenNext = (s.seenNext + 1) % len(s.seen)
	}
	if m.kind == message.Confirmable {
		return emptyMessage(message.Acknowledgement, m.id)
	}
	return nil
}

// settleLocked handles an acknowledgement or reset, which err may say is malformed.
func (s *session) settleLocked(m *packet, err error) {
	c := s.unacked
	switch {
	case c == nil || c.id != m.id:
		// The reply to a registration counts even if a notification overtook it.
		if w := s.watches[m.token]; w != nil && err == nil && m.observe.present && s.calls[m.token] == nil {
			w.offer(m)
		}
	case err != nil:
		s.completeLocked(c, result{err: err})
	case c.ping:
		s.completeLocked(c, result{})
	case m.kind == message.Reset:
		s.completeLocked(c, result{err: fmt.Errorf("%w: the server reset the request", ErrRefused)})
	case m.code == codes.Empty:
		s.acknowledgedLocked(c)
	case m.token != c.token || !isResponse(m.code):
		s.completeLocked(c, result{err: fmt.Errorf("%w: the acknowledgement holds no response to the request", ErrGarbled)})
	default:
		s.deliverLocked(m)
	}
}

// deliverLocked passes on a response, and reports whether anybody wanted it.
func (s *session) deliverLocked(m *packet) bool {
	c, w := s.calls[m.token], s.watches[m.token]
	if m.badOption != 0 {
		if c != nil {
			s.completeLocked(c, result{err: fmt.Errorf("%w: critical option %d is unknown or malformed", ErrGarbled, m.badOption)})
		}
		return false
	}
	if m.echo != nil && m.code != codes.Unauthorized {
		s.echo = m.echo
	}
	if w != nil && (c == nil || m.notifies()) {
		w.offer(m)
	}
	if c != nil {
		s.completeLocked(c, result{response: *m})
	}
	return c != nil || w != nil
}

func (s *session) acknowledgedLocked(c *call) {
	if s.unacked == c {
		s.unacked = nil
		close(c.acked)
	}
}

func (s *session) completeLocked(c *call, r result) {
	delete(s.calls, c.token)
	c.done <- r
	s.acknowledgedLocked(c)
}
