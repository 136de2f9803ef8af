package coap

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// errorOf reads an error container without the client or the codec.
func (f *fixture) errorOf(res coapnet.Response) (tags, node, message string) {
	f.Helper()
	var document map[int]map[int]cbor.RawMessage
	f.must(cbor.Unmarshal(res.Payload, &document))
	members := document[1024]
	for _, key := range []int{4, 1} {
		var sid schema.SID
		if cbor.Unmarshal(members[key], &sid) == nil {
			tags += " " + f.model.IdentityBySID(sid).Name
		}
	}
	node, _ = cbor.Diagnose(members[2])
	f.must(cbor.Unmarshal(members[3], &message))
	return strings.TrimSpace(tags), node, message
}

func TestErrorsOfSection6(t *testing.T) {
	f := newFixture(t, `{"example:server": [{"name": "myserver"}], "example:rules": {"low": 3}}`)
	f.handleReset()
	before := f.send(request("GET /c", ""), "2.05")
	for _, tc := range []struct{ line, payload, code, tags, node string }{
		{"iPATCH /c", `h'a119'`, "4.00", "operation-failed malformed-message", ""},
		{"iPATCH /c", `[2002, 1]`, "4.00", "operation-failed malformed-message", ""},
		{"FETCH /c", `"name"`, "4.00", "operation-failed malformed-message", ""},
		{"iPATCH /c", `{2010: [{1: 1, 2: "a"}, {1: 2, 2: "a"}]}`, "4.00", "operation-failed data-not-unique", "[2010, 2]"},
		{"iPATCH /c", `{2010: [{1: 1}, {1: 2}, {1: 3}]}`, "4.00", "operation-failed too-many-elements", "2010"},
		{"iPATCH /c", `{2020: {1: "p", 3: true}}`, "4.00", "operation-failed too-few-elements", "2022"},
		{"iPATCH /c", `{2001: "ok"}, {2003: 2}`, "4.00", "operation-failed must-violation", "2003"},
		{"iPATCH /c", `{2010: [{1: 1}, {1: 1}]}`, "4.00", "operation-failed duplicate", "[2010, 1]"},
		{"iPATCH /c", `{2002: "three"}`, "4.00", "invalid-value invalid-datatype", "2002"},
		{"iPATCH /c", `{2002: 256}`, "4.00", "invalid-value invalid-datatype", "2002"},
		{"iPATCH /r", `{[1544, "a"]: 2}`, "4.00", "invalid-value invalid-datatype", `[1544, "a"]`},
		{"iPATCH /c", `{1740: 2000}`, "4.00", "invalid-value not-in-range", "1740"},
		{"iPATCH /c", `{2001: "a"}`, "4.00", "invalid-value invalid-length", "2001"},
		{"iPATCH /c", `{2001: "AB"}`, "4.00", "invalid-value pattern-test-failed", "2001"},
		{"iPATCH /c", `{2020: {2: [1], 3: true}}`, "4.00", "missing-element", "2021"},
		{"iPATCH /c", `{2010: {2: "a"}}`, "4.00", "missing-element missing-key", "2010"},
		{"iPATCH /c", `{[60001, "myserver"]: null}`, "4.00", "missing-element missing-key", `[60001, "myserver"]`},
		{"POST /c", `{[60002, "myserver"]: {}}`, "4.00", "missing-element missing-input-parameter", `[60003, "myserver"]`},
		{"iPATCH /c", `{999: 1}`, "4.00", "unknown-element", ""},
		{"iPATCH /c", `{2006: 1}`, "4.00", "unknown-element", "2006"},
		{"iPATCH /c", `{2020: {1: "p", 2: [1], 3: true, 4: 1}}`, "4.00", "bad-element", "2024"},
		{"iPATCH /c", `{2005: "eth9"}`, "4.00", "data-missing instance-required", "2005"},
		{"iPATCH /c", `{2020: {1: "p", 2: [1]}}`, "4.00", "data-missing missing-choice", "2020"},
		{"POST /c", `{61000: null}, {61000: null}`, "4.00", "operation-failed malformed-message", ""},
		{"POST /s", `{2002: 1}`, "4.00", "invalid-value", "2002"},
		{"GET /c?c=x", "", "4.02", "operation-failed", ""},
		{"GET /c?d=a&d=t", "", "4.02", "operation-failed", ""},
		{"iPATCH /c?c=c", `{2002: 1}`, "4.02", "operation-failed", ""},
		{"GET /s?c=c", "", "4.02", "operation-failed", ""},
		{"GET /c/a7", "", "4.04", "operation-failed", ""},
		{"POST /c", `{[60002, "other"]: {1: "now"}}`, "4.04", "data-missing", `[60000, "other"]`},
		{"PATCH /c", "", "4.05", "operation-failed", ""},
		{"GET /r", "", "4.05", "operation-failed", ""},
		{"iPATCH /c", `{1723: "now"}`, "4.05", "invalid-value", "1723"},
		{"iPATCH /r", `{2002: 1}`, "4.05", "invalid-value", "2002"},
		{"iPATCH /c", `{61000: null}`, "4.05", "operation-failed", "61000"},
		{"POST /c", `{2002: 1}`, "4.05", "operation-failed", "2002"},
		{"FETCH /c", strings.Repeat("1,", maxIdentifiers+1), "4.13", "operation-failed", ""},
		{"POST /c", `{61000: null}`, "5.01", "operation-failed", "61000"},
	} {
		res := f.handler.ServeCoAP(t.Context(), request(tc.line, tc.payload))
		if tags, node, _ := f.errorOf(res); codeName(res.Code) != tc.code || tags != tc.tags || node != tc.node {
			t.Errorf("%s %.60s = %s (%s), want %s %s at %s", tc.line, tc.payload, show(res), tags, tc.code, tc.tags, tc.node)
		}
	}
	f.send(document("iPATCH /c", 60, notation(`{2002: 1}`)), "4.15")
	f.send(document("FETCH /c", 142, notation(`2002`)), "4.15")
	f.send(accepting(142, request("GET /c", "")), "4.06")
	if after := f.send(request("GET /c", ""), "2.05"); string(after.Payload) != string(before.Payload) {
		t.Error("a refused request changed the datastore")
	}
}

func TestHandlerFailuresKeepTheirMeaning(t *testing.T) {
	f := newFixture(t, "{}")
	client, reboot := f.connect(), f.path("example:reboot")
	for _, tc := range []struct {
		cause error
		code  string
		tag   tree.Tag
		kind  error
	}{
		{errors.New("bad \x00\x1b\xff" + strings.Repeat("é", 2000)), "5.00", tree.OperationFailed, datastore.ErrUpstream},
		{fmt.Errorf("webhook: %w", datastore.ErrUpstream), "5.02", tree.OperationFailed, datastore.ErrUpstream},
		{fmt.Errorf("busy: %w", datastore.ErrUnavailable), "5.03", tree.ResourceDenied, datastore.ErrUnavailable},
		{fmt.Errorf("webhook: %w", datastore.ErrTimeout), "5.04", tree.OperationFailed, datastore.ErrTimeout},
		{tree.Errorf(tree.AccessDenied, nil, "no"), "4.01", tree.AccessDenied, nil},
		{tree.Errorf(tree.InUse, nil, "busy"), "4.09", tree.InUse, nil},
		{tree.Errorf(tree.DataExists, nil, "there"), "4.09", tree.DataExists, nil},
	} {
		f.must(f.store.Handle(reboot.Last().Node, func(context.Context, datastore.Call) (tree.Node, error) { return tree.Node{}, tc.cause }))
		_, err := client.Call(t.Context(), reboot, tree.Node{})
		response, ok := errors.AsType[*ResponseError](err)
		if !ok || response.Code != tc.code || tree.AsErrors(err)[0].Tag != tc.tag || response.kind != tc.kind || len(response.Message) > 1000 { //nolint:errorlint // nil must match too
			t.Errorf("%.40q arrives as %s: %.80v, want %s %s", tc.cause, tree.AsErrors(err)[0].Tag, err, tc.code, tc.tag)
		}
	}
}

func TestModulesOwnAppTagReachesTheClient(t *testing.T) {
	f := newFixture(t, "{}")
	if tags, _, message := f.errorOf(f.send(request("iPATCH /c", `{2004: 1}`), "4.00")); tags != "operation-failed must-violation" || !strings.HasSuffix(message, "odd-number") {
		t.Errorf("error = %s: %s", tags, message)
	}
	odd := f.leaf("example:rules/even", "1")
	got := tree.AsErrors(f.connect().Patch(t.Context(), nil, odd))[0]
	if got.Tag != tree.OperationFailed || got.AppTag != "odd-number" || !got.Path.Equal(odd.Path) {
		t.Errorf("error = %s, %s: %v", got.Tag, got.AppTag, got)
	}
}

func TestMissingSIDs(t *testing.T) {
	f := newFixture(t, `{"unnumbered:size": 1}`)
	_, node, message := f.errorOf(f.send(request("GET /c", ""), "4.06"))
	if node != "" || !strings.Contains(message, "unnumbered") || !strings.Contains(message, "gateway sid generate") {
		t.Errorf("error at %q: %s", node, message)
	}
	f.expect(accepting(340, request("GET /c?c=c", "")), "2.05", `{"unnumbered:size": 1}`)

	tags, node, message := f.errorOf(f.send(accepting(140, document("iPATCH /c", 50, []byte(`{"unnumbered:size": 10}`))), "4.00"))
	if tags != "invalid-value not-in-range" || node != "" || !strings.Contains(message, "/unnumbered:size") {
		t.Errorf("error = %s at %q: %s", tags, node, message)
	}
}

func TestErrorsComeInTheRequestsFormat(t *testing.T) {
	f := newFixture(t, "{}")
	container := f.model.Structure(errorModule, "error")
	for id, payload := range map[uint16][]byte{50: []byte(`{"unnumbered:size": 10}`), 341: notation(`{"unnumbered:size": 10}`)} {
		res := f.send(document("PUT /c", id, payload), "4.00")
		format, _ := documentFormat(res.Format)
		got, err := codec.Decoder{Model: f.model, Format: format}.Node(res.Payload, schema.Path{{Node: container}})
		if place := got.Child(container.Child("error-data-node")).Value().String(); err != nil || res.Format.ID != id || place != "/unnumbered:size" {
			t.Errorf("format %d: %s in format %d: %v", id, show(res), res.Format.ID, err)
		}
	}
}
