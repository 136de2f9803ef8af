package syntax

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func accepted() map[string]string {
	return map[string]string{
		"../a:b[c=current()/../d]": "../a:b[c = current()/../d]",
		"1+2*3":                    "1 + 2 * 3",
		"(1+2)*3":                  "(1 + 2) * 3",
		"1-(2-3)":                  "1 - (2 - 3)",
		"div div div":              "div div div",
		"***":                      "* * *",
		"a-b - c":                  "a-b - c",
		"--a|b":                    "--a | b",
		"//a/@p:*":                 "/descendant-or-self::node()/a/attribute::p:*",
		"child :: text ( )":        "text()",
		"text/node":                "text/node",
		"(a|b)[1]/.":               "(a | b)[1]/self::node()",
		"/ | a":                    "(/) | a",
		`.5 < 5. or "it's"`:        `0.5 < 5 or "it's"`,
		"deref(.)/../x":            "deref(self::node())/../x",
	}
}

func TestParse(t *testing.T) {
	for text, want := range accepted() {
		if e, err := Parse(text); err != nil || e.String() != want {
			t.Errorf("Parse(%q) = %v, %v; want %s", text, e, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for text, character := range map[string]int{
		"": 1, "a b": 3, "a[": 3, "é = 'x": 5, "$v": 1, "a/": 3, "nope(1)": 1, "not()": 1, "true(1)": 1,
		"count(1)": 1, "1|a": 2, "'a'/b": 1, "up::a": 1, "a # b": 3, "..[1]": 3, "1e3": 2,
		strings.Repeat("(", 500):     maxDepth + 1,
		strings.Repeat("-", 500):     maxDepth + 1,
		strings.Repeat("1+", 50_000): maxTokens + 1,
	} {
		_, err := Parse(text)
		if got, ok := errors.AsType[*Error](err); !ok || got.Character != character {
			t.Errorf("Parse(%.20q) error = %v, want one at character %d", text, err, character)
		}
	}
}

func TestPrefixes(t *testing.T) {
	e, err := Parse("/b:x[a:y = 'c:z']/b:* or count((d:x)[e:y])")
	if err != nil {
		t.Fatal(err)
	}
	if got, want := Prefixes(e), []string{"a", "b", "d", "e"}; !slices.Equal(got, want) {
		t.Errorf("Prefixes = %v, want %v", got, want)
	}
}

func FuzzParse(f *testing.F) {
	for text := range accepted() {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, err := Parse(text)
		if err != nil || len(text) > maxDepth { // written out, a longer one may pass a limit
			return
		}
		if again, err := Parse(e.String()); err != nil || !reflect.DeepEqual(e, again) {
			t.Errorf("%q is written %q, which parses to %v, %v", text, e, again, err)
		}
	})
}
