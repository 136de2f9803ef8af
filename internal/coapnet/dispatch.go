package coapnet

import (
	"bytes"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
	"go.uber.org/zap"
)

// maxIdleWorkers goroutines are kept, so that a request seldom grows a new stack.
const maxIdleWorkers = 32

// job is one request message on its way to a response.
type job struct {
	packet
	peer     *peer
	exchange *exchange // nil over TCP and TLS
	upload   *upload   // the whole body, if it came in blocks
	observer *observer // if the request registers one
	request  Request

	unverified bool // its peer was, when the handler started
}

// dispatch answers j on the spot if the transport can, or else starts its handler.
func (s *Server) dispatch(j *job) {
	s.mu.Lock()
	res, answered := s.triageLocked(j)
	if !answered {
		s.startLocked(j)
	}
	s.mu.Unlock()
	if answered {
		s.respond(j, &res, func() {})
		return
	}
	select {
	case s.jobs <- j:
	default:
		go s.work(j)
	}
}

// triageLocked returns the response to a request that the handler must not see.
func (s *Server) triageLocked(j *job) (res packet, answered bool) {
	p := j.peer
	switch {
	case j.badOption != 0:
		return diagnostic(codes.BadOption, "critical option %d is unknown, repeated or of a wrong length", j.badOption), true
	case j.proxy:
		return diagnostic(codes.ProxyingNotSupported, "this server is not a proxy"), true
	case j.code > codes.IPATCH:
		return diagnostic(codes.MethodNotAllowed, "method 0.%02d is unknown", uint8(j.code)), true
	case !p.transport.reliable() && (j.block1.szx == bertSZX || j.block2.szx == bertSZX):
		return diagnostic(codes.BadRequest, "block size exponent 7 is reserved"), true
	case p.unverified && !s.runsUnverifiedLocked(j):
		return s.challengeLocked(p), true
	case j.block2.num > 0 && (!j.isWholeRead() || s.findLocked(j) != nil):
		return s.nextBlockLocked(j), true
	case s.closing || p.gone:
		return s.busyLocked("the server is shutting down"), true
	case !j.block1.more && (p.running >= s.limits.PeerRequests || s.stats.Running >= s.limits.Requests):
		return s.busyLocked("too many requests are running"), true
	case j.block1.more || j.block1.num > 0:
		return s.receiveBlockLocked(j)
	case len(j.payload) > s.limits.Body:
		return s.tooLargeLocked(), true
	}
	return packet{}, false
}

func (s *Server) startLocked(j *job) {
	s.unanswered.Add(1)
	s.stats.Requests++
	s.stats.Running++
	j.peer.running++
	if j.unverified = j.peer.unverified; j.unverified {
		s.runningUnverified++
	}
	if j.exchange != nil {
		j.exchange.running = true
	}
	s.updateObserversLocked(j)
}

// slowWatch acknowledges a request whose handler is slow. Each worker keeps one,
// because setting a timer again costs far less than making another.
type slowWatch struct {
	timer *time.Timer
	job   atomic.Pointer[job]
}

func (s *Server) watch(w *slowWatch, j *job) {
	if w.job.Store(j); w.timer != nil {
		w.timer.Reset(s.timing.Separate)
		return
	}
	w.timer = time.AfterFunc(s.timing.Separate, func() {
		// If it fires late, the next job is acknowledged early, which does no harm.
		if j := w.job.Load(); j != nil {
			s.acknowledge(j.peer, j.exchange)
		}
	})
}

func (w *slowWatch) stop() {
	w.timer.Stop()
	w.job.Store(nil)
}

func (s *Server) work(j *job) {
	for slow := new(slowWatch); ; {
		s.run(j, slow)
		if s.idleWorkers.Add(1) > maxIdleWorkers {
			s.idleWorkers.Add(-1)
			return
		}
		select {
		case j = <-s.jobs:
			s.idleWorkers.Add(-1)
		case <-s.ctx.Done():
			return
		}
	}
}

func (s *Server) run(j *job, slow *slowWatch) {
	p := j.peer
	response := s.handle(j, slow)
	shape := s.shapeOf(j, len(response.Payload))
	res, snapshot := s.prepare(response, shape)

	s.mu.Lock()
	s.stats.Running--
	if j.unverified {
		s.runningUnverified--
	}
	if j.exchange != nil {
		j.exchange.running = false
		p.running-- // before the response prompts the next request
	}
	if j.upload != nil {
		s.releaseLocked(p, j.upload.reserved)
	}
	if j.observer != nil {
		j.observer.source, j.observer.shape = response.Source, shape
	}
	if snapshot != nil {
		// Few clients fetch the rest of the response to a deregistration.
		snapshot.counted = j.observe.value != observeDeregister
		res = s.storeLocked(p, snapshot, j.observer)
	}
	if j.observer != nil {
		s.numberLocked(j.observer, &res)
	}
	s.mu.Unlock()
	if j.observer == nil {
		s.closeSource(response.Source)
	}

	if isSuccess(res.code) {
		res.block1 = j.block1
	}
	if j.size2.present && !res.size2.present && res.echo == nil {
		res.size2 = numberOf(len(res.payload))
	}
	arrived := s.respond(j, &res, s.unanswered.Done)

	s.mu.Lock()
	defer s.mu.Unlock()
	if j.exchange == nil {
		p.running-- // only now, since writing to a stream may wait
	}
	if j.observer != nil {
		s.releaseObserverLocked(j.observer, arrived)
	}
}

// handle calls the handler, and acknowledges the request meanwhile if that is slow.
func (s *Server) handle(j *job, slow *slowWatch) (res Response) {
	p := j.peer
	if j.exchange != nil && j.kind == message.Confirmable {
		s.watch(slow, j)
		defer slow.stop()
	}
	if j.upload != nil {
		j.payload = bytes.Join(j.upload.chunks, nil)
		j.upload.chunks = nil
	}
	j.request = Request{
		Method: j.code, Path: j.path, Query: j.query, Format: j.format, Accept: j.accept,
		ETags: j.etags, IfMatch: j.ifMatch, IfNoneMatch: j.ifNoneMatch, Payload: j.payload,
		Transport: p.transport, Peer: unmap(p.route.remote), User: p.user,
	}
	if o := j.observer; o != nil {
		j.request.Wake = func() { s.wake(o) }
	}
	if !s.protect(func() { res = s.handler.ServeCoAP(p.ctx, &j.request) }) {
		return Response{Code: codes.InternalServerError}
	}
	return res
}

// protect runs code from outside this package and reports whether it returned.
func (s *Server) protect(call func()) (returned bool) {
	defer func() {
		if cause := recover(); cause != nil {
			s.count(&s.stats.Panics)
			s.log.Error("CoAP handler panicked", zap.String("panic", fmt.Sprint(cause)), zap.Stack("stack"))
		}
	}()
	call()
	return true
}
