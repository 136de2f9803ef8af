package validate

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

type fixture struct {
	*Validator
	tb testing.TB
}

func newFixture(tb testing.TB, model *schema.Model, options Options) fixture {
	tb.Helper()
	v, err := New(model, options)
	if err != nil {
		tb.Fatal(err)
	}
	return fixture{v, tb}
}

func load(tb testing.TB, module string) fixture {
	return newFixture(tb, testmodel.Load(tb, "testdata/"+module+".yang"), Options{})
}

func (f fixture) path(text string) schema.Path {
	f.tb.Helper()
	path, err := f.model.ParsePath(text, schema.Names{})
	if err != nil {
		f.tb.Fatal(err)
	}
	return path
}

func (f fixture) decode(path schema.Path, json string) tree.Node {
	f.tb.Helper()
	node, err := codec.Decoder{Model: f.model}.Node([]byte(json), path)
	if err != nil {
		f.tb.Fatal(err)
	}
	return node
}

// root holds one top-level container of the module rules.
func (f fixture) root(container, members string) tree.Node {
	f.tb.Helper()
	return f.decode(nil, fmt.Sprintf(`{"rules:%s":{%s}}`, container, members))
}

func (f fixture) commit(prev *State, root tree.Node) *State {
	f.tb.Helper()
	state, err := f.Commit(prev, root)
	if err != nil {
		f.tb.Fatal(err)
	}
	return state
}

func (f fixture) json(n tree.Node) string {
	f.tb.Helper()
	if !n.Exists() {
		return ""
	}
	text, err := codec.Encoder{}.Append(nil, n)
	if err != nil {
		f.tb.Fatal(err)
	}
	return strings.TrimSpace(string(text))
}

// summary gives each error's tag, app-tag and path.
func summary(err error) string {
	var lines []string
	for _, e := range tree.AsErrors(err) {
		lines = append(lines, strings.Join(strings.Fields(fmt.Sprint(e.Tag, " ", e.AppTag, " ", e.Path)), " "))
	}
	return strings.Join(lines, "; ")
}

func TestRules(t *testing.T) {
	const cameras = `"camera":[{"id":1,"lens":"wide"},{"id":2}],`
	for _, tc := range []struct{ container, members, want string }{
		{"musts", `"item":[{"name":"a","cost":90},{"name":"b"}]`, ""},
		{"musts", `"item":[{"name":"a","cost":91},{"name":"b"}]`, "operation-failed over-budget /rules:musts"},
		{"musts", `"limit":9`, "operation-failed must-violation /rules:musts/warn"},

		{"whens", `"mode":"timed","timer":{"minutes":1},"alarm":"x"`, ""},
		{"whens", `"timer":{}`, ""},
		{"whens", `"blank":["a","b"],"red":1,"green":2`, ""},
		{"whens", `"timer":{"minutes":1},"manual":"x"`, "unknown-element /rules:whens/timer"},
		{"whens", `"mode":"timed"`, "missing-element /rules:whens/timer/minutes"},

		{"counts", `"inner":{"needed":""},"some":[1,2]`, ""},
		{"counts", ``, "missing-element /rules:counts/inner/needed; operation-failed too-few-elements /rules:counts/some"},
		{"counts", `"inner":{"needed":""},"some":[1,2,3]`, "operation-failed too-many-elements /rules:counts/some"},

		{"choices", `"locker":{"box":1}`, ""},
		{"choices", `"locker":{}`, "data-missing missing-choice /rules:choices"},
		{"choices", `"street":"x"`, "missing-element /rules:choices/town"},

		{"uniques", `"peer":[{"name":"a"},{"name":"b"},{"name":"c","host":"h"},{"name":"d","host":"h","at":{"port":1}}]`, ""},
		{"uniques", `"peer":[{"name":"z","host":"h"},{"name":"b","host":"h","at":{"port":25}},{"name":"a","host":"h"}]`,
			"operation-failed data-not-unique /rules:uniques/peer[name='b']; operation-failed data-not-unique /rules:uniques/peer[name='a']"},

		{"refs", cameras + `"live":2,"lens":"wide","planned":9,"either":"wide","watch":"/rules:refs/camera[id='2']/zoom"`, ""},
		{"refs", cameras + `"either":"any"`, ""},
		{"refs", cameras + `"either":"none"`, "data-missing instance-required /rules:refs/either"},
		{"refs", cameras + `"live":3`, "data-missing instance-required /rules:refs/live"},
		{"refs", cameras + `"lens":"long","watch":"/rules:refs/camera[id='2']/lens"`,
			"data-missing instance-required /rules:refs/lens; data-missing instance-required /rules:refs/watch"},
	} {
		t.Run(tc.container+" "+tc.members, func(t *testing.T) {
			f := load(t, "rules")
			root := f.root(tc.container, tc.members)
			if got := summary(f.Full(root)); got != tc.want {
				t.Errorf("Full = %q, want %q", got, tc.want)
			}
			if _, err := f.Commit(f.commit(nil, tree.NewRoot(f.model)), root); summary(err) != tc.want {
				t.Errorf("Commit = %q, want %q", summary(err), tc.want)
			}
		})
	}
}

func TestCommitRemovesWhatAFalseWhenForbids(t *testing.T) {
	f := load(t, "rules")
	prev := f.commit(nil, f.root("whens", `"mode":"timed","timer":{"minutes":1},"alarm":"x"`))

	// The timer goes, the alarm goes with it, and only that allows manual.
	state := f.commit(prev, f.root("whens", `"mode":"off","timer":{"minutes":1},"alarm":"x","manual":"y"`))
	if got, want := f.json(state.Root()), `{"rules:whens":{"mode":"off","manual":"y"}}`; got != want {
		t.Errorf("root = %s, want %s", got, want)
	}

	_, err := f.Commit(prev, f.root("whens", `"mode":"off","timer":{"minutes":2}`))
	if got, want := summary(err), "unknown-element /rules:whens/timer"; got != want {
		t.Errorf("writing under the false when = %q, want %q", got, want)
	}
}

func TestCommitBlamesTheChangedEntry(t *testing.T) {
	f := load(t, "rules")
	prev := f.commit(nil, f.root("uniques", `"peer":[{"name":"a"},{"name":"secret","host":"h"}]`))
	_, err := f.Commit(prev, f.root("uniques", `"peer":[{"name":"a","host":"h"},{"name":"secret","host":"h"}]`))
	if got, want := summary(err), "operation-failed data-not-unique /rules:uniques/peer[name='a']"; got != want {
		t.Fatalf("Commit = %q, want %q", got, want)
	}
	related := []schema.Path{f.path("/rules:uniques/peer[name='a']/host"), f.path("/rules:uniques/peer[name='a']/at/port")}
	if got := tree.AsErrors(err)[0].Related; !slices.EqualFunc(got, related, schema.Path.Equal) {
		t.Errorf("Related = %v, want %v", got, related)
	}
	if strings.Contains(err.Error(), "secret") {
		t.Errorf("the error tells of the other entry: %v", err)
	}
}

func TestModuleGivesTheMessage(t *testing.T) {
	f := load(t, "rules")
	errs := tree.AsErrors(f.Full(f.root("musts", `"item":[{"name":"a","cost":101}]`)))
	if want := "The items cost more than 100% of the limit."; len(errs) != 1 || errs[0].Err.Error() != want {
		t.Errorf("errors = %v, want %q", errs, want)
	}
}

func TestLimits(t *testing.T) {
	model := testmodel.Load(t, "testdata/rules.yang")
	f := newFixture(t, model, Options{MaxErrors: 1})
	if got, want := summary(f.Full(f.root("counts", ""))), "missing-element /rules:counts/inner/needed"; got != want {
		t.Errorf("with one error allowed, Full = %q, want %q", got, want)
	}

	items := make([]string, 200)
	for i := range items {
		items[i] = fmt.Sprintf(`{"name":"%d","cost":0}`, i)
	}
	f = newFixture(t, model, Options{MaxXPathWork: 100})
	if got, want := summary(f.Full(f.root("musts", `"item":[`+strings.Join(items, ",")+"]"))), "resource-denied /rules:musts"; got != want {
		t.Errorf("with a long evaluation, Full = %q, want %q", got, want)
	}

	f = newFixture(t, testmodel.Load(t, "testdata/scale.yang"), Options{MaxXPathWork: 100})
	if errs := tree.AsErrors(f.Full(f.ports(1000))); len(errs) != 1 || errs[0].Tag != tree.ResourceDenied || !strings.Contains(errs.Error(), "5000") {
		t.Errorf("with many short evaluations, Full = %v, want resource-denied at 5000 steps", errs)
	}
}

func TestMessage(t *testing.T) {
	const probe = "/rules:uniques/peer[name='a']/probe"
	for _, tc := range []struct{ path, message, want string }{
		{probe, `{"rules:input":{"via":"h","loud":[null]}}`, `{"rules:input":{"count":3,"via":"h","loud":[null]}}`},
		{probe, `{"rules:input":{"count":5}}`, "operation-failed must-violation " + probe + "/input"},
		{probe, `{"rules:input":{"via":"x"}}`, "data-missing instance-required " + probe + "/input/via"},
		{"/rules:uniques/peer[name='b']/probe", `{"rules:input":{"loud":[null]}}`, "unknown-element /rules:uniques/peer[name='b']/probe/input/loud"},
		{probe, `{"rules:output":{"hop":[{"address":"x"},{},{"address":"x"}]}}`,
			"missing-element " + probe + "/output/hop[2]/address; operation-failed data-not-unique " + probe + "/output/hop[3]"},
		{"/rules:fault", `{"rules:fault":{"camera":1}}`, `{"rules:fault":{"camera":1,"level":7}}`},
		{"/rules:fault", `{"rules:fault":{"camera":2}}`, "data-missing instance-required /rules:fault/camera"},
		{"/rules:fault", `{"rules:fault":{}}`, "operation-failed must-violation /rules:fault"},
	} {
		f := load(t, "rules")
		data := f.root("uniques", `"peer":[{"name":"a","host":"mx"},{"name":"b","host":"h"}]`).Merge(f.root("refs", `"camera":[{"id":1}]`))
		path := f.path(tc.path)
		full := path
		if operation := path.Last().Node; strings.Contains(tc.message, "input") {
			full = path.Append(schema.Step{Node: operation.Input})
		} else if strings.Contains(tc.message, "output") {
			full = path.Append(schema.Step{Node: operation.Output})
		}
		filled, err := f.Message(data, path, f.decode(full, tc.message))
		if got := summary(err) + f.json(filled); got != tc.want {
			t.Errorf("Message(%s) = %s, want %s", tc.message, got, tc.want)
		}
	}
}

func TestWithDefaults(t *testing.T) {
	const item = `"item":[{"name":"a"}]`
	for _, tc := range []struct {
		container, members, path string
		config, state            bool
		want                     string
	}{
		{"musts", item, "/rules:musts", true, false, `{"rules:musts":{"limit":100,"warn":50,"item":[{"name":"a","cost":10}]}}`},
		{"musts", item, "/rules:musts/item", false, true, `{"rules:item":[{"name":"a","alive":true}]}`},
		{"musts", item, "/rules:musts/item[name='a']", true, true, `{"rules:item":[{"name":"a","cost":10,"alive":true}]}`},
		{"musts", item, "/rules:musts/limit", true, false, `{"rules:limit":100}`},
		{"musts", item, "/rules:musts/limit", false, true, ""},
		{"musts", item, "/rules:musts/item[name='b']/cost", true, true, ""},
		{"whens", "", "/rules:musts/limit", true, true, ""},
		{"whens", "", "/rules:whens", true, true, `{"rules:whens":{}}`},
		{"whens", `"mode":"cool"`, "/rules:whens", true, true, `{"rules:whens":{"mode":"cool","fan":2}}`},
		{"choices", `"town":"t"`, "/rules:choices", true, true, `{"rules:choices":{"town":"t","stamp":1,"slow":5}}`},
		{"choices", `"locker":{"box":1},"quick":1`, "/rules:choices", true, true, `{"rules:choices":{"locker":{"box":1},"quick":1}}`},
		{"uniques", `"peer":[{"name":"a"}]`, "/rules:uniques/peer[name='a']/at", true, true, `{"rules:at":{"port":25}}`},
	} {
		f := load(t, "rules")
		filled, err := f.WithDefaults(f.root(tc.container, tc.members), f.path(tc.path), tc.config, tc.state)
		if got := summary(err) + f.json(filled); got != tc.want {
			t.Errorf("WithDefaults(%s, %v, %v) with {%s} = %s, want %s", tc.path, tc.config, tc.state, tc.members, got, tc.want)
		}
	}
}

func TestWithDefaultsReportsTheLimit(t *testing.T) {
	f := newFixture(t, testmodel.Load(t, "testdata/rules.yang"), Options{MaxXPathWork: 1})
	for _, path := range []string{"/rules:whens", "/rules:whens/fan"} {
		filled, err := f.WithDefaults(f.root("whens", `"mode":"cool"`), f.path(path), true, true)
		if got, want := summary(err)+f.json(filled), "resource-denied "+path; got != want {
			t.Errorf("WithDefaults(%s) = %s, want %s", path, got, want)
		}
	}
}
