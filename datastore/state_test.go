package datastore_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func (f farm) watch(path string) (woken *bool) {
	woken = new(bool)
	_, err := f.Watch([]datastore.Query{{Path: f.path(path)}}, func() { *woken = true })
	f.ok(err)
	return woken
}

func TestReportThatUndoesItselfKeepsOtherState(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"uptime":5}`)
	_, err := f.Report(t.Context(), f.caller, datastore.Transaction{Edits: []datastore.Edit{
		f.edit(datastore.Replace, "sample[id='x']/id", `"x"`), f.edit(datastore.Remove, "sample[id='x']", ""),
	}})
	f.ok(err)
	f.expect("", `{"uptime":5}`)
}

func TestWatcherHearsOfStateThatAnotherCaseHides(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"name":"north","gusts":3}`)
	f.ok(f.put("budget", "1"))
	woken := f.watch("gusts")
	f.ok(f.put("panels", "2"))
	if f.expect("gusts", ""); !*woken {
		t.Error("the state went unannounced")
	}
}

func TestWatcherHearsOfStateLostInABatch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := openFarm(t, datastore.Options{Storage: &slowDisk{}}, `{"pump":[{"id":"a","flow":1}]}`)
		woken := f.watch("pump[id='a']/flow")
		f.ok(errors.Join(f.inOneBatch(f.edit(datastore.Delete, "pump[id='a']", ""), f.edit(datastore.Create, "pump[id='a']", `{"id":"a"}`))...))
		if f.expect("pump[id='a']/flow", ""); !*woken {
			t.Error("the state went unannounced")
		}
	})
}

func TestProvidedStateHidesNoConfiguration(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"panels":2}`)
	f.ok(f.Provide(f.path("gusts"), func(context.Context, schema.Path) (tree.Node, error) {
		return f.node(f.path("gusts"), "9"), nil
	}))
	f.expect("", `{"panels":2}`)
	f.ok(f.commit(f.edit(datastore.Delete, "panels", "")))
	f.expect("", `{"gusts":9}`)
}

func TestFieldsKeepAContainerThatDepthEmpties(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"shed":{"rack":{"tool":"saw"}}}`)
	path := f.path("shed/rack")
	if got := f.read("", datastore.Query{Fields: datastore.Fields{path[1].Node: {path[2].Node: nil}}, Depth: 1}); got != `{"shed":{"rack":{}}}` {
		t.Errorf("got %s, want the selected container", got)
	}
}

func TestModifiedNeverGoesBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := openFarm(t, datastore.Options{}, `{"budget":1}`)
		time.Sleep(time.Minute)
		f.ok(f.commit(f.edit(datastore.Delete, "budget", "")))
		result, err := f.Read(t.Context(), f.caller, datastore.Query{Path: f.path("budget")})
		if f.ok(err); !result.Version.Modified.Equal(time.Now()) {
			t.Errorf("the default came into use at %v, not %v", time.Now(), result.Version.Modified)
		}
	})
}

func TestReplicaThatCannotFollowIsNotReady(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := &slowDisk{}
		f := openFarm(t, datastore.Options{Storage: disk}, `{"name":"north"}`)
		good := disk.stored.Config
		disk.stored = datastore.Stored{Config: f.node(nil, `{"farm:farm":{"lead":"nobody"}}`), Revision: 2}
		if err := f.put("name", `"south"`); !errors.Is(err, datastore.ErrUnavailable) || f.Ready(t.Context()) == nil {
			t.Errorf("error = %v, want ErrUnavailable and no readiness", err)
		}
		disk.stored = datastore.Stored{Config: good, Revision: 3}
		f.ok(f.put("name", `"south"`))
		f.ok(f.Ready(t.Context()))
	})
}
