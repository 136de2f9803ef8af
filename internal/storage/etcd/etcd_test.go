//go:build unix

package etcd

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/storage/etcd/etcdtest"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/tree"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type replica struct {
	*datastore.Store
	storage *Storage
}

func openReplica(t *testing.T, options Options) replica {
	t.Helper()
	model := testmodel.Load(t, "../testdata/vault.yang")
	options.Timeout = 20 * time.Second
	storage := must(Open(t.Context(), model, options))
	storage.slack = 32 << 10
	t.Cleanup(func() { storage.Close() })
	store := must(datastore.Open(t.Context(), model, datastore.Options{Storage: storage}))
	t.Cleanup(store.Close)
	return replica{store, storage}
}

func (r replica) merge(format string, args ...any) error {
	node := must(codec.Decoder{Model: r.Model()}.Node(fmt.Appendf(nil, `{"vault:vault":`+format+`}`, args...), nil))
	_, err := r.Commit(context.Background(), datastore.Caller{}, datastore.Transaction{Edits: []datastore.Edit{{Node: node}}})
	return err
}

func (r replica) config() tree.Node {
	return must(r.Read(context.Background(), datastore.Caller{}, datastore.Query{})).Node
}

// follows waits, without writing, until r has what other has.
func (r replica) follows(t *testing.T, other replica) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); r.config().Digest() != other.config().Digest(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the replicas do not become equal")
		}
	}
}

func TestReplicas(t *testing.T) {
	urls := etcdtest.URLs(etcdtest.Start(t, 1))
	for name, test := range map[string]func(*testing.T, Options){
		"concurrent writes all land":        testConcurrentWrites,
		"a large commit lands among small":  testLargeCommit,
		"history is compacted":              testCompaction,
		"other modules are kept out":        testOtherModules,
		"another history is not followed":   testOtherHistory,
		"format 1 opens in a later release": testFormat1,
	} {
		t.Run(name, func(t *testing.T) { test(t, Options{Endpoints: urls, Prefix: "/" + name}) })
	}
}

func testConcurrentWrites(t *testing.T, options Options) {
	replicas := []replica{openReplica(t, options), openReplica(t, options), openReplica(t, options)}
	var writers sync.WaitGroup
	for n, r := range replicas {
		writers.Go(func() {
			for i := range 20 {
				if err := r.merge(`{"box":[{"row":true,"id":%d}]}`, n*100+i); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	late := openReplica(t, options)
	if boxes := late.config().Children()[0].Children()[0].Len(); boxes != 60 {
		t.Errorf("%d entries are stored, want 60", boxes)
	}
	for _, r := range replicas {
		r.follows(t, late)
	}
}

func testLargeCommit(t *testing.T, options Options) {
	large, small := openReplica(t, options), openReplica(t, options)
	ctx, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	writer.Go(func() {
		for i := 0; ctx.Err() == nil && i < 5000; i++ {
			if err := small.merge(`{"u32":%d}`, i); err != nil {
				t.Error(err)
			}
		}
	})
	text := strings.Repeat("x", 5<<20)
	err := large.merge(`{"text":"%s"}`, text)
	stop()
	if writer.Wait(); err != nil {
		t.Fatal(err)
	}
	late := openReplica(t, options)
	small.follows(t, late)
	vault := late.config().Children()[0]
	if vault.Child(vault.Schema().Child("text")).Value().String() != text {
		t.Error("the large value is not stored whole")
	}
}

func testCompaction(t *testing.T, options Options) {
	writer, follower := openReplica(t, options), openReplica(t, options)
	if err := writer.merge(`{"u8":1}`); err != nil {
		t.Fatal(err)
	}
	early := must(writer.storage.readHead(t.Context()))
	behind := must(Open(t.Context(), writer.Model(), options))
	defer behind.Close()
	old := must(behind.Latest(t.Context(), datastore.Stored{}))

	for i := range 100 {
		if err := writer.merge(`{"text":"%d%s"}`, i, strings.Repeat("x", 4000)); err != nil {
			t.Fatal(err)
		}
		for writer.storage.snapshotting.Load() {
			time.Sleep(time.Millisecond)
		}
	}
	if keys := must(writer.storage.get(t.Context(), "", clientv3.WithPrefix(), clientv3.WithCountOnly())).Count; keys > 20 {
		t.Errorf("100 writes leave %d keys", keys)
	}
	if _, err := writer.storage.get(t.Context(), headKey, clientv3.WithRev(early.at)); !errors.Is(err, rpctypes.ErrCompacted) {
		t.Errorf("reading old history gives %v, want it compacted", err)
	}
	follower.follows(t, writer)
	if !must(behind.Latest(t.Context(), old)).Config.Equal(writer.config()) {
		t.Error("a replica that fell behind the log does not catch up")
	}
}

func testOtherModules(t *testing.T, options Options) {
	first := openReplica(t, options)
	other := testmodel.Parse(t, `module other { namespace "urn:other"; prefix o; }`)
	for _, stage := range []string{"before the first write", "after it"} {
		if _, err := Open(t.Context(), other, options); err == nil || !strings.Contains(err.Error(), "only this gateway has [other@]") {
			t.Errorf("%s: error = %v, want one that names the module", stage, err)
		}
		if err := first.merge(`{"u8":1}`); err != nil {
			t.Fatal(err)
		}
	}
}

// After the keys were deleted and written anew, equal revisions are other configurations.
func testOtherHistory(t *testing.T, options Options) {
	old := openReplica(t, options)
	if err := old.merge(`{"u8":1}`); err != nil {
		t.Fatal(err)
	}
	old.Close()
	asleep := must(Open(t.Context(), old.Model(), options))
	defer asleep.Close()
	have := must(asleep.Latest(t.Context(), datastore.Stored{}))

	must(asleep.client.Delete(t.Context(), asleep.prefix, clientv3.WithPrefix()))
	fresh := openReplica(t, options)
	for i := range 2 {
		if err := fresh.merge(`{"u16":%d}`, i); err != nil {
			t.Fatal(err)
		}
		if _, err := asleep.Latest(t.Context(), have); err == nil || asleep.Ready(t.Context()) == nil {
			t.Errorf("after %d writes: error = %v, want one and no readiness", i+1, err)
		}
	}
}
