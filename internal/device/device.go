// Package device gives remote CORECONF servers a RESTCONF root each.
//
// A device is a backend for package restconf that keeps no data: reads become a
// FETCH, a transaction one iPATCH, operations a POST, and all event streams one
// Observe. Devices share nothing but compiled models, so none can delay another.
package device

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// maxQueued bounds the requests that wait for one device or are with it.
const maxQueued = 64

// counters are shared by the devices of a registry.
type counters struct {
	requests, merged, timeouts, failures, rejected atomic.Uint64
}

// failure is a request that got no usable answer.
type failure struct {
	at     time.Time
	reason string
}

// device is a restconf.Backend. Access is decided before it is reached, so it
// ignores callers.
type device struct {
	name     string
	model    *schema.Model
	client   *coap.Client
	timeout  time.Duration
	counters *counters

	turn     chan struct{} // held by the one request in flight
	queued   atomic.Int32
	answered atomic.Pointer[time.Time]
	failed   atomic.Pointer[failure]

	mu      sync.Mutex
	flights map[string]*flight // the reads that another may still join
	stream  *stream            // nil without subscribers
}

// Model returns the model that the configuration names for the device.
func (d *device) Model() *schema.Model { return d.model }

// Call invokes an RPC or action. The device checks what goes beyond the input's types.
func (d *device) Call(ctx context.Context, _ datastore.Caller, path schema.Path, input tree.Node) (output tree.Node, err error) {
	d.separateReads()
	err = d.inTurn(ctx, func(ctx context.Context) error {
		output, err = d.client.Call(ctx, path, input)
		return d.note(err)
	})
	return output, err
}

// inTurn runs talk while nothing else talks to the device. The timeout includes the wait.
func (d *device) inTurn(ctx context.Context, talk func(context.Context) error) error {
	defer d.queued.Add(-1)
	if d.queued.Add(1) > maxQueued {
		d.counters.rejected.Add(1)
		return fmt.Errorf("with %d requests waiting, device %s is %w", maxQueued, d.name, datastore.ErrUnavailable)
	}
	ctx, cancel := context.WithTimeout(ctx, d.timeout)
	defer cancel()
	select {
	case d.turn <- struct{}{}:
		defer func() { <-d.turn }()
		if ctx.Err() != nil {
			return d.explain(ctx.Err())
		}
		// The device goes on with a request whose caller has left, so the turn does too.
		deadline, _ := ctx.Deadline()
		talking, stop := context.WithDeadline(context.WithoutCancel(ctx), deadline)
		defer stop()
		return d.explain(talk(talking))
	case <-ctx.Done():
		return d.explain(ctx.Err())
	}
}

// note records the outcome of one request on the wire.
func (d *device) note(err error) error {
	d.counters.requests.Add(1)
	if _, refused := errors.AsType[*coap.ResponseError](err); refused || err == nil {
		d.answered.Store(new(time.Now()))
	}
	return err
}

// explain names the device in the errors that are its fault.
func (d *device) explain(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("%w (%v)", datastore.ErrTimeout, d.timeout)
	}
	switch {
	case errors.Is(err, datastore.ErrTimeout):
		d.counters.timeouts.Add(1)
	case errors.Is(err, datastore.ErrUpstream):
		d.counters.failures.Add(1)
	default:
		return err
	}
	cause := tree.AsErrors(err)[0]
	d.failed.Store(&failure{time.Now(), cause.Err.Error()})
	return tree.Errorf(cause.Tag, cause.Path, "device %s: %w", d.name, cause.Err)
}

// retire closes the client once the requests that were accepted have had their turn.
func (d *device) retire(abort context.Context) {
	select {
	case d.turn <- struct{}{}:
		defer func() { <-d.turn }()
	case <-abort.Done():
	}
	d.client.Close()
}
