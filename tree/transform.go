package tree

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
)

// Transform returns n with each child, or each entry of a whole list, replaced
// by what change makes of it: an instance of the same node with the same keys,
// or the zero Node to drop it. Keys and the content of anydata stay as they are.
// If nothing changes, the result is n itself.
func (n Node) Transform(change func(Node) Node) Node {
	return n.transform(func(part Node) Node {
		if changed := change(part); changed.body != nil || !changed.IsList() {
			return changed
		}
		return Node{}
	})
}

func (n Node) transform(change func(Node) Node) Node {
	if n.body == nil || n.schema.Kind == schema.Anydata {
		return n
	}
	isList := n.IsList()
	var parts []Node // nil until one differs
	seen := 0
	for part := range n.Entries() {
		changed := part
		if isList || !part.schema.IsKey() {
			changed = change(part)
		}
		if parts == nil && changed != part {
			parts = n.firstParts(seen)
		}
		if seen++; parts != nil && changed.Exists() {
			parts = append(parts, changed)
		}
	}
	switch {
	case parts == nil:
		return n
	case isList:
		list, _ := buildList(n.schema, parts)
		return list
	}
	return n.withChildren(slices.Clip(parts))
}

func (n Node) firstParts(count int) []Node {
	parts := make([]Node, 0, n.Len())
	for part := range n.Entries() {
		if len(parts) == count {
			break
		}
		parts = append(parts, part)
	}
	return parts
}

// Cut returns the first levels of n, which is itself level 1 (RFC 8040, Section
// 4.8.2). A list on the last level stays as an empty list, which no other tree
// holds, so the result is only fit for writing out. Entries keep their keys.
func (n Node) Cut(levels int) Node {
	if n.IsList() {
		return n.transform(func(entry Node) Node { return entry.Cut(levels) })
	}
	return n.transform(func(child Node) Node {
		switch {
		case levels <= 1:
			return Node{}
		case levels == 2 && child.schema.Kind == schema.List:
			return Node{schema: child.schema}
		}
		return child.Cut(levels - 1)
	})
}
