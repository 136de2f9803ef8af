package datastore

import (
	"context"
	"slices"

	"github.com/yanggate/yanggate/internal/nacm"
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
	err := s.checkTransaction(txn, refuseConfig)
	var done appliedReport
	if err == nil {
		done, err = s.applyReport(caller, txn)
	}
	if err != nil {
		s.countRefusal(err)
		return Receipt{}, err
	}
	s.counters.reports.Add(1)
	s.watches.wake(done.changes)
	return Receipt{
		Created: !done.before.Find(txn.Target).Exists(),
		Version: Version{Config: done.rules.Filter(txn.Target, done.after.Find(txn.Target))},
	}, nil
}

type appliedReport struct {
	before, after tree.Node
	changes       []tree.Change
	rules         *nacm.Rules
}

func (s *Store) applyReport(caller Caller, txn Transaction) (appliedReport, error) {
	txn.Edits = slices.Clone(txn.Edits)
	for i := range txn.Edits {
		txn.Edits[i].Node = stateOf(txn.Edits[i].Node)
	}

	s.publishing.Lock()
	defer s.publishing.Unlock()
	old := s.current.Load()
	rules, err := s.rulesFor(old.policy, caller)
	if err != nil {
		return appliedReport{}, err
	}
	rules = rules.ForState()
	state, err := s.applyTransaction(old.State, old.times, rules, txn)
	if err != nil {
		return appliedReport{}, err
	}
	for _, edit := range txn.Edits {
		state = withoutBareAncestors(state, edit.Path)
	}
	changes := tree.Diff(old.State, state)
	if err := rules.CheckChanges(old.State, state, changes); err != nil {
		return appliedReport{}, err
	}
	if len(changes) > 0 {
		s.current.Store(&revision{Trees: old.With(old.Config, state, nil, changes), times: old.times, policy: old.policy})
	}
	return appliedReport{before: old.State, after: state, changes: changes, rules: rules}, nil
}

// refuseConfig refuses what is not the reporter's to write.
func refuseConfig(edit Edit) error {
	path, found := view.FindConfig(edit.Path, edit.Node)
	if len(edit.Path) > 0 && !edit.Path.Last().Node.HasState {
		path, found = edit.Path, true
	}
	if found {
		return tree.Errorf(tree.InvalidValue, path, "%s is configuration, not state, and %w", describe(path), ErrReadOnly)
	}
	tops := edit.Path[:min(len(edit.Path), 1)].Append()
	if len(edit.Path) == 0 {
		for _, child := range edit.Node.Children() {
			tops = append(tops, child.Step())
		}
	}
	for _, top := range tops {
		if isOwnModule(top.Node.Module.Name) {
			return tree.Errorf(tree.InvalidValue, schema.Path{top}, "%s is the gateway's own state and %w", top.Node.QName, ErrReadOnly)
		}
	}
	return nil
}

// stateOf drops the entries without state that are inside node.
func stateOf(node tree.Node) tree.Node {
	if state := view.State(node); state.Exists() || !node.Exists() {
		return state
	}
	return tree.NewEmpty(node.Step())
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
		node := state.Find(path)
		if !node.Exists() {
			continue
		}
		if node.Schema().State || !view.IsBare(node) {
			break
		}
		state, _ = state.Delete(path) // it exists and is no key, as keys of state are state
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
