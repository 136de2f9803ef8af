package openapi

import (
	"math"

	"github.com/yanggate/yanggate/schema"
)

// This file has what RESTCONF fixes, whatever the model.

const (
	jsonType      = "application/yang-data+json"
	yangPatchType = "application/yang-patch+json"
)

func (b *builder) addSharedParts() {
	count := func(least int64) *shape { return &shape{Type: "integer", Minimum: &least} }
	text := &shape{Type: "string"}
	for _, p := range []parameter{
		{Name: "content", Description: "Configuration, state or both.", Schema: oneOfWords("all", "config", "nonconfig")},
		{Name: "depth", Description: "How many levels to return; the target is the first.", Schema: count(1)},
		{Name: "fields", Description: "The descendants to return, such as `name;radio(channel)`.", Schema: text},
		{Name: "with-defaults", Description: "How to report default values.", Schema: oneOfWords("explicit", "trim", "report-all", "report-all-tagged")},
		{Name: "limit", Description: "The most entries to return. The Link header has the next page.", Schema: count(1)},
		{Name: "offset", Description: "How many entries to skip.", Schema: count(0)},
		{Name: "cursor", Description: "The entry to start at, from an earlier page.", Schema: text},
		{Name: "direction", Description: "The order of the entries.", Schema: oneOfWords("forwards", "backwards")},
		{Name: "insert", Description: "Where an entry goes in a list that the user orders.", Schema: oneOfWords("first", "last", "before", "after")},
		{Name: "point", Description: "The path of the entry that before and after refer to.", Schema: text},
		{Name: "filter", Description: "An XPath expression that a notification must match.", Schema: text},
		{Name: "start-time", Description: "Replays the notifications since then.", Schema: &shape{Type: "string", Format: "date-time"}},
		{Name: "stop-time", Description: "Ends the stream then.", Schema: &shape{Type: "string", Format: "date-time"}},
	} {
		p.In = "query"
		b.doc.Components.Parameters.add(p.Name, p)
	}
	failure := &shape{AnyOf: []*shape{b.structure("ietf-restconf", "errors"), b.patchStatus()}}
	b.doc.Components.Responses = ordered[response]{
		{"201", response{Description: "Created.", Headers: map[string]parameter{"Location": {Description: "After POST, the new resource.", Schema: text}}}},
		{"204", response{Description: "Done."}},
		{"304", response{Description: "Not changed since If-None-Match or If-Modified-Since."}},
		{"default", response{Content: content{jsonType: {failure}}, Description: "Refused, and nothing has changed. " +
			"400: a bad request or value. 401: no valid credentials. 403: access denied. 404: no such resource. " +
			"409: it exists already, or a reference is broken. 412: a constraint or If-Match does not hold. " +
			"501: the operation has no handler. 502, 504: a device or webhook failed or was silent."}},
	}
}

// structure describes a document of the protocol's own.
func (b *builder) structure(module, name string) *shape {
	top := b.model.Structure(module, name)
	return b.share(top.QName+".document", object(top.QName, b.instanceShape(top, math.MaxInt)))
}

func (b *builder) patchStatus() *shape { return b.structure("ietf-yang-patch", "yang-patch-status") }

func shared(parameters ...string) []parameter {
	refs := make([]parameter, len(parameters))
	for i, name := range parameters {
		refs[i].Ref = "#/components/parameters/" + name
	}
	return refs
}

func readParameters(n *schema.Node, wholeList bool) []parameter {
	parameters := shared("with-defaults")
	if len(n.Children) > 0 {
		parameters = shared("content", "depth", "fields", "with-defaults")
	}
	if wholeList {
		parameters = append(parameters, shared("limit", "offset", "direction")...)
	}
	if wholeList && n.Keyed() {
		parameters = append(parameters, shared("cursor")...)
	}
	return parameters
}

func jsonBody(s *shape) *requestBody {
	return &requestBody{Required: true, Content: content{jsonType: {s}}}
}

func jsonReply(s *shape) *response {
	return &response{Description: "OK.", Content: content{jsonType: {s}}}
}

// replies lists ok, which may be nil, the shared responses for statuses, and errors.
func replies(ok *response, statuses ...string) ordered[response] {
	var all ordered[response]
	if ok != nil {
		all.add("200", *ok)
	}
	for _, status := range append(statuses, "default") {
		all.add(status, response{Ref: "#/components/responses/" + status})
	}
	return all
}

// allowYANGPatch adds RFC 8072 to a PATCH.
func (b *builder) allowYANGPatch(patch *operation) {
	patch.RequestBody.Content[yangPatchType] = media{b.structure("ietf-yang-patch", "yang-patch")}
	patch.Responses = replies(jsonReply(b.patchStatus()), "204")
}

func (b *builder) protocolOperation(id, summary string) *operation {
	return &operation{ID: b.operationIDs.claim(id), Summary: summary, Tags: b.tag("RESTCONF", "The datastore as a whole, and events.")}
}

func (b *builder) addDatastore() {
	root := b.model.Root
	body := b.share("datastore", object("ietf-restconf:data", new(b.objectShape(root, 1))))
	item := &pathItem{
		Get:   b.protocolOperation("read_datastore", "Read all data"),
		Post:  b.creation(b.protocolOperation("create_in_datastore", "Create a top-level node"), root),
		Put:   b.protocolOperation("replace_datastore", "Replace all configuration"),
		Patch: b.protocolOperation("update_datastore", "Update the configuration"),
	}
	item.Get.Parameters, item.Get.Responses = readParameters(root, false), replies(jsonReply(body), "304")
	item.Put.RequestBody, item.Put.Responses = jsonBody(body), replies(nil, "201", "204")
	item.Patch.RequestBody = jsonBody(body)
	b.allowYANGPatch(item.Patch)
	b.doc.Paths.add(dataPath, item)
}

func (b *builder) addEventStream() {
	get := b.protocolOperation("read_events", "Receive notifications as Server-Sent Events")
	get.Parameters = shared("filter", "start-time", "stop-time")
	get.Responses = replies(&response{Description: "Each event's data is a notification.", Content: content{"text/event-stream": {&shape{Type: "string"}}}})
	b.doc.Paths.add("/restconf/streams/NETCONF/json", &pathItem{Get: get})
}

func (b *builder) addReporting() {
	state := b.protocolOperation("report_state", "Report state")
	state.RequestBody = jsonBody(object("ietf-restconf:data", &shape{Type: "object", Description: "State, and the keys that lead to it."}))
	state.Responses = replies(nil, "204")
	b.doc.Paths.add("/report/data", &pathItem{Patch: state, Description: "Every path below /restconf/data that has state is also below this one."})

	event := &shape{Type: "object", Properties: ordered[*shape]{{"eventTime", &shape{Type: "string", Format: "date-time"}}}}
	for _, n := range b.model.Root.Operations {
		if n.Kind == schema.Notification && !n.Module.Builtin {
			event.Properties.add(n.QName, b.instanceShape(n, math.MaxInt))
		}
	}
	post := b.protocolOperation("report_event", "Report a notification")
	post.RequestBody, post.Responses = jsonBody(b.share("notification", object("ietf-restconf:notification", event))), replies(nil, "204")
	b.doc.Paths.add("/report/events", &pathItem{Post: post})
}
