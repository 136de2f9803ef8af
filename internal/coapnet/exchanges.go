package coapnet

import "time"

const (
	// exchangeOverhead estimates the memory of an exchange, less its reply.
	exchangeOverhead = 160
	// minExchanges are kept per queue even past Limits.ExchangeBytes, so that busy
	// peers cannot take duplicate detection away from the others.
	minExchanges = 4
)

// exchangeKey includes the token, so that a device that restarts and reuses a
// message ID is not given the reply to another request.
type exchangeKey struct {
	id    uint16
	token token
}

// exchange remembers a request so that its duplicates are not run (RFC 7252, Section 4.5).
type exchange struct {
	key       exchangeKey
	running   bool // the handler has not returned
	separate  bool // an empty acknowledgement was sent
	forgotten bool
	reply     []byte // the acknowledgement, once there is one
	expires   time.Time
	next      *exchange
}

// exchangeQueue lists exchanges, oldest first.
type exchangeQueue struct {
	first, last *exchange
	length      int
}

func (q *exchangeQueue) push(e *exchange) {
	if q.last == nil {
		q.first = e
	} else {
		q.last.next = e
	}
	q.last = e
	q.length++
}

func (q *exchangeQueue) pop() *exchange {
	e := q.first
	if q.first, e.next = e.next, nil; q.first == nil {
		q.last = nil
	}
	q.length--
	return e
}

// rememberLocked records a new request. Reads have their own queue, so that no
// number of them makes the server forget a write.
func (s *Server) rememberLocked(p *peer, req *packet) *exchange {
	queue := &p.writes
	if isSafe(req.code) {
		queue = &p.reads
	}
	for tries := queue.length; tries > 0 && s.crowdedLocked(queue); tries-- {
		if old := queue.pop(); old.running {
			queue.push(old)
		} else {
			s.forgetLocked(p, old)
		}
	}
	e := &exchange{key: exchangeKey{req.id, req.token}, expires: p.heard.Add(s.timing.ExchangeLifetime)}
	if p.exchanges == nil {
		p.exchanges = map[exchangeKey]*exchange{}
	}
	p.exchanges[e.key] = e
	queue.push(e)
	s.exchangeBytes += exchangeOverhead
	return e
}

func (s *Server) crowdedLocked(queue *exchangeQueue) bool {
	return queue.length >= s.limits.PeerExchanges ||
		queue.length >= minExchanges && s.exchangeBytes > s.limits.ExchangeBytes
}

func (s *Server) setReplyLocked(e *exchange, reply []byte) {
	if !e.forgotten {
		s.exchangeBytes += len(reply) - len(e.reply)
	}
	e.reply = reply
}

func (s *Server) forgetLocked(p *peer, e *exchange) {
	e.forgotten = true
	s.exchangeBytes -= exchangeOverhead + len(e.reply)
	if delete(p.exchanges, e.key); len(p.exchanges) == 0 && p.reads.length+p.writes.length == 0 {
		p.exchanges = nil // a map never shrinks
	}
}
