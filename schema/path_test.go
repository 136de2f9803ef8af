package schema_test

import (
	"strings"
	"testing"

	"github.com/yanggate/yanggate/schema"
)

func canonicalPaths() []string {
	return []string{
		"/", "/values:c", "/values:c/pair", "/values:c/left", "/values:c/tag[.='a]/b']", `/values:c/tag[.="it's"]`,
		"/values:c/log[2]/text", "/values:c/pet[kind='values:cat']",
		"/values:c/pair[name=''][number='1']/reset/input/delay",
	}
}

func mustPath(tb testing.TB, model *schema.Model, text string) schema.Path {
	tb.Helper()
	path, err := model.ParsePath(text, schema.Names{})
	if err != nil {
		tb.Fatalf("%s: %v", text, err)
	}
	return path
}

func TestPathRefusals(t *testing.T) {
	model := valuesContainer(t).Module.Model
	for text, want := range map[string]string{
		"":                                     `character 1: expected "/"`,
		"/c":                                   `did you mean "values:c"`,
		"/values:c/":                           `has no node ""`,
		"/values:c/values:tag":                 `must be written "tag"`,
		"/values:c/way":                        "has no node",
		"/values:c[1]":                         "takes no predicate",
		"/values:c/pair/note":                  "needs a predicate",
		"/values:c/pair[name='a']":             "key number of list pair is missing",
		"/values:c/pair[name='a'][name='b']":   "selected twice",
		"/values:c/pair[note='a']":             "not a key",
		"/values:c/pair[name='a'][number='x']": "not an integer",
		"/values:c/pair[1]":                    "only for entries without keys",
		"/values:c/log[0]":                     "counts from 1",
		"/values:c/log[99999999999999999999]":  "counts from 1",
		"/values:c/tag[.=a]":                   "quoted value",
		"/values:c/tag[.='a]":                  "not closed",
		"/values:c/tag[.='a'":                  `expected "]"`,
	} {
		if _, err := model.ParsePath(text, schema.Names{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}

func TestPathWithXMLPrefixes(t *testing.T) {
	values := valuesContainer(t).Module
	names := schema.Names{Prefix: func(prefix string) *schema.Module { return map[string]*schema.Module{"x": values}[prefix] }}
	path, err := values.Model.ParsePath("/x:c/x:pet[x:kind='x:cat']", names)
	if err != nil || path.String() != "/values:c/pet[kind='values:cat']" {
		t.Errorf("got %s, %v", path, err)
	}
	for _, text := range []string{"/x:c/pet", "/values:c", "/x:c/x:pet[kind='x:cat']"} {
		if _, err := values.Model.ParsePath(text, names); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

func TestPathRelations(t *testing.T) {
	c := valuesContainer(t)
	model := c.Module.Model
	list, first, second := mustPath(t, model, "/values:c/log"), mustPath(t, model, "/values:c/log[1]"), mustPath(t, model, "/values:c/log[2]/text")
	if !list.Contains(second) || !schema.Path(nil).Contains(list) || first.Contains(second) || first.Contains(list) {
		t.Error("a list contains its entries, and an entry only what is in it")
	}
	if longer := second.Parent().Append(schema.Step{Node: c}); second.Target(model).Name != "text" || longer.Equal(second) {
		t.Error("Append changed a path that shares its steps")
	}
}

func TestPathsAsValues(t *testing.T) {
	c := valuesContainer(t)
	model, typ := c.Module.Model, c.Child("instance-identifier").Type
	for _, text := range canonicalPaths()[1:] {
		path := mustPath(t, model, text)
		if value, err := typ.FromTarget(path); err != nil || value.String() != text || !value.Path().Equal(path) {
			t.Errorf("%s gives %s, %v", text, value, err)
		}
		if _, err := typ.FromPath(path); (err != nil) != path.Last().IsWholeList() {
			t.Errorf("FromPath(%s): %v", text, err)
		}
	}
	quotes, _ := c.Child("tag").ParseValue(`'"`)
	for _, path := range []schema.Path{
		nil,
		{{Node: c}, {Node: c.Child("tag"), Keys: []schema.Value{quotes}}},
		{{Node: c}, {Node: c.Child("log")}, {Node: c.Child("log").Child("text")}},
		{{Node: model.Structure("ietf-restconf", "errors")}},
	} {
		if _, err := typ.FromTarget(path); err == nil {
			t.Errorf("%s was accepted", path)
		}
	}
}

func FuzzParsePath(f *testing.F) {
	model := valuesContainer(f).Module.Model
	for _, text := range canonicalPaths() {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if path, err := model.ParsePath(text, schema.Names{}); err == nil && !mustPath(t, model, path.String()).Equal(path) {
			t.Errorf("%q and %q differ", text, path)
		}
	})
}
