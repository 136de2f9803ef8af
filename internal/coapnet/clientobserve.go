package coapnet

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	maxWaiting = 64 // notifications that the receiver has not taken yet
	// After reorderWindow a notification is newer whatever its number (RFC 7641, Section 3.4).
	reorderWindow = 128 * time.Second
)

// watch queues the notifications of one observation. The session's lock guards it.
type watch struct {
	waiting  []packet
	arrived  chan struct{}
	sequence uint32
	at       time.Time // of sequence; zero before the first
}

func (p *packet) notifies() bool { return p.observe.present && isSuccess(p.code) }

func (w *watch) full() bool { return len(w.waiting) >= maxWaiting }

// offer queues m unless a newer notification came first.
func (w *watch) offer(m *packet) {
	if m.notifies() {
		ahead := (m.observe.value - w.sequence) & sequenceMask
		if (ahead == 0 || ahead >= 1<<23) && time.Since(w.at) < reorderWindow {
			return
		}
		w.sequence, w.at = m.observe.value, time.Now()
	}
	w.push(m)
}

func (w *watch) push(m *packet) {
	if w.full() {
		w.waiting = w.waiting[1:]
	}
	w.waiting = append(w.waiting, *m)
	select {
	case w.arrived <- struct{}{}:
	default:
	}
}

// observation is the state of one call to [Client.Observe].
type observation struct {
	client    *Client
	receive   func(Response) error
	last      *Response
	renewed   bool  // the next notification answers a registration, and may be no news
	confirmed bool  // the server answered on the current session
	stopped   error // from receive
}

// Observe registers a GET or FETCH, and calls receive with the response and then
// with each whole notification, in order. It returns nil after a response that
// ends the observation (an error code, or any response of a server that declines),
// receive's error if it returns one, and ctx's error when ctx ends.
//
// It registers again after [ClientOptions.Refresh] of silence and after losing
// the connection, and returns an error if the server does not answer that.
func (c *Client) Observe(ctx context.Context, req *Request, receive func(Response) error) error {
	if !isSafe(req.Method) {
		return fmt.Errorf("only GET and FETCH can be observed, not %v", req.Method)
	}
	o := &observation{client: c, receive: receive}
	for {
		o.confirmed = false
		start, lost := time.Now(), false
		err := c.operate(ctx, req, func(op *operation) error {
			err := o.follow(ctx, op)
			lost = op.session.broken() || errors.Is(err, ErrSilent)
			return err
		})
		switch {
		case o.stopped != nil:
			return o.stopped
		case err == nil || !o.confirmed:
			return err
		case ctx.Err() != nil:
			return ctx.Err()
		case !lost || errors.Is(err, ErrClientClosed):
			return err
		}
		// A server that drops each connection at once is not asked in a tight loop.
		if err := pause(ctx, c.options.Timing.AckTimeout-time.Since(start)); err != nil {
			return err
		}
	}
}

// follow runs the observation on one session.
func (o *observation) follow(ctx context.Context, op *operation) (err error) {
	s, w := op.session, &watch{arrived: make(chan struct{}, 1)}
	op.request.tag = s.newTag()
	registration := op.request
	registration.token, registration.observe = s.newToken(), number{observeRegister, true}
	s.mu.Lock()
	s.watches[registration.token] = w
	s.mu.Unlock()
	defer func() { op.leave(ctx, registration, err != nil && o.confirmed) }()

	for failures := 0; ; {
		if err := o.register(ctx, op, w, registration); err != nil {
			return err
		}
		delivered, ended, err := o.drain(ctx, op, w)
		if delivered {
			failures = 0
		}
		if errors.Is(err, errChanged) && o.stopped == nil && failures < maxRestarts {
			failures++
		} else if ended || err != nil {
			return err
		}
	}
}

func (o *observation) register(ctx context.Context, op *operation, w *watch, registration packet) error {
	s := op.session
	o.client.checkName(ctx, s)
	s.mu.Lock()
	w.at = time.Time{} // a server that restarted counts from anywhere
	s.mu.Unlock()
	res, err := op.send(ctx, registration)
	if err != nil {
		return err
	}
	o.confirmed, o.renewed = true, true
	if !res.notifies() {
		s.mu.Lock()
		w.push(&res)
		s.mu.Unlock()
	}
	return nil
}

// drain delivers notifications until the last one, an error, or a silence that
// calls for registering again.
func (o *observation) drain(ctx context.Context, op *operation, w *watch) (delivered, ended bool, err error) {
	for {
		first, ok, err := op.session.take(ctx, w, o.client.options.Refresh)
		if !ok {
			return delivered, false, err
		}
		whole, err := op.fetchRest(ctx, first)
		if errors.Is(err, errChanged) && op.session.hasWaiting(w) {
			continue
		}
		if err != nil {
			return delivered, false, err
		}
		delivered = true
		if o.deliver(&whole); o.stopped != nil || !first.notifies() {
			return true, true, o.stopped
		}
	}
}

func (o *observation) deliver(m *packet) {
	res := m.response()
	res.Registered = o.renewed
	repeated := o.renewed && m.notifies() && o.last != nil && o.last.Code == res.Code &&
		bytes.Equal(o.last.ETag, res.ETag) && bytes.Equal(o.last.Payload, res.Payload)
	o.last, o.renewed = &res, false
	if !repeated {
		o.stopped = o.receive(res)
	}
}

// take returns the next notification, or false after an error or too long a silence.
func (s *session) take(ctx context.Context, w *watch, silence time.Duration) (packet, bool, error) {
	for ctx.Err() == nil {
		broken := s.broken()
		s.mu.Lock()
		if len(w.waiting) > 0 {
			m := w.waiting[0]
			w.waiting[0], w.waiting = packet{}, w.waiting[1:]
			s.room.Signal()
			s.mu.Unlock()
			return m, true, nil
		}
		s.mu.Unlock()
		if broken {
			return packet{}, false, s.failure
		}
		select {
		case <-w.arrived:
		case <-s.failed:
		case <-ctx.Done():
		case <-time.After(silence):
			return packet{}, false, nil
		}
	}
	return packet{}, false, ctx.Err()
}

func (s *session) hasWaiting(w *watch) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(w.waiting) > 0
}

// leave forgets an observation, and tells the server if asked to. Should that
// be lost, the next notification draws a reset (RFC 7641, Section 3.6).
func (op *operation) leave(ctx context.Context, registration packet, deregister bool) {
	s := op.session
	s.mu.Lock()
	delete(s.watches, registration.token)
	s.room.Signal()
	s.mu.Unlock()
	if deregister && !s.broken() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), max(s.timing.AckTimeout/2, 250*time.Millisecond))
		defer cancel()
		registration.observe.value = observeDeregister
		_, _ = op.send(ctx, registration)
	}
}
