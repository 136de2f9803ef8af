package push

import (
	"sync"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/tree"
)

// Streams returns a root with the streams container (RFC 8639, Section 3.1).
func (p *Publisher) Streams() tree.Node {
	streams := p.model.Root.Child(sn + "streams")
	s := below(streams, "stream")
	if s == nil {
		return tree.Node{}
	}
	return branch(p.model.Root, branch(streams, list(s, branch(s,
		leaf(s, "name", streamName),
		leaf(s, "description", "Every notification that the user may read."),
		leaf(s, "replay-support", ""),
		leaf(s, "replay-log-creation-time", timestamp(p.log.created)),
		leaf(s, "replay-log-aged-time", timestamp(p.log.aged())),
	))))
}

// replayLog finds out how far back the store's log of events goes.
type replayLog struct {
	store   *datastore.Store
	created time.Time

	mu    sync.Mutex
	first time.Time // of the first event ever, if it was seen in the log
}

// aged returns the moment just before the oldest event kept, or the zero Time if
// none has been dropped.
func (l *replayLog) aged() time.Time {
	reported := l.store.Stats().Notifications
	if reported == 0 {
		return time.Time{}
	}
	events, err := l.store.Subscribe(datastore.Caller{Trusted: true}, time.Unix(0, 0), func() {})
	if err != nil {
		return time.Time{}
	}
	defer events.Close()
	oldest, _ := events.Next()

	l.mu.Lock()
	defer l.mu.Unlock()
	if l.first.IsZero() && yields(events, reported-1) {
		l.first = oldest.Time
	}
	if oldest.Time.Equal(l.first) {
		return time.Time{}
	}
	return oldest.Time.Add(-1)
}

func yields(events datastore.Subscription, count uint64) bool {
	for range count {
		if event, _ := events.Next(); !event.Content.Exists() {
			return false
		}
	}
	return true
}

// revise returns where a replay really starts, or the zero Time if that is start.
func (l *replayLog) revise(start time.Time) time.Time {
	earliest := l.aged()
	if earliest.IsZero() {
		earliest = l.created
	}
	if earliest.After(start) {
		return earliest
	}
	return time.Time{}
}
