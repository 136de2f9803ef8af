// Package push runs dynamic subscriptions to events (RFC 8639) and to datastores
// (RFC 8641). It knows nothing of HTTP.
//
// A subscription has neither a goroutine nor a queue. Its [Receiver] is woken, and
// makes the next message when the transport is ready for one, so a slow client
// delays nobody and holds no more than one version of what it selected.
package push

import (
	"cmp"
	"crypto/rand"
	"sync"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
)

// Limits bound what subscribers can ask for. Zero means the default.
type Limits struct {
	Max          int           // subscriptions; default 1,000
	MaxPerUser   int           // those of one authenticated user; default 100
	MinPeriod    time.Duration // of a periodic subscription; default 100 ms
	ClaimTimeout time.Duration // for a receiver to attach; default one minute
}

// Publisher holds the subscriptions to one store. Goroutines may share it.
type Publisher struct {
	store  *datastore.Store
	model  *schema.Model
	xpath  *xpath.Engine
	limits Limits
	log    replayLog

	mu      sync.Mutex
	byID    map[uint32]*subscription
	byToken map[string]*subscription
	total   int // includes ended subscriptions whose receivers still hold memory
	perUser map[string]int
	lastID  uint32
	closed  bool
}

// subscription is what the RPCs and the receiver share.
type subscription struct {
	id      uint32
	token   string
	request Request    // the one that established it
	events  *eventFeed // nil for a datastore

	// Guarded by the publisher's lock.
	terms    terms
	modified time.Time // when terms changed, until the receiver has taken them
	resync   bool
	expiry   *time.Timer
	attached bool
	ended    bool
	reason   identity // why it ended, if the receiver is to be told

	wakeMu sync.Mutex // apart, because the store's writers take it
	waker  func()
}

func (s *subscription) wake() {
	s.wakeMu.Lock()
	defer s.wakeMu.Unlock()
	if s.waker != nil {
		s.waker()
	}
}

// New returns a publisher, and makes it the store's handler of the subscription RPCs.
func New(store *datastore.Store, limits Limits, maxXPathWork int) *Publisher {
	limits.Max = cmp.Or(max(limits.Max, 0), 1000)
	limits.MaxPerUser = cmp.Or(max(limits.MaxPerUser, 0), 100)
	limits.MinPeriod = cmp.Or(max(limits.MinPeriod, 0), 100*time.Millisecond)
	limits.ClaimTimeout = cmp.Or(max(limits.ClaimTimeout, 0), time.Minute)
	model := store.Model()
	for _, operation := range model.Root.Operations {
		if Serves(operation) {
			_ = store.Handle(operation, handle) // it is an rpc
		}
	}
	return &Publisher{
		store: store, model: model, xpath: xpath.New(model, maxXPathWork), limits: limits,
		log:  replayLog{store: store, created: time.Now()},
		byID: map[uint32]*subscription{}, byToken: map[string]*subscription{}, perUser: map[string]int{},
	}
}

// Close ends every subscription and refuses new ones.
func (p *Publisher) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	for _, s := range p.byID {
		if s.events != nil {
			p.end(s, streamUnavailable)
		} else {
			p.end(s, datastoreNotSubscribable)
		}
	}
}

// add gives s its names, if there is room for it.
func (p *Publisher) add(s *subscription) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	user := s.request.Caller.User
	switch {
	case p.closed:
		return insufficientResources.refuse("the server is shutting down and %w", datastore.ErrUnavailable)
	case p.total >= p.limits.Max:
		return insufficientResources.refuse("the limit of %d subscriptions is reached", p.limits.Max)
	case user != "" && p.perUser[user] >= p.limits.MaxPerUser:
		return insufficientResources.refuse("the limit of %d subscriptions for one user is reached", p.limits.MaxPerUser)
	}
	for p.lastID++; p.byID[p.lastID] != nil; {
		p.lastID++
	}
	s.id, s.token = p.lastID, rand.Text() // RFC 8650, Section 9: not predictable
	p.byID[s.id], p.byToken[s.token] = s, s
	p.total++
	p.perUser[user]++
	s.expiry = time.AfterFunc(p.limits.ClaimTimeout, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if !s.attached {
			p.end(s, "")
		}
	})
	return nil
}

// end needs the lock.
func (p *Publisher) end(s *subscription, reason identity) {
	if s.ended {
		return
	}
	s.ended, s.reason = true, reason
	s.expiry.Stop()
	delete(p.byID, s.id)
	delete(p.byToken, s.token)
	if !s.attached {
		p.release(s)
	}
	s.wake()
}

// release needs the lock.
func (p *Publisher) release(s *subscription) {
	if s.events != nil {
		s.events.close()
	}
	user := s.request.Caller.User
	p.total--
	if p.perUser[user]--; p.perUser[user] == 0 {
		delete(p.perUser, user)
	}
}

// isOwnedBy is false for nil, so that another user's subscription and none look alike.
func (s *subscription) isOwnedBy(caller datastore.Caller) bool {
	return s != nil && s.request.Caller.User == caller.User
}

func (s *subscription) uri() string { return s.request.BaseURI + s.token }
