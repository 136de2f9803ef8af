package nacm

import (
	"slices"

	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// ForState returns rules for writing the state tree, in which configuration nodes
// only lead the way and need no rights.
func (r *Rules) ForState() *Rules {
	if r == nil {
		return nil
	}
	forState := *r
	forState.stateOnly = true
	return &forState
}

// needsRights is false for nodes that mean nothing by themselves. A container that
// holds nothing, or has annotations, stands for itself.
func (r *Rules) needsRights(node tree.Node) bool {
	s := node.Schema()
	switch {
	case r.stateOnly && !s.State, node.IsList(), s.Kind == schema.Root, s.IsKey():
		return false
	case s.Kind == schema.Container && !s.Presence:
		return len(node.Children()) == 0 || node.Annotations() != nil
	}
	return true
}

// CheckChanges decides whether the user may make the changes that lead from the
// root before to after (RFC 8341, Section 3.2.5).
func (r *Rules) CheckChanges(before, after tree.Node, changes []tree.Change) error {
	if r == nil {
		return nil
	}
	check := changeCheck{Rules: r, before: before, after: after}
	for _, change := range changes {
		if access, path := check.firstDenied(change); access != 0 {
			// The path of something that only the datastore knows of stays hidden.
			return denial(access, path[:r.readablePrefix(path)])
		}
	}
	return nil
}

type changeCheck struct {
	*Rules
	before, after tree.Node
	orderAllowed  map[string]bool // by the path of a list
}

func (r *changeCheck) firstDenied(change tree.Change) (Access, schema.Path) {
	access, node := Create, change.New
	switch {
	case !change.New.Exists() && view.HasRival(r.after.Find(change.Path.Parent()), change.Old.Schema()):
		return 0, nil // it went because another case came
	case !change.New.Exists():
		access, node = Delete, change.Old
	case change.Old.IsList():
		// Entries without identity change all at once, but those of others must stay.
		if !slices.EqualFunc(r.protected(change.Path, change.Old), r.protected(change.Path, change.New), tree.Node.Equal) {
			return Update, change.Path
		}
		return 0, nil
	case change.IsMove():
		if list := change.Path.Parent().Append(schema.Step{Node: node.Schema()}); !r.allows(Update, change.Path) && !r.allowsOrder(list) {
			return Update, list
		}
		return 0, nil
	case change.Old.Exists():
		if !r.allows(Update, change.Path) {
			return Update, change.Path
		}
		// A node whose annotations differ is one change, with all that is inside it.
		for _, inner := range tree.Diff(change.Old.WithAnnotations(), change.New.WithAnnotations()) {
			if len(inner.Path) > 0 {
				inner.Path = change.Path.Append(inner.Path...)
				if access, path := r.firstDenied(inner); access != 0 {
					return access, path
				}
			}
		}
		return 0, nil
	}
	if path, found := r.firstRefused(access, change.Path, node); found {
		return access, path
	}
	return 0, nil
}

func (r *Rules) firstRefused(access Access, path schema.Path, node tree.Node) (schema.Path, bool) {
	return r.search(path, node,
		func(path schema.Path) bool { return r.allowsAll(access, path) },
		func(path schema.Path) bool { return !r.allows(access, path) })
}

// protected returns the entries of the list at path that the user may not change.
func (r *Rules) protected(path schema.Path, list tree.Node) []tree.Node {
	if r.allowsAll(Update, path) {
		return nil
	}
	var entries []tree.Node
	for entry := range list.Entries() {
		if _, found := r.firstRefused(Update, path.Parent().Append(entry.Step()), entry); found {
			entries = append(entries, entry)
		}
	}
	return entries
}

// allowsOrder reports whether moving only entries that the user may change gives
// the list's new order. A diff may also name the entries that those have passed.
func (r *changeCheck) allowsOrder(list schema.Path) bool {
	name := list.String()
	if r.orderAllowed[name] {
		return true
	}
	isMove := func(change tree.Change) bool { return change.IsMove() && len(change.Path) == 1 }
	before, after := r.before, r.after
	for _, change := range tree.Diff(before.Find(list), after.Find(list)) {
		if entry := list.Parent().Append(change.Path...); isMove(change) && r.allows(Update, entry) {
			var beforeErr, afterErr error
			before, beforeErr = before.Delete(entry)
			if after, afterErr = after.Delete(entry); beforeErr != nil || afterErr != nil {
				return false
			}
		}
	}
	if slices.ContainsFunc(tree.Diff(before.Find(list), after.Find(list)), isMove) {
		return false
	}
	if r.orderAllowed == nil {
		r.orderAllowed = map[string]bool{}
	}
	r.orderAllowed[name] = true
	return true
}

// search finds the first node that needs rights and is refused, skipping the
// subtrees that are cleared.
func (r *Rules) search(path schema.Path, node tree.Node, cleared, refused func(schema.Path) bool) (schema.Path, bool) {
	if !node.Exists() || cleared(path) {
		return nil, false
	}
	if r.needsRights(node) && refused(path) {
		return path, true
	}
	if node.Schema().Kind == schema.Anydata {
		return nil, false
	}
	if node.IsList() {
		path = path.Parent()
	}
	for part := range node.Entries() {
		if below, found := r.search(path.Append(part.Step()), part, cleared, refused); found {
			return below, true
		}
	}
	return nil, false
}
