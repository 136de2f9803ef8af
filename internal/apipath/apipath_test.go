package apipath_test

import (
	"testing"

	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/tree"
)

func accepted() map[string]string {
	return map[string]string{
		"":                                 "/",
		"/":                                "/",
		"depot:depot/":                     "/depot:depot",
		"/depot%3Adepot/depot:bin":         "/depot:depot/bin",
		"/depot:depot/bin=a%2cb/count":     "/depot:depot/bin[name='a,b']/count",
		"/depot:depot/bin=1%2F0":           "/depot:depot/bin[name='1/0']",
		"/depot:depot/bin=1%252F0":         "/depot:depot/bin[name='1%2F0']",
		"/depot:depot/bin=a+b=c":           "/depot:depot/bin[name='a+b=c']",
		"/depot:depot/bin=/":               "/depot:depot/bin[name='']",
		"/depot:depot/bin=%C3%A9%0A/empty": "/depot:depot/bin[name='é\n']/empty",
		"/depot:depot/slot=,007":           "/depot:depot/slot[row=''][level='7']",
		"/depot:depot/tag=2001:db8::%2F32": "/depot:depot/tag[.='2001:db8::/32']",
		"/depot:depot/log":                 "/depot:depot/log",
	}
}

func refused() map[string]tree.Tag {
	return map[string]tree.Tag{
		"/depot":                     tree.UnknownElement,
		"/depot:depot/bins":          tree.UnknownElement,
		"//":                         tree.InvalidValue,
		"/depot:depot//bin":          tree.InvalidValue,
		"/depot:depot=x":             tree.InvalidValue,
		"/depot:depot/bin/count":     tree.MissingElement,
		"/depot:depot/bin=a,b":       tree.InvalidValue,
		"/depot:depot/bin=%zz":       tree.InvalidValue,
		"/depot:depot/bin=%FF":       tree.InvalidValue,
		"/depot:depot/bin=a/count/x": tree.InvalidValue,
		"/depot:depot/bin=a/empty/x": tree.InvalidValue,
		"/depot:depot/slot=a":        tree.InvalidValue,
		"/depot:depot/slot=a,256":    tree.InvalidValue,
		"/depot:depot/log=1":         tree.InvalidValue,
		"/depot:depot/log/line":      tree.InvalidValue,
	}
}

func TestParse(t *testing.T) {
	model := testmodel.Load(t, "testdata")
	for text, want := range accepted() {
		if path, err := apipath.Parse(model, nil, text); err != nil || path.String() != want {
			t.Errorf("Parse(%q) = %s, %v; want %s", text, path, err, want)
		}
	}
	for text, want := range refused() {
		if path, err := apipath.Parse(model, nil, text); err == nil || tree.AsErrors(err)[0].Tag != want {
			t.Errorf("Parse(%q) = %s, %v; want %s", text, path, err, want)
		}
	}
}

func TestParseLeavesBaseAlone(t *testing.T) {
	model := testmodel.Load(t, "testdata")
	whole, _ := apipath.Parse(model, nil, "/depot:depot/bin=a")
	path, err := apipath.Parse(model, whole[:1], "/tag=x%20y%3A")
	if got := apipath.Format(path); err != nil || got != "/depot:depot/tag=x%20y%3A" || apipath.Format(whole) != "/depot:depot/bin=a" {
		t.Errorf("got %s, %v, and the base's array now holds %s", got, err, whole)
	}
}

func FuzzParse(f *testing.F) {
	for text := range accepted() {
		f.Add(text)
	}
	for text := range refused() {
		f.Add(text)
	}
	model := testmodel.Load(f, "testdata")
	f.Fuzz(func(t *testing.T, text string) {
		path, err := apipath.Parse(model, nil, text)
		if err != nil {
			return
		}
		formatted := apipath.Format(path)
		if again, err := apipath.Parse(model, nil, formatted); err != nil || !again.Equal(path) {
			t.Errorf("%q is written %q, which reads as %s, %v", text, formatted, again, err)
		}
		for _, c := range formatted {
			if c <= ' ' || c > '~' || c == '?' || c == '#' || c == '>' {
				t.Errorf("%q is not safe in a URL", formatted)
			}
		}
	})
}
