package openapi

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/yanggate/yanggate/internal/suggest"
)

// Handler serves descriptions. It must not be copied after its first use.
type Handler struct {
	// Site returns the named device, or for "" the gateway, if the sender of r may use it.
	Site func(r *http.Request, device string) (Site, bool)
	// WriteError refuses a request.
	WriteError func(w http.ResponseWriter, r *http.Request, status int, message string)

	// One description is made at a time and one is kept, which bounds work and memory.
	mu     sync.Mutex
	latest description
}

type description struct {
	site  Site
	scope string
	text  []byte
	etag  string
}

// ServeHTTP answers a GET or HEAD.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	query, known := r.URL.Query(), []string{"module", "path", "device"}
	for name := range query {
		if !slices.Contains(known, name) {
			h.WriteError(w, r, http.StatusBadRequest, fmt.Sprintf("there is no query parameter %.100q%s", name, suggest.Choices(name, known)))
			return
		}
	}
	site, found := h.Site(r, query.Get("device"))
	if !found {
		h.WriteError(w, r, http.StatusNotFound, fmt.Sprintf("there is no device %.80q that you may use", query.Get("device")))
		return
	}
	scope, err := selectScope(site.Model, query.Get("module"), query.Get("path"))
	if err != nil {
		h.WriteError(w, r, http.StatusBadRequest, err.Error())
		return
	}
	d, err := h.description(site, scope)
	if err != nil {
		h.WriteError(w, r, http.StatusInternalServerError, "describing the model: "+err.Error())
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "private, no-cache")
	w.Header().Set("ETag", d.etag)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(d.text))
}

func (h *Handler) description(site Site, scope scope) (description, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.latest.site != site || h.latest.scope != scope.name {
		text, err := describe(site, scope)
		if err != nil {
			return description{}, err
		}
		sum := sha256.Sum256(text)
		h.latest = description{site, scope.name, text, fmt.Sprintf(`"%x"`, sum[:12])}
	}
	return h.latest, nil
}
