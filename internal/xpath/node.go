package xpath

import (
	"cmp"
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// nodeKind is in document order among the children of one node.
type nodeKind int8

const (
	attribute nodeKind = iota - 1
	element
	dummy // stands for a node while its own when is evaluated
	text
)

// Node is an instance with its place in a [View]. It is never a whole list. Two
// Nodes may stand for one instance.
type Node struct {
	Parent *Node
	Schema *schema.Node
	Data   tree.Node // does not exist for a container that holds nothing

	index int32 // among the entries of a list, or the annotations; -1 until needed
	depth int16
	kind  nodeKind
}

// Child returns the node for data, an instance of s below n. For an entry, index
// is its place in the list, or -1 if that is not known and s is keyed.
func (n *Node) Child(s *schema.Node, data tree.Node, index int) Node {
	return Node{Parent: n, Schema: s, Data: data, index: int32(index), depth: n.depth + 1}
}

// part returns n's text, or one of its attributes.
func (n *Node) part(kind nodeKind, index int) *Node {
	part := n.Child(n.Schema, n.Data, index)
	part.kind = kind
	return &part
}

// Depth returns the number of n's ancestors.
func (n *Node) Depth() int { return int(n.depth) }

// Ancestor returns the ancestor of n, or n itself, that has depth.
func (n *Node) Ancestor(depth int) *Node {
	for n.Depth() > depth {
		n = n.Parent
	}
	return n
}

// Path returns the way from the root to n, or to the element that n is a part of.
func (n *Node) Path() schema.Path { return n.appendPath(make(schema.Path, 0, n.depth+1)) }

func (n *Node) appendPath(path schema.Path) schema.Path {
	if n.Parent == nil {
		return path
	}
	path = n.Parent.appendPath(path)
	if n.kind == text || n.kind == attribute {
		return path
	}
	if named := nameOf(n.Schema); named != n.Schema {
		path = append(path, schema.Step{Node: named})
	}
	return append(path, n.Step())
}

// Step returns the step that selects n from its parent.
func (n *Node) Step() schema.Step {
	switch {
	case !n.Schema.HasEntries() || n.kind == dummy:
		return schema.Step{Node: n.Schema}
	case n.Schema.Keyed():
		return n.Data.Step()
	}
	return schema.Step{Node: n.Schema, Position: int(n.index) + 1}
}

// nameOf returns the node that gives s its name: input and output are seen as
// their operation (RFC 7950, Section 6.4.1).
func nameOf(s *schema.Node) *schema.Node {
	if s.Kind == schema.Input || s.Kind == schema.Output {
		return s.Parent
	}
	return s
}

// value returns the zero Value unless n is a leaf, a part of one or an attribute.
func (n *Node) value() schema.Value {
	if n.kind == attribute {
		return n.Data.Annotations()[n.index].Value
	}
	return n.Data.Value()
}

// name returns a nil module for the root and for text.
func (n *Node) name() (*schema.Module, string) {
	switch {
	case n.kind == attribute:
		annotation := n.Data.Annotations()[n.index].Schema
		return annotation.Module, annotation.Name
	case n.kind == text || n.Parent == nil:
		return nil, ""
	}
	named := nameOf(n.Schema)
	return named.Module, named.Name
}

func (n *Node) position() int32 {
	if n.index < 0 && n.Schema.HasEntries() {
		if list := n.Parent.Data.Child(n.Schema); list.Exists() {
			n.index = int32(list.IndexOf(n.Data.Step().Keys...))
		} else {
			n.index = int32(slices.Index(n.Schema.Defaults, n.value()))
		}
	}
	return max(n.index, 0)
}

// documentOrder puts siblings in schema order, and entries in their list's order.
func documentOrder(a, b *Node) int {
	switch {
	case a == b:
		return 0
	case a.depth > b.depth:
		return cmp.Or(documentOrder(a.Parent, b), 1)
	case a.depth < b.depth:
		return cmp.Or(documentOrder(a, b.Parent), -1)
	case a.depth == 0:
		return 0
	}
	if order := documentOrder(a.Parent, b.Parent); order != 0 {
		return order
	}
	if (a.kind == attribute) != (b.kind == attribute) {
		return cmp.Compare(a.kind, b.kind)
	}
	if order := cmp.Compare(a.Schema.Index, b.Schema.Index); order != 0 {
		return order
	}
	return cmp.Compare(a.position(), b.position())
}

func sameNode(a, b *Node) bool { return a.Schema == b.Schema && documentOrder(a, b) == 0 }

func inOrder(nodes []*Node) []*Node {
	slices.SortFunc(nodes, documentOrder)
	return slices.CompactFunc(nodes, sameNode)
}
