package coap

import (
	"context"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/tree"
)

// edit answers iPATCH, PUT, POST and DELETE on the datastore with one transaction.
func (h *handler) edit(ctx context.Context, req *coapnet.Request, caller datastore.Caller) (coapnet.Response, error) {
	var txn datastore.Transaction
	var err error
	code := codes.Changed
	switch req.Method {
	case codes.IPATCH:
		txn.Edits, err = h.patchEdits(req)
	case codes.PUT:
		txn.Edits, err = h.documentEdit(req, datastore.Replace, documentFormats)
	case codes.POST:
		code = codes.Created
		txn.Edits, err = h.documentEdit(req, datastore.Create, orDocument(h.instances))
	default:
		code = codes.Deleted
		txn.Edits = []datastore.Edit{{Op: datastore.Remove}}
	}
	if err != nil {
		return coapnet.Response{}, err
	}
	if isConditional(req) {
		txn.Check = func(before datastore.Version) error { return checkConditions(req, before.Config) }
	}
	receipt, err := h.store.Commit(ctx, caller, txn)
	if err != nil {
		return coapnet.Response{}, err
	}
	res := coapnet.Response{Code: code}
	// Only a client that uses conditions pays for the digest and its bytes.
	if isConditional(req) && code != codes.Deleted {
		tag := tagOf(receipt.Version.Config)
		res.ETag = tag[:]
	}
	return res, nil
}

func (h *handler) serveReport(ctx context.Context, req *coapnet.Request, caller datastore.Caller) (coapnet.Response, error) {
	if req.Method != codes.IPATCH {
		return coapnet.Response{}, notAllowed(req, "iPATCH")
	}
	if err := refuseOptions(req); err != nil {
		return coapnet.Response{}, err
	}
	edits, err := h.patchEdits(req)
	if err == nil {
		_, err = h.store.Report(ctx, caller, datastore.Transaction{Edits: edits})
	}
	return coapnet.Response{Code: codes.Changed}, err
}

// refuseOptions is for requests that have neither query parameters nor conditions.
func refuseOptions(req *coapnet.Request) error {
	if isConditional(req) {
		return refuse(codes.BadOption, "%s on %s cannot be conditional", methodName(req.Method), uriPath(req.Path))
	}
	return refuseQuery(req)
}

// patchEdits reads an iPATCH: instances to replace and remove, or a tree to merge.
func (h *handler) patchEdits(req *coapnet.Request) ([]datastore.Edit, error) {
	if req.Format != h.instances {
		return h.documentEdit(req, datastore.Merge, orDocument(h.instances))
	}
	instances, err := h.decoder(codec.CBORSID).Instances(req.Payload)
	if err != nil {
		return nil, err
	}
	edits := make([]datastore.Edit, len(instances))
	for i, instance := range instances {
		if !isData(instance.Path) {
			return nil, refuseAt(codes.MethodNotAllowed, instance.Path, "iPATCH edits data, and this is not in the datastore")
		}
		edits[i] = datastore.Edit{Op: datastore.Replace, Path: instance.Path, Node: instance.Node}
		if !instance.Node.Exists() {
			edits[i].Op = datastore.Remove
		}
	}
	return edits, nil
}

// documentEdit reads a payload that holds a whole datastore.
func (h *handler) documentEdit(req *coapnet.Request, op datastore.Op, wanted string) ([]datastore.Edit, error) {
	format, ok := documentFormat(req.Format)
	if !ok {
		return nil, unsupportedFormat(req, wanted)
	}
	root, err := h.decoder(format).Node(req.Payload, nil)
	return []datastore.Edit{{Op: op, Node: root}}, err
}

// soleInstance reads a POST. Several instances could not be all or nothing, as the
// draft's Section 6 demands of a request.
func (h *handler) soleInstance(req *coapnet.Request, what string) (codec.Instance, error) {
	instances, err := h.decoder(codec.CBORSID).Instances(req.Payload)
	if err != nil {
		return codec.Instance{}, err
	}
	if len(instances) != 1 {
		return codec.Instance{}, tree.Errorf(tree.MalformedMessage, nil, "a POST holds one %s, not %d", what, len(instances))
	}
	return instances[0], nil
}
