package push

import (
	"errors"
	"strings"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// The prefixes of qualified names.
const (
	sn  = "ietf-subscribed-notifications:"
	yp  = "ietf-yang-push:"
	rsn = "ietf-restconf-subscribed-notifications:"
)

// identity is the reason for a refusal, a suspension or a termination.
type identity string

const (
	dscpUnavailable          identity = sn + "dscp-unavailable"
	encodingUnsupported      identity = sn + "encoding-unsupported"
	filterUnsupported        identity = sn + "filter-unsupported"
	insufficientResources    identity = sn + "insufficient-resources"
	noSuchSubscription       identity = sn + "no-such-subscription"
	streamUnavailable        identity = sn + "stream-unavailable"
	unsupportableVolume      identity = sn + "unsupportable-volume"
	datastoreNotSubscribable identity = yp + "datastore-not-subscribable"
	noSuchSubscriptionResync identity = yp + "no-such-subscription-resync"
	onChangeSyncUnsupported  identity = yp + "on-change-sync-unsupported"
	periodUnsupported        identity = yp + "period-unsupported"
)

// refuse picks the error-tag from Tables 1 and 2 of RFC 8650.
func (id identity) refuse(format string, args ...any) *tree.Error {
	tag := tree.InvalidValue
	switch id {
	case insufficientResources:
		tag = tree.ResourceDenied
	case onChangeSyncUnsupported:
		tag = tree.OperationNotSupported
	}
	return tree.Errorf(tag, nil, format, args...).WithAppTag(string(id))
}

func (id identity) refuseUnknown() error {
	return id.refuse("this subscription %w; it has ended, or belongs to another user", datastore.ErrNotFound)
}

// hintedError is a refusal that says what would be accepted (RFC 8641, Section 3.2).
type hintedError struct {
	fault *tree.Error
	info  tree.Node
}

func (e *hintedError) Error() string { return e.fault.Error() }
func (e *hintedError) Unwrap() error { return e.fault }

// withHint adds a leaf of the error structure for an RPC and its kind of target.
func withHint(fault *tree.Error, rpc *schema.Node, toStream bool, name, text string) error {
	module, target := yp, "datastore"
	if toStream {
		module, target = sn, "stream"
	}
	s := rpc.Module.Model.Structure(strings.TrimSuffix(module, ":"), rpc.Name+"-"+target+"-error-info")
	return &hintedError{fault, branch(s, leaf(s, name, text))}
}

// Hints returns the structure that belongs in the error-info of err, or the zero Node.
func Hints(err error) tree.Node {
	if hinted, ok := errors.AsType[*hintedError](err); ok {
		return hinted.info
	}
	return tree.Node{}
}
