package settings

import (
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json/jsontext"
)

type sample struct {
	Name     string              `key:"name"`
	Files    []string            `key:"files,path"`
	Features map[string][]string `key:"features"`
	Loud     bool                `key:"loud"`
	Reply    string              `key:"reply,json"`
	Limits   limits              `key:"limits"`
	Others   []limits            `key:"others"`
}

type limits struct {
	Body  int           `key:"body,size"`
	Peers int           `key:"max-peers"`
	Wait  time.Duration `key:"wait"`
}

const whole = `name: off
files: a.yang
features: {m: [a, b], n: }
loud: yes
reply: {n: 1.50, s: "7", day: 2026-01-02, e: [null], hex: 0x1F}
limits: &base {body: 2 KiB, wait: 1s}
others:
  - wait: 2s
    <<: *base`

func TestFromYAML(t *testing.T) {
	want := sample{
		Name: "off", Files: []string{filepath.Join("etc", "a.yang")}, Loud: true,
		Features: map[string][]string{"m": {"a", "b"}, "n": {}},
		Reply:    `{"n":1.50,"s":"7","day":"2026-01-02","e":[null],"hex":"0x1F"}`,
		Limits:   limits{Body: 2048, Wait: time.Second}, Others: []limits{{Body: 2048, Wait: 2 * time.Second}},
	}
	for name, text := range map[string]string{
		"clean":     whole,
		"BOM, CRLF": "\uFEFF" + strings.ReplaceAll(whole, "\n", "\r\n"),
		"UTF-16":    "\xff\xfe" + strings.Join(strings.Split(whole, ""), "\x00") + "\x00",
		"markers":   "---\n" + whole + "\n---\n",
	} {
		var got sample
		if err := FromYAML(&got, "etc/g.yaml", []byte(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestFromYAMLRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"limits:\n  max-peer: 1":           `g.yaml:2:3: limits: unknown key "max-peer"; did you mean "max-peers"?`,
		"name: a\nname: b":                 "g.yaml:2:1: the key \"name\" is on line 1",
		"limits: {wait: 30}":               `g.yaml:1:16: limits.wait: "30" is not a duration`,
		"limits: {body: 1.5MiB}":           "not a size",
		"limits: {max-peers: -1}":          "above zero",
		"limits: sesame":                   "g.yaml:1:9: limits: want a mapping",
		"name: [a]\nloud: maybe":           "g.yaml:2:7: loud",
		"files:\n  -\n":                    "empty",
		"limits:\n\tbody: 1":               "not tabs",
		"```yaml\nname: a":                 "g.yaml: line 1: ",
		"name: a\nloud:\u00a0no\nfiles: b": "line 2 has a no-break space",
		"name: a\n---\nname: b":            "second document",
		"reply: &loop {a: [*loop]}":        "aliases",
	} {
		err := FromYAML(new(sample), "g.yaml", []byte(text))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "sesame") {
			t.Errorf("%q: error = %v, want %q", text, err, want)
		}
	}
}

func TestFromEnvironment(t *testing.T) {
	env := map[string]string{"G_FILES": "a, b", "G_FEATURES": "m:a,b n:", "G_LIMITS_MAX_PEERS": "7", "G_LOUD": "0"}
	getenv := func(name string) string { return env[name] }
	before := sample{Name: "kept", Files: []string{"old"}, Loud: true}
	got, want := before, sample{
		Name: "kept", Files: []string{"a", "b"}, Limits: limits{Peers: 7},
		Features: map[string][]string{"m": {"a", "b"}, "n": {}},
	}
	if err := FromEnvironment(&got, "G_", getenv); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if keys := Changed(before, got); !slices.Equal(keys, []string{"features", "files", "limits.max-peers", "loud"}) {
		t.Errorf("Changed = %q", keys)
	}
	env["G_OTHERS"] = "x"
	if err := FromEnvironment(&got, "G_", getenv); err == nil || !strings.HasPrefix(err.Error(), "G_OTHERS: ") {
		t.Errorf("error = %v, want one that names the variable", err)
	}
}

func FuzzFromYAML(f *testing.F) {
	f.Add(whole)
	f.Add("reply: &a {b: *a}")
	f.Fuzz(func(t *testing.T, text string) {
		_ = FromYAML(new(sample), "g.yaml", []byte(text)) // must not panic
		document, err := parseYAML([]byte(text))
		if budget := 10_000; err != nil || document == nil || !expand(document, 0, &budget) {
			return
		}
		if got := jsontext.Value(appendJSON(nil, document)); !got.IsValid(jsontext.AllowDuplicateNames(true)) {
			t.Errorf("%q became %s, which is not JSON", text, got)
		}
	})
}
