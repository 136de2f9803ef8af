package datastore_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/tree"
)

// slowDisk is a Storage whose every write takes a second.
type slowDisk struct {
	mu     sync.Mutex
	stored datastore.Stored
	broken error
}

func (d *slowDisk) Latest(context.Context, datastore.Stored) (datastore.Stored, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.stored, nil
}

func (d *slowDisk) Save(_ context.Context, base datastore.Stored, config tree.Node, _ []tree.Change) (uint64, error) {
	time.Sleep(time.Second)
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.broken != nil {
		return 0, d.broken
	}
	if base.Revision != d.stored.Revision {
		return 0, datastore.ErrConflict
	}
	d.stored = datastore.Stored{Config: config, Revision: base.Revision + 1}
	return d.stored.Revision, nil
}

func (d *slowDisk) Changed() <-chan struct{}    { return nil }
func (d *slowDisk) Ready(context.Context) error { return d.broken }

func TestConcurrentCommitsShareAWrite(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := &slowDisk{}
		f := openFarm(t, datastore.Options{Storage: disk}, `{"name":"north"}`)
		var writers sync.WaitGroup
		for i := range 16 {
			writers.Go(func() {
				if err := f.put(fmt.Sprintf("pump[id='%d']/speed", i), fmt.Sprint(100+i%2)); (err != nil) != (i%2 == 1) {
					t.Errorf("writer %d: error = %v", i, err)
				}
			})
		}
		synctest.Wait()
		f.expect("pump", "") // nothing shows before it is stored
		writers.Wait()
		if entries := disk.stored.Config.Find(f.path("pump")).Len(); entries != 8 || disk.stored.Revision > 3 {
			t.Errorf("%d entries stored in %d writes, want 8 in at most 3", entries, disk.stored.Revision)
		}
	})
}

func TestFailedWriteIsRefusedAndReadsGoOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := &slowDisk{}
		f := openFarm(t, datastore.Options{Storage: disk}, `{"name":"north"}`)
		disk.broken = errors.New("no space left")
		if err := f.put("name", `"south"`); !errors.Is(err, datastore.ErrUnavailable) || f.Ready(t.Context()) == nil {
			t.Errorf("error = %v, want ErrUnavailable and no readiness", err)
		}
		f.expect("name", `"north"`)
		disk.broken = nil
		f.ok(f.put("name", `"south"`))
	})
}

func TestReplicasValidateAgainstWhatTheyLandOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := &slowDisk{}
		one := openFarm(t, datastore.Options{Storage: disk}, `{"pump":[{"id":"a"}]}`)
		two := openFarmWith(t, one.Model(), datastore.Options{Storage: disk}, `{"name":"only seeds an empty store"}`)
		two.expect("", `{"pump":[{"id":"a"}]}`)
		outcomes := make(chan error)
		go func() { outcomes <- one.put("lead", `"a"`) }()
		go func() { outcomes <- two.commit(two.edit(datastore.Delete, "pump[id='a']", "")) }()
		if first, second := <-outcomes, <-outcomes; (first == nil) == (second == nil) {
			t.Errorf("outcomes are %v and %v; exactly one may pass", first, second)
		}
	})
}
