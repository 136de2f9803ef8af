package device

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/protodoc"
	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/schema"
)

const listPath = "/devices"

// ServeHTTP lists the devices, or hands a request to one.
func (r *Registry) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	var caller datastore.Caller
	if r.options.RESTCONF.Caller != nil {
		caller = r.options.RESTCONF.Caller(req)
	}
	name, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(req.URL.Path, listPath), "/"), "/")
	current := r.current.Load()
	switch m := current.members[name]; {
	case name == "":
		r.serveList(w, req, current, caller)
	case m == nil:
		nearest := suggest.Nearest(name, r.names(current, caller))
		r.options.WriteError(w, req, http.StatusNotFound, fmt.Sprintf("there is no device %.80q%s", name, suggest.Hint(nearest)))
	case !r.permits(m, caller):
		r.options.WriteError(w, req, http.StatusForbidden, fmt.Sprintf("device %s is open only to the groups listed in its configuration", name))
	default:
		m.handler.ServeHTTP(w, req)
	}
}

// Lookup returns a device's model and settings, if it exists and caller may use it.
func (r *Registry) Lookup(caller datastore.Caller, name string) (*schema.Model, Config, bool) {
	m := r.current.Load().members[name]
	if m == nil || !r.permits(m, caller) {
		return nil, Config{}, false
	}
	return m.device.model, m.config, true
}

func (r *Registry) permits(m *member, caller datastore.Caller) bool {
	return !r.options.Authenticated || caller.Trusted ||
		slices.ContainsFunc(caller.Groups, func(group string) bool { return slices.Contains(m.config.Groups, group) })
}

// names returns those of the devices that caller may use, in order.
func (r *Registry) names(current *roster, caller datastore.Caller) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(current.members)), func(name string) bool {
		return !r.permits(current.members[name], caller)
	})
}

type listedDevice struct {
	Name         string    `json:"name"`
	URL          string    `json:"url"`
	RESTCONF     string    `json:"restconf"`
	LastAnswered time.Time `json:"last-answered,omitzero"`
	LastFailed   time.Time `json:"last-failed,omitzero"`
	LastError    string    `json:"last-error,omitzero"`
}

func (r *Registry) serveList(w http.ResponseWriter, req *http.Request, current *roster, caller datastore.Caller) {
	if req.Method != http.MethodGet && req.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		r.options.WriteError(w, req, http.StatusMethodNotAllowed, "the list of devices comes from the configuration file, and can only be read")
		return
	}
	var list struct {
		Devices []listedDevice `json:"devices"`
	}
	for _, name := range r.names(current, caller) {
		m := current.members[name]
		entry := listedDevice{Name: name, URL: m.config.URL, RESTCONF: listPath + "/" + name + "/restconf"}
		if answered := m.device.answered.Load(); answered != nil {
			entry.LastAnswered = answered.UTC().Truncate(time.Millisecond)
		}
		if failed := m.device.failed.Load(); failed != nil {
			entry.LastFailed, entry.LastError = failed.at.UTC().Truncate(time.Millisecond), protodoc.ShortLine(failed.reason)
		}
		list.Devices = append(list.Devices, entry)
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-cache")
	if json.MarshalWrite(w, list, jsontext.WithIndent("  ")) == nil {
		fmt.Fprintln(w)
	}
}
