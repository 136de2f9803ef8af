package codec_test

import (
	"fmt"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/tree"
)

const (
	extra = "/zoo:zoo/extra"
	blob  = "/zoo:zoo/blob"
)

func TestAnydataWithAModel(t *testing.T) {
	const json = `{"zoo:extra":{"zoo:motto":"a","zoo:closing":{"in":5},"zoo:types":{"enum":"low"}}}`
	f := zoo(t)
	f.wantBothWays(codec.CBORSID, extra, json, `{60223: {77: "a", 83: {1: 5}, -123: {14: -2}}}`)
	f.wantBothWays(codec.XML, extra, json,
		`<extra xmlns="urn:test:zoo"><motto>a</motto><closing><in>5</in></closing><types><enum>low</enum></types></extra>`)
	f.wantEncoding(codec.JSON, f.decode(codec.CBOR, extra, `{60223: {-21: ["a"]}}`), `{"zoo:extra":{"zoo:tag":["a"]}}`)
}

func TestNamesakesInAnydataStayOpaque(t *testing.T) {
	f := fixture{t, testmodel.Parse(t,
		`module m { yang-version 1.1; namespace "urn:m"; prefix m; anydata any; leaf a { type int8; } container c { leaf a { type int8; } } }`,
		`{"ietf-sid-file:sid-file": {"module-name": "m", "item": [
			{"namespace": "data", "identifier": "/m:any", "sid": "60001"}, {"namespace": "data", "identifier": "/m:a", "sid": "60002"},
			{"namespace": "data", "identifier": "/m:c", "sid": "60003"}, {"namespace": "data", "identifier": "/m:c/a", "sid": "60004"}]}}`)}
	f.wantEncoding(codec.JSON, f.decode(codec.CBORSID, "", `{60001: {3: 2}}`), `{"m:any":{"m:a":2}}`)
	const both = `{60001: {1: 1, 3: 2}}`
	root := f.decode(codec.CBORSID, "", both)
	f.wantEncoding(codec.CBORSID, root, both)
	f.wantUnwritable(codec.JSON, root, "key")
}

func TestOpaqueJSONAndCBORConvert(t *testing.T) {
	f := zoo(t)
	f.wantBothWays(codec.CBORName, extra, `{"zoo:extra":{"m:a":{"b":[null],"c":[1,2]},"zoo:motto":7}}`,
		`{"zoo:extra": {"m:a": {"b": null, "c": [1, 2]}, "zoo:motto": 7}}`)
	f.wantBothWays(codec.CBORSID, blob, `{"zoo:blob":{"":[null,-1,18446744073709551615,0.1,2.0,"\u0001"]}}`,
		`{60224: {"": [null, -1, 18446744073709551615, 0.1, x'FA40000000', "\x01"]}}`)
	f.wantEncoding(codec.JSON, f.decode(codec.CBOR, blob, `{60224: [_ x'F93E00']}`), `{"zoo:blob":[1.5]}`)

	annotated := `{"zoo:extra":{"@":{"zoo:weight":1},"m:a":1}}`
	node := f.decode(codec.JSON, extra, `{"zoo:extra": {"m:a": 1, "@": {"zoo:weight": 1}}}`)
	if f.wantEncoding(codec.JSON, node, annotated); len(node.Annotations()) != 1 {
		t.Errorf("annotations = %v, want one", node.Annotations())
	}
}

func TestOpaqueIsNeverDropped(t *testing.T) {
	f := zoo(t)
	for _, tc := range []struct {
		from, to             codec.Format
		path, input, mention string
	}{
		{codec.CBOR, codec.JSON, blob, `{60224: h'00'}`, "byte string"},
		{codec.CBOR, codec.JSON, blob, `{60224: [1(0)]}`, "tag 1"},
		{codec.CBOR, codec.JSON, blob, `{60224: {1: 2}}`, "key"},
		{codec.CBOR, codec.JSON, blob, `{60224: {"a": 1, "a": 2}}`, "key"},
		{codec.CBOR, codec.JSON, blob, `{60224: undefined}`, "undefined"},
		{codec.CBOR, codec.JSON, blob, `{60224: x'F97E00'}`, "floating"},
		{codec.CBOR, codec.JSON, extra, `{60223: {9000: 1}}`, "key"},
		{codec.CBOR, codec.CBORName, extra, `{60223: {9000: 1}}`, "id=name"},
		{codec.CBOR, codec.CBORSID, extra, `{60223: {9000: {"a": 1}}}`, "id=sid"},
		{codec.CBOR, codec.XML, blob, `{60224: 1}`, "CBOR"},
		{codec.JSON, codec.CBOR, blob, `{"blob":0.12345678901234567890123}`, "0.123"},
		{codec.JSON, codec.CBOR, blob, `{"blob":1e-999}`, "1e-999"},
		{codec.JSON, codec.CBOR, extra, `{"extra":{"m:a":1,"@m:a":{"m:b":1}}}`, "annotations"},
		{codec.JSON, codec.CBORSID, extra, `{"extra":{"m:a":1}}`, "names"},
		{codec.JSON, codec.XML, extra, `{"extra":{"m:a":1}}`, "JSON"},
		{codec.XML, codec.JSON, blob, `<blob><a/></blob>`, "XML"},
	} {
		f.wantUnwritable(tc.to, f.decode(tc.from, tc.path, tc.input), tc.mention)
	}
}

func TestOpaqueDeltasKeepTheirMeaning(t *testing.T) {
	f := zoo(t)
	for _, input := range []string{`{60223: {9000: {1: 2}}}`, `{"zoo:extra": {69223: {1: 2}}}`, `{60223: {_ 47(69223): {1: 2}}}`} {
		f.wantEncoding(codec.CBORSID, f.decode(codec.CBOR, extra, input), `{60223: {9000: {1: 2}}}`)
	}
}

func TestOpaqueXMLStandsAlone(t *testing.T) {
	f := zoo(t)
	root := f.decode(codec.XML, "", `<z:zoo xmlns:z="urn:test:zoo" xmlns:a="urn:a" xmlns:b="urn:b" xmlns:unused="urn:c">`+
		`<z:blob>one &amp; <a:p k="v">b:name</a:p><!-- c --><q xmlns:a="urn:inner"><a:r/></q></z:blob></z:zoo>`)
	const want = `<zoo xmlns="urn:test:zoo"><blob>one &amp; <a:p xmlns="" xmlns:a="urn:a" xmlns:b="urn:b" k="v">b:name</a:p>` +
		`<!-- c --><q xmlns="" xmlns:a="urn:inner"><a:r/></q></blob></zoo>`
	f.wantEncoding(codec.XML, root, want)
	f.wantRoundTrip(codec.Encoder{Format: codec.XML, Indent: true}, nil, root)
}

func TestContentOfAPatchValue(t *testing.T) {
	const entry = `{"zoo:guest":[{"kind":"zoo-vet:dog","count":2}]}`
	f := zoo(t)
	patch, target := f.path("ietf-yang-patch:yang-patch"), f.path(penA1+"/guest[kind='zoo-vet:dog']")
	edits := patch[0].Node.Child("edit")
	value := edits.Child("value")
	for format, input := range map[codec.Format]string{
		codec.JSON: `{"ietf-yang-patch:yang-patch":{"edit":[{"value":` + entry + `,"edit-id":"1"}]}}`,
		codec.XML: `<yang-patch xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch" xmlns:v="urn:test:zoo-vet"><edit><edit-id>1</edit-id>` +
			`<value> <guest xmlns="urn:test:zoo"><kind>v:dog</kind><count>2</count></guest> </value></edit></yang-patch>`,
		codec.CBOR: fmt.Sprintf(`{%d: {"edit": [{"edit-id": "1", %d: {%d: [{1: 59001, 2: 2}]}}]}}`, patch[0].Node.SID, value.SID, 60207-int(value.SID)),
	} {
		d := f.decoder(format)
		anydata := must(d.Node(f.bytes(format, input), patch)).Child(edits).EntryAt(0).Child(value)
		node, err := d.Content(anydata, target)
		if err != nil {
			t.Fatalf("%s: %v", format, err)
		}
		f.wantEncoding(codec.JSON, node, entry)
		_, err = d.Content(anydata, f.path(penA1+"/guest[kind='cat']"))
		f.wantRefusal(err, invalid, penA1+"/guest[kind='zoo:cat']")
	}
}

func TestContentOfAnydataWithChildren(t *testing.T) {
	f := zoo(t)
	tags := f.decode(codec.JSON, "/zoo:zoo/tag", `{"tag":["a"]}`)
	anydata := must(tree.NewBranch(f.path(extra).Last().Node, tags))
	for _, format := range formats() {
		if entry, err := f.decoder(format).Content(anydata, f.path("/zoo:zoo/tag[.='a']")); err != nil || entry != tags.EntryAt(0) {
			t.Errorf("%s: another node, or %v", format, err)
		}
	}
}
