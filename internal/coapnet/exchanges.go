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
	total     *int // the count in [exchangeBytes] that it is part of
	running   bool // the handler has not returned
	separate  bool // an empty acknowledgement was sent
	forgotten bool
	reply     []byte // the acknowledgement, once there is one
	expires   time.Time
	next      *exchange
}

// exchangeBytes is what the exchanges of all peers hold.
type exchangeBytes struct{ reads, writes int }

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

// rememberLocked records a new request. Reads have their own queue and total, so
// that no number of them makes the server forget a write.
func (s *Server) rememberLocked(p *peer, req *packet) *exchange {
	queue, total := &p.writes, &s.exchangeBytes.writes
	if isSafe(req.code) {
		queue, total = &p.reads, &s.exchangeBytes.reads
	}
	for tries := queue.length; tries > 0 && s.crowded(queue, *total); tries-- {
		if old := queue.pop(); old.running {
			queue.push(old)
		} else {
			s.forgetLocked(p, old)
		}
	}
	e := &exchange{key: exchangeKey{req.id, req.token}, total: total, expires: p.heard.Add(s.timing.ExchangeLifetime)}
	if p.exchanges == nil {
		p.exchanges = map[exchangeKey]*exchange{}
	}
	p.exchanges[e.key] = e
	queue.push(e)
	*total += exchangeOverhead
	return e
}

func (s *Server) crowded(queue *exchangeQueue, total int) bool {
	return queue.length >= s.limits.PeerExchanges ||
		queue.length >= minExchanges && total > s.limits.ExchangeBytes
}

func (s *Server) setReplyLocked(e *exchange, reply []byte) {
	if !e.forgotten {
		*e.total += len(reply) - len(e.reply)
	}
	e.reply = reply
}

func (s *Server) forgetLocked(p *peer, e *exchange) {
	e.forgotten = true
	*e.total -= exchangeOverhead + len(e.reply)
	if delete(p.exchanges, e.key); len(p.exchanges) == 0 && p.reads.length+p.writes.length == 0 {
		p.exchanges = nil // a map never shrinks
	}
}
