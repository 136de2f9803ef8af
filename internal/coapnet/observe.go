package coapnet

import (
	"slices"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"
)

const (
	observeRegister   = 0
	observeDeregister = 1
	sequenceMask      = 1<<24 - 1

	// stallTimeouts is how many AckTimeouts a client may rest between two blocks
	// of a notification before the next notification goes ahead.
	stallTimeouts = 8

	// A registration counts as one more observer for each weightUnit bytes of its
	// payload, since the handler keeps something for every node that it names.
	weightUnit = 256
)

// observer is one entry in the list of observers (RFC 7641, Section 4.1).
type observer struct {
	peer   *peer
	token  token
	source Source
	shape  shape
	weight int // against the limits on observers

	download *download // the notification that the client is still fetching
	stall    *time.Timer
	dirty    bool // the source may have news
	queued   bool // in peer.woken
	busy     bool // a goroutine is using the source, or sending what it gave
	ended    bool
}

func (p *packet) registers() bool {
	return p.asksAboutObserving() && p.observe.value == observeRegister
}

// asksAboutObserving is false for a later block, where some clients repeat the
// option: only a whole resource can be observed (RFC 7959, Section 2.6).
func (p *packet) asksAboutObserving() bool {
	return isSafe(p.code) && p.observe.present && p.observe.value <= observeDeregister && p.block2.num == 0
}

func (j *job) observerWeight() int {
	if j.upload != nil {
		return 1 + j.upload.size/weightUnit
	}
	return 1 + len(j.payload)/weightUnit
}

// updateObserversLocked ends the observation that j cancels or replaces, and
// starts the one that it asks for. Without room, j is served as a plain request.
func (s *Server) updateObserversLocked(j *job) {
	p := j.peer
	if !j.asksAboutObserving() {
		return
	}
	if old := p.observers[j.token]; old != nil {
		s.endLocked(old)
	}
	if !j.registers() || p.unverified {
		return
	}
	weight := j.observerWeight()
	if p.observerWeight+weight > s.limits.PeerObservers || s.observerWeight+weight > s.limits.Observers {
		s.stats.Refused++
		return
	}
	if p.observers == nil {
		p.observers = map[token]*observer{}
	}
	j.observer = &observer{peer: p, token: j.token, weight: weight, busy: true}
	p.observers[j.token] = j.observer
	s.peers.file(p)
	s.stats.Observers++
	s.observerWeight += weight
	p.observerWeight += weight
	s.sources.Add(1)
}

// numberLocked marks res as a notification, or ends o if res is its last.
func (s *Server) numberLocked(o *observer, res *packet) {
	if o.source == nil || o.ended || !isSuccess(res.code) {
		s.endLocked(o)
		return
	}
	o.peer.sequence++
	res.observe = number{o.peer.sequence & sequenceMask, true}
}

// releaseObserverLocked follows the use of a busy observer.
func (s *Server) releaseObserverLocked(o *observer, keep bool) {
	if !keep {
		s.endLocked(o)
	}
	o.busy = false
	if o.ended {
		go s.retire(o)
	}
	s.scheduleLocked(o)
}

func (s *Server) endLocked(o *observer) {
	if o.ended {
		return
	}
	o.ended = true
	delete(o.peer.observers, o.token)
	s.peers.file(o.peer)
	s.stats.Observers--
	s.observerWeight -= o.weight
	o.peer.observerWeight -= o.weight
	s.resumeLocked(o)
	if !o.busy {
		go s.retire(o)
	}
}

func (s *Server) endAllLocked(p *peer) {
	for _, o := range p.observers {
		s.endLocked(o)
	}
}

func (s *Server) retire(o *observer) {
	defer s.sources.Done()
	s.closeSource(o.source)
}

func (s *Server) closeSource(source Source) {
	if source != nil {
		s.protect(source.Close)
	}
}

func (s *Server) wake(o *observer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	o.dirty = true
	s.scheduleLocked(o)
}

func (s *Server) scheduleLocked(o *observer) {
	p := o.peer
	if o.dirty && !o.queued && !o.busy && !o.ended && o.download == nil {
		o.queued = true
		p.woken = append(p.woken, o)
	}
	if !p.notifying && p.canNotify() {
		p.notifying = true
		go s.notifyAll(p)
	}
}

// canNotify reports whether the first woken observer may have its turn. It waits
// while the client fetches a notification whose blocks it asks for in the same way.
func (p *peer) canNotify() bool {
	return len(p.woken) > 0 && !slices.ContainsFunc(p.downloads[p.woken[0].shape.origin.key], func(d *download) bool {
		return d.observer != nil && d.observer.download == d
	})
}

// holdLocked keeps back o's next notification while the client fetches d.
// Otherwise state that changes faster than it can be fetched would never arrive.
func (s *Server) holdLocked(o *observer, d *download) {
	patience := stallTimeouts * s.timing.AckTimeout
	o.download = d
	o.stall = time.AfterFunc(patience, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if o.download != d {
			return
		}
		if rest := patience - time.Since(d.touched); rest > 0 {
			o.stall.Reset(rest)
			return
		}
		s.resumeLocked(o)
	})
}

func (s *Server) resumeLocked(o *observer) {
	if o.download != nil {
		o.stall.Stop()
		o.download, o.stall = nil, nil
		s.scheduleLocked(o)
	}
}

// notifyAll serves p's woken observers in turn, so that one notification at a
// time is in flight to p (RFC 7641, Section 4.5.1).
func (s *Server) notifyAll(p *peer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for p.canNotify() {
		o := p.woken[0]
		p.woken[0], p.woken = nil, p.woken[1:]
		if o.queued = false; o.ended {
			continue
		}
		o.dirty, o.busy = false, true
		s.mu.Unlock()
		keep := s.notify(o)
		s.mu.Lock()
		s.releaseObserverLocked(o, keep)
	}
	if p.notifying = false; len(p.woken) == 0 {
		p.woken = nil
	}
}

// notify sends o's next notification, if it has one, and reports whether the
// observation may go on. Every notification is confirmable, because any may be
// the last for a long time.
func (s *Server) notify(o *observer) bool {
	p := o.peer
	response, news := Response{Code: codes.InternalServerError}, true
	s.protect(func() { response, news = o.source.Next(p.ctx) })
	if !news {
		return true
	}
	res, snapshot := s.prepare(response, o.shape)

	s.mu.Lock()
	if o.ended {
		s.mu.Unlock()
		return false
	}
	if snapshot != nil {
		res = s.storeLocked(p, snapshot, o)
	}
	s.numberLocked(o, &res)
	o.dirty = true
	s.stats.Notifications++
	s.mu.Unlock()

	res.token = o.token
	if p.transport.reliable() {
		s.send(p, res.encode(p.transport))
		return true
	}
	return s.confirmAlive(p, &res) == acknowledged
}

// probe pings an observer that has been silent for long.
func (s *Server) probe(p *peer) {
	s.confirmAlive(p, &packet{})
	s.mu.Lock()
	p.probing = false
	s.mu.Unlock()
}

// confirmAlive sends m, and ends all of p's observations if nothing at all is
// heard from p while it tries.
func (s *Server) confirmAlive(p *peer, m *packet) outcome {
	start := time.Now()
	result := s.confirm(p, m, func() {})
	if result == unanswered {
		s.mu.Lock()
		if p.heard.Before(start) {
			s.endAllLocked(p)
		}
		s.mu.Unlock()
	}
	return result
}
