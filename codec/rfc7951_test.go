package codec_test

import (
	"encoding/json"
	"os"
	"reflect"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func wantSameJSON(tb testing.TB, got, want []byte) {
	tb.Helper()
	var a, b any
	if json.Unmarshal(got, &a) != nil || json.Unmarshal(want, &b) != nil || !reflect.DeepEqual(a, b) {
		tb.Errorf("got %s\nwant the same JSON as %s", got, want)
	}
}

// wantSurvival checks JSON -> tree -> format -> tree -> JSON.
func (f fixture) wantSurvival(format codec.Format, document []byte) {
	f.Helper()
	back, err := f.decoder(format).Node(f.encode(format, f.decode(codec.JSON, "", string(document))), nil)
	if err != nil {
		f.Fatalf("%s: %v", format, err)
	}
	wantSameJSON(f, f.encode(codec.JSON, back), document)
}

func TestRFC7951(t *testing.T) {
	f := fixture{t, testmodel.Load(t, "testdata/rfc7951")}
	in := func(section, members string) string { return `{"section:s` + section + `": {` + members + `}}` }
	for _, document := range []string{
		`{"example-foomod:top": {"foo": 54}}`,
		`{"example-foomod:top": {"foo": 54, "example-barmod:bar": true}}`,
		in("5.1", `"foo": 123`),
		in("5.2", `"bar": {"foo": 123}`),
		in("5.3", `"foo": [123, 0]`),
		in("5.4", `"bar": [{"foo": 123, "baz": "zig"}, {"baz": "zag", "foo": 0}]`),
		in("5.5", `"data": {"ietf-notification:notification": {"eventTime": "2014-07-29T13:43:01Z", "example-event:event": {
			"event-class": "fault", "reporting-entity": {"card": "Ethernet0"}, "severity": "major"}}}`),
		in("5.6", `"bar": [true, null, true]`),
		in("6.1", `"foo": "123"`),
		in("6.8", `"type": "iana-if-type:ethernetCsmacd"`),
		in("6.9", `"foo": [null]`),
		in("6.10", `"bar": "1"`),
		in("6.11", `"target": "/ietf-interfaces:interfaces/interface[name='eth0']/ietf-ip:ipv4/ip"`),
	} {
		f.wantSurvival(codec.JSON, []byte(document))
		f.wantSurvival(codec.CBORName, []byte(document))
	}

	const bar = "/section:s6.10/bar"
	if kind := f.decode(codec.XML, bar, `<bar xmlns="urn:test:section">13.5</bar>`).Value().Type().Kind; kind != schema.String {
		t.Errorf("13.5 in XML is a %s, want a string", kind)
	}
	_, err := f.decoder(codec.JSON).Node([]byte(in("6.10", `"bar": 13.5`)), nil)
	f.wantRefusal(err, tree.InvalidValue, bar)
}

func TestIntegerWithAnExponent(t *testing.T) {
	f := fixture{t, testmodel.Load(t, "testdata/rfc7951")}
	const foo = "/section:s5.1/foo"
	for number, want := range map[string]uint64{"1e2": 100, "1.5E+1": 15, "120e-1": 12, "0e0": 0} {
		if got := f.decode(codec.JSON, foo, `{"section:foo":`+number+`}`).Value().Uint(); got != want {
			t.Errorf("%s is read as %d, want %d", number, got, want)
		}
	}
	for _, number := range []string{"15e-1", "1e3", "-1e0", "1e999999999", "1.0"} {
		_, err := f.decoder(codec.JSON).Node([]byte(`{"section:s5.1":{"foo":`+number+`}}`), nil)
		f.wantRefusal(err, tree.InvalidValue, foo)
	}
}

func TestRFC7951AppendixA(t *testing.T) {
	dir := testenv.Shared(t, "yang/examples/rfc7223")
	f := fixture{t, testmodel.Load(t, dir,
		testenv.Shared(t, "yang/sid/legacy-items/ietf-interfaces@2014-05-08.sid"),
		testenv.Shared(t, "yang/sid/legacy-items/iana-if-type@2014-05-08.sid"))}
	for _, format := range []codec.Format{codec.CBOR, codec.CBORName, codec.XML} {
		f.wantSurvival(format, must(os.ReadFile(dir+"/rfc7951-appendix-a.json")))
	}
}
