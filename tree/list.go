package tree

import (
	"iter"
	"slices"

	"github.com/yanggate/yanggate/schema"
)

// Every list keeps its entries in the order in which they came, system-ordered
// ones too, so that a client reads back what it wrote. Up to shortList entries
// lie in a slice; more go into a longList.
const shortList = 8

// buildList also returns an entry whose keys an earlier one has, if there is one.
func buildList(s *schema.Node, entries []Node) (list, repeated Node) {
	if len(entries) == 0 {
		return Node{schema: s}, Node{}
	}
	if len(entries) > shortList {
		long, repeated := newLongList(s, entries)
		return long.node(s), repeated
	}
	if s.Keyed() {
		var buf keyBuffer
		for i := 1; i < len(entries); i++ {
			if indexOfKeys(entries[:i], entries[i].appendKeys(buf[:0])) >= 0 {
				return Node{}, entries[i]
			}
		}
	}
	b := newBody(len(entries))
	b.children = append(b.children, entries...)
	return Node{schema: s, body: b}, Node{}
}

func shortListOf(s *schema.Node, entries []Node) Node {
	return Node{schema: s, body: &body{children: entries}}
}

// keyBuffer keeps the keys of most entries off the heap.
type keyBuffer [4]schema.Value

func (n *Node) hasKeys(keys []schema.Value) bool {
	if n.schema.Kind == schema.LeafList {
		return len(keys) == 1 && n.value.Equal(keys[0])
	}
	if len(keys) != len(n.schema.Keys) {
		return false
	}
	for i := range keys {
		if !n.body.children[i].value.Equal(keys[i]) {
			return false
		}
	}
	return true
}

func (n *Node) hasKeysOf(other *Node) bool {
	var buf keyBuffer
	return n.hasKeys(other.appendKeys(buf[:0]))
}

func indexOfKeys(entries []Node, keys []schema.Value) int {
	for i := range entries {
		if entries[i].hasKeys(keys) {
			return i
		}
	}
	return -1
}

// Len returns the number of entries of a list or leaf-list.
func (n Node) Len() int {
	if long := n.body.long(); long != nil {
		return long.entries.Len()
	}
	return len(n.body.parts())
}

// Entries yields the entries of a list or leaf-list in order.
func (n Node) Entries() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		if long := n.body.long(); long != nil {
			for _, stored := range long.entries.All() {
				if !yield(unbox(n.schema, stored)) {
					return
				}
			}
			return
		}
		for _, entry := range n.body.parts() {
			if !yield(entry) {
				return
			}
		}
	}
}

// EntryAt returns the entry at index, counted from 0.
func (n Node) EntryAt(index int) Node {
	if index < 0 || index >= n.Len() {
		return Node{}
	}
	if long := n.body.long(); long != nil {
		_, stored := long.entries.At(index)
		return unbox(n.schema, stored)
	}
	return n.body.children[index]
}

// Entry returns the list entry that has keys, or the leaf-list entry with that value.
func (n Node) Entry(keys ...schema.Value) Node {
	_, entry := n.locate(keys)
	return entry
}

// IndexOf returns the index of [Node.Entry], or -1.
func (n Node) IndexOf(keys ...schema.Value) int {
	label, entry := n.locate(keys)
	if !entry.Exists() {
		return -1
	}
	return n.indexOfLabel(label)
}

// locate finds an entry and its label, which in a short list is its index.
func (n *Node) locate(keys []schema.Value) (uint64, Node) {
	if long := n.body.long(); long != nil {
		return long.locate(n.schema, keys)
	}
	if !n.isList() {
		return 0, Node{}
	}
	if i := indexOfKeys(n.body.parts(), keys); i >= 0 {
		return uint64(i), n.body.children[i]
	}
	return 0, Node{}
}

func (n Node) indexOfLabel(label uint64) int {
	if long := n.body.long(); long != nil {
		return long.entries.Rank(label)
	}
	return int(label)
}

// withEntry replaces the entry that has entry's keys, or else appends entry.
func (n Node) withEntry(entry Node) Node {
	var buf keyBuffer
	label, old := n.locate(entry.appendKeys(buf[:0]))
	if !old.Exists() {
		return n.insertEntry(n.Len(), entry)
	}
	if old == entry {
		return n
	}
	if long := n.body.long(); long != nil {
		return long.replace(label, entry).node(n.schema)
	}
	return Node{schema: n.schema, body: n.body.replacing(int(label), entry)}
}

// insertEntry adds an entry whose keys the list does not have.
func (n Node) insertEntry(index int, entry Node) Node {
	if long := n.body.long(); long != nil {
		return long.insert(index, entry).node(n.schema)
	}
	list, _ := buildList(entry.schema, slices.Insert(n.Children(), index, entry))
	return list
}

func (n Node) withoutEntry(keys []schema.Value) Node {
	label, entry := n.locate(keys)
	switch {
	case !entry.Exists():
		return n
	case n.Len() == 1:
		return Node{schema: n.schema}
	case n.body.long() != nil:
		return n.body.long().remove(label, entry).node(n.schema)
	}
	return shortListOf(n.schema, slices.Concat(n.body.children[:label], n.body.children[label+1:]))
}
