package push

import (
	"context"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const (
	establishRPC = sn + "establish-subscription"
	modifyRPC    = sn + "modify-subscription"
	deleteRPC    = sn + "delete-subscription"
	killRPC      = sn + "kill-subscription"
	resyncRPC    = yp + "resync-subscription"
)

// Serves reports whether operation is one of the RPCs that manage subscriptions.
func Serves(operation *schema.Node) bool {
	switch operation.QName {
	case establishRPC, modifyRPC, deleteRPC, killRPC, resyncRPC:
		return operation.Kind == schema.RPC
	}
	return false
}

// Request is an RPC that came by a transport which can carry subscriptions.
type Request struct {
	Caller  datastore.Caller
	RPC     *schema.Node
	Input   tree.Node    // as it was sent
	Format  codec.Format // of the input, and by default of the notifications
	BaseURI string       // a subscription's URI is this and a token
	State   tree.Node    // the transport's own, as in [datastore.Query.Extra]
}

// invocation passes through the store in a context.
type invocation struct {
	*Publisher
	Request
}

type invocationKey struct{}

// Call runs an RPC, after the store has checked access and the input.
func (p *Publisher) Call(ctx context.Context, request Request) (tree.Node, error) {
	ctx = context.WithValue(ctx, invocationKey{}, invocation{p, request})
	return p.store.Call(ctx, request.Caller, schema.Path{{Node: request.RPC}}, request.Input)
}

func handle(ctx context.Context, call datastore.Call) (tree.Node, error) {
	in, ok := ctx.Value(invocationKey{}).(invocation)
	if !ok {
		return tree.Node{}, tree.Errorf(tree.OperationNotSupported, call.Path,
			"subscriptions need RESTCONF; over CoAP, use Observe on /c for data and on /s for notifications")
	}
	if in.RPC.QName == establishRPC {
		return in.establish()
	}
	id := uint32(child(call.Input, "id").Value().Uint()) //nolint:gosec // the leaf is a uint32
	if in.RPC.QName == modifyRPC {
		return tree.Node{}, in.modify(id)
	}
	return tree.Node{}, in.control(id)
}

func (in invocation) establish() (tree.Node, error) {
	t, err := in.newTerms(time.Now())
	if err != nil {
		return tree.Node{}, err
	}
	s := &subscription{request: in.Request, terms: t}
	s.request.Input = tree.Node{}
	var revised time.Time
	if t.isStream() {
		if s.events, err = newEventFeed(in.store, s); err != nil {
			return tree.Node{}, insufficientResources.refuse("%s", tree.AsErrors(err)[0].Err.Error())
		}
		if !t.replayStart.IsZero() {
			revised = in.log.revise(t.replayStart)
		}
	}
	if err := in.add(s); err != nil {
		if s.events != nil {
			s.events.close()
		}
		return tree.Node{}, err
	}
	out := in.RPC.Output
	return branch(out,
		leaf(out, "id", decimal(s.id)),
		leaf(out, "replay-start-time-revision", timestamp(revised)),
		leaf(out, rsn+"uri", s.uri()),
	), nil
}

func (in invocation) modify(id uint32) error {
	// Compiling a filter may take a while, so it happens before the lock.
	filter, filterErr := in.readFilter()
	in.mu.Lock()
	defer in.mu.Unlock()
	s := in.byID[id]
	if !s.isOwnedBy(in.Caller) {
		return noSuchSubscription.refuseUnknown()
	}
	if filterErr != nil {
		return filterErr
	}
	if in.toStream() != s.terms.isStream() {
		return tree.Errorf(tree.InvalidValue, nil, "a subscription cannot change between a stream and a datastore; establish another")
	}
	now := time.Now()
	t, err := in.amend(s.terms, filter, now)
	if err != nil {
		return err
	}
	s.terms, s.modified = t, now
	s.wake()
	return nil
}

// control runs the RPCs whose only input is the id.
func (in invocation) control(id uint32) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	s, rpc := in.byID[id], in.RPC.QName
	switch {
	case rpc == killRPC && s != nil:
		in.end(s, noSuchSubscription) // RFC 8639, Section 2.7.3
	case rpc == resyncRPC && !s.isOwnedBy(in.Caller):
		return noSuchSubscriptionResync.refuseUnknown()
	case !s.isOwnedBy(in.Caller):
		return noSuchSubscription.refuseUnknown()
	case rpc == deleteRPC:
		in.end(s, "") // RFC 8639, Section 2.4.4: no more messages
	case !s.terms.isOnChange() || !s.terms.syncOnStart:
		return onChangeSyncUnsupported.refuse("only an on-change subscription with sync-on-start can be resynchronized")
	default:
		s.resync = true
		s.wake()
	}
	return nil
}
