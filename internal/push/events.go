package push

import (
	"context"
	"time"

	"github.com/yanggate/yanggate/datastore"
)

// eventFeed passes on the event stream, from the moment of establishing.
type eventFeed struct {
	events    datastore.Subscription
	replayEnd time.Time // zero unless replay-completed is still to be sent

	// Taken from events, but not yet passed on.
	held datastore.Event
	lost bool
}

func newEventFeed(store *datastore.Store, s *subscription) (*eventFeed, error) {
	events, err := store.Subscribe(s.request.Caller, s.terms.replayStart, s.wake)
	if err != nil {
		return nil, err
	}
	f := &eventFeed{events: events}
	if !s.terms.replayStart.IsZero() {
		f.replayEnd = time.Now()
		f.peek() // skips the older events now, or their ageing out would count as a loss
	}
	return f, nil
}

func (f *eventFeed) close() { f.events.Close() }

// peek reports whether there is an event to pass on.
func (f *eventFeed) peek() bool {
	if !f.held.Content.Exists() {
		var lost int
		f.held, lost = f.events.Next()
		f.lost = f.lost || lost > 0
	}
	return f.held.Content.Exists()
}

func (f *eventFeed) step(_ context.Context, r *Receiver, now time.Time) time.Time {
	// Newer events wait, so that a flood which the filter drops cannot keep RPCs from taking effect.
	if !f.sendBefore(r, now.Add(1)) && f.peek() && !r.terms.isAfterStop(f.held.Time) {
		return now
	}
	return time.Time{}
}

// sendBefore sends the next message that stems from before limit, if there is one.
func (f *eventFeed) sendBefore(r *Receiver, limit time.Time) bool {
	for len(r.ready) == 0 {
		wanted := f.peek() && !r.terms.isAfterStop(f.held.Time)
		switch {
		case f.lost:
			f.lost = false
			r.tellGap(unsupportableVolume)
		case !f.replayEnd.IsZero() && (!wanted || f.held.Time.After(f.replayEnd)):
			f.replayEnd = time.Time{}
			r.send(r.notification(sn + "replay-completed"))
		case !wanted || !f.held.Time.Before(limit):
			return false
		default:
			f.passOn(r)
		}
	}
	return true
}

func (f *eventFeed) passOn(r *Receiver) {
	event, matches := f.held, true
	f.held = datastore.Event{}
	var err error
	if r.terms.filter != nil {
		matches, err = r.terms.filter.query.Matches(event.Path, event.Content)
	}
	if err != nil || matches && !r.sendEvent(event) {
		r.tellGap(insufficientResources)
	}
}
