package device

import (
	"iter"
	"slices"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// maxProbes is the number of paths beyond which reading all of the target is
// likely to cost less than asking for each.
const maxProbes = 64

// pathsToRead returns the least that must be known of the device to carry out txn.
// None of the paths contains another.
func pathsToRead(txn datastore.Transaction) []schema.Path {
	var n needs
	switch {
	case txn.Check != nil:
		n = append(n, addressable(txn.Target))
	case !txn.MustExist:
		n.existence(txn.Target) // for the receipt: 201 or 204
	}
	if txn.MustExist {
		n.existence(anchor(txn.Target))
	}
	for _, edit := range txn.Edits {
		n.edit(edit)
	}
	if len(n) > maxProbes {
		n = append(slices.DeleteFunc(n, txn.Target.Contains), addressable(txn.Target))
	}
	var outermost []schema.Path
	for _, path := range n {
		if !slices.ContainsFunc(outermost, func(other schema.Path) bool { return other.Contains(path) }) {
			outermost = append(slices.DeleteFunc(outermost, path.Contains), path)
		}
	}
	return outermost
}

type needs []schema.Path

// existence asks for just one key of an entry.
func (n *needs) existence(path schema.Path) {
	switch {
	case len(path) == 0:
	case path.Last().Node.Kind == schema.List && path.Last().IsEntry():
		*n = append(*n, path.Append(schema.Step{Node: path.Last().Node.Keys[0]}))
	default:
		*n = append(*n, addressable(path))
	}
}

func (n *needs) edit(edit datastore.Edit) {
	switch {
	case len(edit.Path) == 0 && edit.Op != datastore.Merge:
	case isPlaced(edit), len(edit.Path) > 0 && edit.Path.Last().Node.Kind == schema.LeafList:
		*n = append(*n, wholeList(edit.Path))
	case edit.Op == datastore.Merge:
		n.merge(edit.Path, edit.Node)
	case edit.Op == datastore.Create, edit.Op == datastore.Delete:
		n.existence(edit.Path)
	}
}

func (n *needs) merge(path schema.Path, node tree.Node) {
	if standsAlone(node) || node.Schema().Kind == schema.LeafList {
		n.existence(path)
	}
	if hasParts(node) {
		for below, part := range parts(path, node) {
			n.merge(below, part)
		}
	}
}

// isPlaced reports whether an edit orders a list, which iPATCH can do only by sending all of it.
func isPlaced(edit datastore.Edit) bool {
	return edit.Where != datastore.InPlace || edit.Op == datastore.Move
}

// anchor returns the path whose existence decides that of path: a non-presence
// container is there wherever its parent is.
func anchor(path schema.Path) schema.Path {
	for len(path) > 0 && path.Last().Node.Kind == schema.Container && !path.Last().Node.Presence {
		path = path.Parent()
	}
	return path
}

// standsAlone reports whether node means something even without children.
func standsAlone(node tree.Node) bool {
	return node.Schema().Presence || node.Schema().Kind == schema.List && !node.IsList()
}

// hasParts reports whether iPATCH can address what is inside node.
func hasParts(node tree.Node) bool {
	kind := node.Schema().Kind
	return kind == schema.Root || kind == schema.Container || kind == schema.List
}

// parts yields the entries of a list, or else the children but for keys.
func parts(path schema.Path, node tree.Node) iter.Seq2[schema.Path, tree.Node] {
	return func(yield func(schema.Path, tree.Node) bool) {
		parent, all := path, slices.Values(node.Children())
		if node.IsList() {
			parent, all = path.Parent(), node.Entries()
		}
		for part := range all {
			if !part.Schema().IsKey() && !yield(parent.Append(part.Step()), part) {
				return
			}
		}
	}
}
