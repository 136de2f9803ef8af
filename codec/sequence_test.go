package codec_test

import (
	"cmp"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func TestIdentifiers(t *testing.T) {
	f := zoo(t)
	const known = `60300, 60203, [60203, "a", 1], [60207, "a", 1], [60209, "a", 1, 60002], [60202, "x"], 60301, [60215, "a", 1]`
	want := []string{
		"/zoo:motto", "/zoo:zoo/pen", penA1, penA1 + "/guest", penA1 + "/guest[kind='zoo:cat']/count",
		"/zoo:zoo/tag[.='x']", "/zoo:feed", penA1 + "/escaped",
	}
	ids, err := f.decoder(codec.CBORSID).Identifiers(parseDiag(t, `7, [8, "k", {}], `+known))
	if err != nil || len(ids) != 2+len(want) || ids[0].SID != 7 || ids[1].SID != 8 || ids[0].Path != nil || ids[1].Path != nil {
		t.Fatalf("Identifiers = %v, %v", ids, err)
	}
	var data []byte
	for i, id := range ids[2:] {
		if id.Path.String() != want[i] {
			t.Errorf("path = %s, want %s", id.Path, want[i])
		}
		data = must(codec.Encoder{}.AppendIdentifier(data, id.Path))
	}
	f.wantBytes(codec.CBOR, data, known)
	f.wantBytes(codec.CBOR, codec.AppendUnknown(nil, 7), `{7: null}`)

	for _, tc := range []refusal{
		{`"/zoo:motto"`, malformed, "/"},
		{`60300, x'82'`, malformed, "/"},
		{`[]`, malformed, "/"},
		{`60206`, tree.MissingElement, "/zoo:zoo/pen"},
		{`[60203, "a"]`, tree.MissingElement, "/zoo:zoo/pen"},
		{`[60203, "a", "b"]`, invalid, "/zoo:zoo/pen"},
		{`[60300, 1]`, invalid, "/zoo:motto"},
	} {
		_, err := f.decoder(codec.CBORSID).Identifiers(parseDiag(t, tc.input))
		f.wantRefusal(err, tc.tag, tc.path)
	}
}

func (f fixture) wantInstance(got codec.Instance, path, json string) {
	f.Helper()
	if got.Path.String() != path || got.Node.Exists() != (json != "") || got.Node.Exists() && got.Node.IsList() != got.Path.Last().IsWholeList() {
		f.Errorf("instance at %s, exists %t; want %s at %s", got.Path, got.Node.Exists(), json, path)
	} else if json != "" {
		f.wantEncoding(codec.JSON, got.Node, json)
	}
}

func TestInstances(t *testing.T) {
	const entry = `{"zoo:pen":[{"row":"a","number":1,"size":2}]}`
	f := zoo(t)
	for _, tc := range []struct{ input, path, json, written string }{
		{`{60300: "a"}`, "/zoo:motto", `{"zoo:motto":"a"}`, ""},
		{`{[60203, "a", 1]: null}`, penA1, "", ""},
		{`{60203: undefined}`, "/zoo:zoo/pen", "", `{60203: null}`},
		{`{60203: [{1: "a", 2: 1, 3: 2}]}`, "/zoo:zoo/pen", entry, ""},
		{`{60203: []}`, "/zoo:zoo/pen", `{"zoo:pen":[]}`, ""},
		{`{60203: {1: "a", 2: 1, 3: 2}}`, penA1, entry, `{[60203, "a", 1]: {1: "a", 2: 1, 3: 2}}`},
		{`{[60203, "a", 1]: [{3: 2}]}`, penA1, entry, `{[60203, "a", 1]: {1: "a", 2: 1, 3: 2}}`},
		{`{60202: "x"}`, "/zoo:zoo/tag[.='x']", `{"zoo:tag":["x"]}`, `{[60202, "x"]: "x"}`},
		{`{60217: null}`, "/zoo:zoo/manual", "", ""},
		{`{60217: [null]}`, "/zoo:zoo/manual", `{"zoo:manual":[null]}`, ""},
		{`{60301: null}`, "/zoo:feed", `{"zoo:input":{}}`, ""},
		{`{[60210, "a", 1]: {2: true}}`, penA1 + "/clean", `{"zoo:input":{"deep":true}}`, ""},
		{`{60306: {1: 5}}`, "/zoo:closing", `{"zoo:closing":{"in":5}}`, ""},
	} {
		instances, err := f.decoder(codec.CBORSID).Instances(parseDiag(t, `{60201: "first"}`+tc.input))
		if err != nil || len(instances) != 2 {
			t.Fatalf("%s: %d instances, %v", tc.input, len(instances), err)
		}
		f.wantInstance(instances[1], tc.path, tc.json)
		f.wantBytes(codec.CBOR, must(codec.Encoder{}.AppendInstance(nil, instances[1])), cmp.Or(tc.written, tc.input))
	}
	for _, tc := range []refusal{
		{`60300`, malformed, "/"},
		{`{7: 1}`, unknown, "/"},
		{`{60300: "a"} x'A1'`, malformed, "/"},
		{`{[60206, "a", 1]: 300}`, invalid, penA1 + "/size"},
		{`{[60206, "a"]: 3}`, tree.MissingElement, "/zoo:zoo/pen"},
		{`{[60203, "a", 1]: {1: "b"}}`, invalid, penA1},
		{`{60203: {3: 1}}`, tree.MissingElement, "/zoo:zoo/pen"},
		{`{60220: {1: 1}}`, invalid, "/zoo:zoo/visit"},
		{`{60217: [null, null]}`, invalid, "/zoo:zoo/manual"},
		{`{60301: {2: -1}}`, invalid, "/zoo:feed/input/grams"},
		{`{60302: {1: 1}}`, unknown, "/"},
		{`{60303: 1}`, unknown, "/"},
	} {
		_, err := f.decoder(codec.CBORSID).Instances(parseDiag(t, tc.input))
		f.wantRefusal(err, tc.tag, tc.path)
	}
}

func TestReplies(t *testing.T) {
	f := zoo(t)
	d := f.decoder(codec.CBORSID)
	for _, tc := range []struct{ path, input, json, written string }{
		{penA1, `{60203: {1: "a", 2: 1}}`, `{"zoo:pen":[{"row":"a","number":1}]}`, ""},
		{penA1 + "/size", `{[60206, "a", 1]: 2}`, `{"zoo:size":2}`, `{60206: 2}`},
		{"/zoo:zoo/tag", `{60202: "a"}`, `{"zoo:tag":["a"]}`, `{60202: ["a"]}`},
		{"/zoo:motto", `null`, "", `{60300: null}`},
		{"/zoo:zoo/manual", `{60217: null}`, `{"zoo:manual":[null]}`, ""},
		{"/zoo:zoo/manual", `{60217: undefined}`, "", ""},
		{"/zoo:feed", `{60301: {4: true}}`, `{"zoo:output":{"eaten":true}}`, ""},
	} {
		instances, err := d.Replies(parseDiag(t, tc.input), []schema.Path{f.path(tc.path)})
		if err != nil {
			t.Fatalf("%s: %v", tc.input, err)
		}
		f.wantInstance(instances[0], tc.path, tc.json)
		f.wantBytes(codec.CBOR, must(codec.Encoder{}.AppendReply(nil, instances[0])), cmp.Or(tc.written, tc.input))
	}
	for _, input := range []string{``, `{}`, `null, null`, `{60201: "a"}`, `{60300: "a", 60201: "b"}`} {
		_, err := d.Replies(parseDiag(t, input), []schema.Path{f.path("/zoo:motto")})
		f.wantRefusal(err, malformed, "/")
	}
}
