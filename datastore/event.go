package datastore

import (
	"context"
	"sync"
	"time"

	"github.com/yanggate/yanggate/internal/eventlog"
	"github.com/yanggate/yanggate/internal/nacm"
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Event is a notification.
type Event struct {
	Time    time.Time   // when the store took it
	Path    schema.Path // ends at the notification
	Content tree.Node   // an instance of it, with defaults filled in
}

// Subscription delivers events in the order in which they were reported.
type Subscription interface {
	// Next returns the next event without waiting, or the zero Event if there is
	// none yet. Lost counts the events that were dropped since the last call
	// because the subscriber was too slow; it may be above zero without an event.
	Next() (event Event, lost int)
	// Close ends the subscription. It may be called more than once.
	Close()
}

// Notify validates a notification and hands it to subscribers. Content may be the
// zero Node. Under access control the caller needs create access to it.
func (s *Store) Notify(ctx context.Context, caller Caller, path schema.Path, content tree.Node) error {
	if err := s.checkPath(path); err != nil {
		return err
	}
	notification := path.Target(s.model)
	if notification.Kind != schema.Notification {
		return tree.Errorf(tree.InvalidValue, path, "%s is not a notification", describe(path))
	}
	if isOwnModule(notification.Module.Name) && !caller.Trusted {
		return tree.Errorf(tree.InvalidValue, path, "%s is the gateway's own and %w", describe(path), ErrReadOnly)
	}
	content, err := s.Snapshot(caller).admit(ctx, nacm.Create, path, notification, content)
	if err != nil {
		s.countRefusal(err)
		return err
	}
	s.counters.notifications.Add(1)
	size := view.Size(content)
	s.notifier.Lock()
	defer s.notifier.Unlock()
	s.events.Append(Event{Time: time.Now(), Path: path.Append(), Content: content}, size)
	return nil
}

// Subscribe delivers the events that caller may read, from now on or, if since is
// not zero, from that time as far as the replay log goes back. Wake is called when
// there may be a new one; it must not block or call the store or the subscription.
func (s *Store) Subscribe(caller Caller, since time.Time, wake func()) (Subscription, error) {
	if denied := s.Snapshot(caller).denied; denied != nil {
		return nil, denied
	}
	if err := s.admitSubscriber(); err != nil {
		return nil, err
	}
	return &subscription{store: s, caller: caller, since: since, reader: s.events.Follow(!since.IsZero(), s.safeWake(wake))}, nil
}

type subscription struct {
	store  *Store
	caller Caller
	since  time.Time
	reader *eventlog.Reader[Event]
	closed sync.Once
}

func (sub *subscription) Next() (Event, int) {
	total := 0
	for {
		event, lost, ok := sub.reader.Next()
		if total += lost; !ok {
			return Event{}, total
		}
		if event.Time.Before(sub.since) {
			continue
		}
		// The rules of this moment apply, not those at the time of subscribing.
		if sub.store.Snapshot(sub.caller).rules.CanRead(event.Path) {
			return event, total
		}
		sub.store.counters.deniedNotifications.Add(1)
	}
}

func (sub *subscription) Close() {
	sub.closed.Do(func() {
		sub.reader.Close()
		sub.store.counters.subscribers.Add(-1)
	})
}
