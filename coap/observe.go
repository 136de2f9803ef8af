package coap

import (
	"context"
	"crypto/sha256"
	"sync/atomic"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
)

// dataObserver notifies when the reply to a GET or FETCH changes. It holds no
// queue: however many commits it sleeps through, it next reads the newest.
type dataObserver struct {
	handler *handler
	request *coapnet.Request
	reading reading
	stop    func()
	woken   atomic.Bool
	sent    [sha256.Size]byte // of the last payload
}

// observe answers a registration.
func (h *handler) observe(ctx context.Context, req *coapnet.Request, caller datastore.Caller, r reading) (coapnet.Response, error) {
	o := &dataObserver{handler: h, request: req, reading: r}
	var queries []datastore.Query
	if !r.isFetch {
		queries = append(queries, r.query(r.path, h.extra))
	}
	for _, id := range r.wanted {
		if isData(id.Path) {
			queries = append(queries, r.query(id.Path, h.extra))
		}
	}
	var err error
	if o.stop, err = h.store.Watch(queries, o.wake); err != nil {
		// Without room the request is served as a plain one (RFC 7641, Section 4.1).
		return h.answer(ctx, caller, &o.reading)
	}
	res, err := h.answer(ctx, caller, &o.reading)
	if err != nil {
		o.stop()
		return res, err
	}
	o.sent, res.Source = sha256.Sum256(res.Payload), o
	return res, nil
}

func (o *dataObserver) wake() {
	if !o.woken.Swap(true) {
		o.request.Wake()
	}
}

// Next returns the reply as it is now, if it differs from the last.
func (o *dataObserver) Next(ctx context.Context) (coapnet.Response, bool) {
	if !o.woken.Swap(false) {
		return coapnet.Response{}, false
	}
	var res coapnet.Response
	caller, err := o.handler.caller(o.request)
	if err == nil {
		res, err = o.handler.answer(ctx, caller, &o.reading)
	}
	if err != nil {
		return o.handler.errorResponse(o.request, err), true
	}
	before := o.sent
	o.sent = sha256.Sum256(res.Payload)
	return res, o.sent != before
}

// Close stops watching.
func (o *dataObserver) Close() { o.stop() }
