// Package console serves the web console: its files, and the few things that a
// browser cannot get from RESTCONF.
//
// Nothing here reads or writes a datastore. The pages do that through the public
// API, so they have exactly the rights of their user.
package console

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/yanggate/yanggate/schema"
)

// Trusted Types make the browser refuse innerHTML and its like altogether.
const securityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// Site is what the console browses: the gateway's datastore, or a remote device.
type Site struct {
	Model *schema.Model
	User  string // who is asking; empty without authentication
	// Prefix stands before /restconf in the site's URLs.
	Prefix string

	CoAP              string // the URL of its CORECONF server; empty if there is none
	CoAPCertificate   bool   // a secure one wants a certificate, not a pre-shared key
	IdentifiersFormat uint16 // the Content-Format of a FETCH; zero for 141
}

// Options configures a [Handler].
type Options struct {
	// Site returns the named device, or for "" the gateway, if the sender of r may use it.
	Site func(r *http.Request, device string) (Site, bool)
	// WriteError refuses a request.
	WriteError func(w http.ResponseWriter, r *http.Request, status int, message string)
}

// Handler serves "/" and what is below /console. It belongs behind authentication.
type Handler struct {
	options Options
	files   map[string]file // by the path of the URL
}

// New returns the console.
func New(options Options) (*Handler, error) {
	files, err := loadFiles()
	return &Handler{options: options, files: files}, err
}

// refusal is an error with its status.
type refusal struct {
	status  int
	message string
}

func refuse(status int, format string, args ...any) *refusal {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

// ServeHTTP answers one request.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", securityPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cache-Control", "private, no-cache")
	if refused := h.route(w, r); refused != nil {
		h.options.WriteError(w, r, refused.status, refused.message)
	}
}

func (h *Handler) route(w http.ResponseWriter, r *http.Request) *refusal {
	name, isAPI := strings.CutPrefix(r.URL.Path, "/console/api/")
	f, isFile := h.files[r.URL.Path]
	serve, allowed := endpoint(name)
	switch {
	case isFile:
		allowed = reading
	case !isAPI || serve == nil:
		return refuse(http.StatusNotFound, "the console has no %.100q; it starts at /", r.URL.Path)
	}
	if !slices.Contains(strings.Split(allowed, ", "), r.Method) {
		w.Header().Set("Allow", allowed)
		return refuse(http.StatusMethodNotAllowed, "%.20s is not allowed here; use %s", r.Method, allowed)
	}
	if isFile {
		f.serve(w, r)
		return nil
	}
	device := r.URL.Query().Get("device")
	site, found := h.options.Site(r, device)
	if !found {
		return refuse(http.StatusNotFound, "there is no device %.80q that you may use", device)
	}
	return serve(site, w, r)
}

const reading = "GET, HEAD"

// endpoint returns what serves /console/api/name, or nil, and the methods that it takes.
func endpoint(name string) (serve func(Site, http.ResponseWriter, *http.Request) *refusal, allowed string) {
	switch name {
	case "site":
		return Site.serveSummary, reading
	case "nodes":
		return Site.serveNodes, reading
	case "search":
		return Site.serveSearch, reading
	case "commands":
		return Site.serveCommands, reading
	case "diagnose":
		return Site.serveDiagnosis, http.MethodPost
	}
	return nil, ""
}

func (s Site) serveSummary(w http.ResponseWriter, _ *http.Request) *refusal {
	return sendJSON(w, struct {
		User string `json:"user,omitempty"`
	}{s.User})
}

func sendJSON[T any](w http.ResponseWriter, value T) *refusal {
	body, err := json.Marshal(value)
	if err != nil {
		return refuse(http.StatusInternalServerError, "writing the reply: %v", err)
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(body)
	return nil
}
