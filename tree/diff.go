package tree

import (
	"slices"

	"github.com/yanggate/yanggate/internal/btree"
	"github.com/yanggate/yanggate/schema"
)

// Change is one difference between two trees.
type Change struct {
	Path schema.Path
	Old  Node // does not exist if the node was created
	New  Node // does not exist if the node was deleted
	// Placed is true for an entry that was created or moved. Index is then its
	// place in the new list, and After the entry before it there, if there is one.
	Placed bool
	Index  int
	After  Node
}

// IsMove reports whether the change is only to an entry's place in its list.
func (c Change) IsMove() bool { return c.Placed && c.Old.Exists() }

// Diff returns what leads from before to after, two instances of one node, with
// paths that start at that node. Applying the changes in order gives after.
//
// A created or deleted subtree is one change, and so is a node whose annotations
// differ. Lists change entry by entry, unless their entries have no identity.
// The cost follows the parts that the trees do not share.
func Diff(before, after Node) []Change {
	const usualDepth = 12
	return appendDiff(nil, make(schema.Path, 0, usualDepth), before, after)
}

func appendDiff(changes []Change, path schema.Path, before, after Node) []Change {
	if before == after {
		return changes
	}
	some := after
	if !some.Exists() {
		some = before
	}
	switch {
	case some.IsList() && some.schema.Keyed():
		return appendListDiff(changes, path[:max(len(path)-1, 0)], before, after)
	case !before.Exists() || !after.Exists() || some.isAtomic() || !slices.Equal(before.Annotations(), after.Annotations()):
		if before.Equal(after) {
			return changes
		}
		return append(changes, Change{Path: slices.Clone(path), Old: before, New: after})
	}
	was, is := before.Children(), after.Children()
	for len(was) > 0 || len(is) > 0 {
		var old, current Node
		var s *schema.Node
		if len(is) == 0 || len(was) > 0 && was[0].schema.Index <= is[0].schema.Index {
			old, s, was = was[0], was[0].schema, was[1:]
		}
		if len(is) > 0 && (s == nil || s == is[0].schema) {
			current, s, is = is[0], is[0].schema, is[1:]
		}
		if old != current {
			changes = appendDiff(changes, append(path, schema.Step{Node: s}), old, current)
		}
	}
	return changes
}

// labelled is an entry with its label in one version of a list.
type labelled struct {
	label uint64
	entry Node
}

// entryChange pairs the two versions of an entry, found by its keys.
type entryChange struct {
	old, current labelled
	relabelled   bool // it may have moved
}

func appendListDiff(changes []Change, parent schema.Path, before, after Node) []Change {
	var room [1]entryChange // the usual edit is inside one entry
	deleted, others := changedEntries(room[:0], before, after)
	for _, gone := range deleted {
		changes = append(changes, Change{Path: parent.Append(gone.entry.Step()), Old: gone.entry})
	}
	reordered := isReordered(before, after, deleted, others)
	for _, c := range others {
		old, current := c.old.entry, c.current.entry
		placed := !old.Exists() || reordered && c.relabelled
		if !placed && old == current {
			continue
		}
		path := append(parent, current.Step()) //nolint:gocritic // each change gets a copy
		if placed {
			index := after.indexOfLabel(c.current.label)
			changes = append(changes, Change{Path: slices.Clone(path), Old: old, New: current, Placed: true, Index: index, After: after.EntryAt(index - 1)})
		}
		if old.Exists() {
			changes = appendDiff(changes, path, old, current)
		}
	}
	return changes
}

// changedEntries returns the deleted entries in their old order, and the other
// entries that may differ in their new order, appended to others.
func changedEntries(others []entryChange, before, after Node) ([]labelled, []entryChange) {
	var deleted []labelled
	var buf keyBuffer
	leave := func(label uint64, entry Node) {
		if !after.Entry(entry.appendKeys(buf[:0])...).Exists() {
			deleted = append(deleted, labelled{label, entry})
		}
	}
	arrive := func(label uint64, entry Node) {
		oldLabel, old := before.locate(entry.appendKeys(buf[:0]))
		others = append(others, entryChange{labelled{oldLabel, old}, labelled{label, entry}, true})
	}
	if was, is := before.body.parts(), after.body.parts(); len(was) > 0 && inSameOrder(was, is) {
		for i := range is {
			if was[i] != is[i] {
				others = append(others, entryChange{old: labelled{uint64(i), was[i]}, current: labelled{uint64(i), is[i]}})
			}
		}
		return nil, others
	}
	if before.body.long() == nil || after.body.long() == nil {
		before.eachLabelled(leave)
		after.eachLabelled(arrive)
		return deleted, others
	}
	btree.Diff(before.body.long().entries, after.body.long().entries, func(label uint64, was, is *body) {
		old, current := unbox(after.schema, was), unbox(after.schema, is)
		if was != nil && is != nil && old.hasKeysOf(&current) {
			others = append(others, entryChange{old: labelled{label, old}, current: labelled{label, current}})
			return
		}
		if was != nil {
			leave(label, old)
		}
		if is != nil {
			arrive(label, current)
		}
	})
	return deleted, others
}

func inSameOrder(was, is []Node) bool {
	if len(was) != len(is) {
		return false
	}
	for i := range was {
		if was[i] != is[i] && !was[i].hasKeysOf(&is[i]) {
			return false
		}
	}
	return true
}

func (n Node) eachLabelled(visit func(uint64, Node)) {
	if long := n.body.long(); long != nil {
		for label, stored := range long.entries.All() {
			visit(label, unbox(n.schema, stored))
		}
		return
	}
	for i, entry := range n.Children() {
		visit(uint64(i), entry)
	}
}

// isReordered reports whether the entries that both lists have differ in order.
// Those that kept their label cannot have passed each other, so it is enough to
// see that each of the others has as many survivors before it as it had.
func isReordered(before, after Node, deleted []labelled, others []entryChange) bool {
	created := 0
	for _, c := range others {
		if !c.old.entry.Exists() {
			created++
		} else if c.relabelled {
			gone, _ := slices.BinarySearchFunc(deleted, c.old.label, func(d labelled, label uint64) int {
				if d.label < label {
					return -1
				}
				return 1
			})
			if before.indexOfLabel(c.old.label)-gone != after.indexOfLabel(c.current.label)-created {
				return true
			}
		}
	}
	return false
}

// Equal reports whether n and other have the same content, in the same order.
func (n Node) Equal(other Node) bool {
	switch {
	case n == other:
		return true
	case n.schema != other.schema || n.value != other.value || n.IsList() != other.IsList():
		return false
	case n.body.long() == nil && other.body.long() == nil:
		return n.Opaque() == other.Opaque() && slices.Equal(n.Annotations(), other.Annotations()) &&
			slices.EqualFunc(n.Children(), other.Children(), Node.Equal)
	case n.Len() != other.Len():
		return false
	case n.schema.Keyed():
		return len(Diff(n, other)) == 0
	}
	return slices.EqualFunc(slices.Collect(n.Entries()), slices.Collect(other.Entries()), Node.Equal)
}
