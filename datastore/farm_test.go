package datastore_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// farm is a store for testdata/farm.yang, used by one caller. Paths that do not
// start with a slash are below /farm:farm, and JSON is the value without its member name.
type farm struct {
	testing.TB
	*datastore.Store
	caller datastore.Caller
}

func openFarm(tb testing.TB, options datastore.Options, initial string) farm {
	tb.Helper()
	return openFarmWith(tb, testmodel.Load(tb, "testdata/farm.yang"), options, initial)
}

func openFarmWith(tb testing.TB, model *schema.Model, options datastore.Options, initial string) farm {
	tb.Helper()
	var err error
	if options.Initial, err = (codec.Decoder{Model: model}).Node([]byte(`{"farm:farm":`+initial+`}`), nil); err != nil {
		tb.Fatal(err)
	}
	store, err := datastore.Open(tb.Context(), model, options)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(store.Close)
	return farm{TB: tb, Store: store, caller: datastore.Caller{Trusted: true}}
}

func (f farm) as(user string) farm {
	f.caller = datastore.Caller{User: user, Protocol: "test"}
	return f
}

func (f farm) ok(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f farm) path(text string) schema.Path {
	f.Helper()
	if !strings.HasPrefix(text, "/") {
		text = strings.TrimSuffix("/farm:farm/"+text, "/")
	}
	path, err := f.Model().ParsePath(text, schema.Names{})
	f.ok(err)
	return path
}

func (f farm) node(path schema.Path, json string) tree.Node {
	f.Helper()
	if json == "" {
		return tree.Node{}
	}
	if len(path) > 0 {
		json = `{"` + path.Last().Node.QName + `":` + json + `}`
	}
	node, err := codec.Decoder{Model: f.Model()}.Node([]byte(json), path)
	f.ok(err)
	return node
}

func (f farm) edit(op datastore.Op, path, json string) datastore.Edit {
	f.Helper()
	return datastore.Edit{Op: op, Path: f.path(path), Node: f.node(f.path(path), json)}
}

func (f farm) commit(edits ...datastore.Edit) error {
	_, err := f.Commit(f.Context(), f.caller, datastore.Transaction{Edits: edits})
	return err
}

func (f farm) put(path, json string) error {
	f.Helper()
	return f.commit(f.edit(datastore.Replace, path, json))
}

func (f farm) report(op datastore.Op, path, json string) error {
	f.Helper()
	_, err := f.Report(f.Context(), f.caller, datastore.Transaction{Edits: []datastore.Edit{f.edit(op, path, json)}})
	return err
}

func (f farm) json(node tree.Node) string {
	f.Helper()
	data, err := codec.Encoder{}.Append(nil, node)
	f.ok(err)
	_, value, _ := strings.Cut(strings.TrimSpace(string(data)), `":`)
	return strings.TrimSuffix(value, "}")
}

// read returns "" for what is not found.
func (f farm) read(path string, q datastore.Query) string {
	f.Helper()
	q.Path = f.path(path)
	result, err := f.Read(f.Context(), f.caller, q)
	if errors.Is(err, datastore.ErrNotFound) {
		return ""
	}
	f.ok(err)
	return f.json(result.Node)
}

func (f farm) expect(path, want string) {
	f.Helper()
	if got := f.read(path, datastore.Query{}); got != want {
		f.Errorf("%q holds %s, want %s", path, got, want)
	}
}

func (f farm) refused(err error, want tree.Tag) {
	f.Helper()
	if faults := tree.AsErrors(err); len(faults) == 0 || faults[0].Tag != want {
		f.Errorf("error = %v, want %s", err, want)
	}
}
