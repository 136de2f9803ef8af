package datastore

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/internal/nacm"
	"github.com/yanggate/yanggate/internal/validate"
	"github.com/yanggate/yanggate/tree"
)

// writer runs transactions in batches. Whichever caller gets the turn runs all
// that are waiting and stores them with one write, so concurrent commits share a
// sync. Nobody learns an outcome, not even a refusal, before the batch is stored.
type writer struct {
	turn chan struct{} // full while a batch runs
	head head          // only for the holder of the turn

	mu      sync.Mutex
	waiting []*request
}

// head is the newest configuration, with what validating the next one needs.
type head struct {
	config   tree.Node
	valid    *validate.State // nil until a configuration has been validated
	policy   *nacm.Policy
	times    *changeTimes
	revision uint64 // in storage
}

type request struct {
	ctx    context.Context
	caller Caller
	txn    Transaction
	done   chan struct{}

	changes []tree.Change
	commit  Commit
	created bool // the target
	after   head
	rules   *nacm.Rules
	err     error
}

func (s *Store) submit(r *request) {
	w := &s.writer
	r.done = make(chan struct{})
	w.mu.Lock()
	w.waiting = append(w.waiting, r)
	w.mu.Unlock()

	select {
	case <-r.done:
	case w.turn <- struct{}{}:
		defer func() { <-w.turn }()
		select {
		case <-r.done: // the previous holder took it along
		default:
			s.runWaiting()
		}
	}
}

func (s *Store) runWaiting() {
	w := &s.writer
	w.mu.Lock()
	batch := w.waiting
	w.waiting = nil
	w.mu.Unlock()

	err := s.callSafely("the commit", func() error { return s.runBatch(batch) })
	for _, r := range batch {
		if err != nil {
			r.err = err
		}
		close(r.done)
	}
}

func (s *Store) runBatch(batch []*request) error {
	const maxConflicts = 50
	for conflicts := 0; ; conflicts++ {
		if s.life.Err() != nil {
			return errClosed
		}
		if err := s.catchUp(); err != nil {
			return s.storageError(err)
		}
		next, effective := s.writer.head, []*request(nil)
		for _, r := range batch {
			// A panic must not cost the others in the batch their commit.
			r.err = s.callSafely("the commit", func() (err error) {
				next, err = s.attempt(next, r, time.Now())
				return err
			})
			if r.err == nil && len(r.changes) > 0 {
				effective = append(effective, r)
			}
		}
		if len(effective) == 0 {
			return nil
		}
		changes := effective[0].changes
		if len(effective) > 1 {
			changes = tree.Diff(s.writer.head.config, next.config)
		}
		err := s.save(&next, changes)
		if errors.Is(err, ErrConflict) && conflicts < maxConflicts {
			// A random pause keeps two replicas from colliding in step.
			time.Sleep(rand.N(time.Duration(conflicts+1) * time.Millisecond))
			continue
		}
		if err != nil {
			return s.storageError(err)
		}
		s.publishBatch(next, effective, changes)
		return nil
	}
}

// storageError keeps the cause, which may name files and hosts, for the log.
func (s *Store) storageError(err error) error {
	s.log.Error("storage failed", zap.Error(err))
	return &tree.Error{Tag: tree.OperationFailed, Err: fmt.Errorf("the write was not confirmed: storage is %w", ErrUnavailable)}
}

func (s *Store) publishBatch(next head, batch []*request, changes []tree.Change) {
	var commits []Commit
	var cleared []tree.Change
	for _, r := range batch {
		commits = append(commits, r.commit)
		switch {
		case r.txn.replacesDatastore():
		case cleared == nil:
			cleared = slices.Clip(r.changes)
		default:
			cleared = append(cleared, r.changes...)
		}
		s.audit(r.caller, r.changes)
	}
	s.publishConfig(next, changes, cleared, commits...)
}

// publishConfig shows next to readers, then tells watchers and followers. State
// inside what the changes in cleared deleted goes with it.
func (s *Store) publishConfig(next head, changes, cleared []tree.Change, commits ...Commit) {
	s.writer.head = next
	s.counters.commits.Add(uint64(len(commits)))

	old, stateChanges := s.showConfig(next, changes, cleared)
	if next.policy != old.policy {
		s.watches.wakeAll()
	} else {
		s.watches.wake(append(slices.Clip(changes), stateChanges...))
	}
	s.tellFollowers(commits)
}

func (s *Store) showConfig(next head, changes, cleared []tree.Change) (old *revision, stateChanges []tree.Change) {
	s.publishing.Lock()
	defer s.publishing.Unlock()
	old = s.current.Load()
	state := withoutOrphans(old.State, cleared)
	stateChanges = tree.Diff(old.State, state)
	s.current.Store(&revision{Trees: old.With(next.config, state, changes, stateChanges), times: next.times, policy: next.policy})
	return old, stateChanges
}

func (txn Transaction) replacesDatastore() bool {
	for _, edit := range txn.Edits {
		if len(edit.Path) == 0 && edit.Op != Merge {
			return true
		}
	}
	return false
}
