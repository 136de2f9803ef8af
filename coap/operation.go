package coap

import (
	"context"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/schema"
)

// invoke runs an RPC or action (draft, Section 3.5).
func (h *handler) invoke(ctx context.Context, req *coapnet.Request, caller datastore.Caller) (coapnet.Response, error) {
	format, err := negotiate(req, h.instances)
	if err != nil {
		return coapnet.Response{}, err
	}
	call, err := h.soleInstance(req, "rpc or action")
	if err != nil {
		return coapnet.Response{}, err
	}
	operation := call.Path.Target(h.model)
	if operation.Kind != schema.RPC && operation.Kind != schema.Action {
		return coapnet.Response{}, refuseAt(codes.MethodNotAllowed, call.Path, "POST invokes an rpc or action, not a %s; edit data with iPATCH", operation.Kind)
	}
	if err := checkConditionsAt(ctx, req, h.store.Snapshot(caller)); err != nil {
		return coapnet.Response{}, err
	}
	output, err := h.store.Call(ctx, caller, call.Path, call.Node)
	if err != nil {
		return coapnet.Response{}, err
	}
	res := coapnet.Response{Code: codes.Changed}
	switch encoding, isDocument := documentFormat(format); {
	case !isDocument:
		res.Format = format
		res.Payload, err = codec.Encoder{Format: encoding}.AppendInstance(nil, codec.Instance{Path: call.Path, Node: output})
	case output.Exists():
		res.Format = format
		res.Payload, err = codec.Encoder{Format: encoding}.Append(nil, output)
	}
	if err != nil {
		return res, refuseAt(codes.NotAcceptable, call.Path, "the operation ran, but its output cannot be sent: %s", err.Error())
	}
	return res, nil
}
