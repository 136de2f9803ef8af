package datastore

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/yanggate/yanggate/internal/nacm"
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// hooks is the embedding program's code. Its slices are only ever appended to or
// replaced, so they can be used after the lock is released.
type hooks struct {
	mu        sync.RWMutex
	guards    []func(Commit) error
	followers []*follower
	providers []provider
	handlers  map[*schema.Node]Handler
}

// Commit is a change of the configuration.
type Commit struct {
	Caller        Caller
	Time          time.Time
	Before, After tree.Node // roots; [tree.Diff] gives the changes
	// Skipped counts the earlier commits that are folded into this one, because
	// the follower was too slow for them.
	Skipped int
}

// Guard adds a check that sees each valid change before it is stored, and vetoes
// it by returning an error. No other writer runs meanwhile, so guard must be quick
// and must not call [Store.Commit]. A change that it allows may still fail.
func (s *Store) Guard(guard func(Commit) error) {
	s.hooks.mu.Lock()
	defer s.hooks.mu.Unlock()
	s.hooks.guards = append(s.hooks.guards, guard)
}

func (s *Store) askGuards(commit Commit) error {
	s.hooks.mu.RLock()
	guards := s.hooks.guards
	s.hooks.mu.RUnlock()
	for _, guard := range guards {
		err := s.callSafely("a commit guard", func() error { return guard(commit) })
		if _, tagged := errors.AsType[*tree.Error](err); tagged {
			return err
		} else if err != nil {
			return &tree.Error{Tag: tree.OperationFailed, AppTag: "vetoed", Err: err}
		}
	}
	return nil
}

// Provider returns the state at the path for which it was registered, or the zero
// Node. Wanted is the path being read, which may lie above or below that one.
type Provider func(ctx context.Context, wanted schema.Path) (tree.Node, error)

type provider struct {
	path    schema.Path
	provide Provider
}

// Provide has provide asked whenever the state at path is read. What it returns
// is laid over reported state. It wakes no watcher; use [Store.Report] for that.
func (s *Store) Provide(path schema.Path, provide Provider) error {
	if err := s.checkPath(path); err != nil {
		return err
	}
	if !path.Target(s.model).HasState {
		return fmt.Errorf("%s holds no state", path)
	}
	s.hooks.mu.Lock()
	defer s.hooks.mu.Unlock()
	s.hooks.providers = append(s.hooks.providers, provider{slices.Clone(path), provide})
	return nil
}

// askProviders returns a root, or the zero Node if no provider has anything for wanted.
func (s *Store) askProviders(ctx context.Context, rules *nacm.Rules, wanted schema.Path) (tree.Node, error) {
	s.hooks.mu.RLock()
	providers := s.hooks.providers
	s.hooks.mu.RUnlock()
	var all tree.Node
	for _, p := range providers {
		if !wanted.Target(s.model).HasState || !p.path.Contains(wanted) && !wanted.Contains(p.path) || !rules.CanRead(p.path) {
			continue
		}
		err := s.callSafely("a state provider", func() error {
			node, err := p.provide(ctx, wanted)
			if err != nil || !node.Exists() {
				return err
			}
			if path, found := view.FindConfig(p.path, node); found {
				return tree.Errorf(tree.OperationFailed, nil, "a state provider returned configuration, %s", path.Target(s.model))
			}
			root, err := tree.NewRoot(s.model).Put(p.path, node)
			if err != nil {
				return tree.Errorf(tree.OperationFailed, nil, "a state provider returned data for another node than %s", p.path.Target(s.model))
			}
			all = all.Merge(root)
			return nil
		})
		if err != nil {
			return tree.Node{}, err
		}
	}
	return all, nil
}
