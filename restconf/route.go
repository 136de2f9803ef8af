package restconf

import (
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"
)

const (
	apiPath     = "/restconf"
	dataPath    = apiPath + "/data"
	modulesPath = apiPath + "/modules"
	streamPath  = apiPath + "/streams/NETCONF"
)

// newRouter leaves methods to each resource, because which are allowed depends on the schema.
func (h *Handler) newRouter() *chi.Mux {
	router := chi.NewRouter()
	router.Use(h.routeOnEscapedPath)
	one := func(path string, serve func(*exchange) error) {
		router.Handle(path, h.endpoint(path, serve))
		router.Handle(path+"/", h.endpoint(path, serve))
	}
	subtree := func(path string, serve func(*exchange) error) {
		router.Handle(path, h.endpoint(path, serve))
		router.Handle(path+"/*", h.endpoint(path, serve))
	}
	one("/.well-known/host-meta", (*exchange).hostMeta)
	one("/.well-known/host-meta.json", (*exchange).hostMetaJSON)
	one(apiPath, (*exchange).apiRoot)
	one(apiPath+"/yang-library-version", (*exchange).libraryVersion)
	subtree(dataPath, (*exchange).unifiedData)
	subtree(apiPath+"/operations", (*exchange).operations)
	subtree(modulesPath, (*exchange).download)
	subtree(streamPath, (*exchange).stream)
	if !h.options.UnifiedOnly {
		subtree(apiPath+"/ds", (*exchange).nmdaData)
	}
	if h.publisher != nil {
		subtree(subscriptionsPath, (*exchange).subscription)
	}
	if h.reporter != nil {
		subtree("/report/data", func(x *exchange) error { return x.data(reported) })
		one("/report/events", (*exchange).reportEvent)
	}
	router.NotFound(h.endpoint("", (*exchange).noSuchResource))
	router.MethodNotAllowed(h.endpoint("", func(x *exchange) error {
		return refuse(http.StatusNotImplemented, "the method %.40q is not implemented", x.r.Method)
	}))
	return router
}

// routeOnEscapedPath also undoes whatever a router in front has cut off.
func (h *Handler) routeOnEscapedPath(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		chi.RouteContext(r.Context()).RoutePath = h.routePath(r)
		next.ServeHTTP(w, r)
	})
}

// routePath returns the escaped path below the prefix.
func (h *Handler) routePath(r *http.Request) string {
	// EscapedPath alone loses %2F if the path also holds a byte that should have been escaped.
	path := r.URL.RawPath
	if path == "" {
		path = r.URL.EscapedPath()
	}
	path, found := strings.CutPrefix(path, h.options.Prefix)
	if !found || !strings.HasPrefix(path, "/") {
		return "/"
	}
	return path
}

// endpoint adapts serve, which answers for the paths that start with base.
func (h *Handler) endpoint(base string, serve func(*exchange) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		h.serve(w, r, base, chi.RouteContext(r.Context()).RoutePath, serve)
	}
}

func (h *Handler) serve(w http.ResponseWriter, r *http.Request, base, path string, serve func(*exchange) error) {
	x := h.newExchange(w, r)
	defer x.repay()
	x.base, x.rest = base, strings.TrimPrefix(path, base)
	if err := serve(x); err != nil {
		x.fail(err)
	}
}

func (x *exchange) noSuchResource() error {
	return refuse(http.StatusNotFound, "there is no resource %.200q; data is below %s/data",
		x.r.URL.Path, x.options.Prefix+apiPath)
}

// methods is the value of an Allow header.
type methods string

const (
	readMethods   methods = "GET, HEAD, OPTIONS"
	postMethods   methods = "OPTIONS, POST"
	listMethods   methods = "GET, HEAD, OPTIONS, PUT, PATCH"
	leafMethods   methods = "GET, HEAD, OPTIONS, PUT, PATCH, DELETE"
	branchMethods methods = "GET, HEAD, OPTIONS, POST, PUT, PATCH, DELETE"
	reportMethods methods = "OPTIONS, PUT, PATCH, DELETE"
)

func (m methods) has(method string) bool {
	for allowed := range strings.SplitSeq(string(m), ", ") {
		if allowed == method {
			return true
		}
	}
	return false
}

// admit reports whether the request is one for the resource to serve. If not, it
// has answered OPTIONS, or returns the refusal of a method.
func (x *exchange) admit(allowed methods, what string) (bool, error) {
	if x.r.Method != http.MethodOptions && allowed.has(x.r.Method) {
		return true, nil
	}
	x.setHeader("Allow", string(allowed))
	if x.r.Method != http.MethodOptions {
		return false, refuse(http.StatusMethodNotAllowed, "%s is not allowed on %s; use one of %s", x.r.Method, what, allowed)
	}
	if allowed.has(http.MethodPatch) {
		x.setHeader("Accept-Patch", acceptPatch)
	}
	x.w.WriteHeader(http.StatusOK)
	return false, nil
}
