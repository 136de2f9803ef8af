package push

import (
	"context"
	"slices"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Receiver makes the messages of one subscription, for one goroutine.
type Receiver struct {
	publisher *Publisher
	sub       *subscription
	terms     terms // those that the client has been told of
	feed      feed

	ready     [][]byte // what one step made: a message and a few state notifications at most
	suspended bool
	over      bool
}

// feed is the source of one kind of subscription.
type feed interface {
	// step sends what is due. If nothing is, it returns when something will be
	// without a wake-up, or the zero Time.
	step(ctx context.Context, r *Receiver, now time.Time) (due time.Time)
	close()
}

// Attach starts the subscription whose URI ends with token. Wake is called when
// there may be a message; it must not block. The caller closes the receiver.
func (p *Publisher) Attach(ctx context.Context, caller datastore.Caller, token string, wake func()) (*Receiver, error) {
	r, err := p.claim(caller, token)
	if err != nil {
		return nil, err
	}
	r.sub.wakeMu.Lock()
	r.sub.waker = wake
	r.sub.wakeMu.Unlock()
	if err := r.startFeed(ctx); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

func (p *Publisher) claim(caller datastore.Caller, token string) (*Receiver, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := p.byToken[token]
	switch {
	case !s.isOwnedBy(caller):
		return nil, noSuchSubscription.refuseUnknown()
	case s.attached: // RFC 8650, Section 3.4
		return nil, tree.Errorf(tree.InUse, nil, "this subscription has a receiver already")
	case !slices.Equal(s.request.Caller.Groups, caller.Groups): // it would read with rights that are gone
		p.end(s, "")
		return nil, noSuchSubscription.refuseUnknown()
	}
	s.attached = true
	s.expiry.Stop()
	return &Receiver{publisher: p, sub: s, terms: s.terms}, nil
}

// startFeed makes the feed fit r's terms.
func (r *Receiver) startFeed(ctx context.Context) error {
	if r.terms.isStream() {
		r.feed = r.sub.events
		return nil
	}
	if changes, ok := r.feed.(*changeFeed); ok && r.terms.isOnChange() {
		return changes.watch(r)
	}
	if r.feed != nil {
		r.feed.close()
	}
	if !r.terms.isOnChange() {
		r.feed = newPeriodicFeed(r, time.Now())
		return nil
	}
	changes := &changeFeed{}
	r.feed = changes
	return changes.start(ctx, r)
}

// Close ends the subscription, which does not outlive its transport (RFC 8639, Section 1.3).
func (r *Receiver) Close() {
	r.feed.close()
	r.publisher.mu.Lock()
	defer r.publisher.mu.Unlock()
	r.publisher.end(r.sub, "")
	r.publisher.release(r.sub)
}

// Next returns the next message without waiting. If there is none, it is to be
// called again after a wake-up or at due, unless that is zero or [Receiver.Over].
func (r *Receiver) Next(ctx context.Context) (message []byte, due time.Time) {
	if len(r.ready) == 0 && !r.over {
		due = r.step(ctx, time.Now())
	}
	if len(r.ready) == 0 {
		return nil, due
	}
	message, r.ready[0], r.ready = r.ready[0], nil, r.ready[1:]
	return message, time.Time{}
}

// Over reports whether the last message has been taken.
func (r *Receiver) Over() bool { return r.over && len(r.ready) == 0 }

func (r *Receiver) step(ctx context.Context, now time.Time) time.Time {
	if r.obey(ctx); r.over || len(r.ready) > 0 {
		return time.Time{}
	}
	// Events from before the stop are still owed; data as it is after the stop is not.
	stopped := !r.terms.stop.IsZero() && !now.Before(r.terms.stop)
	var due time.Time
	if !stopped || r.terms.isStream() {
		due = r.feed.step(ctx, r, now)
	}
	r.over = r.over || stopped && len(r.ready) == 0
	if !r.terms.stop.IsZero() && (due.IsZero() || r.terms.stop.Before(due)) {
		return r.terms.stop
	}
	return due
}

// obey acts on the RPCs since the last step.
func (r *Receiver) obey(ctx context.Context) {
	s := r.sub
	r.publisher.mu.Lock()
	ended, reason, terms, modified, resync := s.ended, s.reason, s.terms, s.modified, s.resync
	s.resync = false
	r.publisher.mu.Unlock()

	if ended {
		r.terminate(reason)
		return
	}
	if !modified.IsZero() {
		r.adopt(ctx, terms, modified)
	}
	if changes, ok := r.feed.(*changeFeed); ok && resync {
		changes.resync()
	}
}

// adopt changes to new terms, once the events from before have gone out under the old.
func (r *Receiver) adopt(ctx context.Context, t terms, modified time.Time) {
	if events := r.sub.events; events != nil && events.sendBefore(r, modified) {
		return
	}
	r.publisher.mu.Lock()
	if r.sub.modified.Equal(modified) {
		t, r.sub.modified = r.sub.terms, time.Time{}
	}
	r.publisher.mu.Unlock()

	r.terms, r.suspended = t, false // RFC 8639, Section 2.4.3
	s := r.notification(sn + "subscription-modified")
	r.send(s, append(t.describe(s), leaf(s, rsn+"uri", r.sub.uri()))...)
	if err := r.startFeed(ctx); err != nil {
		r.terminate(datastoreNotSubscribable)
	}
}

func (r *Receiver) notification(name string) *schema.Node { return r.publisher.model.Root.Child(name) }

// send adds a notification with the subscription's id, and reports whether it could be written.
func (r *Receiver) send(s *schema.Node, children ...tree.Node) bool {
	content := branch(s, append(children, leaf(s, "id", decimal(r.sub.id)))...)
	return content.Exists() && r.sendEvent(datastore.Event{Time: time.Now(), Path: schema.Path{{Node: s}}, Content: content})
}

func (r *Receiver) sendEvent(event datastore.Event) bool {
	notification := codec.Notification{Path: event.Path, Content: event.Content, Time: event.Time.UTC()}
	message, err := codec.Encoder{Format: r.terms.format}.AppendNotification(nil, notification)
	if err == nil {
		r.ready = append(r.ready, message)
	}
	return err == nil
}

// sendUpdate admits it if the data cannot be written in the subscription's format.
func (r *Receiver) sendUpdate(s *schema.Node, data tree.Node, complete bool) {
	incomplete := leaf(s, "incomplete-update", "")
	if complete && r.send(s, data) || !complete && r.send(s, data, incomplete) {
		return
	}
	r.send(s, incomplete)
}

func (r *Receiver) sendContents(root tree.Node) {
	s := r.notification(yp + "push-update")
	r.sendUpdate(s, branch(below(s, "datastore-contents"), root.Children()...), true)
}

func (r *Receiver) terminate(reason identity) {
	if r.over = true; reason != "" {
		s := r.notification(sn + "subscription-terminated")
		r.send(s, leaf(s, "reason", string(reason)))
	}
}

// suspend tells the client that it misses messages until resume (RFC 8639, Section 2.7.4).
func (r *Receiver) suspend(reason identity) {
	if !r.suspended {
		r.suspended = true
		s := r.notification(sn + "subscription-suspended")
		r.send(s, leaf(s, "reason", string(reason)))
	}
}

func (r *Receiver) resume() {
	if r.suspended {
		r.suspended = false
		r.send(r.notification(sn + "subscription-resumed"))
	}
}

func (r *Receiver) tellGap(reason identity) {
	r.suspend(reason)
	r.resume()
}
