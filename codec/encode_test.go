package codec_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/tree"
)

func TestLayout(t *testing.T) {
	f := zoo(t)
	root := f.decode(codec.JSON, "", `{"zoo:zoo":{"tag":["a"],"motor":{}},"zoo:motto":"b"}`)
	for e, want := range map[codec.Encoder]string{
		{Indent: true}: "{\n  \"zoo:zoo\": {\n    \"tag\": [\n      \"a\"\n    ],\n    \"motor\": {}\n  },\n  \"zoo:motto\": \"b\"\n}\n",
		{Wrap: true}:   `{"ietf-restconf:data":{"zoo:zoo":{"tag":["a"],"motor":{}},"zoo:motto":"b"}}`,
		{Format: codec.XML, Indent: true}: "<zoo xmlns=\"urn:test:zoo\">\n  <tag>a</tag>\n  <motor/>\n</zoo>\n" +
			"<motto xmlns=\"urn:test:zoo\">b</motto>\n",
		{Format: codec.XML, Wrap: true}: `<data xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf">` +
			`<zoo xmlns="urn:test:zoo"><tag>a</tag><motor/></zoo><motto xmlns="urn:test:zoo">b</motto></data>`,
		{Format: codec.CBORName, Wrap: true}: `{"ietf-restconf:data": {"zoo:zoo": {"tag": ["a"], "motor": {}}, "zoo:motto": "b"}}`,
		{Format: codec.CBORSID, Wrap: true}:  `{60200: {2: ["a"], 19: {}}, 60300: "b"}`,
	} {
		f.wantBytes(e.Format, must(e.Append(nil, root)), want)
	}
}

func TestListsCutOffByDepth(t *testing.T) {
	f := zoo(t)
	cut := f.decode(codec.JSON, "/zoo:zoo", `{"zoo:zoo":{"pen":[{"row":"a","number":1}]}}`).Cut(2)
	f.wantEncoding(codec.JSON, cut, `{"zoo:zoo":{"pen":[]}}`)
	f.wantEncoding(codec.CBORSID, cut, `{60200: {3: []}}`)
	f.wantEncoding(codec.XML, cut, `<zoo xmlns="urn:test:zoo"><pen/></zoo>`)
}

func TestBitsSkipLongGaps(t *testing.T) {
	f := zoo(t)
	for names, want := range map[string]string{
		"": `h''`, "b": `h'0002'`, "c": `[8, h'40']`, "a b c d": `[h'0102', 6, h'40', 491, h'01']`,
	} {
		f.wantBothWays(codec.CBORSID, "/zoo:types/bits", `{"zoo:bits":"`+names+`"}`, `{60115: `+want+`}`)
	}
}

func TestAnEmptyArraySetsNoBits(t *testing.T) {
	f := zoo(t)
	f.wantEncoding(codec.JSON, f.decode(codec.CBORSID, "/zoo:types/bits", `{60115: []}`), `{"zoo:bits":""}`)
}

func TestXMLPrefixes(t *testing.T) {
	const z = ` xmlns:z="urn:test:zoo"`
	f := zoo(t)
	for _, tc := range []struct{ leaf, json, declarations, xml string }{
		{"id", `zoo-vet:dog`, ` xmlns:z="urn:test:zoo-vet"`, `z:dog`},
		{"path", penA1 + `/guest[kind='zoo-vet:dog']`, z + ` xmlns:z2="urn:test:zoo-vet"`, `/z:zoo/z:pen[z:row='a'][z:number='1']/z:guest[z:kind='z2:dog']`},
		{"filter", `/zoo:zoo/pen[size div 2 > 1 and zoo-vet:health/pulse]/row`, z + ` xmlns:z2="urn:test:zoo-vet"`,
			`/z:zoo/z:pen[z:size div 2 &gt; 1 and z2:health/z2:pulse]/z:row`},
		{"filter", `count(/zoo:zoo/child::tag[. = 'a:b']) * $n or derived-from(/zoo:types/id, 'zoo:cat')`, z,
			`count(/z:zoo/child::z:tag[. = 'a:b']) * $n or derived-from(/z:types/z:id, 'z:cat')`},
		{"filter", `/zoo:* | //name`, z, `/z:* | //name`},
	} {
		f.wantBothWays(codec.XML, "/zoo:types/"+tc.leaf, `{"zoo:`+tc.leaf+`":"`+tc.json+`"}`,
			`<`+tc.leaf+` xmlns="urn:test:zoo"`+tc.declarations+`>`+tc.xml+`</`+tc.leaf+`>`)
	}
}

func TestXPathOfAnUnloadedModuleIsNotXML(t *testing.T) {
	// The fault comes last in a long list, after the first chunk of a stream.
	var watches strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&watches, `{"filter":"/zoo:zoo/tag[%d]"},`, i)
	}
	for _, tc := range []struct{ module, json string }{
		{"zoo-watch", `{"zoo:types":{"filter":"/zoo:zoo/gone:x"}}`},
		{"zoo-watch", `{"zoo:types":{"path":"/zoo-watch:watch[filter='/gone:x']"}}`},
		{"zoo-watch", `{"zoo-watch:watch":[` + watches.String() + `{"filter":"/gone:x"}]}`},
		{"zoo-mark", strings.Replace(pens(2000, ""), `"row 1999"`, `"last","@":{"zoo-mark:like":"/gone:x"}`, 1)},
	} {
		f := fixture{t, testmodel.Load(t, "testdata/model", "testdata/"+tc.module+".yang")}
		f.wantUnwritable(codec.XML, f.decode(codec.JSON, "", tc.json), `"gone"`)
	}
}

func TestAnnotations(t *testing.T) {
	f := zoo(t)
	const json = `{"zoo:zoo":{"@":{"zoo:by":"zoo:cat"},"name":"n","@name":{"ietf-netconf-with-defaults:default":true},` +
		`"tag":["a","b","c"],"@tag":[null,{"zoo:note":"\"\n"}]}}`
	prefix := f.model.Module("ietf-netconf-with-defaults").Prefix
	f.wantBothWays(codec.XML, "", json, `<zoo xmlns="urn:test:zoo" xmlns:z="urn:test:zoo" z:by="z:cat">`+
		`<name xmlns:`+prefix+`="urn:ietf:params:xml:ns:netconf:default:1.0" `+prefix+`:default="true">n</name>`+
		`<tag>a</tag><tag xmlns:z="urn:test:zoo" z:note="&quot;&#10;">b</tag><tag>c</tag></zoo>`)
	f.wantUnwritable(codec.CBORName, f.decode(codec.JSON, "", json), "zoo:by")
	f.wantUnwritable(codec.CBOR, f.decode(codec.JSON, "", `{"zoo:zoo":{"tag":["a"],"@tag":[{"zoo:note":""}]}}`), "zoo:note")
}

func TestMissingSIDs(t *testing.T) {
	f := fixture{t, testmodel.Load(t, "testdata/model", "testdata/rfc7951/example-foomod.yang", "testdata/zoo-farm.yang")}
	for _, tc := range []struct{ json, mixed, mention string }{
		{`{"example-foomod:top":{"foo":1}}`, `{"example-foomod:top": {"foo": 1}}`, "module example-foomod"},
		{`{"zoo:zoo":{"zoo-farm:barn":{"bales":1}}}`, `{60200: {"zoo-farm:barn": {"bales": 1}}}`, "gateway sid generate"},
		{`{"zoo:types":{"id":"zoo-farm:goat"}}`, `{60100: {18: "zoo-farm:goat"}}`, "module zoo-farm"},
		{`{"zoo:types":{"path":"/example-foomod:top"}}`, `{60100: {19: "/example-foomod:top"}}`, "module example-foomod"},
		{`{"zoo:types":{"path":"/zoo:zoo/visit[2]"}}`, `{60100: {19: "/zoo:zoo/visit[2]"}}`, "position"},
	} {
		f.wantBothWays(codec.CBOR, "", tc.json, tc.mixed)
		f.wantUnwritable(codec.CBORSID, f.decode(codec.JSON, "", tc.json), tc.mention)
	}
}

// pens returns a document with count list entries, and the members given after them.
func pens(count int, after string) string {
	entries := make([]string, count)
	for i := range entries {
		entries[i] = fmt.Sprintf(`{"row":"row %d","number":%d,"size":3,"guest":[{"kind":"zoo:cat","count":1}]}`, i, i%1000)
	}
	return `{"zoo:zoo":{"pen":[` + strings.Join(entries, ",") + `]` + after + `}}`
}

type chunkRecorder struct {
	writes, longest int
	err             error
}

func (c *chunkRecorder) Write(chunk []byte) (int, error) {
	c.writes, c.longest = c.writes+1, max(c.longest, len(chunk))
	return len(chunk), c.err
}

func TestWriteStreams(t *testing.T) {
	f := zoo(t)
	root := f.decode(codec.JSON, "", pens(5000, ""))
	for _, format := range formats() {
		e := codec.Encoder{Format: format, Indent: true}
		f.wantRoundTrip(e, nil, root)
		var out chunkRecorder
		if err := e.Write(&out, root); err != nil || out.writes < 2 || out.longest > 33<<10 {
			t.Errorf("%s: %d writes of up to %d bytes, error %v", format, out.writes, out.longest, err)
		}
		closed := chunkRecorder{err: io.ErrClosedPipe}
		if err := e.Write(&closed, root); !errors.Is(err, io.ErrClosedPipe) || closed.writes != 1 {
			t.Errorf("%s: %d writes to a closed pipe, error %v", format, closed.writes, err)
		}
		if _, err := e.Append(nil, tree.Node{}); err == nil {
			t.Errorf("%s: the zero Node was written", format)
		}
	}
	faultAtTheEnd := f.decode(codec.JSON, "", pens(5000, `,"blob":1e999`))
	f.wantUnwritable(codec.XML, faultAtTheEnd, "blob")
	f.wantUnwritable(codec.CBORSID, faultAtTheEnd, "blob")
}

func TestFormatNames(t *testing.T) {
	for i, name := range []string{"json", "xml", "cbor-sid", "cbor-name", "cbor"} {
		if format, err := codec.ParseFormat(name); err != nil || format != formats()[i] || format.String() != name {
			t.Errorf("ParseFormat(%q) = %v, %v", name, format, err)
		}
	}
	if _, err := codec.ParseFormat("jsno"); err == nil || !strings.Contains(err.Error(), "json") {
		t.Errorf("error = %v, want it to offer json", err)
	}
}
