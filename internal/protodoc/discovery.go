package protodoc

import (
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// APIRoot returns the API resource (RFC 8040, Section 3.3).
func APIRoot(model *schema.Model) tree.Node {
	s := model.Structure("ietf-restconf", "restconf")
	return branch(s, branch(s.Child("data")), branch(s.Child("operations")),
		leaf(s, "yang-library-version", model.Module("ietf-yang-library").Revision))
}

// Monitoring returns a root that holds restconf-state (RFC 8040, Section 9), with
// the NETCONF stream at streamURL + "/json" and + "/xml".
func Monitoring(model *schema.Model, capabilities []string, streamURL string) tree.Node {
	state := model.Root.Child("ietf-restconf-monitoring:restconf-state")
	if state == nil {
		return tree.NewRoot(model)
	}
	offered, streams := state.Child("capabilities"), state.Child("streams")
	uris := make([]tree.Node, len(capabilities))
	for i, uri := range capabilities {
		uris[i] = leaf(offered, "capability", uri)
	}
	stream := streams.Child("stream")
	access := stream.Child("access")
	accessBy := func(encoding string) tree.Node {
		return branch(access, leaf(access, "encoding", encoding), leaf(access, "location", streamURL+"/"+encoding))
	}
	return branch(model.Root, branch(state,
		branch(offered, list(offered.Child("capability"), uris...)),
		branch(streams, list(stream, branch(stream,
			leaf(stream, "name", "NETCONF"),
			leaf(stream, "description", "All notifications"),
			leaf(stream, "replay-support", "true"),
			list(access, accessBy("json"), accessBy("xml")),
		))),
	))
}
