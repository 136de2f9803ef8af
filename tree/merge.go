package tree

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
)

// Merge returns n with other, an instance of the same node, laid over it (RFC
// 6241, Section 7.2). Either may not exist. Anydata, anyxml and lists whose
// entries have no identity are replaced whole.
func (n Node) Merge(other Node) Node { return n.merge(other, false) }

// Fill is like [Node.Merge], but n wins: other adds only what n lacks and what
// n's choices allow.
func (n Node) Fill(other Node) Node { return n.merge(other, true) }

func (n Node) merge(other Node, keep bool) Node {
	switch {
	case !other.Exists() || n == other:
		return n
	case !n.Exists():
		return other
	case other.isAtomic() || n.schema != other.schema || n.IsList() != other.IsList():
		if keep {
			return n
		}
		return other
	case other.IsList():
		return n.mergeEntries(other, keep)
	}
	for _, child := range other.Children() {
		if !keep || rivalOf(child.schema, n.Children()) == nil {
			n = n.withChild(n.Child(child.schema).merge(child, keep))
		}
	}
	if annotations := other.Annotations(); annotations != nil && !keep {
		return n.WithAnnotations(annotations...)
	}
	return n
}

func (n Node) mergeEntries(other Node, keep bool) Node {
	var buf keyBuffer
	// Rebuilding is cheaper than copying a path of pages for each of many entries.
	if other.Len() <= shortList || other.Len() < n.Len()/4 {
		for entry := range other.Entries() {
			n = n.withEntry(n.Entry(entry.appendKeys(buf[:0])...).merge(entry, keep))
		}
		return n
	}
	entries := slices.AppendSeq(make([]Node, 0, max(n.Len(), other.Len())), n.Entries())
	for entry := range other.Entries() {
		if i := n.IndexOf(entry.appendKeys(buf[:0])...); i >= 0 {
			entries[i] = entries[i].merge(entry, keep)
		} else {
			entries = append(entries, entry)
		}
	}
	list, _ := buildList(n.schema, entries)
	return list
}

// isAtomic reports whether n is only ever replaced whole.
func (n Node) isAtomic() bool {
	kind := n.schema.Kind
	return !n.value.IsZero() || kind == schema.Anydata || kind == schema.Anyxml || n.IsList() && !n.schema.Keyed()
}
