package coap

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/schema"
)

// link is one entry of /.well-known/core (RFC 6690).
type link struct {
	target       string
	resourceType string
	datastore    string // the SID of its identity, for a datastore
	// onRequest keeps a second name of a resource out of lists that have the first.
	onRequest bool
}

func (h *handler) describeResources() []link {
	unified := h.model.Module(errorModule).Identity("unified")
	return []link{
		{target: "/" + datastoreResource, resourceType: "core.c.ds", datastore: fmt.Sprint(unified.SID)},
		{target: "/" + streamResource, resourceType: "core.c.es"},
		// The draft registers core.c.es, but its Section 3 says core.c.ev.
		{target: "/" + streamResource, resourceType: "core.c.ev", onRequest: true},
		{target: "/" + datastoreResource + "/" + h.librarySegment, resourceType: "core.c.yl"},
		{target: "/" + reportResource, resourceType: "yanggate.report"},
	}
}

// sidSegment writes a SID in the digits of URL-safe base64, as in the draft's Section 5.1.
func sidSegment(sid schema.SID) string {
	const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
	if sid < 64 {
		return digits[sid : sid+1]
	}
	return sidSegment(sid/64) + sidSegment(sid%64)
}

func (h *handler) serveDiscovery(req *coapnet.Request) (coapnet.Response, error) {
	format := coapnet.FormatOf(linkFormat)
	switch {
	case req.Method != codes.GET:
		return coapnet.Response{}, notAllowed(req, "GET")
	case req.Accept.Present && req.Accept != format:
		return coapnet.Response{}, refuse(codes.NotAcceptable, "Accept is %d, but must be 40 (link format)", req.Accept.ID)
	}
	var listed []string
	for _, l := range h.links {
		excluded := slices.ContainsFunc(req.Query, func(filter string) bool { return !l.matches(filter) })
		if !excluded && (!l.onRequest || slices.Contains(req.Query, "rt="+l.resourceType)) {
			listed = append(listed, l.String())
		}
	}
	return coapnet.Response{Code: codes.Content, Format: format, Payload: []byte(strings.Join(listed, ","))}, nil
}

// matches applies one filter of RFC 6690, Section 4.1.
func (l link) matches(filter string) bool {
	name, pattern, _ := strings.Cut(filter, "=")
	value := map[string]string{"href": l.target, "rt": l.resourceType, "ds": l.datastore}[name]
	if prefix, wild := strings.CutSuffix(pattern, "*"); wild {
		return value != "" && strings.HasPrefix(value, prefix)
	}
	return value != "" && value == pattern
}

func (l link) String() string {
	text := fmt.Sprintf("<%s>;rt=%q", l.target, l.resourceType)
	if l.datastore != "" {
		text += ";ds=" + l.datastore
	}
	return text
}
