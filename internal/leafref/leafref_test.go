package leafref

import (
	"reflect"
	"strings"
	"testing"
)

const sample = "../../a:l[ a:k = current ( ) / ../x/b:y ]\n/v"

func TestParse(t *testing.T) {
	want := Path{Up: 2, Steps: []Step{
		{Name: "a:l", Predicates: []Predicate{{"a:k", Path{Up: 1, Steps: []Step{{Name: "x"}, {Name: "b:y"}}}}}},
		{Name: "v"},
	}}
	if got, err := Parse(sample); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if got := strings.Join(want.Names(), " "); got != "a:l a:k x b:y v" {
		t.Errorf("the names are %s", got)
	}
	for _, text := range []string{"", "a", "/", "/a/", "..", "/a/../b", "//a", "/a b", "/a[k='x']", "/a[k=current()/b]", "/a[k=current()/../b", "deref(../a)/../b"} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		path, err := Parse(text)
		if err != nil {
			return
		}
		if again, err := Parse(strings.Join(strings.Fields(text), "")); err != nil || !reflect.DeepEqual(again, path) {
			t.Errorf("%q means something else without its spaces: %v", text, err)
		}
	})
}
