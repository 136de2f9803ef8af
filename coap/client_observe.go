package coap

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/schema"
)

var errNotObserved = fmt.Errorf("the server declined or ended the observation, which is %w", datastore.ErrUnavailable)

// Watch calls receive with the reply to selection, and again whenever that
// changes. It returns when ctx ends, receive returns an error, or the server
// fails, and its error is never nil.
func (c *Client) Watch(ctx context.Context, selection Selection, receive func(Reply) error) error {
	req, err := c.readRequest(selection)
	if err != nil {
		return err
	}
	var last *coapnet.Response
	return c.observe(ctx, req, func(res coapnet.Response) error {
		if last != nil && bytes.Equal(last.Payload, res.Payload) {
			return nil // the registration was renewed
		}
		last = &res
		reply, err := c.reply(selection, res)
		if err != nil {
			return err
		}
		return receive(reply)
	})
}

// observe passes on successful responses.
func (c *Client) observe(ctx context.Context, req *coapnet.Request, receive func(coapnet.Response) error) error {
	c.traceRequest(req, ", Observe")
	var stopped error
	err := c.transport.Observe(ctx, req, func(res coapnet.Response) error {
		if stopped = c.check(res); stopped == nil {
			stopped = receive(res)
		}
		return stopped
	})
	switch {
	case stopped != nil:
		return stopped
	case err != nil:
		return transportError(err)
	}
	return errNotObserved
}

// Events is what one message of an event stream brought.
type Events struct {
	Instances []codec.Instance // notifications, oldest first
	Past      bool             // this is the first message: they happened before the call
	Lost      bool             // others before or among them were dropped, or do not fit the model
}

// Listen observes the event stream: all of it, or the notifications at or below
// the paths in filter. Events that the server repeats are passed on once. It
// returns as [Client.Watch] does.
func (c *Client) Listen(ctx context.Context, filter []schema.Path, receive func(Events) error) error {
	req, err := c.selecting(c.stream, filter)
	if err != nil {
		return err
	}
	var position streamPosition
	for {
		var registered bool
		var stopped error
		err := c.observe(ctx, req, func(res coapnet.Response) error {
			registered = true
			if events := c.events(&position, res, filter); events.Past || events.Lost || len(events.Instances) > 0 {
				stopped = receive(events)
			}
			return stopped
		})
		// An error response ends an observation that cannot have all of its events.
		if _, ended := errors.AsType[*ResponseError](err); stopped != nil || !registered || !ended {
			return err
		}
		position.interrupted = true
		select {
		case <-ctx.Done():
			return transportError(ctx.Err())
		case <-time.After(100 * time.Millisecond): // not a tight loop, whatever the server does
		}
	}
}

func (c *Client) events(position *streamPosition, res coapnet.Response, filter []schema.Path) Events {
	events := Events{Past: !position.started}
	items, whole := splitSequence(res.Payload)
	items, events.Lost = position.advance(items, res.ETag, res.Registered)
	events.Lost = events.Lost || !whole
	for _, item := range slices.Backward(items) {
		instances, err := c.decoder.Instances([]byte(item))
		events.Lost = events.Lost || err != nil
		for _, event := range instances {
			// A server may ignore the filter (draft, Section 3.4.1).
			wanted := len(filter) == 0 || slices.ContainsFunc(filter, func(path schema.Path) bool { return path.Contains(event.Path) })
			if wanted && event.Path.Last().Node.Kind == schema.Notification {
				events.Instances = append(events.Instances, event)
			}
		}
	}
	return events
}

// splitSequence returns the items of a CBOR sequence as far as it is well-formed.
func splitSequence(data []byte) (items []string, whole bool) {
	for len(data) > 0 {
		var item cbor.RawMessage
		var err error
		if data, err = cbor.UnmarshalFirst(data, &item); err != nil {
			return items, false
		}
		items = append(items, string(item))
	}
	return items, true
}

// streamPosition tells new events from those that a server sends again.
type streamPosition struct {
	started     bool
	interrupted bool     // the server ended the observation since the last message
	newest      eventID  // if the server sends a [streamTag]
	seen        []string // the latest events, newest first
}

// advance takes the items of a message, newest first, and returns the new ones.
func (p *streamPosition) advance(items []string, etag []byte, registered bool) (fresh []string, lost bool) {
	tag, tagged := parseStreamTag(etag)
	switch {
	case !p.started || tagged && tag.before == p.newest:
		fresh = items
	case tagged && tag.newest == p.newest:
	case !tagged && registered:
		fresh = p.sinceSeen(items)
	default:
		fresh = items[:len(items)-p.overlap(items)]
		lost = tagged && len(fresh) == len(items)
	}
	if lost = lost || p.interrupted; lost {
		p.seen = nil
	}
	p.started, p.interrupted, p.newest = true, false, tag.newest
	p.seen = slices.Concat(fresh, p.seen)
	p.seen = p.seen[:min(len(p.seen), max(len(items), recentEvents))]
	return fresh, lost
}

// sinceSeen cuts a server's history, which may hold nothing new and reach back
// further than p remembers, where the events that were seen begin.
func (p *streamPosition) sinceSeen(history []string) []string {
	for i := range history {
		if n := min(len(history)-i, len(p.seen)); n > 0 && slices.Equal(history[i:i+n], p.seen[:n]) {
			return history[:i]
		}
	}
	return history
}

// overlap returns how many of the oldest items were seen already. The newest is
// always new, since equal events may follow each other.
func (p *streamPosition) overlap(items []string) int {
	for n := min(len(items)-1, len(p.seen)); n > 0; n-- {
		if slices.Equal(items[len(items)-n:], p.seen[:n]) {
			return n
		}
	}
	return 0
}
