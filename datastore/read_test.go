package datastore_test

import (
	"context"
	"errors"
	"testing"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func TestQueries(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"budget":100,"pump":[{"id":"a","speed":2,"flow":7},{"id":"b"},{"id":"c"}]}`)
	pump := f.path("pump").Last().Node
	b := f.path("pump[id='b']").Last().Keys
	for _, tc := range []struct {
		path  string
		query datastore.Query
		want  string
	}{
		{"pump[id='a']", datastore.Query{}, `[{"id":"a","speed":2,"flow":7}]`},
		{"pump[id='a']", datastore.Query{Content: datastore.ConfigOnly}, `[{"id":"a","speed":2}]`},
		{"", datastore.Query{Content: datastore.StateOnly}, `{"pump":[{"id":"a","flow":7}]}`},
		{"pump[id='b']", datastore.Query{Content: datastore.StateOnly}, `[{"id":"b"}]`},
		{"pump[id='b']/speed", datastore.Query{}, `1`},
		{"pump[id='z']/speed", datastore.Query{}, ``},
		{"heat", datastore.Query{}, ``},
		{"budget", datastore.Query{Defaults: datastore.Trim}, `100`},
		{"", datastore.Query{Defaults: datastore.Trim, Depth: 2}, `{"pump":[]}`},
		{"", datastore.Query{Defaults: datastore.ReportAll, Depth: 2}, `{"budget":100,"volts":230,"pump":[]}`},
		{"pump[id='b']", datastore.Query{Defaults: datastore.ReportAllTagged}, `[{"id":"b","speed":1,"@speed":{"ietf-netconf-with-defaults:default":true}}]`},
		{"pump[id='b']", datastore.Query{Defaults: datastore.ReportAll, Origin: true},
			`[{"@":{"ietf-origin:origin":"ietf-origin:intended"},"id":"b","speed":1,"@speed":{"ietf-origin:origin":"ietf-origin:default"}}]`},
		{"", datastore.Query{Fields: datastore.Fields{pump: {pump.Child("flow"): nil}}}, `{"pump":[{"id":"a","flow":7},{"id":"b"},{"id":"c"}]}`},
		{"pump", datastore.Query{Page: datastore.Page{Offset: 1, Limit: 1}, Defaults: datastore.ReportAll}, `[{"id":"b","speed":1}]`},
		{"pump", datastore.Query{Page: datastore.Page{Cursor: b, Backward: true}}, `[{"id":"b"},{"id":"a","speed":2,"flow":7}]`},
		{"pump", datastore.Query{Page: datastore.Page{Offset: 3}}, `[]`},
	} {
		if got := f.read(tc.path, tc.query); got != tc.want {
			t.Errorf("%q with %+v gives\n%s, want\n%s", tc.path, tc.query, got, tc.want)
		}
	}
}

func TestStateIsMergedAndKeptApart(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"pump":[{"id":"a","speed":2}]}`)
	f.ok(f.report(datastore.Merge, "", `{"uptime":5,"pump":[{"id":"z","flow":1},{"id":"a","flow":3},{"id":"bare"}]}`))
	f.expect("", `{"pump":[{"id":"a","speed":2,"flow":3},{"id":"z","flow":1}],"uptime":5}`)

	for _, err := range []error{f.report(datastore.Merge, "", `{"name":"north"}`), f.report(datastore.Remove, "pump[id='a']/speed", "")} {
		if !errors.Is(err, datastore.ErrReadOnly) {
			t.Errorf("reporting configuration gives %v, want ErrReadOnly", err)
		}
	}
	f.ok(f.report(datastore.Delete, "pump[id='z']/flow", ""))
	f.expect("pump", `[{"id":"a","speed":2,"flow":3}]`)

	f.ok(f.commit(f.edit(datastore.Remove, "/", "")))
	f.expect("", `{"pump":[{"id":"a","flow":3}],"uptime":5}`)

	f.ok(f.put("pump[id='a']/speed", "2"))
	f.ok(f.commit(f.edit(datastore.Delete, "pump[id='a']", "")))
	f.expect("", `{"uptime":5}`)
}

func TestProviderIsAskedOnlyForItsPart(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"name":"north"}`)
	asked := 0
	f.ok(f.Provide(f.path("uptime"), func(context.Context, schema.Path) (tree.Node, error) {
		asked++
		return f.node(f.path("uptime"), "9"), nil
	}))
	f.expect("name", `"north"`)
	f.read("", datastore.Query{Content: datastore.ConfigOnly})
	f.expect("", `{"name":"north","uptime":9}`)
	if asked != 1 {
		t.Errorf("the provider was asked %d times, want once", asked)
	}
}

func TestOperations(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"pump":[{"id":"a"},{"id":"dry"}]}`)
	call := func(path string) (tree.Node, error) { return f.Call(t.Context(), f.caller, f.path(path), tree.Node{}) }
	_, err := call("pump[id='a']/prime")
	f.refused(err, tree.OperationNotSupported)
	_, err = call("/farm:harvest")
	f.refused(err, tree.MissingElement)

	prime := f.path("pump[id='a']/prime").Last().Node
	f.ok(f.Handle(prime, func(_ context.Context, c datastore.Call) (tree.Node, error) {
		if c.Path[1].Keys[0].String() == "dry" {
			return tree.Node{}, nil
		}
		return f.node(c.Path.Append(schema.Step{Node: prime.Output}), `{"litres":`+c.Input.Children()[0].Value().String()+`}`), nil
	}))
	if output, err := call("pump[id='a']/prime"); err != nil || f.json(output) != `{"litres":5}` {
		t.Errorf("output = %v, %v; want the input's default", output, err)
	}
	_, err = call("pump[id='dry']/prime")
	f.refused(err, tree.OperationFailed)
	if _, err = call("pump[id='z']/prime"); !errors.Is(err, datastore.ErrNotFound) {
		t.Errorf("an action on no entry gives %v, want ErrNotFound", err)
	}
}

func TestADefaultThatCostsTooMuchFailsTheRead(t *testing.T) {
	model := testmodel.Parse(t, `module farm { namespace "urn:farm"; prefix f; container farm { list pump { key id;
		leaf id { type string; } leaf flow { when "../id = 'a'"; config false; type uint8; default 1; } } } }`)
	f := openFarmWith(t, model, datastore.Options{MaxXPathWork: 1}, `{"pump":[{"id":"a"},{"id":"b"}]}`)
	for _, page := range []datastore.Page{{}, {Limit: 1}} {
		_, err := f.Read(t.Context(), f.caller, datastore.Query{Path: f.path("pump"), Defaults: datastore.ReportAll, Page: page})
		if refusal, ok := errors.AsType[*tree.Error](err); !ok || refusal.Tag != tree.ResourceDenied {
			t.Errorf("with page %v, error = %v, want resource-denied", page, err)
		}
	}
}
