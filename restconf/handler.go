// Package restconf serves YANG data over HTTP: RESTCONF (RFC 8040) with YANG Patch
// (RFC 8072), the NMDA datastores (RFC 8527) and list paging, in JSON, XML and CBOR.
//
// A request becomes a typed path and one call to a [Backend]; no YANG rule lives
// here. Authentication and deadlines for slow clients are left to middleware in front
// of the [Handler].
package restconf

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-chi/chi/v5"
	"go.uber.org/zap"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/push"
	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Backend holds the data. Its methods have the contracts of [datastore.Store],
// errors included. If it is also a [Reporter], the handler serves /report.
type Backend interface {
	// Model always returns the same model.
	Model() *schema.Model
	Read(context.Context, datastore.Caller, datastore.Query) (datastore.Result, error)
	Commit(context.Context, datastore.Caller, datastore.Transaction) (datastore.Receipt, error)
	Call(ctx context.Context, caller datastore.Caller, path schema.Path, input tree.Node) (tree.Node, error)
	Subscribe(caller datastore.Caller, since time.Time, wake func()) (datastore.Subscription, error)
}

// Reporter takes state and notifications from clients, as [datastore.Store] does.
type Reporter interface {
	Report(context.Context, datastore.Caller, datastore.Transaction) (datastore.Receipt, error)
	Notify(ctx context.Context, caller datastore.Caller, path schema.Path, content tree.Node) error
}

// Options configures a [Handler]. The zero value is ready for use.
type Options struct {
	// Prefix stands before every path served, as "/devices/probe" does in
	// "/devices/probe/restconf/data". It is percent-encoded.
	Prefix string
	// PublicURL starts the URLs in replies, such as "https://gw.example" behind a
	// proxy. By default they have the scheme and host of the request.
	PublicURL string
	// UnifiedOnly says that the backend has no NMDA datastores, so /ds is not served.
	UnifiedOnly bool
	// TrimsDefaults says that the backend leaves out values equal to their default,
	// so the capabilities give the basic mode trim, not explicit (RFC 6243, Section 2).
	TrimsDefaults bool

	// Caller says who made a request. By default nobody in particular did.
	Caller func(*http.Request) datastore.Caller
	// Logger gets the failures that are not the client's fault.
	Logger *zap.Logger
	// Lenient has the meaning that it has for a codec.Decoder.
	Lenient bool

	// MaxBody bounds the bytes in a request's body, before and after decompression;
	// default 64 MiB. The large bodies under way together may have four times as many.
	MaxBody      int64
	MaxDepth     int // nesting in a request's body; zero for the codec's default
	MaxXPathWork int // steps in one evaluation of a filter; zero for the default

	Subscriptions SubscriptionLimits

	// KeepAlive is how long an event stream may stay silent; default 15 s.
	KeepAlive time.Duration
}

// Handler serves /restconf, /report and /.well-known/host-meta. It routes on the
// whole path of the URL, so mount it without stripping anything.
type Handler struct {
	backend   Backend
	reporter  Reporter        // may be nil
	publisher *push.Publisher // may be nil
	model     *schema.Model
	options   Options
	router    *chi.Mux
	xpath     func() *xpath.Engine
	ownState  ownStateCache

	buffers, compressors sync.Pool
	bodyBytes            atomic.Int64 // borrowed by the requests under way

	ending     chan struct{} // closed to end the streams
	endStreams func()
}

// New returns a handler for backend.
func New(backend Backend, options Options) *Handler {
	options.Prefix = strings.TrimSuffix(options.Prefix, "/")
	options.PublicURL = strings.TrimSuffix(options.PublicURL, "/")
	options.Logger = cmp.Or(options.Logger, zap.NewNop())
	options.MaxBody = cmp.Or(max(options.MaxBody, 0), 64<<20)
	options.KeepAlive = cmp.Or(max(options.KeepAlive, 0), 15*time.Second)
	h := &Handler{backend: backend, model: backend.Model(), options: options, ending: make(chan struct{})}
	h.reporter, _ = backend.(Reporter)
	h.xpath = sync.OnceValue(func() *xpath.Engine { return xpath.New(h.model, options.MaxXPathWork) })
	h.publisher = newPublisher(backend, options)
	h.endStreams = sync.OnceFunc(func() {
		if h.publisher != nil {
			h.publisher.Close()
		}
		close(h.ending)
	})
	h.router = h.newRouter()
	return h
}

// ServeHTTP answers one request.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// Most requests are for data. The router would copy each, and give it a map of parameters.
	if path := h.routePath(r); strings.HasPrefix(path, dataPath+"/") && branchMethods.has(r.Method) {
		h.serve(w, r, dataPath, path, (*exchange).unifiedData)
		return
	}
	h.router.ServeHTTP(w, r)
}

// EndStreams ends the open event streams and refuses new ones. Without it,
// [http.Server.Shutdown] would wait for them; see [http.Server.RegisterOnShutdown].
func (h *Handler) EndStreams() { h.endStreams() }

// WriteError lets middleware refuse r with a RESTCONF error, in the format that
// the client asked for. The error-tag follows from status.
func (h *Handler) WriteError(w http.ResponseWriter, r *http.Request, status int, message string) {
	h.newExchange(w, r).fail(refuse(status, "%s", message))
}
