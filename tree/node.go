// Package tree holds YANG instance data as immutable, typed trees.
//
// An edit returns a new tree that shares every untouched part with the old one,
// so trees are safe to share between goroutines and cheap to compare. A tree
// always has the shape that its schema demands: keys are present, entries are
// distinct, and a choice has one case. Constraints such as must and mandatory
// are checked by package datastore.
package tree

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
)

// Node is an instance of a schema node. The zero Node is one that does not exist,
// and reading from it gives more of the same.
//
// A list or leaf-list is a Node whose entries are Nodes of the same schema node;
// [Node.IsList] tells them apart. If two Nodes are ==, they have the same content.
type Node struct {
	schema *schema.Node
	value  schema.Value
	body   *body // nil for a plain leaf and an empty list
}

// body is small because a large datastore has millions.
type body struct {
	children []Node // by schema index; for a short list, its entries
	extra    *extra
}

// The methods of body take nil. A Node is too large for registers, and calling even
// an inlined method copies it, so hot paths use these and take nodes by address.

func (b *body) parts() []Node {
	if b == nil {
		return nil
	}
	return b.children
}

func (b *body) long() *longList {
	if b == nil || b.extra == nil || b.extra.long.entries.IsEmpty() {
		return nil
	}
	return &b.extra.long
}

// isListOf reports whether b holds the entries of s, not the children of one.
func (b *body) isListOf(s *schema.Node) bool {
	if len(b.children) > 0 {
		return b.children[0].schema == s
	}
	return b.long() != nil
}

type extra struct {
	long        longList
	annotations []Annotation
	opaque      Opaque
}

// Annotation is metadata on a node (RFC 7952).
type Annotation struct {
	Schema *schema.Annotation
	Value  schema.Value
}

// Syntax names the encoding of [Opaque] content.
type Syntax uint8

// The encodings of opaque content.
const (
	JSON Syntax = iota + 1
	CBOR
	XML
)

// Opaque is the content of an anyxml node, or of an anydata node whose model is
// not loaded, in the syntax in which it arrived.
type Opaque struct {
	Syntax Syntax // zero if there is no such content
	Data   string
}

// Exists reports whether n is not the zero Node.
func (n Node) Exists() bool { return n.schema != nil }

// Schema returns the schema node of which n is an instance.
func (n Node) Schema() *schema.Node { return n.schema }

// Value returns the value of a leaf or a leaf-list entry.
func (n Node) Value() schema.Value { return n.value }

// IsList reports whether n is a whole list or leaf-list, not one of its entries.
func (n Node) IsList() bool { return n.isList() }

func (n *Node) isList() bool {
	return n.schema != nil && n.schema.HasEntries() && n.value.IsZero() && (n.body == nil || n.body.isListOf(n.schema))
}

// IsVoid reports whether n means the same as no node at all: it is an empty
// list, or a non-presence container with only such nodes (RFC 7950, Section 7.5.1).
func (n Node) IsVoid() bool { return n.isVoid() }

func (n *Node) isVoid() bool {
	if n.schema == nil {
		return true
	}
	if n.schema.Kind != schema.Container || n.schema.Presence {
		return n.isEmptyList()
	}
	children := n.body.parts()
	for i := range children {
		if !children[i].isVoid() {
			return false
		}
	}
	return true
}

func (n *Node) isEmptyList() bool { return n.body == nil && n.value.IsZero() && n.schema.HasEntries() }

// Children returns the children of any node but a whole list, in schema order.
// Those of an anydata node are in the order given. The caller must not change them.
func (n Node) Children() []Node {
	if n.body == nil {
		return nil
	}
	return slices.Clip(n.body.children)
}

// Child returns the instance of s below n: for a list or leaf-list, all of it.
func (n Node) Child(s *schema.Node) Node {
	if s == nil {
		return Node{}
	}
	if i, found := n.childIndex(s); found {
		return n.body.children[i]
	}
	return Node{}
}

// childIndex returns where the child is, or where it belongs.
func (n *Node) childIndex(s *schema.Node) (int, bool) {
	children := n.body.parts()
	for i := range children {
		if have := children[i].schema; have == s {
			return i, true
		} else if have.Index > s.Index && n.schema.Kind != schema.Anydata {
			return i, false
		}
	}
	return len(children), false
}

// At returns what step selects below n.
func (n Node) At(step schema.Step) Node {
	child := n.Child(step.Node)
	switch {
	case step.Position > 0:
		return child.EntryAt(step.Position - 1)
	case len(step.Keys) > 0:
		return child.Entry(step.Keys...)
	}
	return child
}

// Find returns what path, taken from n, leads to.
func (n Node) Find(path schema.Path) Node {
	for _, step := range path {
		n = n.At(step)
	}
	return n
}

// Step returns the step that selects n from its parent. For an entry of a
// keyless list, the caller has to add the position.
func (n Node) Step() schema.Step {
	if n.schema == nil || n.isList() {
		return schema.Step{Node: n.schema}
	}
	return schema.Step{Node: n.schema, Keys: n.appendKeys(nil)}
}

func (n *Node) appendKeys(keys []schema.Value) []schema.Value {
	if n.schema.Kind == schema.LeafList {
		return append(keys, n.value)
	}
	for i := range n.schema.Keys {
		keys = append(keys, n.body.children[i].value)
	}
	return keys
}

// Annotations returns n's metadata. The caller must not change it.
func (n Node) Annotations() []Annotation {
	if n.body == nil || n.body.extra == nil {
		return nil
	}
	return slices.Clip(n.body.extra.annotations)
}

// Opaque returns the content of an anyxml or anydata node that has no children.
func (n Node) Opaque() Opaque {
	if n.body == nil || n.body.extra == nil {
		return Opaque{}
	}
	return n.body.extra.opaque
}
