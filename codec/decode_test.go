package codec_test

import (
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Each is a form that we never write, of the data that json has.
func TestOtherSpellings(t *testing.T) {
	f := zoo(t)
	types := func(members string) string { return `{"zoo:types":{` + members + `}}` }
	inTypes := func(content string) string { return `<types xmlns="urn:test:zoo">` + content + `</types>` }
	for _, tc := range []struct {
		format      codec.Format
		input, json string
	}{
		{codec.JSON, "\uFEFF {\r\n\t\"zoo:motto\" : \"\\u00e9\\/\\ud83d\\ude00\" } ", `{"zoo:motto":"é/😀"}`},
		{codec.JSON, `{"ietf-restconf:data":{"zoo:motto":"a"}}`, `{"zoo:motto":"a"}`},
		{codec.JSON, types(`"i8":-0.0`), types(`"i8":0`)},
		{codec.JSON, types(`"id":"cat","empty":[ null ],"i64":"+07","dec":"1","i8":-0`), types(`"i8":0,"i64":"7","dec":"1.0","empty":[null],"id":"zoo:cat"`)},
		{codec.JSON, `{"zoo:zoo":{"pen":[],"tag":[]}}`, `{"zoo:zoo":{}}`},
		{codec.CBOR, `55799({_ 60200: {_ 2: [_ x'7F61616162FF']}})`, `{"zoo:zoo":{"tag":["ab"]}}`},
		{codec.CBOR, `{"zoo:zoo": {60203: [{"row": "a", 47(60205): x'1B0000000000000001', -1201: {1: 60}}]}}`,
			`{"zoo:zoo":{"pen":[{"row":"a","number":1,"zoo-vet:health":{"pulse":60}}]}}`},
		{codec.CBOR, `{60100: {9: 4([2, -3]), 10: 4([-20, 2(h'056BC75E2D63100000')])}}`, types(`"dec":"-300.0","tiny":"1.0"`)},
		{codec.CBOR, `{60100: {9: 4([_ -5, 257000]), 10: 4([9999999, 0])}}`, types(`"dec":"2.57","tiny":"0.0"`)},
		{codec.CBOR, `{60100: {9: 4([-2, 3(h'63')]), 10: 4([-18, -9223372036854775808])}}`, types(`"dec":"-1.0","tiny":"-9.223372036854775808"`)},
		{codec.CBOR, `{60100: {15: h'01020000', 23: [[1, h'0200', 5, h'40'], h'']}}`, types(`"bits":"a b","sets":["b c",""]`)},
		{codec.CBOR, `{60100: {16: x'5F41614162FF', 18: "cat", 19: [_ 60300]}}`, types(`"bin":"YWI=","id":"zoo:cat","path":"/zoo:motto"`)},
		{codec.XML, `<?xml version="1.0" encoding="us-ascii"?><!-- a --><q:motto xmlns:q="urn:test:zoo">a<!-- b --><![CDATA[<]]>&#98;</q:motto>`, `{"zoo:motto":"a<b"}`},
		{codec.XML, inTypes("<i8>\n 7 </i8><str> a </str><bin>YW\n I=</bin><empty> </empty><id>cat</id>"), types(`"i8":7,"str":" a ","bin":"YWI=","empty":[null],"id":"zoo:cat"`)},
		{codec.XML, `<z:types xmlns:z="urn:test:zoo" xmlns="urn:test:zoo-vet"><z:id>dog</z:id><z:path>/z:motto</z:path></z:types>`, types(`"id":"zoo-vet:dog","path":"/zoo:motto"`)},
		{codec.XML, `<zoo xmlns="urn:test:zoo"><tag>b</tag><reading>1</reading><name>n</name><tag>a</tag><reading>1</reading></zoo>`, `{"zoo:zoo":{"name":"n","tag":["b","a"],"reading":[1,1]}}`},
	} {
		f.wantEncoding(codec.JSON, f.decode(tc.format, "", tc.input), tc.json)
	}
}

func TestUnionsResolveByKind(t *testing.T) {
	f := zoo(t)
	for _, tc := range []struct {
		kind       schema.TypeKind
		json, cbor string
	}{
		{schema.Int8, `7`, `7`},
		{schema.Int64, `"700"`, `700`},
		{schema.Decimal64, `"0.5"`, `4([-1, 5])`},
		{schema.Boolean, `true`, `true`},
		{schema.Enumeration, `"none"`, `44("none")`},
		{schema.Identityref, `"zoo:cat"`, `45(60002)`},
		{schema.InstanceIdentifier, `"/zoo:zoo/tag[.='a']"`, `46([60202, "a"])`},
		{schema.Empty, `[null]`, `null`},
		{schema.Bits, `"a d"`, `43("a d")`},
		{schema.Binary, `"YWJj"`, `h'616263'`},
		{schema.String, `"true!"`, `"true!"`},
	} {
		json := `{"zoo:ref":` + tc.json + `}`
		f.wantBothWays(codec.CBORSID, "/zoo:types/ref", json, `{60120: `+tc.cbor+`}`)
		if got := f.decode(codec.JSON, "/zoo:types/ref", json).Value().Type().Kind; got != tc.kind {
			t.Errorf("%s is a %s, want %s", tc.json, got, tc.kind)
		}
	}
}

func TestLenient(t *testing.T) {
	f := zoo(t)
	d := codec.Decoder{Model: f.model, Lenient: true}
	root, err := d.Node([]byte(`{"zoo:types":{"zoo:i8":"-3","u64":18446744073709551615,"dec":2.5,"empty":{}}}`), nil)
	if err != nil {
		t.Fatal(err)
	}
	f.wantEncoding(codec.JSON, root, `{"zoo:types":{"i8":-3,"u64":"18446744073709551615","dec":"2.5","empty":[null]}}`)
	for leaf, values := range map[string][]string{"mix": {`700`, `{}`, `0.5`}, "str": {`1`}, "bool": {`"true"`}} {
		for _, value := range values {
			_, err := d.Node([]byte(`{"zoo:types":{"`+leaf+`":`+value+`}}`), nil)
			f.wantRefusal(err, invalid, "/zoo:types/"+leaf)
		}
	}
}

func TestNodeAtPath(t *testing.T) {
	const entry = `{"zoo:pen":[{"row":"a","number":1}]}`
	f := zoo(t)
	for _, tc := range []struct {
		format            codec.Format
		path, input, json string
	}{
		{codec.JSON, penA1, `{"pen":{"row":"a","number":1}}`, entry},
		{codec.CBORSID, penA1, `{60203: {1: "a", 2: 1}}`, entry},
		{codec.XML, penA1, `<pen><row>a</row><number>1</number></pen>`, entry},
		{codec.XML, "/zoo:zoo/tag", `<tag>a</tag><tag>b</tag>`, `{"zoo:tag":["a","b"]}`},
		{codec.XML, "/zoo:zoo/tag", `<xml-list/>`, `{"zoo:tag":[]}`},
		{codec.JSON, "/zoo:zoo/tag[.='a']", `{"zoo:tag":"a"}`, `{"zoo:tag":["a"]}`},
		{codec.JSON, "/zoo:zoo/name", `{"@name":{"zoo:weight":1},"name":"a"}`, `{"zoo:name":"a","@zoo:name":{"zoo:weight":1}}`},
	} {
		f.wantEncoding(codec.JSON, f.decode(tc.format, tc.path, tc.input), tc.json)
	}
	for _, tc := range []refusal{
		{`{}`, malformed, "/zoo:zoo"},
		{`{"zoo:tag":["a"]}`, unknown, "/zoo:zoo"},
		{`{"zoo-vet:pen":[]}`, unknown, "/zoo:zoo"},
		{`{"pen":{"row":"a","number":1},"name":"a"}`, unknown, "/zoo:zoo"},
		{`{"pen":{"row":"a","number":1},"zoo:pen":[]}`, malformed, "/zoo:zoo/pen"},
		{`{"pen":[]}`, invalid, "/zoo:zoo/pen"},
		{`{"pen":[{"row":"a","number":1},{"row":"a","number":2}]}`, invalid, "/zoo:zoo/pen"},
		{`{"pen":{"row":"a","number":2}}`, invalid, penA1},
		{`{"pen":{"size":300,"row":"a","number":1}}`, invalid, penA1 + "/size"},
		{`{"pen":{"size":3}}`, tree.MissingElement, "/zoo:zoo/pen"},
	} {
		_, err := f.decoder(codec.JSON).Node([]byte(tc.input), f.path(penA1))
		f.wantRefusal(err, tc.tag, tc.path)
	}
}

func TestPatchTakesKeysFromThePath(t *testing.T) {
	f := zoo(t)
	for format, input := range map[codec.Format]string{
		codec.JSON: `{"zoo:pen":[{"size":3,"row":"a"}]}`, codec.XML: `<pen xmlns="urn:test:zoo"><size>3</size></pen>`, codec.CBOR: `{60203: [{3: 3}]}`,
	} {
		node, err := f.decoder(format).Patch(f.bytes(format, input), f.path(penA1))
		if err != nil {
			t.Fatal(err)
		}
		f.wantEncoding(codec.JSON, node, `{"zoo:pen":[{"row":"a","number":1,"size":3}]}`)
	}
	for input, path := range map[string]string{
		`{"pen":{"size":-1}}`: penA1 + "/size", `{"pen":{"row":"b"}}`: penA1, `{"pen":{"number":"x"}}`: penA1 + "/number",
	} {
		_, err := f.decoder(codec.JSON).Patch([]byte(input), f.path(penA1))
		f.wantRefusal(err, invalid, path)
	}
}

func TestChild(t *testing.T) {
	const guest = `{"zoo:guest":[{"kind":"zoo:cat"}]}`
	f := zoo(t)
	for _, tc := range []struct {
		format              codec.Format
		parent, input, json string
	}{
		{codec.JSON, penA1, guest, guest},
		{codec.JSON, penA1, `{"guest":{"kind":"cat"}}`, guest},
		{codec.JSON, penA1, `{"health":{}}`, `{"zoo-vet:health":{}}`},
		{codec.JSON, penA1, `{"size":3}`, `{"zoo:size":3}`},
		{codec.JSON, "", `{"@motto":{"zoo:weight":1},"motto":"a"}`, `{"zoo:motto":"a","@zoo:motto":{"zoo:weight":1}}`},
		{codec.CBORSID, penA1, `{60207: [{1: 60002}]}`, guest},
		{codec.XML, penA1, `<guest xmlns="urn:test:zoo"><kind>cat</kind></guest>`, guest},
	} {
		node, err := f.decoder(tc.format).Child(f.bytes(tc.format, tc.input), f.path(tc.parent))
		if err != nil || node.IsList() {
			t.Fatalf("%s: a whole list, or %v", tc.input, err)
		}
		f.wantEncoding(codec.JSON, node, tc.json)
	}
	for _, tc := range []refusal{
		{`{}`, malformed, penA1},
		{`{"zoo:name":"a"}`, unknown, penA1},
		{`{"zoo:clean":{}}`, unknown, penA1},
		{`{"zoo:size":1,"zoo-vet:size":"a"}`, unknown, penA1},
		{`{"guest":[{"kind":"cat"},{"kind":"zoo-vet:dog"}]}`, invalid, penA1 + "/guest"},
		{`{"health":{"pulse":-1}}`, invalid, penA1 + "/zoo-vet:health/pulse"},
	} {
		_, err := f.decoder(codec.JSON).Child([]byte(tc.input), f.path(penA1))
		f.wantRefusal(err, tc.tag, tc.path)
	}
}

func TestOperationsAndStructures(t *testing.T) {
	f := zoo(t)
	for _, tc := range []struct{ path, json, xml, cbor string }{
		{"/zoo:feed/input", `{"zoo:input":{"grams":5}}`, `<input xmlns="urn:test:zoo"><grams>5</grams></input>`, `{60301: {2: 5}}`},
		{penA1 + "/clean/output", `{"zoo:output":{"minutes":5}}`, `<output xmlns="urn:test:zoo"><minutes>5</minutes></output>`, `{60210: {4: 5}}`},
		{"zoo:ticket", `{"zoo:ticket":{"price":5}}`, `<ticket xmlns="urn:test:zoo"><price>5</price></ticket>`, `{60308: {1: 5}}`},
	} {
		f.wantBothWays(codec.XML, tc.path, tc.json, tc.xml)
		f.wantBothWays(codec.CBORSID, tc.path, tc.json, tc.cbor)
	}
	_, err := f.decoder(codec.JSON).Node([]byte(`{"zoo:input":{"grams":-1}}`), f.path("/zoo:feed/input"))
	f.wantRefusal(err, invalid, "/zoo:feed/input/grams")
}

func TestTreesDoNotShareTheInput(t *testing.T) {
	f := zoo(t)
	want := f.decode(codec.JSON, "", sample)
	for _, format := range formats() {
		data := f.encode(format, want)
		got := must(f.decoder(format).Node(data, nil))
		if clear(data); !got.Equal(want) {
			t.Errorf("%s: the tree changed with its input", format)
		}
	}
}
