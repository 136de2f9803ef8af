package restconf

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/schema"
)

// store says through which resource data is reached.
type store uint8

const (
	running store = iota // the first three are those of RFC 8527, Section 3.1
	intended
	operational
	unified  // /restconf/data
	reported // /report/data
)

// resource is a datastore, or a node in it.
type resource struct {
	store store
	path  schema.Path
	node  *schema.Node // where path leads
}

func (res resource) isWholeList() bool { return len(res.path) > 0 && res.path.Last().IsWholeList() }

// methods returns what the resource allows, and words for it in a refusal.
func (res resource) methods() (methods, string) {
	switch kind := res.node.Kind; {
	case kind == schema.Action:
		return postMethods, "an action"
	case res.store == reported:
		return reportMethods, "reported state, which is read below /restconf/data"
	case res.store == intended || res.store == operational:
		return readMethods, "a read-only datastore"
	case res.node.State:
		return readMethods, "state (config false)"
	case res.isWholeList(): // RFC 8040, Section 4.7
		return listMethods, "a whole list (POST an entry to its parent, and DELETE one by its keys)"
	case kind == schema.Root || kind == schema.Container || kind == schema.List:
		return branchMethods, "configuration"
	}
	return leafMethods, "a node without children"
}

func (x *exchange) unifiedData() error { return x.data(unified) }

func (x *exchange) nmdaData() error {
	escaped, rest, _ := strings.Cut(strings.TrimPrefix(x.rest, "/"), "/")
	name, _ := url.PathUnescape(escaped) // net/http has refused broken escapes
	names := []string{running: "ietf-datastores:running", intended: "ietf-datastores:intended", operational: "ietf-datastores:operational"}
	for i := range names {
		if names[i] == name {
			x.base, x.rest = x.base+"/"+name, "/"+rest
			return x.data(store(i))
		}
	}
	return refuse(http.StatusNotFound, "there is no datastore %.100q%s", name, suggest.Choices(name, names))
}

// data serves a datastore resource and everything below it.
func (x *exchange) data(store store) error {
	res, err := x.resolve(store)
	if err != nil {
		return err
	}
	if admitted, err := x.admit(res.methods()); !admitted {
		return err
	}
	switch x.r.Method {
	case http.MethodGet, http.MethodHead:
		return x.read(res)
	case http.MethodPut:
		return x.replace(res)
	case http.MethodPatch:
		if x.isYANGPatch() {
			return x.yangPatch(res)
		}
		return x.merge(res)
	case http.MethodDelete:
		return x.delete(res)
	}
	if res.node.Kind == schema.Action {
		return x.invoke(res.path)
	}
	return x.create(res)
}

func (x *exchange) resolve(store store) (resource, error) {
	path, err := apipath.Parse(x.model, nil, x.rest)
	if err != nil {
		return resource{}, err
	}
	node := path.Target(x.model)
	switch {
	case node.Kind == schema.RPC:
		err = refuse(http.StatusBadRequest, "rpc %s is not data; POST to %s/operations/%s", node.Name, x.options.Prefix+apiPath, node.QName)
	case node.Kind == schema.Notification:
		err = refuse(http.StatusBadRequest, "notification %s is not data; it is delivered at %s", node.Name, x.options.Prefix+streamPath)
	case node.Kind == schema.Action && store != unified && store != operational: // RFC 8527, Section 3.1
		err = refuse(http.StatusBadRequest, "action %s can be invoked only below %s/data and in the operational datastore",
			node.Name, x.options.Prefix+apiPath)
	}
	return resource{store, path, node}, err
}
