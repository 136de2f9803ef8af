package nacm

import (
	"slices"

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

// needsRights is false for nodes that mean nothing by themselves.
func (r *Rules) needsRights(node tree.Node) bool {
	s := node.Schema()
	structural := node.IsList() || s.Kind == schema.Root || s.Kind == schema.Container && !s.Presence || s.IsKey()
	return !structural && (s.State || !r.stateOnly)
}

// CheckChanges decides whether the user may make the changes that lead to after
// (RFC 8341, Section 3.2.5).
func (r *Rules) CheckChanges(after tree.Node, changes []tree.Change) error {
	if r == nil {
		return nil
	}
	for _, change := range changes {
		if access, path := r.firstDenied(after, change); access != 0 {
			// The path of something that only the datastore knows of stays hidden.
			return denial(access, path[:r.readablePrefix(path)])
		}
	}
	return nil
}

func (r *Rules) firstDenied(after tree.Node, change tree.Change) (Access, schema.Path) {
	access, node := Create, change.New
	switch {
	case !change.New.Exists() && isOtherCase(after, change.Path):
		return 0, nil
	case !change.New.Exists():
		access, node = Delete, change.Old
	case change.Old.Exists() && change.Old.IsList():
		access = Update
	case change.Old.Exists():
		if !r.allows(Update, change.Path) {
			return Update, change.Path
		}
		if change.IsMove() {
			return 0, nil
		}
		// A node whose annotations differ is one change, with all that is inside it.
		for _, inner := range tree.Diff(change.Old.WithAnnotations(), change.New.WithAnnotations()) {
			if len(inner.Path) > 0 {
				inner.Path = change.Path.Append(inner.Path...)
				if access, path := r.firstDenied(after, inner); access != 0 {
					return access, path
				}
			}
		}
		return 0, nil
	}
	path, found := r.search(change.Path, node,
		func(path schema.Path) bool { return r.allowsAll(access, path) },
		func(path schema.Path) bool { return !r.allows(access, path) })
	if !found {
		return 0, nil
	}
	return access, path
}

// isOtherCase reports whether the node at path went because another case of its
// choice came, which needs no rights.
func isOtherCase(after tree.Node, path schema.Path) bool {
	s := path.Last().Node
	return slices.ContainsFunc(after.Find(path.Parent()).Children(), func(sibling tree.Node) bool {
		return s.Excludes(sibling.Schema()) != nil && !sibling.IsVoid()
	})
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
	// A container that holds nothing, or has annotations, stands for itself.
	if s := node.Schema(); s.Kind == schema.Container && !r.stateOnly && (len(node.Children()) == 0 || node.Annotations() != nil) && refused(path) {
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

// CheckBlindWrite refuses an edit that names a node which the user may neither read
// nor write in one of the ways in need. RFC 8341 checks only real changes, but then
// the outcome would tell whether a guess at a hidden value is right.
func (r *Rules) CheckBlindWrite(need Access, path schema.Path, node tree.Node) error {
	if r == nil {
		return nil
	}
	refused := func(path schema.Path) bool {
		if r.CanRead(path) && r.allows(Read, path) {
			return false
		}
		return !slices.ContainsFunc([]Access{Create, Update, Delete}, func(access Access) bool {
			return need&access != 0 && r.allows(access, path)
		})
	}
	if len(path) > 0 && refused(path) {
		return denial(need, path)
	}
	if below, found := r.search(path, node, r.ReadsAll, refused); found {
		return denial(need, below)
	}
	return nil
}
