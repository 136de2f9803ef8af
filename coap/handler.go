package coap

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"
	"go.uber.org/zap"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/library"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// The resources below the server's root.
const (
	datastoreResource = "c"
	streamResource    = "s"
	reportResource    = "r"
)

// handler answers whole requests.
type handler struct {
	sequences
	store   *datastore.Store
	model   *schema.Model
	options Options
	log     *zap.Logger

	extra          tree.Node // a root with the constrained YANG library
	libraryPath    schema.Path
	librarySegment string
	links          []link
	configTags     configTags
}

func newHandler(store *datastore.Store, options Options) (*handler, error) {
	formats, err := options.Formats.resolve()
	if err != nil {
		return nil, err
	}
	model := store.Model()
	libraries, err := library.Data(model)
	if err != nil {
		return nil, fmt.Errorf("describing the modules: %w", err)
	}
	constrained := model.Root.Child("ietf-constrained-yang-library:yang-library")
	h := &handler{
		sequences: formats, store: store, model: model, options: options, log: cmp.Or(options.Logger, zap.NewNop()),
		libraryPath: schema.Path{{Node: constrained}}, librarySegment: sidSegment(constrained.SID),
	}
	h.links = h.describeResources()
	h.extra, err = tree.NewBranch(model.Root, libraries.Child(constrained))
	return h, err
}

// ServeCoAP answers one request.
func (h *handler) ServeCoAP(ctx context.Context, req *coapnet.Request) coapnet.Response {
	var start time.Time
	if h.options.Served != nil {
		start = time.Now()
	}
	res, err := h.route(ctx, req)
	if err != nil {
		res = h.errorResponse(req, err)
	}
	if h.options.Served != nil {
		h.options.Served(string(req.Transport), methodName(req.Method), codeName(res.Code), time.Since(start))
	}
	return res
}

func (h *handler) route(ctx context.Context, req *coapnet.Request) (coapnet.Response, error) {
	caller, err := h.caller(req)
	if err != nil {
		return coapnet.Response{}, err
	}
	path := req.Path
	if n := len(path); n > 1 && path[n-1] == "" {
		path = path[:n-1] // a trailing slash
	}
	switch {
	case len(path) == 1 && path[0] == datastoreResource:
		return h.serveDatastore(ctx, req, caller)
	case len(path) == 1 && path[0] == streamResource:
		return h.serveStream(ctx, req, caller)
	case len(path) == 1 && path[0] == reportResource:
		return h.serveReport(ctx, req, caller)
	case len(path) == 2 && path[0] == datastoreResource && path[1] == h.librarySegment:
		return h.serveLibrary(ctx, req, caller)
	case len(path) == 2 && path[0] == ".well-known" && path[1] == "core":
		return h.serveDiscovery(req)
	}
	return coapnet.Response{}, refuse(codes.NotFound,
		"there is no resource %s; data nodes are reached by FETCH and iPATCH on /c, and /.well-known/core lists the rest", uriPath(path))
}

func (h *handler) serveDatastore(ctx context.Context, req *coapnet.Request, caller datastore.Caller) (coapnet.Response, error) {
	switch req.Method {
	case codes.GET:
		return h.get(ctx, req, caller, nil)
	case codes.FETCH:
		return h.fetch(ctx, req, caller)
	case codes.POST, codes.PUT, codes.DELETE, codes.IPATCH:
	default:
		return coapnet.Response{}, notAllowed(req, "GET, FETCH, iPATCH, PUT, POST and DELETE")
	}
	if err := refuseQuery(req); err != nil {
		return coapnet.Response{}, err
	}
	if req.Method == codes.POST && req.Format == h.instances {
		return h.invoke(ctx, req, caller)
	}
	return h.edit(ctx, req, caller)
}

func (h *handler) serveLibrary(ctx context.Context, req *coapnet.Request, caller datastore.Caller) (coapnet.Response, error) {
	if req.Method != codes.GET {
		return coapnet.Response{}, notAllowed(req, "GET")
	}
	return h.get(ctx, req, caller, h.libraryPath)
}

func (h *handler) caller(req *coapnet.Request) (datastore.Caller, error) {
	const protocol = "coreconf"
	if h.options.Caller == nil {
		return datastore.Caller{User: req.User, Protocol: protocol}, nil
	}
	caller, err := h.options.Caller(Peer{Transport: string(req.Transport), Address: req.Peer, User: req.User})
	if err != nil {
		return caller, &tree.Error{Tag: tree.AccessDenied, Err: err}
	}
	caller.Protocol = cmp.Or(caller.Protocol, protocol)
	return caller, nil
}

func (h *handler) decoder(format codec.Format) codec.Decoder {
	return codec.Decoder{Model: h.model, Format: format, Lenient: h.options.Lenient, MaxDepth: h.options.MaxDepth}
}

func notAllowed(req *coapnet.Request, allowed string) error {
	return refuse(codes.MethodNotAllowed, "%s takes %s, not %s", uriPath(req.Path), allowed, methodName(req.Method))
}

// refuseQuery is for the requests that have no query parameters (draft, Section 3.1.1).
func refuseQuery(req *coapnet.Request) error {
	if len(req.Query) == 0 {
		return nil
	}
	return refuse(codes.BadOption, "%s on %s takes no query parameter, but has %.40q", methodName(req.Method), uriPath(req.Path), req.Query[0])
}

func uriPath(segments []string) string {
	escaped := make([]string, len(segments))
	for i, segment := range segments {
		escaped[i] = url.PathEscape(segment)
	}
	return "/" + strings.Join(escaped, "/")
}
