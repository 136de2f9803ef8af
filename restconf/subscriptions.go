package restconf

import (
	"net/http"
	"strings"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/push"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const subscriptionsPath = apiPath + "/subscriptions"

// SubscriptionLimits bound dynamic subscriptions (RFC 8650), which are served if
// the backend is a [datastore.Store]. Zero means the default.
type SubscriptionLimits struct {
	Max          int           // subscriptions; default 1,000
	MaxPerUser   int           // those of one authenticated user; default 100
	MinPeriod    time.Duration // of a periodic subscription; default 100 ms
	ClaimTimeout time.Duration // for the GET on a new subscription's URI; default one minute
}

// newPublisher returns nil if backend cannot serve subscriptions.
func newPublisher(backend Backend, options Options) *push.Publisher {
	store, ok := backend.(*datastore.Store)
	if !ok {
		return nil
	}
	return push.New(store, push.Limits(options.Subscriptions), options.MaxXPathWork)
}

func (h *Handler) offers(rpc *schema.Node) bool { return h.publisher != nil || !push.Serves(rpc) }

// withStreams adds the streams container to own, if a read of path needs it.
func (h *Handler) withStreams(own tree.Node, path schema.Path) tree.Node {
	if h.publisher == nil || len(path) > 0 && path[0].Node.QName != "ietf-subscribed-notifications:streams" {
		return own
	}
	return own.Merge(h.publisher.Streams())
}

// manageSubscription runs one of the RPCs of RFC 8639 and RFC 8641.
func (x *exchange) manageSubscription(rpc *schema.Node, input tree.Node) error {
	state, err := x.ownStateAt(x.siteURL())
	if err != nil {
		return err
	}
	request := push.Request{
		Caller: x.caller(), RPC: rpc, Input: input, Format: codec.JSON,
		BaseURI: x.siteURL() + subscriptionsPath + "/", State: state,
	}
	if media, known := x.contentType().media(); known {
		request.Format = media.format()
	}
	output, err := x.publisher.Call(x.r.Context(), request)
	if err != nil {
		return err
	}
	if !output.Exists() {
		x.w.WriteHeader(http.StatusOK) // not 204: RFC 8650, Section 3.3
		return nil
	}
	return x.sendNode(http.StatusOK, output)
}

// subscription serves the URI of a subscription (RFC 8650, Section 3.4).
func (x *exchange) subscription() error {
	// No HEAD: the subscription would end with it.
	if admitted, err := x.admit("GET, OPTIONS", "a subscription"); !admitted {
		return err
	}
	if _, err := x.query(); err != nil {
		return err
	}
	out, err := x.newEventStream()
	if err != nil {
		return err
	}
	receiver, err := x.publisher.Attach(x.r.Context(), x.caller(), strings.Trim(x.rest, "/"), out.wake)
	if err != nil {
		return err
	}
	defer receiver.Close()
	if out.start() {
		x.relay(receiver, out)
	}
	return nil
}

func (x *exchange) relay(receiver *push.Receiver, out *eventStream) {
	defer out.flush()
	// At shutdown the receiver has a last message, and ends by itself.
	for ctx := x.r.Context(); ctx.Err() == nil && !out.broken && !receiver.Over(); {
		switch message, due := receiver.Next(ctx); {
		case message != nil:
			out.event(message)
		case receiver.Over():
		case due.IsZero():
			out.wait(nil)
		default:
			out.wait(time.After(time.Until(due)))
		}
	}
}
