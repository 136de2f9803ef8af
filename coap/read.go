package coap

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// A few bytes can name a large subtree many times over, so a FETCH is bounded.
const (
	maxIdentifiers = 4096
	maxFetchReply  = 64 << 20 // no further node is added beyond this
)

// reading is a GET or FETCH, ready to be answered from any snapshot.
type reading struct {
	path     schema.Path        // of a GET
	wanted   []codec.Identifier // of a FETCH
	isFetch  bool
	content  datastore.Content
	defaults datastore.Defaults
	format   coapnet.Format
}

func (h *handler) get(ctx context.Context, req *coapnet.Request, caller datastore.Caller, path schema.Path) (coapnet.Response, error) {
	return h.read(ctx, req, caller, reading{path: path, format: coapnet.FormatOf(cborSIDFormat)})
}

func (h *handler) fetch(ctx context.Context, req *coapnet.Request, caller datastore.Caller) (coapnet.Response, error) {
	wanted, err := h.identifiersOf(req)
	if err != nil {
		return coapnet.Response{}, err
	}
	return h.read(ctx, req, caller, reading{wanted: wanted, isFetch: true, format: h.instances})
}

func (h *handler) identifiersOf(req *coapnet.Request) ([]codec.Identifier, error) {
	if req.Format != h.identifiers {
		return nil, unsupportedFormat(req, fmt.Sprintf("%d (a sequence of identifiers)", h.identifiers.ID))
	}
	if len(req.Payload) > maxIdentifiers*256 {
		return nil, tree.Errorf(tree.TooBig, nil, "a FETCH may have at most %d bytes, not %d", maxIdentifiers*256, len(req.Payload))
	}
	wanted, err := h.decoder(codec.CBORSID).Identifiers(req.Payload)
	if err == nil && len(wanted) > maxIdentifiers {
		return nil, tree.Errorf(tree.TooBig, nil, "a FETCH may name at most %d nodes, not %d", maxIdentifiers, len(wanted))
	}
	return wanted, err
}

func (h *handler) read(ctx context.Context, req *coapnet.Request, caller datastore.Caller, r reading) (res coapnet.Response, err error) {
	if err := r.applyQuery(req.Query); err != nil {
		return res, err
	}
	if r.format, err = negotiate(req, r.format); err != nil {
		return res, err
	}
	if err := checkConditionsAt(ctx, req, h.store.Snapshot(caller)); err != nil {
		return res, err
	}
	if req.Wake != nil {
		res, err = h.observe(ctx, req, caller, r)
	} else {
		res, err = h.answer(ctx, caller, &r)
	}
	return validated(req, res), err
}

// applyQuery reads the parameters c and d (draft, Sections 3.1.1 and 3.1.2).
func (r *reading) applyQuery(query []string) error {
	r.defaults = datastore.Trim
	for i, parameter := range query {
		switch parameter {
		case "c=a", "d=t":
		case "c=c":
			r.content = datastore.ConfigOnly
		case "c=n":
			r.content = datastore.StateOnly
		case "d=a":
			r.defaults = datastore.ReportAll
		default:
			return refuse(codes.BadOption, "the query parameter %.40q is none of c=c, c=n, c=a, d=a and d=t", parameter)
		}
		for _, earlier := range query[:i] {
			if strings.HasPrefix(earlier, parameter[:1]) {
				return refuse(codes.BadOption, "the query parameter %s is given twice", parameter[:1])
			}
		}
	}
	return nil
}

func (r *reading) query(path schema.Path, extra tree.Node) datastore.Query {
	return datastore.Query{Path: path, Content: r.content, Defaults: r.defaults, Extra: extra}
}

// answer makes the reply from one snapshot.
func (h *handler) answer(ctx context.Context, caller datastore.Caller, r *reading) (coapnet.Response, error) {
	snapshot := h.store.Snapshot(caller)
	tag, err := h.configTags.at(ctx, snapshot, caller.User)
	if err != nil {
		return coapnet.Response{}, err
	}
	var payload []byte
	if r.format == h.instances {
		payload, err = h.sequenceReply(ctx, snapshot, r)
	} else {
		payload, err = h.documentReply(ctx, snapshot, r)
	}
	if err != nil {
		return coapnet.Response{}, err
	}
	return coapnet.Response{Code: codes.Content, Format: r.format, ETag: tag.forReply(r.format, payload), Payload: payload}, nil
}

func (h *handler) sequenceReply(ctx context.Context, snapshot datastore.Snapshot, r *reading) ([]byte, error) {
	payload := make([]byte, 0, 64)
	for i, id := range r.wanted {
		if len(payload) > maxFetchReply {
			return nil, tree.Errorf(tree.TooBig, nil, "the first %d nodes take more than %d bytes; fetch fewer at a time", i, maxFetchReply)
		}
		if !isData(id.Path) {
			payload = codec.AppendUnknown(payload, id.SID)
			continue
		}
		node, err := h.find(ctx, snapshot, r, id.Path)
		if err != nil {
			return nil, err
		}
		if payload, err = (codec.Encoder{Format: codec.CBORSID}).AppendReply(payload, codec.Instance{Path: id.Path, Node: node}); err != nil {
			return nil, err
		}
	}
	return payload, nil
}

// documentReply answers a GET, or a FETCH that wants its nodes as one tree.
func (h *handler) documentReply(ctx context.Context, snapshot datastore.Snapshot, r *reading) ([]byte, error) {
	format, _ := documentFormat(r.format)
	encoder := codec.Encoder{Format: format}
	if !r.isFetch {
		result, err := snapshot.Read(ctx, r.query(r.path, h.extra))
		if err != nil {
			return nil, err
		}
		return encoder.Append(nil, result.Node)
	}
	root := tree.NewRoot(h.model)
	for _, id := range r.wanted {
		if !isData(id.Path) {
			continue
		}
		node, err := h.find(ctx, snapshot, r, id.Path)
		if err == nil && node.Exists() {
			root, err = datastore.Edit{Op: datastore.Merge, Path: id.Path, Node: node}.Apply(root)
		}
		if err != nil {
			return nil, err
		}
	}
	return encoder.Append(nil, root)
}

// find returns the zero Node for what is absent or hidden.
func (h *handler) find(ctx context.Context, snapshot datastore.Snapshot, r *reading, path schema.Path) (tree.Node, error) {
	result, err := snapshot.Read(ctx, r.query(path, h.extra))
	if errors.Is(err, datastore.ErrNotFound) {
		return tree.Node{}, nil
	}
	return result.Node, err
}

// isData reports whether path leads into the datastore, not to an unknown SID, an
// operation, a notification or a structure.
func isData(path schema.Path) bool {
	return len(path) > 0 && (path.Last().Node.Config || path.Last().Node.State)
}
