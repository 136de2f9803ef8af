package datastore_test

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/tree"
)

// raise commits budgets from 2 to last, each with a speed that equals it.
func (f farm) raise(last int) {
	for n := 2; n <= last; n++ {
		if err := f.commit(f.edit(datastore.Replace, "pump[id='a']/speed", fmt.Sprint(n)), f.edit(datastore.Replace, "budget", fmt.Sprint(n))); err != nil {
			f.Error(err)
		}
	}
}

// watchBudget calls seen with each state that a watcher reads, until the budget is last.
func watchBudget(f farm, last int, seen func(budget, speed uint64)) {
	woken := make(chan struct{}, 1)
	q := datastore.Query{Path: f.path("")}
	stop, err := f.Watch([]datastore.Query{q}, func() {
		select {
		case woken <- struct{}{}:
		default:
		}
	})
	f.ok(err)
	defer stop()
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() { f.raise(last) })
	for range woken {
		result, err := f.Read(f.Context(), f.caller, q)
		f.ok(err)
		budget := result.Node.Find(f.path("budget")[1:]).Value().Uint()
		if seen(budget, result.Node.Find(f.path("pump[id='a']/speed")[1:]).Value().Uint()); budget == uint64(last) {
			return
		}
	}
}

func TestTransactionIsNeverSeenInPart(t *testing.T) {
	watchBudget(openFarm(t, datastore.Options{}, `{}`), 300, func(budget, speed uint64) {
		if budget != speed {
			t.Errorf("saw budget %d with speed %d", budget, speed)
		}
	})
}

func TestObserverEndsOnTheLatestState(t *testing.T) {
	var latest uint64
	watchBudget(openFarm(t, datastore.Options{}, `{}`), 300, func(budget, _ uint64) {
		if budget < latest {
			t.Errorf("saw budget %d after %d", budget, latest)
		}
		latest = budget
	})
	if latest != 300 {
		t.Errorf("ended on %d, want 300", latest)
	}
}

func TestChangesArriveInCommitOrder(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{}`)
	commits := make(chan datastore.Commit, 200)
	defer f.Follow(func(c datastore.Commit) { commits <- c })()
	var writers sync.WaitGroup
	for w := range 4 {
		writers.Go(func() {
			for i := range 50 {
				_ = f.put("name", fmt.Sprintf(`"%d-%d"`, w, i)) // a failure shows as a missing commit
			}
		})
	}
	writers.Wait()
	previous := <-commits
	for range 199 {
		next := <-commits
		if next.Before != previous.After {
			t.Fatal("a commit does not start where the one before it ended")
		}
		previous = next
	}
}

func TestSlowFollowerDelaysNobodyAndIsToldWhatItSkipped(t *testing.T) {
	f := openFarm(t, datastore.Options{}, `{}`)
	commits := make(chan datastore.Commit)
	defer f.Follow(func(c datastore.Commit) { commits <- c })()
	f.raise(1001)
	calls := 0
	for total := 0; total < 1000; calls++ {
		total += 1 + (<-commits).Skipped
	}
	if calls > 600 {
		t.Errorf("%d commits were queued; the backlog is not bounded", calls)
	}
}

func TestSlowSubscriberDelaysNobodyAndIsToldWhatItLost(t *testing.T) {
	f := openFarm(t, datastore.Options{ReplayLog: 4}, `{}`)
	frost := f.path("/farm:frost")
	slow, err := f.Subscribe(f.caller, time.Time{}, func() {})
	f.ok(err)
	quick, err := f.Subscribe(f.caller, time.Time{}, func() {})
	f.ok(err)
	for i := range 10 {
		want := fmt.Sprintf(`{"degrees":%d}`, i)
		f.ok(f.Notify(t.Context(), f.caller, frost, f.node(frost, want)))
		if event, lost := quick.Next(); lost != 0 || f.json(event.Content) != want {
			t.Fatalf("the quick subscriber gets %s after %d lost, want %s", f.json(event.Content), lost, want)
		}
	}
	if event, lost := slow.Next(); lost != 6 || f.json(event.Content) != `{"degrees":6}` {
		t.Errorf("the slow subscriber gets %s after %d lost, want the seventh after 6", f.json(event.Content), lost)
	}
	f.refused(f.Notify(t.Context(), f.caller, frost, tree.Node{}), tree.MissingElement)
}

func TestWatchWakesOnlyForItsScope(t *testing.T) {
	for _, tc := range []struct {
		watched, path, value string
		want                 bool
	}{
		{"pump[id='a']", "pump[id='a']/speed", "3", true},
		{"pump[id='a']", "pump[id='b']/speed", "3", false},
		{"pump[id='a']/speed", "pump[id='b']/speed", "3", false},
		{"pump[id='c']/speed", "pump", `[{"id":"c"}]`, true},
		{"pump", "pump[id='b']/speed", "3", true},
		{"pump", "name", `"north"`, false},
		{"volts", "panels", "2", true},   // its default goes out of use
		{"heat", "heated", "true", true}, // its default comes into use
	} {
		f := openFarm(t, datastore.Options{}, `{"pump":[{"id":"a"},{"id":"b"}]}`)
		woken := false
		_, err := f.Watch([]datastore.Query{{Path: f.path(tc.watched)}}, func() { woken = true })
		f.ok(err)
		if f.ok(f.put(tc.path, tc.value)); woken != tc.want {
			t.Errorf("watching %s and writing %s: woken = %v", tc.watched, tc.path, woken)
		}
	}
}

func TestSubscribersAreCapped(t *testing.T) {
	f := openFarm(t, datastore.Options{MaxSubscribers: 1}, `{}`)
	stop, err := f.Watch(nil, func() {})
	f.ok(err)
	_, err = f.Subscribe(f.caller, time.Time{}, func() {})
	f.refused(err, tree.ResourceDenied)
	stop()
	_, err = f.Subscribe(f.caller, time.Time{}, func() {})
	f.ok(err)
}
