package tree

import (
	"cmp"
	"math"
	"slices"

	"github.com/yanggate/yanggate/schema"
)

// NewLeaf returns a leaf, or an entry of a leaf-list. The value must come from s.Type.
func NewLeaf(s *schema.Node, value schema.Value) Node { return Node{schema: s, value: value} }

// NewOpaque returns an anyxml or anydata node that holds content without a model.
func NewOpaque(s *schema.Node, content Opaque) Node {
	return Node{schema: s, body: &body{extra: &extra{opaque: content}}}
}

// NewEmpty returns the least instance that step selects: a list entry with just
// its keys, a leaf-list entry, an empty list, or a node without children.
func NewEmpty(step schema.Step) Node {
	s := step.Node
	switch {
	case step.IsWholeList():
		return Node{schema: s}
	case s.Kind == schema.LeafList && len(step.Keys) == 1:
		return NewLeaf(s, step.Keys[0])
	}
	keys := make([]Node, len(step.Keys))
	for i, key := range step.Keys {
		keys[i] = NewLeaf(s.Keys[i], key)
	}
	return Node{schema: s, body: &body{children: keys}}
}

// NewRoot returns an empty datastore.
func NewRoot(model *schema.Model) Node { return NewEmpty(schema.Step{Node: model.Root}) }

// NewBranch returns a node with children, given in any order: a root, container,
// list entry, anydata, input, output or notification. Empty lists are left out.
// The slice is copied. The path of a refusal, an [*Error], starts below the node.
func NewBranch(s *schema.Node, children ...Node) (Node, error) {
	if s == nil || s.Type != nil {
		return Node{}, Errorf(BadElement, nil, "%v cannot have children", s)
	}
	b := newBody(len(children))
	own := b.children
	sorted, last, inCases := true, math.MinInt, 0
	for i := range children {
		child := &children[i]
		if child.schema == nil || child.isEmptyList() {
			continue
		}
		if err := checkChild(s, child); err != nil {
			return Node{}, err
		}
		if child.schema.Owner != child.schema.Parent {
			inCases++
		}
		sorted, last = sorted && last < child.schema.Index, child.schema.Index
		own = append(own, *child)
	}
	if !sorted {
		if err := sortChildren(s, own); err != nil {
			return Node{}, err
		}
	}
	for i, key := range s.Keys {
		if i >= len(own) || own[i].schema != key {
			return Node{}, Errorf(MissingElement, nil, "an entry of list %s lacks its key %s", s.Name, key.Name).WithAppTag(MissingKey)
		}
	}
	if inCases > 1 {
		var err error
		if own, err = oneCaseEach(own); err != nil {
			return Node{}, err
		}
	}
	b.children = own
	return Node{schema: s, body: b}, nil
}

// newBody makes a body and the room for a few children in one allocation.
func newBody(room int) *body {
	switch room {
	case 1:
		return bodyWith(func(a *[1]Node) []Node { return a[:0] })
	case 2:
		return bodyWith(func(a *[2]Node) []Node { return a[:0] })
	case 3:
		return bodyWith(func(a *[3]Node) []Node { return a[:0] })
	case 4:
		return bodyWith(func(a *[4]Node) []Node { return a[:0] })
	case 5:
		return bodyWith(func(a *[5]Node) []Node { return a[:0] })
	case 6:
		return bodyWith(func(a *[6]Node) []Node { return a[:0] })
	}
	return &body{children: make([]Node, 0, room)}
}

func bodyWith[Array any](slice func(*Array) []Node) *body {
	both := new(struct {
		body  body
		array Array
	})
	both.body.children = slice(&both.array)
	return &both.body
}

// replacing returns a copy of b with another child, or entry, at index.
func (b *body) replacing(index int, child Node) *body {
	next := newBody(len(b.children))
	next.children, next.extra = append(next.children, b.children...), b.extra
	next.children[index] = child
	return next
}

func checkChild(parent *schema.Node, child *Node) error {
	s := child.schema
	if parent.Kind != schema.Anydata && (s.Parent != parent || s.Index < 0) {
		return Errorf(UnknownElement, nil, "%s is not a data node of %s", s, parent)
	}
	if s.HasEntries() && !child.isList() {
		return Errorf(BadElement, nil, "an entry of %s stands outside its %s", s.Name, s.Kind)
	}
	if child.hasWrongContent() {
		return wrongContent(nil, s)
	}
	return nil
}

// hasWrongContent finds a leaf without a value, and a value on any other node.
func (n *Node) hasWrongContent() bool {
	return (n.schema.Type == nil) != n.value.IsZero() && !n.isList()
}

func wrongContent(path schema.Path, s *schema.Node) error {
	if s.Type == nil {
		return Errorf(InvalidValue, path, "%s %s cannot have a value", s.Kind, s.Name)
	}
	return Errorf(InvalidValue, path, "%s %s needs a value", s.Kind, s.Name)
}

func sortChildren(parent *schema.Node, children []Node) error {
	if parent.Kind != schema.Anydata {
		slices.SortFunc(children, func(a, b Node) int { return cmp.Compare(a.schema.Index, b.schema.Index) })
	}
	for i, child := range children {
		earlier := children[:i]
		if parent.Kind != schema.Anydata {
			earlier = earlier[max(i-1, 0):]
		}
		if slices.ContainsFunc(earlier, func(other Node) bool { return other.schema == child.schema }) {
			return Errorf(BadElement, schema.Path{{Node: child.schema}}, "%s is given twice", child.schema.Name).WithAppTag(Duplicate)
		}
	}
	return nil
}

// oneCaseEach refuses data for two cases of one choice (RFC 7950, Section 8.3.1).
// An empty container is no data, and is dropped if another case has some.
func oneCaseEach(children []Node) ([]Node, error) {
	for i := 0; i < len(children); i++ {
		s := children[i].schema
		if s.Owner == s.Parent {
			continue
		}
		rival := rivalOf(s, children)
		switch {
		case rival == nil:
		case children[i].IsVoid():
			children = slices.Delete(children, i, i+1)
			i--
		default:
			return nil, Errorf(BadElement, schema.Path{{Node: rival}}, "%s and %s are in different cases of choice %s",
				s.Name, rival.Name, s.Excludes(rival).Name)
		}
	}
	return children, nil
}

// rivalOf returns a sibling with data in another case of a choice than s, or nil.
func rivalOf(s *schema.Node, siblings []Node) *schema.Node {
	for i := 0; s.Owner != s.Parent && i < len(siblings); i++ {
		if s.Excludes(siblings[i].schema) != nil && !siblings[i].IsVoid() {
			return siblings[i].schema
		}
	}
	return nil
}

// NewList returns a list or leaf-list that keeps entries in the order given. The
// slice is copied. The path of a refusal, an [*Error], starts with the entry.
func NewList(s *schema.Node, entries ...Node) (Node, error) {
	if s == nil || !s.HasEntries() {
		return Node{}, Errorf(BadElement, nil, "%v is not a list or leaf-list", s)
	}
	for i := range entries {
		if entries[i].schema != s || entries[i].isList() || entries[i].hasWrongContent() {
			return Node{}, Errorf(BadElement, schema.Path{{Node: s}}, "item %d is not an entry of %s", i+1, s.Name)
		}
	}
	list, repeated := buildList(s, entries)
	if repeated.Exists() {
		return Node{}, Errorf(InvalidValue, schema.Path{repeated.Step()}, "%s %s has this entry twice", s.Kind, s.Name).WithAppTag(Duplicate)
	}
	return list, nil
}

// WithAnnotations returns n with other metadata. A root or a whole list has no
// place for any, and is returned as it is.
func (n Node) WithAnnotations(annotations ...Annotation) Node {
	if len(annotations) == 0 && n.Annotations() == nil || n.schema == nil || n.schema.Kind == schema.Root || n.IsList() {
		return n
	}
	if len(annotations) == 0 && !n.value.IsZero() {
		return NewLeaf(n.schema, n.value)
	}
	n.body = &body{children: n.Children(), extra: &extra{annotations: slices.Clone(annotations), opaque: n.Opaque()}}
	return n
}
