package datastore

import (
	"context"
	"slices"
	"sync"
)

type follower struct {
	wake chan struct{}

	mu      sync.Mutex
	pending []Commit
}

// Follow calls follow with each later commit, in order, from a goroutine of its
// own, until stop is called or the store closes. It never delays a writer: when it
// falls far behind, commits are folded together, and [Commit.Skipped] says so.
func (s *Store) Follow(follow func(Commit)) (stop func()) {
	f := &follower{wake: make(chan struct{}, 1)}
	s.hooks.mu.Lock()
	s.hooks.followers = append(s.hooks.followers, f)
	s.hooks.mu.Unlock()

	ctx, cancel := context.WithCancel(s.life)
	s.background.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-f.wake:
			}
			for _, commit := range f.take() {
				if ctx.Err() == nil {
					_ = s.callSafely("a commit follower", func() error { follow(commit); return nil }) // logged there
				}
			}
		}
	})
	return func() {
		cancel()
		s.hooks.mu.Lock()
		defer s.hooks.mu.Unlock()
		s.hooks.followers = slices.DeleteFunc(slices.Clone(s.hooks.followers), func(other *follower) bool { return other == f })
	}
}

func (s *Store) tellFollowers(commits []Commit) {
	s.hooks.mu.RLock()
	defer s.hooks.mu.RUnlock()
	for _, f := range s.hooks.followers {
		f.add(commits)
	}
}

func (f *follower) add(commits []Commit) {
	const backlog = 256
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, commit := range commits {
		if len(f.pending) == backlog {
			last := f.pending[backlog-1]
			commit.Before, commit.Skipped = last.Before, last.Skipped+1
			f.pending = f.pending[:backlog-1]
		}
		f.pending = append(f.pending, commit)
	}
	select {
	case f.wake <- struct{}{}:
	default:
	}
}

func (f *follower) take() []Commit {
	f.mu.Lock()
	defer f.mu.Unlock()
	pending := f.pending
	f.pending = nil
	return pending
}
