package datastore

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/yanggate/yanggate/internal/nacm"
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Transaction is a series of edits that take effect together or not at all.
type Transaction struct {
	Edits []Edit

	// Target is the node that MustExist, Check and the [Receipt] speak of.
	Target schema.Path
	// MustExist refuses the transaction with [ErrNotFound] unless Target exists.
	// A non-presence container exists wherever its parent does.
	MustExist bool
	// Check, if set, sees Target just before the edits, while no other writer
	// runs, and its error is returned as it is. It may be called more than once,
	// and must not call [Store.Commit] or [Store.Report].
	Check func(Version) error
}

// Version is a node's configuration at one moment, as far as the caller may read it.
type Version struct {
	Config   tree.Node // its Digest makes an entity tag
	Modified time.Time // zero if it could reveal a change to what the caller may not read
}

// Receipt describes the target of a transaction that took effect.
type Receipt struct {
	Created bool // it did not exist before
	Version Version
}

// Commit applies a transaction to the configuration. It returns once the result is
// valid, stored and visible to readers. After an error nothing has changed, except
// that with [ErrUnavailable] a replicated [Storage] may have taken it after all.
func (s *Store) Commit(ctx context.Context, caller Caller, txn Transaction) (Receipt, error) {
	if err := s.checkTransaction(txn, refuseState); err != nil {
		s.countRefusal(err)
		return Receipt{}, err
	}
	request := &request{ctx: ctx, caller: caller, txn: txn}
	s.submit(request)
	if request.err != nil {
		s.countRefusal(request.err)
		return Receipt{}, request.err
	}
	// Filtering can be slow, so it waits until other writers can run.
	after := request.after
	return Receipt{Created: request.created, Version: versionOf(after.config, after.times, request.rules, txn.Target)}, nil
}

// checkTransaction refuses what is wrong whatever the data and the caller.
func (s *Store) checkTransaction(txn Transaction, checkEdit func(Edit) error) error {
	for i, edit := range txn.Edits {
		err := cmp.Or(s.checkPath(edit.Path), s.checkPath(edit.Point))
		if err == nil {
			err = checkEdit(edit)
		}
		if err != nil {
			return &EditError{Index: i, Err: err}
		}
	}
	return s.checkPath(txn.Target)
}

func refuseState(edit Edit) error {
	if len(edit.Path) > 0 && edit.Path.Last().Node.State {
		return stateError(edit.Path)
	}
	if path, found := view.FindState(edit.Path, edit.Node); found {
		return stateError(path)
	}
	return nil
}

// attempt works out the head that r leads to, and fills in r's outcome.
func (s *Store) attempt(base head, r *request, now time.Time) (head, error) {
	if err := r.ctx.Err(); err != nil {
		return base, err
	}
	rules, err := s.rulesFor(base.policy, r.caller)
	if err != nil {
		return base, err
	}
	edited, err := s.applyTransaction(base.config, base.times, rules, r.txn)
	if err != nil {
		return base, err
	}
	next := base
	if r.changes = tree.Diff(base.config, edited); len(r.changes) > 0 {
		if err := rules.CheckChanges(base.config, edited, r.changes); err != nil {
			return base, err
		}
		if next, err = s.validated(base, edited); err != nil {
			return base, rules.Censor(err)
		}
		if next.config != edited {
			r.changes = tree.Diff(base.config, next.config)
		}
		r.commit = Commit{Caller: r.caller, Time: now, Before: base.config, After: next.config}
		if err := s.askGuards(r.commit); err != nil {
			return base, rules.Censor(err)
		}
		next.times = base.times.with(r.changes, now)
	}
	r.created, r.after, r.rules = !base.config.Find(r.txn.Target).Exists(), next, rules
	return next, nil
}

// applyTransaction asks about access before it looks at the data, so that its
// other refusals tell nothing to a caller without rights there.
func (s *Store) applyTransaction(root tree.Node, times *changeTimes, rules *nacm.Rules, txn Transaction) (tree.Node, error) {
	for i, edit := range txn.Edits {
		if err := checkIntent(rules, root, edit); err != nil {
			return tree.Node{}, &EditError{Index: i, Err: err}
		}
	}
	hidden := len(txn.Edits) == 0 && !rules.CanRead(txn.Target)
	if txn.MustExist && (hidden || !exists(root, txn.Target)) {
		return tree.Node{}, notFound(txn.Target)
	}
	if txn.Check != nil {
		if err := s.callSafely("a precondition", func() error { return txn.Check(versionOf(root, times, rules, txn.Target)) }); err != nil {
			return tree.Node{}, err
		}
	}
	for i, edit := range txn.Edits {
		var err error
		if root, err = edit.Apply(root); err != nil {
			return tree.Node{}, &EditError{Index: i, Err: err}
		}
	}
	return root, nil
}

func checkIntent(rules *nacm.Rules, root tree.Node, edit Edit) error {
	if rules == nil {
		return nil
	}
	need := map[Op]nacm.Access{
		Merge: nacm.Create | nacm.Update, Replace: nacm.Create | nacm.Update, Create: nacm.Create,
		Delete: nacm.Delete, Remove: nacm.Delete, Move: nacm.Update,
	}[edit.Op]
	if err := rules.CheckIntent(root, nacm.Intent{
		Need: need, Path: edit.Path, Node: edit.Node,
		Whole: edit.Op != Merge && edit.Op != Move, Places: edit.Op == Move || edit.Where != InPlace,
	}); err != nil {
		return err
	}
	if !rules.CanRead(edit.Point) {
		return edit.missingPoint()
	}
	return nil
}

// exists counts a non-presence container as there wherever its parent is.
func exists(root tree.Node, path schema.Path) bool {
	for len(path) > 0 && path.Last().Node.Kind == schema.Container && !path.Last().Node.Presence {
		path = path.Parent()
	}
	return root.Find(path).Exists()
}

func versionOf(config tree.Node, times *changeTimes, rules *nacm.Rules, path schema.Path) Version {
	return Version{Config: rules.Filter(path, config.Find(path)), Modified: times.visibleTo(rules, path)}
}

// validated returns the head for config, less what false when conditions remove.
func (s *Store) validated(base head, config tree.Node) (head, error) {
	state, err := s.validator.Commit(base.valid, config)
	if err != nil {
		return base, err
	}
	next := base
	next.valid, next.config = state, state.Root()
	if s.access != nil {
		if next.policy, err = s.access.Compile(next.config, base.config, base.policy); err != nil {
			return base, err
		}
	}
	return next, nil
}

func (s *Store) rulesFor(policy *nacm.Policy, caller Caller) (*nacm.Rules, error) {
	switch {
	case policy == nil || caller.Trusted:
		return nil, nil
	case caller.User == "":
		return nil, &tree.Error{Tag: tree.AccessDenied, Err: errors.New("access needs an authenticated user")}
	case caller.User == s.options.RecoveryUser:
		return nil, nil
	}
	return policy.For(caller.User, caller.Groups), nil
}
