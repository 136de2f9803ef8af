package nacm

import (
	"errors"
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// CanRead reports whether the user may read the node at path and its ancestors,
// whether or not they exist. A whole list is readable where its parent is: the
// rules decide about each entry.
func (r *Rules) CanRead(path schema.Path) bool {
	return r == nil || r.readablePrefix(path) == len(path)
}

func (r *Rules) readablePrefix(path schema.Path) int {
	for i, step := range path {
		if !step.IsWholeList() && !r.readsNode(path[:i+1]) {
			return i
		}
	}
	return len(path)
}

// readsNode hides an entry with a hidden key, which it could not be shown without.
func (r *Rules) readsNode(path schema.Path) bool {
	return r.allows(Read, path) && !slices.ContainsFunc(path.Last().Node.Keys, func(key *schema.Node) bool {
		return !r.allows(Read, path.Append(schema.Step{Node: key}))
	})
}

// ReadsAll reports whether nothing at or below path is hidden, whatever is there.
func (r *Rules) ReadsAll(path schema.Path) bool {
	return r == nil || r.CanRead(path) && r.allowsAll(Read, path)
}

// Filter returns what the user may read of node, which is at path.
func (r *Rules) Filter(path schema.Path, node tree.Node) tree.Node {
	if r == nil || !node.Exists() {
		return node
	}
	if !r.CanRead(path) {
		return tree.Node{}
	}
	return r.filter(slices.Clone(path), node)
}

func (r *Rules) filter(path schema.Path, node tree.Node) tree.Node {
	if r.allowsAll(Read, path) {
		return node
	}
	parent := path
	if node.IsList() {
		if visible, done := r.filterByKeys(path, node, true); done {
			return visible
		}
		parent = path.Parent()
	}
	visible := node.Transform(func(part tree.Node) tree.Node {
		below := append(parent, part.Step()) //nolint:gocritic // siblings reuse the slot in turn
		if !part.IsList() && !r.readsNode(below) {
			return tree.Node{}
		}
		return r.filter(below, part)
	})
	// An emptied container or list would show that something hidden is in it.
	if visible.IsVoid() {
		return tree.Node{}
	}
	return visible
}

// FilterEntries returns the entries that the user may read of the list at path,
// each still whole.
func (r *Rules) FilterEntries(path schema.Path, list tree.Node) tree.Node {
	if r == nil || r.allowsAll(Read, path) {
		return list
	}
	if visible, done := r.filterByKeys(path, list, false); done {
		return visible
	}
	visible := list.Transform(func(entry tree.Node) tree.Node {
		if r.readsNode(path.Parent().Append(entry.Step())) {
			return entry
		}
		return tree.Node{}
	})
	if visible.IsVoid() {
		return tree.Node{}
	}
	return visible
}

// Censor takes out of validation errors what they say about data that the user
// may not read (RFC 8341, Section 3.2.5).
func (r *Rules) Censor(err error) error {
	if r == nil || err == nil {
		return err
	}
	var shown tree.Errors
	for _, fault := range tree.AsErrors(err) {
		if r.CanRead(dataPart(fault.Path)) {
			visible := *fault
			visible.Related = slices.DeleteFunc(slices.Clone(fault.Related), func(path schema.Path) bool { return !r.CanRead(path) })
			shown = append(shown, &visible)
		}
	}
	if len(shown) == 0 {
		return &tree.Error{
			Tag: tree.OperationFailed, AppTag: "hidden-constraint",
			Err: errors.New("the request breaks a constraint on data that this user may not read"),
		}
	}
	return shown
}

// dataPart cuts a path at an operation or notification: what is inside, the user sent.
func dataPart(path schema.Path) schema.Path {
	if i := slices.IndexFunc(path, func(step schema.Step) bool { return !step.Node.Config && !step.Node.State }); i >= 0 {
		return path[:i]
	}
	return path
}
