package sidfile

import (
	"reflect"
	"strings"
	"testing"
)

const (
	standard = `{"ietf-sid-file:sid-file": {"module-name": "m", "sid-file-version": 2, "sid-file-status": "unpublished",
		"dependency-revision": [{"module-name": "n", "module-revision": "2020-01-01"}],
		"assignment-range": [{"entry-point": "60000", "size": "10"}],
		"item": [{"namespace": "data", "identifier": "/m:r", "status": "unstable", "sid": "60001"}]}}`
	legacy = `{"module-name": "m", "module-revision": "unknown", "sid-file-version": 2, "sid-file-status": "unpublished",
		"dependencies-revisions": [{"module-name": "n", "module-revision": "2020-01-01"}],
		"assignment-ranges": [{"entry-point": 60000, "size": 10}], "key-mapping": {"1": [2]},
		"items": [{"namespace": "rpc", "identifier": "/m:r", "status": "unstable", "sid": 60001, "type": ["a"]}]}`
)

func TestDialects(t *testing.T) {
	for _, text := range []string{standard, legacy} {
		want := &File{
			Module: "m", Version: 2, Status: "unpublished", Source: text,
			Dependencies: []Dependency{{"n", "2020-01-01"}}, Ranges: []Range{{60000, 10}},
			Items: []Item{{Data, "/m:r", 60001, "unstable", 4}},
		}
		if got, err := Parse("m.sid", []byte(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	changed := func(old, text string) string { return strings.Replace(standard, old, text, 1) }
	for text, want := range map[string]string{
		"":                                       "m.sid:1:1: the file is empty",
		"[]":                                     "expected an object",
		`{"a": 1}`:                               "module-name is missing",
		standard + "{}":                          "text follows",
		standard[:150]:                           "not valid JSON",
		changed(`"m"`, "1"):                      "must be a string",
		changed(`"60001"`, "0"):                  "m.sid:4:",
		changed(`"60001"`, "1.5"):                "not an integer",
		changed("60001", "9223372036854775808"):  "not an integer",
		changed(`"sid":`, `"cid":`):              "an item needs",
		changed(`"status"`, `"sid":"1","other"`): "duplicate",
		changed(`"data"`, `"node"`):              `namespace "node"`,
		changed("/m:r", "r"):                     "not a path",
	} {
		if _, err := Parse("m.sid", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte(standard))
	f.Add([]byte(legacy))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Parse("m.sid", data)
		if err != nil {
			return
		}
		written, err := file.Marshal()
		if err != nil {
			t.Fatal(err)
		}
		again, err := Parse("m.sid", written)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range []*File{file, again} {
			f.Source = ""
			for i := range f.Items {
				f.Items[i].Line = 0
			}
		}
		if !reflect.DeepEqual(file, again) {
			t.Errorf("%+v came back as %+v", file, again)
		}
	})
}
