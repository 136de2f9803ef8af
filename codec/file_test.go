package codec_test

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func asUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const (
		json    = `{"zoo:zoo":{},"zoo:motto":"é\n"}`
		xml     = "<zoo xmlns='urn:test:zoo'/>\r\n<motto xmlns='urn:test:zoo'>é\r\n</motto>"
		netconf = ` xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"`
	)
	f := zoo(t)
	for _, file := range []string{
		"\uFEFF" + json,
		asUTF16("\uFEFF"+json, binary.LittleEndian),
		`{"data":` + json + `}`,
		"\uFEFF\n" + xml,
		asUTF16("\uFEFF<?xml version='1.0' encoding='UTF-16'?>"+xml, binary.BigEndian),
		asUTF16(xml, binary.LittleEndian),
		`<?xml version="1.0" encoding="ISO-8859-1"?>` + strings.ReplaceAll(xml, "é", "\xE9"),
		`<config>` + xml + `</config>`,
		`<config` + netconf + `>` + xml + `</config>`,
		`<rpc-reply message-id="1"` + netconf + `><data>` + xml + `</data></rpc-reply>`,
		`<data xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf">` + xml + `</data>`,
		string(parseDiag(t, `{60200: {}, 60300: "é\n"}`)),
		string(parseDiag(t, `55799({60200: {}, "zoo:motto": "é\n"})`)),
	} {
		root, err := f.decoder(codec.Detect([]byte(file))).File([]byte(file))
		if err != nil {
			t.Errorf("%q: %v", file, err)
		}
		f.wantEncoding(codec.JSON, root, json)
	}
	root, err := f.decoder(codec.JSON).File([]byte("{\"zoo:motto\":\"\xE9\"}"))
	if f.wantRefusal(err, malformed, "/"); !root.Exists() {
		t.Error("want an empty root with the error")
	}
}

func TestFileReportsEveryFault(t *testing.T) {
	f := zoo(t)
	file := []byte(`{"zoo:zoo": {
"pen": [{"size": -1, "row": "a", "number": 1},
{"row": "b"},
{"row": "a", "number": 1}],
"naem": {"x": [1]},
"manual": [null],
"volts": 1,
"tag": ["a", 2, "b"]},
"zoo:motto": "kept"}`)
	root, err := f.decoder(codec.JSON).File(file)
	var got []string
	for _, refusal := range tree.AsErrors(err) {
		got = append(got, refusal.Position+" "+refusal.Path.String())
	}
	want := []string{
		"line 2, column 10 " + penA1 + "/size", "line 3, column 1 /zoo:zoo/pen", "line 4, column 1 " + penA1,
		"line 5, column 1 /zoo:zoo", "line 7, column 1 /zoo:zoo/volts", "line 8, column 14 /zoo:zoo/tag",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
	f.wantEncoding(codec.JSON, root, `{"zoo:zoo":{"tag":["a","b"],"pen":[{"row":"a","number":1}],"manual":[null]},"zoo:motto":"kept"}`)
	if _, err := (codec.Decoder{Model: f.model, MaxErrors: 2}).File(file); len(tree.AsErrors(err)) != 2 {
		t.Errorf("with MaxErrors 2: %v", err)
	}
}

func TestLocate(t *testing.T) {
	f := zoo(t)
	var paths []schema.Path
	for _, path := range []string{penA1 + "/size", penA1 + "/zoo-vet:health/pulse", "/zoo:zoo/pen", "/zoo:zoo/visit[2]", "/zoo:zoo/tag[.='y']", "/zoo:motto"} {
		paths = append(paths, f.path(path))
	}
	lines := []string{"line 4, column 1", "line 3, column 1", "line 2, column 1", "line 5, column 1", "line 6, column 1", ""}
	for _, tc := range []struct {
		format codec.Format
		file   string
		want   []string
	}{
		{codec.JSON, "{\"zoo:zoo\":{\"pen\":[\n{\"row\":\"b\",\"number\":1,\"size\":1},\n{\n\"size\":1,\"row\":\"a\",\"number\":1}]," +
			"\"visit\":[{},\n{}],\"tag\":[\"x\",\n\"y\"]}}", lines},
		{codec.XML, "<zoo xmlns='urn:test:zoo'><tag>x</tag><visit/>\n<pen><row>b</row><number>1</number></pen>\n<pen>\n" +
			"<size>1</size><row>a</row><number>1</number></pen>\n<visit/>\n<tag>y</tag></zoo>", lines},
		{codec.CBOR, `{60200: {3: [{1: "a", 2: 1, 3: 1}]}}`, []string{"byte 13", "byte 7", "byte 7", "byte 1", "byte 1", ""}},
	} {
		if got := f.decoder(tc.format).Locate(f.bytes(tc.format, tc.file), paths...); !slices.Equal(got, tc.want) {
			t.Errorf("%s: got %q\nwant %q", tc.format, got, tc.want)
		}
	}
}

func TestLocateCountsOnFromPlaceToPlace(t *testing.T) {
	f := zoo(t)
	var paths []schema.Path
	for _, tag := range []string{"d", "b", "é", "c", "b"} {
		paths = append(paths, f.path("/zoo:zoo/tag[.='"+tag+"']"))
	}
	got := f.decoder(codec.JSON).Locate([]byte("{\"zoo:zoo\":{\"tag\":[\n \"é\",\"b\",\n\n\"c\", \"d\"]}}"), paths...)
	want := []string{"line 4, column 6", "line 2, column 6", "line 2, column 2", "line 4, column 1", "line 2, column 6"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
