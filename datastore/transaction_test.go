package datastore_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/tree"
)

func TestRefusedTransactionLeavesNoTrace(t *testing.T) {
	const initial = `{"name":"north","lead":"a","pump":[{"id":"a"}]}`
	f := openFarm(t, datastore.Options{}, initial)
	for _, tc := range []struct {
		edit datastore.Edit
		want tree.Tag
	}{
		{f.edit(datastore.Create, "pump[id='a']", `{"id":"a"}`), tree.DataExists},
		{f.edit(datastore.Delete, "pump[id='b']", ""), tree.DataMissing},
		{f.edit(datastore.Delete, "pump[id='a']", ""), tree.DataMissing}, // lead refers to it
		{f.edit(datastore.Replace, "pump[id='a']/speed", "101"), tree.OperationFailed},
		{f.edit(datastore.Replace, "heat", "5"), tree.UnknownElement},
		{f.edit(datastore.Merge, "", `{"pump":[{"id":"a","flow":1}]}`), tree.InvalidValue},
		{f.edit(datastore.Remove, "uptime", ""), tree.InvalidValue},
	} {
		f.refused(f.commit(f.edit(datastore.Replace, "name", `"south"`), tc.edit), tc.want)
		f.expect("", initial)
	}
}

func TestEditsBuildOnEachOther(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"heated":true,"heat":9,"volts":110}`)
	f.ok(f.commit(
		f.edit(datastore.Replace, "lead", `"a"`),
		f.edit(datastore.Create, "pump[id='a']/speed", "2"),
		f.edit(datastore.Merge, "", `{"panels":4,"heated":false}`),
		f.edit(datastore.Remove, "name", ""),
	))
	f.expect("", `{"lead":"a","panels":4,"heated":false,"pump":[{"id":"a","speed":2}]}`)
}

func TestDeletingTheLastChildRemovesEmptyContainers(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"name":"north"}`)
	f.ok(f.commit(f.edit(datastore.Delete, "name", "")))
	f.expect("", "")
}

func TestPlacement(t *testing.T) {
	for _, tc := range []struct {
		id    string
		where datastore.Placement
		point string
		want  string
	}{
		{"d", datastore.First, "", "dabc"},
		{"d", datastore.Before, "b", "adbc"},
		{"a", datastore.InPlace, "", "abc"},
		{"a", datastore.Last, "", "bca"},
		{"a", datastore.Before, "c", "bac"},
		{"a", datastore.After, "b", "bac"},
		{"c", datastore.After, "a", "acb"},
		{"b", datastore.After, "b", "abc"},
	} {
		f := openFarm(t, datastore.Options{}, `{"pump":[{"id":"a"},{"id":"b"},{"id":"c"}]}`)
		edit := f.edit(datastore.Replace, "pump[id='"+tc.id+"']", `{"id":"`+tc.id+`"}`)
		edit.Where, edit.Point = tc.where, f.path("pump[id='"+tc.point+"']")
		f.ok(f.commit(edit))
		f.expect("pump", `[{"id":"`+strings.Join(strings.Split(tc.want, ""), `"},{"id":"`)+`"}]`)
	}
}

func TestCheckPreventsLostUpdates(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"budget":1}`)
	path, stale := f.path("budget"), errors.New("stale")
	var writers sync.WaitGroup
	for range 4 {
		writers.Go(func() {
			for done := 0; done < 50; {
				seen, _ := f.Read(t.Context(), f.caller, datastore.Query{Path: path})
				_, err := f.Commit(t.Context(), f.caller, datastore.Transaction{
					Edits:  []datastore.Edit{f.edit(datastore.Replace, "budget", fmt.Sprint(seen.Node.Value().Uint()+1))},
					Target: path,
					Check: func(now datastore.Version) error {
						if now.Config.Digest() != seen.Version.Config.Digest() {
							return stale
						}
						return nil
					},
				})
				if !errors.Is(err, stale) {
					done++
				}
			}
		})
	}
	writers.Wait()
	f.expect("budget", "201")
}

func TestModifiedIsPerResource(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := openFarm(t, datastore.Options{}, `{"pump":[{"id":"a"},{"id":"b"}]}`)
		start := time.Now()
		time.Sleep(time.Minute)
		f.ok(f.put("pump[id='a']/speed", "2"))
		time.Sleep(time.Minute)
		f.ok(f.put("pump[id='c']/speed", "2"))
		for path, want := range map[string]time.Duration{
			"pump[id='b']": 0, "pump[id='a']": time.Minute, "pump[id='a']/speed": time.Minute,
			"pump[id='c']/speed": 2 * time.Minute, "pump": 2 * time.Minute, "/": 2 * time.Minute,
		} {
			result, err := f.Read(t.Context(), f.caller, datastore.Query{Path: f.path(path)})
			if got := result.Version.Modified.Sub(start); err != nil || got != want {
				t.Errorf("%s was modified after %v (%v), want %v", path, got, err, want)
			}
		}
	})
}

func TestGuardVetoesAndMayPanic(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{"name":"north"}`)
	f.Guard(func(commit datastore.Commit) error {
		switch commit.After.Find(f.path("name")).Value().String() {
		case "vetoed":
			return errors.New("not that name")
		case "panic":
			panic("a bug")
		}
		return nil
	})
	f.refused(f.put("name", `"vetoed"`), tree.OperationFailed)
	f.refused(f.put("name", `"panic"`), tree.OperationFailed)
	f.expect("name", `"north"`)
	f.ok(f.put("name", `"south"`))
}

func TestAuditLineHasPathsAndNoValues(t *testing.T) {
	core, logs := observer.New(zap.InfoLevel)
	f := openFarm(t, datastore.Options{Logger: zap.New(core)}, `{"name":"north"}`).as("ann")
	f.ok(f.commit(f.edit(datastore.Merge, "", `{"secret":"hush","note":["hush"]}`)))
	var many []datastore.Edit
	for i := range 100 {
		many = append(many, f.edit(datastore.Create, fmt.Sprintf("pump[id='%d']/speed", i), "2"))
	}
	f.ok(f.commit(many...))
	want := []string{
		"map[changes:2 paths:[/farm:farm/secret /farm:farm/note] protocol:test user:ann]",
		"map[changes:100 paths:[/farm:farm/pump] protocol:test user:ann]",
	}
	if logs.Len() != len(want) {
		t.Fatalf("%d log lines, want one for each commit", logs.Len())
	}
	for i, line := range logs.All() {
		if got := fmt.Sprint(line.ContextMap()); got != want[i] {
			t.Errorf("audit line = %s, want %s", got, want[i])
		}
	}
}
