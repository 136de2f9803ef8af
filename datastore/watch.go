package datastore

import (
	"slices"
	"sync"

	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Watch calls wake after each commit or report that may have changed the answer to
// one of the queries, until stop is called. The watcher then reads a new snapshot
// and compares. To miss nothing, it reads for the first time after Watch returns.
//
// Wake runs in the writer's goroutine: it must not block or call the store. A
// watcher that reads late sees several commits at once, never part of one.
func (s *Store) Watch(queries []Query, wake func()) (stop func(), err error) {
	w := &watcher{wake: s.safeWake(wake)}
	for _, q := range queries {
		if err := s.checkPath(q.Path); err != nil {
			return nil, err
		}
		w.routes = append(w.routes, route(q.scope(s.model)))
	}
	if err := s.admitSubscriber(); err != nil {
		return nil, err
	}
	s.watches.mu.Lock()
	defer s.watches.mu.Unlock()
	for _, keys := range w.routes {
		s.watches.root.add(keys, w)
	}
	return sync.OnceFunc(func() {
		s.counters.subscribers.Add(-1)
		s.watches.mu.Lock()
		defer s.watches.mu.Unlock()
		for _, keys := range w.routes {
			s.watches.root.remove(keys, w)
		}
	}), nil
}

// safeWake keeps one subscriber's panic from failing a write that has taken effect.
func (s *Store) safeWake(wake func()) func() {
	return func() {
		_ = s.callSafely("waking a subscriber", func() error { wake(); return nil }) // logged there
	}
}

func (s *Store) admitSubscriber() error {
	if s.counters.subscribers.Add(1) > int64(s.options.MaxSubscribers) {
		s.counters.subscribers.Add(-1)
		return tree.Errorf(tree.ResourceDenied, nil, "with %d subscribers already, a subscription is %w", s.options.MaxSubscribers, ErrUnavailable)
	}
	return nil
}

// scope returns the part of the tree on which q's answer depends. Whether a
// default is in use depends on the other cases of a choice, or on a when
// condition, which may look anywhere.
func (q Query) scope(model *schema.Model) schema.Path {
	target, path := q.Path.Target(model), q.Path
	if i := slices.IndexFunc(path, func(step schema.Step) bool { return step.Node.HasEntries() && !step.Node.Keyed() }); i >= 0 {
		path = path[:i].Append(schema.Step{Node: path[i].Node}) // such lists change whole
	}
	if i := slices.IndexFunc(path, func(step schema.Step) bool { return view.SharesChoiceWithState(step.Node) }); i >= 0 && target.HasState {
		path = path[:i] // configuration in another case hides state
	}
	if q.Defaults < ReportAll && len(target.Defaults) == 0 {
		return path
	}
	if hasConditionalDefault(target, false) {
		return nil
	}
	// An entry or a presence container is there or not, whatever lies outside it.
	for i := len(q.Path) - 1; i >= 0 && q.Path[i].Node.Kind != schema.List && !q.Path[i].Node.Presence; i-- {
		s := q.Path[i].Node
		for owner := s; owner != s.Parent; owner = owner.Owner {
			if len(owner.When) > 0 {
				return nil
			}
		}
		if s.Owner != s.Parent || s.Kind == schema.LeafList {
			path = path[:min(i, len(path))]
		}
	}
	return path
}

func hasConditionalDefault(s *schema.Node, conditional bool) bool {
	if len(s.Defaults) > 0 {
		return conditional
	}
	return slices.ContainsFunc(s.Body, func(child *schema.Node) bool {
		return hasConditionalDefault(child, conditional || len(child.When) > 0)
	})
}

type watcher struct {
	wake   func()
	routes [][]string
}

// watchIndex is a trie of watched paths, so that a commit visits only the
// watchers of what it changed.
type watchIndex struct {
	mu   sync.RWMutex
	root watchNode
}

type watchNode struct {
	watchers map[*watcher]struct{}
	below    map[string]*watchNode
}

// route spells a path as trie keys. An entry lies below its whole list.
func route(path schema.Path) []string {
	var keys []string
	for _, step := range path {
		if keys = append(keys, step.Node.Member); len(step.Keys) > 0 {
			keys = append(keys, stepKey(step))
		}
	}
	return keys
}

func (n *watchNode) add(keys []string, w *watcher) {
	for _, key := range keys {
		if n.below == nil {
			n.below = map[string]*watchNode{}
		}
		if n.below[key] == nil {
			n.below[key] = &watchNode{}
		}
		n = n.below[key]
	}
	if n.watchers == nil {
		n.watchers = map[*watcher]struct{}{}
	}
	n.watchers[w] = struct{}{}
}

func (n *watchNode) remove(keys []string, w *watcher) {
	if len(keys) == 0 {
		delete(n.watchers, w)
	} else if child := n.below[keys[0]]; child != nil {
		if child.remove(keys[1:], w); len(child.watchers)+len(child.below) == 0 {
			delete(n.below, keys[0])
		}
	}
}

func (x *watchIndex) wake(changes []tree.Change) {
	x.mu.RLock()
	defer x.mu.RUnlock()
	if len(x.root.watchers)+len(x.root.below) == 0 {
		return
	}
	var woken map[*watchNode]bool // with several changes, each node once
	if len(changes) > 1 {
		woken = map[*watchNode]bool{}
	}
	for _, change := range changes {
		n := &x.root
		for _, step := range change.Path {
			if n = n.pass(step.Node.Member, woken); n != nil && len(step.Keys) > 0 {
				n = n.pass(stepKey(step), woken)
			}
			if n == nil {
				break
			}
		}
		if n != nil {
			n.wakeAll()
		}
	}
}

// pass wakes the watchers of n, which lies above a change, and goes on to a child.
func (n *watchNode) pass(key string, woken map[*watchNode]bool) *watchNode {
	if len(n.watchers) > 0 && !woken[n] {
		for w := range n.watchers {
			w.wake()
		}
		if woken != nil {
			woken[n] = true
		}
	}
	return n.below[key]
}

func (x *watchIndex) wakeAll() {
	x.mu.RLock()
	defer x.mu.RUnlock()
	x.root.wakeAll()
}

func (n *watchNode) wakeAll() {
	for w := range n.watchers {
		w.wake()
	}
	for _, child := range n.below {
		child.wakeAll()
	}
}
