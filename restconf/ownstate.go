package restconf

import (
	"sync"

	"github.com/yanggate/yanggate/internal/library"
	"github.com/yanggate/yanggate/internal/protodoc"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// ownStateCache keeps the library and restconf-state. They hold URLs, so there is
// a tree for each name under which clients know the server.
type ownStateCache struct {
	mu     sync.Mutex
	bySite map[string]tree.Node
}

// reachesOwnState reports whether a read of path needs [Handler.ownStateAt].
func reachesOwnState(path schema.Path) bool {
	if len(path) == 0 {
		return true
	}
	switch path[0].Node.Module.Name {
	case "ietf-yang-library", "ietf-constrained-yang-library", "ietf-restconf-monitoring", "ietf-subscribed-notifications":
		return true
	}
	return false
}

func (h *Handler) ownStateAt(siteURL string) (tree.Node, error) {
	const maxSites = 8 // the Host header is the client's to choose
	cache := &h.ownState
	cache.mu.Lock()
	defer cache.mu.Unlock()
	if root, found := cache.bySite[siteURL]; found {
		return root, nil
	}
	root, err := library.WithLocations(h.model, siteURL+modulesPath)
	if err == nil && h.options.UnifiedOnly {
		root, err = withoutDatastores(root)
	}
	if err != nil {
		return tree.Node{}, err
	}
	root = root.Merge(protodoc.Monitoring(h.model, h.capabilities(), siteURL+streamPath))
	if cache.bySite == nil || len(cache.bySite) == maxSites {
		cache.bySite = map[string]tree.Node{}
	}
	cache.bySite[siteURL] = root
	return root, nil
}

func withoutDatastores(root tree.Node) (tree.Node, error) {
	container := root.Schema().Child("ietf-yang-library:yang-library")
	if container == nil { // the revision of RFC 7895
		return root, nil
	}
	return root.Delete(schema.Path{{Node: container}, {Node: container.Child("datastore")}})
}

func (h *Handler) capabilities() []string {
	const prefix = "urn:ietf:params:restconf:capability:"
	names := append([]string{"depth", "fields", "filter", "replay", "with-defaults", "yang-patch"}, pagingParameters()...)
	if !h.options.UnifiedOnly {
		names = append(names, "with-operational-defaults", "with-origin")
	}
	basicMode := "explicit"
	if h.options.TrimsDefaults {
		basicMode = "trim"
	}
	uris := []string{prefix + "defaults:1.0?basic-mode=" + basicMode}
	for _, name := range names {
		uris = append(uris, prefix+name+":1.0")
	}
	return uris
}
