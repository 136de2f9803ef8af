package coap

import (
	"context"
	"slices"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const (
	recentEvents = 4   // in the first reply
	batchBytes   = 768 // a notification takes no further event beyond this, to stay near one block
)

func (h *handler) serveStream(ctx context.Context, req *coapnet.Request, caller datastore.Caller) (coapnet.Response, error) {
	if req.Method != codes.GET && req.Method != codes.FETCH && req.Method != codes.POST {
		return coapnet.Response{}, notAllowed(req, "GET, FETCH and POST")
	}
	if err := refuseOptions(req); err != nil {
		return coapnet.Response{}, err
	}
	if req.Method == codes.POST {
		return coapnet.Response{Code: codes.Changed}, h.reportEvent(ctx, req, caller)
	}
	o, err := h.newEventObserver(req, caller)
	if err != nil {
		return coapnet.Response{}, err
	}
	res := o.recent()
	if req.Wake == nil {
		o.Close()
	} else {
		res.Source = o
	}
	return validated(req, res), nil
}

func (h *handler) reportEvent(ctx context.Context, req *coapnet.Request, caller datastore.Caller) error {
	if req.Format == h.instances {
		event, err := h.soleInstance(req, "notification")
		if err != nil {
			return err
		}
		return h.store.Notify(ctx, caller, event.Path, event.Node)
	}
	format, ok := documentFormat(req.Format)
	if !ok {
		return unsupportedFormat(req, orDocument(h.instances))
	}
	event, err := h.decoder(format).Notification(req.Payload)
	if err != nil {
		return err
	}
	return h.store.Notify(ctx, caller, event.Path, event.Content)
}

// eventObserver sends each event once, newest first within a notification (draft,
// Section 3.4). Where it cannot, it ends the observation with an error that says so.
type eventObserver struct {
	handler      *handler
	request      *coapnet.Request
	format       coapnet.Format
	filter       []codec.Identifier // empty lets everything pass
	subscription datastore.Subscription
	newest       eventID // the last one sent
	failure      error   // to be sent after the events before it
}

func (h *handler) newEventObserver(req *coapnet.Request, caller datastore.Caller) (o *eventObserver, err error) {
	o = &eventObserver{handler: h, request: req}
	if o.format, err = negotiate(req, h.instances); err != nil {
		return nil, err
	}
	if req.Method == codes.FETCH {
		if o.filter, err = h.identifiersOf(req); err != nil {
			return nil, err
		}
	}
	for _, id := range o.filter {
		if id.Path != nil && !isData(id.Path) && id.Path.Last().Node.Kind != schema.Notification {
			return nil, tree.Errorf(tree.InvalidValue, id.Path, "a filter names notifications, or the data nodes that hold them")
		}
	}
	wake := req.Wake
	if wake == nil {
		wake = func() {}
	}
	o.subscription, err = h.store.Subscribe(caller, time.Unix(0, 0), wake)
	return o, err
}

func (o *eventObserver) wants(event datastore.Event) bool {
	return len(o.filter) == 0 || slices.ContainsFunc(o.filter, func(id codec.Identifier) bool {
		return id.Path != nil && id.Path.Contains(event.Path)
	})
}

// isSequence reports whether a reply can hold more than one event.
func (o *eventObserver) isSequence() bool { return o.format == o.handler.instances }

// recent returns the first reply: the newest events from before the request.
func (o *eventObserver) recent() coapnet.Response {
	limit := 1
	if o.isSequence() {
		limit = recentEvents
	}
	var events []datastore.Event
	for start := time.Now(); ; {
		event, _ := o.subscription.Next()
		if event.Path != nil && o.wants(event) {
			events = append(events, event)
		}
		if event.Path == nil || event.Time.After(start) {
			break
		}
	}
	before := o.newest
	var items [][]byte
	for _, event := range events[max(len(events)-limit-1, 0):] {
		item, err := o.encode(event)
		// A past event that cannot be written must not bar every new observer.
		if err != nil || len(events) > limit && o.newest == (eventID{}) {
			items, before = nil, idOf(event)
		} else {
			items = append(items, item)
		}
		o.newest = idOf(event)
	}
	return o.reply(before, items)
}

// Next returns the events since the last notification.
func (o *eventObserver) Next(context.Context) (coapnet.Response, bool) {
	if _, err := o.handler.caller(o.request); err != nil {
		o.failure = err
	}
	before := o.newest
	var items [][]byte
	for size := 0; o.failure == nil && size < batchBytes && (size == 0 || o.isSequence()); {
		item := o.take()
		if item == nil {
			break
		}
		items, size = append(items, item), size+len(item)
	}
	switch {
	case len(items) > 0:
		return o.reply(before, items), true
	case o.failure != nil:
		return o.handler.errorResponse(o.request, o.failure), true
	}
	return coapnet.Response{}, false
}

// take returns the next event's bytes, or nil if there is none or the stream has failed.
func (o *eventObserver) take() []byte {
	for {
		event, lost := o.subscription.Next()
		switch {
		case lost > 0:
			o.failure = refuse(codes.ServiceUnavailable, "%d events were lost, because they came faster than this observer took them; observe again", lost)
			return nil
		case event.Path == nil:
			return nil
		case o.wants(event):
			var item []byte
			if item, o.failure = o.encode(event); o.failure != nil {
				return nil
			}
			o.newest = idOf(event)
			return item
		}
	}
}

func (o *eventObserver) encode(event datastore.Event) ([]byte, error) {
	format, _ := documentFormat(o.format)
	encoder := codec.Encoder{Format: format}
	if o.isSequence() {
		return encoder.AppendInstance(nil, codec.Instance{Path: event.Path, Node: event.Content})
	}
	return encoder.AppendNotification(nil, codec.Notification{Path: event.Path, Content: event.Content, Time: event.Time})
}

// reply takes items oldest first.
func (o *eventObserver) reply(before eventID, items [][]byte) coapnet.Response {
	slices.Reverse(items)
	return coapnet.Response{
		Code: codes.Content, Format: o.format, Payload: slices.Concat(items...),
		ETag: streamTag{newest: o.newest, before: before}.bytes(),
	}
}

// Close ends the subscription.
func (o *eventObserver) Close() { o.subscription.Close() }
