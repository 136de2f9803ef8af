package xpath

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

type zoo struct {
	*Engine
	root tree.Node
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newZoo(tb testing.TB, maxWork int) zoo {
	model := testmodel.Load(tb, "testdata/zoo.yang")
	return zoo{New(model, maxWork), must(codec.Decoder{Model: model}.Node(must(os.ReadFile("testdata/zoo.json")), nil))}
}

// compileMust treats text as a must of the container zoo.
func (z zoo) compileMust(text string) (*Expr, error) {
	module := z.model.Module("zoo")
	prefixes := map[string]*schema.Module{"z": module}
	names := schema.Names{Default: module, Prefix: func(prefix string) *schema.Module { return prefixes[prefix] }}
	return z.Compile(&schema.Expr{Text: text, Names: names, Written: module}, z.model.Root.Child("zoo:zoo"))
}

// evaluate returns the value in the form of values.txt, and the view that gave it.
func (z zoo) evaluate(e *Expr) (string, *View) {
	v := z.View(z.root)
	at := focus{v.Find(schema.Path{{Node: e.context}}), 1, 1}
	v.enter(e, at.node)
	if e.top.typ != syntax.NodeSetType {
		return v.text(e.top, at), v
	}
	var texts []string
	for _, n := range v.nodes(e.top, at) {
		texts = append(texts, v.stringValue(n))
	}
	return fmt.Sprint(texts), v
}

func valueCases() map[string]string {
	cases := map[string]string{}
	for line := range strings.Lines(string(must(os.ReadFile("testdata/values.txt")))) {
		if text, want, found := strings.Cut(line, " =>"); found && line[0] != '#' {
			cases[text] = strings.TrimSpace(want)
		}
	}
	return cases
}

func TestValues(t *testing.T) {
	z := newZoo(t, 0)
	for text, want := range valueCases() {
		if got, v := z.evaluate(must(z.compileMust(text))); got != want || v.Err() != nil {
			t.Errorf("%s = %q, %v; want %q", text, got, v.Err(), want)
		}
	}
}

// In each case "or false()" in place of the # rules the index out.
func TestLookupsAgreeWithScans(t *testing.T) {
	z := newZoo(t, 0)
	for text, want := range map[string]string{
		"pen[name = 'b' #]/count":                            "[1]",
		"pen['x' = name #]":                                  "[]",
		"pen[name = current()/pen/name #]/count":             "[4 10 1]",
		"pen[name = current()/pen/name #][2]/count":          "[10]",
		"pen[2][name = 'b' #]":                               "[]",
		"pen[name = 'a' and count = 1 #]":                    "[]",
		"pen[name = current()/shop #]":                       "[]",
		"gate[. = 1 #]":                                      "[1]",
		"gate[. = '02' #]":                                   "[2]",
		"gate[. = 1.5 #]":                                    "[]",
		"gate[. = true() #]":                                 "[3 1 2]",
		"feed[hour = 8 and kind = 'z:lion' #]":               "[zoo:lion8]",
		"feed[hour = 8 #]/kind":                              "[zoo:lion zoo:bird]",
		"feed[kind = /zoo/pen/kind #][hour = /zoo/gate #]":   "[zoo:lion2]",
		"feed[kind = string(/zoo/pen/kind) #][hour = 4*2 #]": "[zoo:lion8]",
	} {
		for _, filler := range []string{"", "or false()"} {
			text := strings.ReplaceAll(text, "#", filler)
			if got, _ := z.evaluate(must(z.compileMust(text))); got != want {
				t.Errorf("%s = %s, want %s", text, got, want)
			}
		}
	}
}

func TestLookupsDoNotScan(t *testing.T) {
	z := newZoo(t, 100)
	var pens, feeds, gates []string
	for i := range 250 {
		pens, gates = append(pens, fmt.Sprintf(`{"name":"p%d"}`, i)), append(gates, fmt.Sprint(i))
		feeds = append(feeds, fmt.Sprintf(`{"kind":"zoo:cat","hour":%d}`, i))
	}
	z.root = must(codec.Decoder{Model: z.model}.Node(fmt.Appendf(nil, `{"zoo:zoo":{"star":"p7","pen":[%s],"feed":[%s],"gate":[%s]}}`,
		strings.Join(pens, ","), strings.Join(feeds, ","), strings.Join(gates, ",")), nil))
	for _, text := range []string{
		"pen[name = current()/star]", "/zoo/pen/name = star", "deref(star)", "gate[. = 9]", "gate = 9",
		"feed[hour = 9][kind = 'z:cat']", "count(pen) = 250", "count(/zoo/pen) = 250", "pen", "/zoo/pen",
		"not(title) and /zoo/pen", "pen[7]/name = 'p6'", "pen[last()]/name = 'p249'",
	} {
		if got, v := z.evaluate(must(z.compileMust("boolean(" + text + ")"))); got != "true" || v.Err() != nil {
			t.Errorf("%s = %s, %v", text, got, v.Err())
		}
	}

	// A leaf that is not all of the key costs one scan.
	z.maxWork = 400
	const text = "feed[hour = current()/gate[9]] | feed[hour = /zoo/gate[2]]"
	if got, v := z.evaluate(must(z.compileMust(text))); got != "[zoo:cat1 zoo:cat8]" {
		t.Errorf("%s = %s, %v", text, got, v.Err())
	}
}

func TestWorkIsBounded(t *testing.T) {
	z := newZoo(t, 10_000)
	q := must(z.Query("//*" + strings.Repeat("[../..//*", 20) + strings.Repeat("]", 20)))
	if _, err := q.Select(z.root); !errors.As(err, new(*WorkError)) {
		t.Errorf("error = %v, want a WorkError", err)
	}
}

func TestDependencies(t *testing.T) {
	z := newZoo(t, 0)
	for text, want := range map[string]string{
		"fee > 1":                    "fee@1",
		"count(/zoo/pen) > 1":        "pen@0",
		"shop = ''":                  "shop@1 stall@1 stock@1",
		"pen[2]/count":               "count@1 pen@1",
		"pen[name = 'a']/count":      "count@1:pen name@1:pen",
		"pen[name = 'a']/../fee":     "fee@1 name@1:pen pen@1:pen",
		"deref(star)/../kind":        "kind@1:pen name@1:pen star@1",
		"visitors":                   "",
		"//count":                    "count@0",
		"star/text()/..":             "star@1",
		"deref(watch)":               "unknown",
		"title/following::*[1] = ''": "unknown",
	} {
		dependencies, known := must(z.compileMust(text)).Dependencies()
		var parts []string
		for _, d := range dependencies {
			part := fmt.Sprint(d.Node.Name, "@", d.Scope)
			if d.Via != nil {
				part += ":" + d.Via.Name
			}
			parts = append(parts, part)
		}
		if slices.Sort(parts); !known {
			parts = []string{"unknown"}
		}
		if got := strings.Join(parts, " "); got != want {
			t.Errorf("%s depends on %q, want %q", text, got, want)
		}
	}
}

func FuzzEvaluate(f *testing.F) {
	for text := range valueCases() {
		f.Add(text)
	}
	z := newZoo(f, 20_000)
	f.Fuzz(func(t *testing.T, text string) {
		if q, err := z.Query(text); err == nil {
			reach := q.Reach()
			paths, _ := q.Select(z.root)
			for _, path := range paths {
				if !slices.ContainsFunc(reach, func(p schema.Path) bool { return p.Contains(path) }) {
					t.Errorf("%s selects %s, outside its reach %v", text, path, reach)
				}
			}
		}
		e, err := z.compileMust(text)
		if err != nil {
			return
		}
		e.Dependencies()
		again, err := z.compileMust(must(syntax.Parse(text)).String())
		if err != nil { // written out, it may pass a limit
			return
		}
		got, first := z.evaluate(e)
		if want, second := z.evaluate(again); got != want && first.Err() == nil && second.Err() == nil {
			t.Errorf("%s = %q, but %s = %q", text, got, again.source.Text, want)
		}
	})
}
