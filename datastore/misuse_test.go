package datastore_test

import (
	"context"
	"testing"
	"testing/synctest"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func TestFaultyPathsAreRefused(t *testing.T) {
	f := openGuardedFarm(t).as("a")
	top, pump, flow := f.path("")[0], f.path("pump[id='a']")[1], f.path("pump[id='a']/flow")[2]
	for _, path := range []schema.Path{
		{top, {Node: top.Node.Child("typo")}},
		{pump},
		{top, {Node: pump.Node}, flow},
		{top, {Node: pump.Node, Keys: append(pump.Keys, pump.Keys...)}},
		{top, {Node: pump.Node, Keys: make([]schema.Value, 1)}},
		{top, {Node: pump.Node, Position: 2}},
		openGuardedFarm(t).path("uptime"),
	} {
		txn := datastore.Transaction{Edits: []datastore.Edit{{Op: datastore.Remove, Path: path}}}
		_, read := f.Read(t.Context(), f.caller, datastore.Query{Path: path})
		_, watch := f.Watch([]datastore.Query{{Path: path}}, func() {})
		_, commit := f.Commit(t.Context(), f.caller, txn)
		_, target := f.Commit(t.Context(), f.caller, datastore.Transaction{Target: path})
		_, report := f.Report(t.Context(), f.caller, txn)
		_, call := f.Call(t.Context(), f.caller, path, tree.Node{})
		notify := f.Notify(t.Context(), f.caller, path, tree.Node{})
		provide := f.Provide(path, func(context.Context, schema.Path) (tree.Node, error) { return tree.Node{}, nil })
		for _, err := range []error{read, watch, commit, target, report, call, notify, provide} {
			f.refused(err, tree.InvalidValue)
		}
	}
}

func TestLeafWithoutAValueIsRefused(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{}`)
	budget := f.path("budget")
	f.refused(f.commit(datastore.Edit{Path: budget, Node: tree.NewLeaf(budget.Last().Node, schema.Value{})}), tree.InvalidValue)
}

// inOneBatch commits the edits, in order, while the disk is busy with another write.
func (f farm) inOneBatch(edits ...datastore.Edit) []error {
	edits = append([]datastore.Edit{f.edit(datastore.Replace, "name", `"busy"`)}, edits...)
	errs, done := make([]error, len(edits)), make(chan struct{})
	for i, edit := range edits {
		go func() { errs[i] = f.commit(edit); done <- struct{}{} }()
		synctest.Wait()
	}
	for range edits {
		<-done
	}
	return errs[1:]
}

func TestPanickingWatcherFailsNoCommit(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{}`)
	woken := 0
	for range 2 {
		_, err := f.Watch([]datastore.Query{{}}, func() { woken++; panic("a bug") })
		f.ok(err)
	}
	if f.ok(f.put("name", `"north"`)); woken != 2 {
		t.Errorf("%d watchers were woken, want both", woken)
	}
}
