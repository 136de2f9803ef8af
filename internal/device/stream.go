package device

import (
	"context"
	"sync"
	"time"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/eventlog"
	"github.com/yanggate/yanggate/internal/view"
)

const (
	keptEvents = 256 // for replay and slow subscribers
	firstRetry = time.Second
	lastRetry  = time.Minute
)

// stream is the one observation of a device's events, for as long as it has subscribers.
type stream struct {
	log  *eventlog.Log[datastore.Event] // an Event without a path marks a gap
	stop context.CancelFunc

	// Guarded by the device's lock.
	subscribers int
	whole       time.Time // since when no event is known to be missing
	down        bool      // the observation has ended, and is not renewed yet

	started chan struct{} // closed when the first registration has succeeded or failed
	err     error
}

// Subscribe returns once the device has accepted the observation. Replay goes
// back no further than the start of that, and begins with a gap if it should have.
func (d *device) Subscribe(_ datastore.Caller, since time.Time, wake func()) (datastore.Subscription, error) {
	d.mu.Lock()
	if d.stream == nil {
		ctx, stop := context.WithCancel(context.Background())
		d.stream = &stream{log: eventlog.New[datastore.Event](keptEvents), stop: stop, started: make(chan struct{})}
		go d.follow(ctx, d.stream)
	}
	s := d.stream
	s.subscribers++
	sub := &subscription{since: since, joined: time.Now(), reader: s.log.Follow(!since.IsZero(), wake), leave: sync.OnceFunc(func() { d.leave(s) })}
	if s.down || !since.IsZero() && (s.whole.IsZero() || since.Before(s.whole)) {
		sub.missed = 1
	}
	d.mu.Unlock()
	if <-s.started; s.err != nil {
		sub.Close()
		return nil, s.err
	}
	return sub, nil
}

func (d *device) leave(s *stream) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if s.subscribers--; s.subscribers == 0 {
		s.stop()
		d.stream = nil
	}
}

// follow keeps the observation up until ctx ends, and marks each outage as a gap.
func (d *device) follow(ctx context.Context, s *stream) {
	var ended <-chan error
	ended, s.err = d.register(ctx, s)
	if close(s.started); s.err != nil {
		return
	}
	for {
		_ = d.explain(<-ended) // counted and listed; subscribers see only the gap
		d.markGap(s, true)
		for wait := firstRetry; ; wait = min(2*wait, lastRetry) {
			select {
			case <-ctx.Done():
				return
			case <-time.After(wait):
			}
			var err error
			if ended, err = d.register(ctx, s); err == nil {
				break
			}
		}
	}
}

// register starts an observation, and holds the device's turn until it is accepted.
func (d *device) register(ctx context.Context, s *stream) (<-chan error, error) {
	accepted, ended := make(chan struct{}), make(chan error, 1)
	return ended, d.inTurn(ctx, func(turn context.Context) error {
		listening, stop := context.WithCancel(ctx)
		go func() {
			defer stop()
			ended <- d.client.Listen(listening, nil, func(events coap.Events) error {
				if events.Past {
					d.resume(s)
					close(accepted)
				} else {
					d.record(s, events)
				}
				return nil
			})
		}()
		select {
		case <-accepted:
			return d.note(nil)
		case err := <-ended:
			return d.note(err)
		case <-turn.Done():
			stop()
			return d.note(turn.Err())
		}
	})
}

// markGap tells the subscribers that events are missing and, if down, will go on missing.
func (d *device) markGap(s *stream, down bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	s.whole, s.down = time.Now(), down
	s.log.Append(datastore.Event{Time: s.whole}, 0)
}

func (d *device) resume(s *stream) {
	d.mu.Lock()
	defer d.mu.Unlock()
	s.whole, s.down = time.Now(), false
}

// record stamps events with their arrival, because CORECONF carries no time.
func (d *device) record(s *stream, events coap.Events) {
	now := time.Now()
	d.answered.Store(&now)
	if events.Lost {
		d.markGap(s, false)
	}
	for _, event := range events.Instances {
		s.log.Append(datastore.Event{Time: now, Path: event.Path, Content: event.Node}, view.Size(event.Node))
	}
}

type subscription struct {
	since  time.Time
	joined time.Time
	missed int // 1 for the gaps from before it joined, until it is told
	reader *eventlog.Reader[datastore.Event]
	leave  func()
}

// Next counts a gap, whose size nobody knows, as one lost event.
func (s *subscription) Next() (datastore.Event, int) {
	total := s.missed
	s.missed = 0
	for {
		event, lost, ok := s.reader.Next()
		switch total += lost; {
		case !ok:
			return datastore.Event{}, total
		case event.Path != nil && !event.Time.Before(s.since):
			return event, total
		case event.Path == nil && !event.Time.Before(s.joined):
			total++
		}
	}
}

// Close ends the subscription, and with the last one the observation.
func (s *subscription) Close() {
	s.reader.Close()
	s.leave()
}
