package codec_test

import (
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/tree"
)

type refusal struct {
	input string
	tag   tree.Tag
	path  string
}

const (
	malformed = tree.MalformedMessage
	invalid   = tree.InvalidValue
	unknown   = tree.UnknownElement
	penA1     = "/zoo:zoo/pen[row='a'][number='1']"
)

func jsonRefusals() []refusal {
	cases := []refusal{
		{``, malformed, "/"},
		{`[]`, malformed, "/"},
		{`{} {}`, malformed, "/"},
		{`{"zoo:motto":"a",}`, malformed, "/"},
		{`{"zoo:motto" "a"}`, malformed, "/"},
		{`{'zoo:motto':"a"}`, malformed, "/"},
		{`{"zoo:motto":"a`, malformed, "/zoo:motto"},
		{`{"zoo:motto":"\ud800"}`, malformed, "/zoo:motto"},
		{"{\"zoo:motto\":\"\xFF\"}", malformed, "/zoo:motto"},
		{"{\"zoo:motto\":\"a\nb\"}", malformed, "/zoo:motto"},
		{`{"zoo:motto":"a","zoo:m\u006ftto":"b"}`, malformed, "/zoo:motto"},
		{`{"zoo:zoo":{"tag":[],"tag":["a"]}}`, malformed, "/zoo:zoo/tag"},
		{`{"zoo:zoo":{"tag":["a",]}}`, malformed, "/zoo:zoo/tag"},
		{`{"zoo:zoo":{"blob":{"a":1,"a":2}}}`, malformed, "/zoo:zoo/blob"},
		{`{"zoo:types":{"i8":01}}`, malformed, "/zoo:types"},
		{`{"zoo:types":{"i8":999},"zoo:motto":`, malformed, "/"},
		{`{"ietf-restconf:data":{},"zoo:motto":"a"}`, malformed, "/"},
		{`{"zoo:zoo":{"blob":` + strings.Repeat("[", 300), tree.TooBig, "/zoo:zoo/blob"},
		{`{"motto":"a"}`, unknown, "/"},
		{`{"zoo:feed":{}}`, unknown, "/"},
		{`{"zoo:zoo":{"zoo:name":"a"}}`, unknown, "/zoo:zoo"},
		{`{"zoo:zoo":{"pen":[{"health":{},"number":1,"row":"a"}]}}`, unknown, penA1},
		{`{"zoo:zoo":{"pen":[{"guest":[{"count":300,"kind":"cat"}],"number":1,"row":"a"}]}}`, invalid, penA1 + "/guest[kind='zoo:cat']/count"},
		{`{"zoo:zoo":{"pen":[{"row":"a"}]}}`, tree.MissingElement, "/zoo:zoo/pen"},
		{`{"zoo:zoo":{"pen":[{"row":"a","number":"x"}]}}`, invalid, "/zoo:zoo/pen"},
		{`{"zoo:zoo":{"pen":[{"row":"a","number":1},{"number":1,"row":"a"}]}}`, invalid, penA1},
		{`{"zoo:zoo":{"pen":{"row":"a","number":1}}}`, invalid, "/zoo:zoo/pen"},
		{`{"zoo:zoo":{"pen":[7]}}`, invalid, "/zoo:zoo/pen"},
		{`{"zoo:zoo":{"tag":["a","a"]}}`, invalid, "/zoo:zoo/tag[.='a']"},
		{`{"zoo:zoo":{"visit":[{},{"guests":-1}]}}`, invalid, "/zoo:zoo/visit[2]/guests"},
		{`{"zoo:zoo":{"manual":[null],"volts":5}}`, tree.BadElement, "/zoo:zoo/volts"},
		{`{"zoo:zoo":[]}`, invalid, "/zoo:zoo"},
		{`{"zoo:zoo":{"extra":[]}}`, invalid, "/zoo:zoo/extra"},
		{`{"zoo:zoo":{"extra":{"a b":1}}}`, invalid, "/zoo:zoo/extra"},
		{`{"zoo:zoo":{"extra":{"a":null}}}`, invalid, "/zoo:zoo/extra"},
		{`{"zoo:zoo":{"extra":{"a":[1,{}]}}}`, invalid, "/zoo:zoo/extra"},
		{`{"zoo:zoo":{"@":{"zoo:nope":1}}}`, tree.UnknownAttribute, "/zoo:zoo"},
		{`{"zoo:zoo":{"@":{"note":"a"}}}`, tree.UnknownAttribute, "/zoo:zoo"},
		{`{"zoo:zoo":{"@":{"zoo:weight":-1}}}`, tree.BadAttribute, "/zoo:zoo"},
		{`{"zoo:zoo":{"@":{},"@":{}}}`, malformed, "/zoo:zoo"},
		{`{"@":{"zoo:note":"a"}}`, tree.BadAttribute, "/"},
		{`{"@zoo:motto":{"zoo:note":"a"}}`, tree.BadAttribute, "/zoo:motto"},
		{`{"zoo:zoo":{},"@zoo:zoo":{"zoo:note":"a"}}`, tree.BadAttribute, "/zoo:zoo"},
		{`{"zoo:zoo":{"tag":["a"],"@tag":[null,{"zoo:note":"a"}]}}`, tree.BadAttribute, "/zoo:zoo/tag"},
	}
	for leaf, values := range map[string][]string{
		"i8": {`128`, `"1"`, `1.0`, `1e-1`, `null`, `true`, `[1]`, `{}`}, "u8": {`0`, `-1`}, "u32": {`99999999999999999999`},
		"i64": {`1`, `"9223372036854775808"`, `""`, `" 1"`, `"-"`}, "dec": {`1.5`, `"1.234"`, `"1e2"`},
		"str": {`1`, `"\u0000"`}, "code": {`"zz1"`, `"ab"`}, "bool": {`"true"`, `1`}, "enum": {`"lo"`, `-2`},
		"bits": {`"a x"`}, "bin": {`"YQ"`}, "empty": {`null`, `{}`, `""`, `[null,null]`, `[]`},
		"id": {`"dog"`, `"zoo:animal"`, `"z:cat"`, `":cat"`}, "path": {`"/zoo:nope"`, `"/zoo:zoo/pen"`},
		"mix": {`1000`, `1.5`, `null`, `{"a":7}`},
	} {
		for _, value := range values {
			cases = append(cases, refusal{`{"zoo:types":{"` + leaf + `":` + value + `}}`, invalid, "/zoo:types/" + leaf})
		}
	}
	return cases
}

func cborRefusals() []refusal {
	cases := []refusal{
		{``, malformed, "/"},
		{`[]`, malformed, "/"},
		{`{} {}`, malformed, "/"},
		{`x'A1'`, malformed, "/"},
		{`x'BB7FFFFFFFFFFFFFFF'`, malformed, "/"},
		{`{60300: x'7B7FFFFFFFFFFFFFFF'}`, malformed, "/zoo:motto"},
		{`{60300: x'7F4161FF'}`, malformed, "/zoo:motto"},
		{`{60300: x'61FF'}`, malformed, "/zoo:motto"},
		{`{60300: x'FF'}`, malformed, "/zoo:motto"},
		{`{60300: x'1C'}`, malformed, "/zoo:motto"},
		{`{60300: x'F800'}`, malformed, "/zoo:motto"},
		{`{60300: "a", 47(60300): "b"}`, malformed, "/zoo:motto"},
		{`{60300: "a", "zoo:motto": "b"}`, malformed, "/zoo:motto"},
		{`{0: 1}`, malformed, "/"},
		{`{-1: 1}`, malformed, "/"},
		{`{true: 1}`, malformed, "/"},
		{`{47("a"): 1}`, malformed, "/"},
		{`{60200: {18446744073709551615: 1}}`, malformed, "/zoo:zoo"},
		{`{60200: {24: x'` + strings.Repeat("C1", 300) + `'}}`, tree.TooBig, "/zoo:zoo/blob"},
		{`{70000: 1}`, unknown, "/"},
		{`{60201: "a"}`, unknown, "/"},
		{`{60200: {60201: "a"}}`, unknown, "/zoo:zoo"},
		{`{"zoo:zoo": {1: "a"}}`, unknown, "/zoo:zoo"},
		{`{60200: {"@": {}}}`, unknown, "/zoo:zoo"},
		{`{60200: {3: [{3: 300, 2: 1, 1: "a"}]}}`, invalid, penA1 + "/size"},
		{`{60200: {3: {1: "a", 2: 1}}}`, invalid, "/zoo:zoo/pen"},
		{`{60200: {23: []}}`, invalid, "/zoo:zoo/extra"},
		{`{60200: {23: {5000: 1, 47(65223): 2}}}`, invalid, "/zoo:zoo/extra"},
	}
	for leaf, values := range map[string][]string{
		"i8": {`128`, `-129`, `"1"`, `1.0`, `2(h'01')`, `null`}, "i64": {`x'3BFFFFFFFFFFFFFFFF'`, `9223372036854775808`}, "u64": {`-1`},
		"dec": {
			`1`, `1.5`, `"1.5"`, `4([-3, 1234])`, `4([18, 1])`, `4([18446744073709551615, 1])`, `4([-9223372036854775808, 1])`,
			`4([0])`, `4([0, 1, 2])`, `4([0, "1"])`, `4(1)`, `5([0, 1])`,
		},
		"str": {`h'61'`}, "bool": {`1`}, "enum": {`"low"`, `44("low")`, `7`}, "bin": {`"YQ=="`}, "empty": {`[null]`, `undefined`},
		"bits": {
			`"a"`, `43("a")`, `h'02'`, `[1]`, `[h'01']`, `[h'01', h'02']`, `[1, 1, h'01']`, `[0, h'01']`, `[-1, h'01']`,
			`[536870912, h'01']`, `[18446744073709551615, h'0001']`,
		},
		"id":   {`60001`, `60100`, `45(60002)`, `"dog"`},
		"path": {`70000`, `60203`, `60309`, `[]`, `["a"]`, `[60203, "a"]`, `[60203, "a", "b"]`, `[60203, "a", 1, 2]`, `[60221, 1]`, `[60202, "'\""]`},
		"mix":  {`44("x")`, `44(0)`, `43(h'01')`, `45(7)`, `46(7)`, `h'00'`, `1.5`},
	} {
		for _, value := range values {
			cases = append(cases, refusal{`{60100: {"` + leaf + `": ` + value + `}}`, invalid, "/zoo:types/" + leaf})
		}
	}
	return cases
}

func xmlRefusals() []refusal {
	inZoo := func(content string) string { return `<zoo xmlns="urn:test:zoo">` + content + `</zoo>` }
	inTypes := func(content string) string { return `<types xmlns="urn:test:zoo">` + content + `</types>` }
	return []refusal{
		{``, malformed, "/"},
		{`hello`, malformed, "/"},
		{`</a>`, malformed, "/"},
		{`<!DOCTYPE zoo [<!ENTITY a "b">]>` + inZoo(``), malformed, "/"},
		{`<?xml version="1.0" encoding="KOI8-R"?>` + inZoo(`<name>é</name>`), malformed, "/"},
		{`<zoo xmlns="urn:test:zoo">`, malformed, "/zoo:zoo"},
		{`<zoo xmlns="urn:test:zoo" xmlns="urn:test:zoo"/>`, malformed, "/"},
		{inZoo(`<name>&#xD83D;&#xDE00;</name>`), malformed, "/zoo:zoo/name"},
		{inZoo(`<name>&#55357;</name>`), malformed, "/zoo:zoo/name"},
		{inZoo(`<name xmlns:z="urn:test:zoo" z:note="&#xD83D;">a</name>`), malformed, "/zoo:zoo"},
		{inZoo(`<blob><a b="&#55357;"/></blob>`), malformed, "/zoo:zoo/blob"},
		{inZoo(`<blob><?xml version="1.0"?></blob>`), malformed, "/zoo:zoo/blob"},
		{inZoo("<blob><!-- \x01 --></blob>"), malformed, "/zoo:zoo/blob"},
		{inZoo(`<blob><a xmlns:b=""/></blob>`), malformed, "/zoo:zoo/blob"},
		{`<z:zoo/>`, malformed, "/"},
		{inZoo(`<name>a</tag>`), malformed, "/zoo:zoo/name"},
		{inZoo(`<name>&a;</name>`), malformed, "/zoo:zoo/name"},
		{inZoo(`<name>a</name><tag>b</tag><name>c</name>`), malformed, "/zoo:zoo/name"},
		{inZoo(`<blob>` + strings.Repeat("<a>", 300)), tree.TooBig, "/zoo:zoo/blob"},
		{`<zoo xmlns="urn:test:zoo" xmlns:a="` + strings.Repeat("n", 9000) + `"><blob>` + strings.Repeat("<a:a/>", 900) + `</blob></zoo>`, tree.TooBig, "/zoo:zoo/blob"},
		{`<zoo xmlns="urn:other"/>`, tree.UnknownNamespace, "/"},
		{`<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"/>`, tree.UnknownNamespace, "/"},
		{inZoo(`<nam>a</nam>`), unknown, "/zoo:zoo"},
		{inZoo(`<pen><health/><row>a</row><number>1</number></pen>`), unknown, penA1},
		{inZoo(`<pen><row>a</row></pen>`), tree.MissingElement, "/zoo:zoo/pen"},
		{inZoo(`<tag>a</tag><name>b</name><tag>a</tag>`), invalid, "/zoo:zoo/tag[.='a']"},
		{inZoo(`<visit/><name/><visit><guests>x</guests></visit>`), invalid, "/zoo:zoo/visit[2]/guests"},
		{inZoo(`text`), invalid, "/zoo:zoo"},
		{inZoo(`<name><b>a</b></name>`), invalid, "/zoo:zoo/name"},
		{inZoo(`<name operation="delete">a</name>`), tree.UnknownAttribute, "/zoo:zoo/name"},
		{inZoo(`<name xmlns:z="urn:test:zoo" z:weight="x">a</name>`), tree.BadAttribute, "/zoo:zoo/name"},
		{inTypes(`<id>zoo:cat</id>`), invalid, "/zoo:types/id"},
		{inTypes(`<str xmlns:z="urn:test:zoo"/><id>z:cat</id>`), invalid, "/zoo:types/id"},
		{inTypes(`<path>/motto</path>`), invalid, "/zoo:types/path"},
		{inTypes(`<filter>/q:motto</filter>`), invalid, "/zoo:types/filter"},
		{inTypes(`<code> ab1</code>`), invalid, "/zoo:types/code"},
		{inTypes(`<empty>x</empty>`), invalid, "/zoo:types/empty"},
	}
}

func TestRefusals(t *testing.T) {
	f := zoo(t)
	for format, cases := range map[codec.Format][]refusal{
		codec.JSON: jsonRefusals(), codec.CBOR: cborRefusals(), codec.XML: xmlRefusals(),
		codec.CBORSID: {
			{`{"zoo:motto": "a"}`, malformed, "/"},
			{`{60200: {"name": "a"}}`, malformed, "/zoo:zoo"},
			{`{60100: {18: "zoo:cat"}}`, invalid, "/zoo:types/id"},
			{`{60100: {19: "/zoo:motto"}}`, invalid, "/zoo:types/path"},
			{`{60100: {21: 45("zoo:cat")}}`, invalid, "/zoo:types/mix"},
			{`{60200: {23: {5000: {"a": 1}}}}`, invalid, "/zoo:zoo/extra"},
		},
		codec.CBORName: {
			{`{60300: "a"}`, malformed, "/"},
			{`{"zoo:zoo": {47(60201): "a"}}`, malformed, "/zoo:zoo"},
			{`{"zoo:types": {"id": 60002}}`, invalid, "/zoo:types/id"},
			{`{"zoo:types": {"path": 60300}}`, invalid, "/zoo:types/path"},
		},
	} {
		for _, tc := range cases {
			t.Run(format.String()+" "+tc.input[:min(len(tc.input), 70)], func(t *testing.T) {
				node, err := f.decoder(format).Node(f.bytes(format, tc.input), nil)
				f.in(t).wantRefusal(err, tc.tag, tc.path)
				if node.Exists() || tree.AsErrors(err)[0].Position == "" {
					t.Errorf("want no node and a position, got %v", err)
				}
			})
		}
	}
}

func TestRefusalsSayWhereWhatAndWhy(t *testing.T) {
	f := zoo(t)
	for _, tc := range []struct {
		format   codec.Format
		input    string
		mentions []string
	}{
		{codec.JSON, "{\n  \"zoo:zoo\": {\"naem\": 1}}", []string{"line 2, column 15", `"naem"`, `"name"`}},
		{codec.JSON, `{"zoo:types":{"u8":101}}`, []string{"101", "1..100"}},
		{codec.JSON, `{"zoo:types":{"u64":5}}`, []string{"uint64", "string", "5"}},
		{codec.JSON, `{"zoo:zoo":{"pen":[{"row":"a","number":-1}]}}`, []string{"number", "-1"}},
		{codec.XML, "<types xmlns='urn:test:zoo'>\n<u8>0</u8></types>", []string{"line 2, column 1", "1..100"}},
		{codec.XML, "<types xmlns='urn:test:zoo'><id>zoo:cat</id></types>", []string{"xmlns"}},
		{codec.CBOR, `{60100: {21: 1.5}}`, []string{"byte 5", "tag 44"}},
	} {
		_, err := f.decoder(tc.format).Node(f.bytes(tc.format, tc.input), nil)
		for _, mention := range tc.mentions {
			if err == nil || !strings.Contains(err.Error(), mention) {
				t.Errorf("%s: error = %v, want it to mention %s", tc.input, err, mention)
			}
		}
	}
}

func TestEveryTruncationIsMalformed(t *testing.T) {
	f := zoo(t)
	root := f.decode(codec.JSON, "", sample)
	for _, format := range formats() {
		data := must(codec.Encoder{Format: format, Wrap: true}.Append(nil, root))
		for length := range data {
			_, err := f.decoder(format).Node(data[:length], nil)
			if err == nil || tree.AsErrors(err)[0].Tag != malformed {
				t.Fatalf("%s cut to %q: error = %v", format, data[:length], err)
			}
		}
	}
}

const sample = `{"zoo:types":{"i8":-3,"u64":"9","dec":"2.5","bool":true,"bits":"a d","bin":"YQ==","empty":[null],"id":"zoo:cat",` +
	`"path":"/zoo:zoo/pen[row='a'][number='1']/size","mix":"none"},"zoo:zoo":{"name":"é\n","tag":["x","y"],` +
	`"pen":[{"row":"a","number":1,"zoo-vet:health":{"pulse":60}}],"extra":{"zoo:motto":"m"}}}`
