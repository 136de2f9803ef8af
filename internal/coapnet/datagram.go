package coapnet

import (
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
)

// outcome is what became of a confirmable message.
type outcome int

const (
	unanswered outcome = iota
	acknowledged
	rejected
)

// screen decodes a datagram. If no peer needs to see it, ok is false and reply,
// unless nil, is the whole answer (RFC 7252, Sections 4.2 and 4.3).
func (s *Server) screen(data []byte, scratch message.Options) (m packet, reply []byte, ok bool) {
	m, err := decodeDatagram(data, scratch)
	switch {
	case err != nil:
		s.count(&s.stats.Malformed)
	case m.kind == message.Acknowledgement || m.kind == message.Reset:
		return m, nil, len(data) == 4 && m.code == 0
	case isRequest(m.code) && (m.badOption == 0 || m.kind == message.Confirmable):
		return m, nil, true
	}
	if hasHeader(data) && (m.kind == message.Confirmable || m.kind == message.NonConfirmable) {
		reply = emptyMessage(message.Reset, m.id)
	}
	return m, reply, false
}

// receiveDatagram handles a message of size bytes that passed [Server.screen].
// It never waits.
func (s *Server) receiveDatagram(p *peer, m *packet, size int) {
	s.mu.Lock()
	if p.gone {
		s.mu.Unlock()
		return
	}
	if p.unverified {
		p.credit += amplification * size
		p.unverified = !s.validEcho(p.route.remote, m.echo)
	}
	s.touchLocked(p)
	if !isRequest(m.code) {
		p.settle(m)
		s.mu.Unlock()
		return
	}
	if e := p.exchanges[exchangeKey{m.id, m.token}]; e != nil {
		s.stats.Duplicates++
		s.mu.Unlock()
		if m.kind == message.Confirmable {
			s.acknowledge(p, e)
		}
		return
	}
	j := &job{peer: p, packet: *m, exchange: s.rememberLocked(p, m)}
	s.mu.Unlock()
	s.dispatch(j)
}

// settle passes an acknowledgement or reset to whoever waits for it.
func (p *peer) settle(m *packet) {
	waiter := p.unacked[m.id]
	if waiter == nil {
		return
	}
	delete(p.unacked, m.id)
	if m.kind == message.Reset {
		waiter <- rejected
	} else {
		waiter <- acknowledged
	}
}

// acknowledge sends the acknowledgement of e. If there is none yet, it sends an
// empty one, which commits the server to a separate response.
func (s *Server) acknowledge(p *peer, e *exchange) {
	s.mu.Lock()
	if e.reply == nil {
		e.separate = true
		s.setReplyLocked(e, emptyMessage(message.Acknowledgement, e.key.id))
	}
	reply := e.reply
	s.mu.Unlock()
	s.send(p, reply)
}

// respond sends the response to j, calls sent, and reports whether the response
// is not known to be lost. Only a separate response makes it wait.
func (s *Server) respond(j *job, res *packet, sent func()) bool {
	p := j.peer
	res.token = j.token
	switch {
	case p.transport.reliable():
		s.send(p, res.encode(p.transport))
	case j.kind == message.NonConfirmable:
		res.kind = message.NonConfirmable
		s.mu.Lock()
		// A reply goes at the pace of the requests, which have the same limit.
		res.id = p.ids.next()
		data := s.affordableLocked(j, res)
		s.mu.Unlock()
		s.send(p, data)
	default:
		res.kind, res.id = message.Acknowledgement, j.id
		s.mu.Lock()
		data, separate := s.affordableLocked(j, res), j.exchange.separate
		if !separate {
			s.setReplyLocked(j.exchange, data)
		}
		s.mu.Unlock()
		if separate {
			return s.respondSeparately(p, res, sent)
		}
		s.send(p, data)
	}
	sent()
	return true
}

// respondSeparately counts as a running request until the response is acknowledged.
func (s *Server) respondSeparately(p *peer, res *packet, sent func()) bool {
	s.separate.Add(1)
	defer s.separate.Done()
	s.mu.Lock()
	p.running++
	s.mu.Unlock()
	result := s.confirm(p, res, sent)
	s.mu.Lock()
	p.running--
	s.mu.Unlock()
	return result == acknowledged
}

// confirm sends m as a confirmable message until it is answered or the tries are
// spent. It calls sent once, after the first.
func (s *Server) confirm(p *peer, m *packet, sent func()) outcome {
	answer := make(chan outcome, 1)
	s.mu.Lock()
	id, wait := p.ids.take(time.Now(), s.timing.ExchangeLifetime)
	if p.unacked == nil {
		p.unacked = map[uint16]chan<- outcome{}
	}
	p.unacked[id] = answer
	s.mu.Unlock()
	defer func() {
		s.mu.Lock()
		if delete(p.unacked, id); len(p.unacked) == 0 {
			p.unacked = nil
		}
		s.mu.Unlock()
	}()

	m.kind, m.id = message.Confirmable, id
	data := m.encode(p.transport)
	if pause(p.ctx, wait) == nil {
		s.send(p, data)
	}
	sent()
	for try := 0; ; try++ {
		select {
		case result := <-answer:
			return result
		case <-p.ctx.Done():
			return unanswered
		case <-time.After(s.timing.backoff(try)):
		}
		if try == s.timing.MaxRetransmit {
			return unanswered
		}
		s.count(&s.stats.Retransmissions)
		s.send(p, data)
	}
}
