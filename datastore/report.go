package datastore

import (
	"context"

	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Report applies a transaction to the state tree, which is not stored and has no
// constraints beyond its types. Its nodes may be state, or the containers and
// entries that lead to state; those need not be configured. MustExist, Check and
// the receipt's Version see the state tree in place of the configuration.
func (s *Store) Report(ctx context.Context, caller Caller, txn Transaction) (Receipt, error) {
	if err := ctx.Err(); err != nil {
		return Receipt{}, err
	}
	receipt, changes, err := s.applyReport(caller, txn)
	if err != nil {
		s.countRefusal(err)
		return Receipt{}, err
	}
	s.counters.reports.Add(1)
	s.watches.wake(changes)
	return receipt, nil
}

func (s *Store) applyReport(caller Caller, txn Transaction) (Receipt, []tree.Change, error) {
	edits := make([]Edit, len(txn.Edits))
	for i, edit := range txn.Edits {
		var err error
		if edits[i], err = asReport(edit); err != nil {
			return Receipt{}, nil, &EditError{Index: i, Err: err}
		}
	}
	txn.Edits = edits

	s.publishing.Lock()
	defer s.publishing.Unlock()
	old := s.current.Load()
	rules, err := s.rulesFor(old.policy, caller)
	if err != nil {
		return Receipt{}, nil, err
	}
	rules = rules.ForState()
	state, err := s.applyTransaction(old.State, old.times, rules, txn)
	if err != nil {
		return Receipt{}, nil, err
	}
	for _, edit := range edits {
		state = withoutBareAncestors(state, edit.Path)
	}
	changes := tree.Diff(old.State, state)
	if err := rules.CheckChanges(state, changes); err != nil {
		return Receipt{}, nil, err
	}
	if len(changes) > 0 {
		s.current.Store(&revision{Trees: old.With(old.Config, state, nil, changes), times: old.times, policy: old.policy})
	}
	return Receipt{
		Created: !old.State.Find(txn.Target).Exists(),
		Version: Version{Config: rules.Filter(txn.Target, state.Find(txn.Target))},
	}, changes, nil
}

// asReport refuses what is not the reporter's to write, and drops entries without state.
func asReport(edit Edit) (Edit, error) {
	path, found := view.FindConfig(edit.Path, edit.Node)
	if len(edit.Path) > 0 && !edit.Path.Last().Node.HasState {
		path, found = edit.Path, true
	}
	if found {
		return edit, tree.Errorf(tree.InvalidValue, path, "%s is configuration, not state, and %w", describe(path), ErrReadOnly)
	}
	tops := edit.Path[:min(len(edit.Path), 1)].Append()
	if len(edit.Path) == 0 {
		for _, child := range edit.Node.Children() {
			tops = append(tops, child.Step())
		}
	}
	for _, top := range tops {
		if isOwnModule(top.Node.Module.Name) {
			return edit, tree.Errorf(tree.InvalidValue, schema.Path{top}, "%s is the gateway's own state and %w", top.Node.QName, ErrReadOnly)
		}
	}
	if state := view.State(edit.Node); state.Exists() {
		edit.Node = state
	} else if edit.Node.Exists() {
		edit.Node = tree.NewEmpty(edit.Node.Step())
	}
	return edit, nil
}

// isOwnModule reports whether a module describes the gateway itself, so that
// only the gateway has its state and notifications.
func isOwnModule(name string) bool {
	switch name {
	case "ietf-yang-library", "ietf-constrained-yang-library", "ietf-restconf-monitoring",
		"ietf-netconf-acm", "ietf-subscribed-notifications", "ietf-yang-push":
		return true
	}
	return false
}

// withoutBareAncestors drops configuration nodes on path that lead to no state.
func withoutBareAncestors(state tree.Node, path schema.Path) tree.Node {
	for ; len(path) > 0; path = path.Parent() {
		if node := state.Find(path); node.Exists() && (node.Schema().State || !view.IsBare(node)) {
			break
		}
		state, _ = state.Delete(path) // an edit at path has passed, so this one does
	}
	return state
}

// withoutOrphans drops the state inside entries and presence containers that the
// changes delete: left there, it would make them seem to exist still.
func withoutOrphans(state tree.Node, changes []tree.Change) tree.Node {
	for _, change := range changes {
		if !change.New.Exists() && change.Old.Schema().HasState {
			state = withoutStateIn(state, change.Path, change.Old)
		}
	}
	return state
}

func withoutStateIn(state tree.Node, path schema.Path, deleted tree.Node) tree.Node {
	switch s := deleted.Schema(); {
	case !s.HasState || !state.Find(path).Exists():
	case deleted.IsList():
		for entry := range deleted.Entries() {
			state = withoutStateIn(state, path.Parent().Append(entry.Step()), entry)
		}
	case s.Kind == schema.Container && !s.Presence:
		for _, child := range deleted.Children() {
			state = withoutStateIn(state, path.Append(child.Step()), child)
		}
	default:
		state, _ = state.Delete(path) // the path came from a diff
		state = withoutBareAncestors(state, path.Parent())
	}
	return state
}
