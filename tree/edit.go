package tree

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
)

// Put returns n with node at path, in place of what was there. Missing ancestors
// are created, and other cases of a choice are removed (RFC 7950, Section 7.9).
// A replaced entry keeps its place, and a new one goes last. A refusal is an [*Error].
func (n Node) Put(path schema.Path, node Node) (Node, error) {
	if err := n.checkEditPath(path); err != nil {
		return Node{}, err
	}
	if err := n.checkPlace(path, node); err != nil {
		return Node{}, err
	}
	return n.put(path, node), nil
}

// checkEditPath refuses a path that does not go down from n one instance at a time.
func (n Node) checkEditPath(path schema.Path) error {
	if n.schema == nil || len(path) > 0 && n.IsList() {
		return Errorf(InvalidValue, nil, "an edit must start at a node that exists and is not a whole list")
	}
	parent := n.schema
	for i, step := range path {
		s := step.Node
		switch {
		case s == nil || s.Parent != parent || s.Index < 0:
			return Errorf(UnknownElement, path[:i], "%v is not a data node here", s)
		case step.Position > 0:
			return Errorf(InvalidValue, path[:i+1], "an entry without keys cannot be edited alone; replace all of %s", s.Name)
		case step.IsEntry() && len(step.Keys) != len(s.KeyLeaves()), step.IsWholeList() && i < len(path)-1:
			return Errorf(MissingElement, path[:i], "%s %s needs %d keys", s.Kind, s.Name, len(s.KeyLeaves())).WithAppTag(MissingKey)
		}
		parent = s
	}
	return nil
}

func (n Node) checkPlace(path schema.Path, node Node) error {
	step := n.Step()
	if len(path) > 0 {
		step = path.Last()
	}
	switch {
	case node.schema != step.Node:
		return Errorf(InvalidValue, path, "the data is not an instance of %s", step.Node)
	case node.IsList() != step.IsWholeList():
		return Errorf(InvalidValue, path, "one entry and a whole %s cannot stand for each other", step.Node.Kind)
	case node.hasWrongContent():
		return wrongContent(path, step.Node)
	case step.IsEntry() && !node.hasKeys(step.Keys):
		return Errorf(InvalidValue, path, "the data is for another entry, %s", schema.Path{node.Step()})
	case step.Node.IsKey() && len(path) > 1 && !node.value.Equal(path[len(path)-2].Keys[step.Node.Index]):
		return Errorf(InvalidValue, path, "a key cannot be changed to %q; delete the entry and create another", node.value)
	}
	return nil
}

func (n Node) put(path schema.Path, node Node) Node {
	if len(path) == 0 {
		return node
	}
	step := path[0]
	if len(path) > 1 {
		below := n.At(step)
		if !below.Exists() {
			below = NewEmpty(step)
		}
		node = below.put(path[1:], node)
	}
	if step.IsEntry() {
		node = n.Child(step.Node).withEntry(node)
	}
	return n.withChild(node)
}

func (n Node) withChild(child Node) Node {
	s := child.schema
	if child.isEmptyList() {
		return n.withoutChild(s)
	}
	if rivalOf(s, n.Children()) != nil && child.IsVoid() {
		return n
	}
	var children []Node
	switch i, found := n.childIndex(s); {
	case found && n.body.children[i] == child:
		return n
	case found && s.Owner == s.Parent:
		n.body = n.body.replacing(i, child)
		return n
	case found:
		children = slices.Clone(n.body.children)
		children[i] = child
	default:
		children = slices.Insert(n.Children(), i, child)
	}
	if s.Owner != s.Parent && !child.IsVoid() {
		children = slices.DeleteFunc(children, func(other Node) bool { return s.Excludes(other.schema) != nil })
	}
	return n.withChildren(children)
}

func (n Node) withoutChild(s *schema.Node) Node {
	i, found := n.childIndex(s)
	if !found {
		return n
	}
	return n.withChildren(slices.Concat(n.body.children[:i], n.body.children[i+1:]))
}

func (n Node) withChildren(children []Node) Node {
	n.body = &body{children: children, extra: n.body.extra}
	return n
}

// Delete returns n without what path leads to, which need not exist. The empty
// path removes all of n's children. A refusal is an [*Error].
func (n Node) Delete(path schema.Path) (Node, error) {
	if err := n.checkEditPath(path); err != nil {
		return Node{}, err
	}
	if len(path) == 0 {
		return NewEmpty(n.Step()), nil
	}
	step := path.Last()
	if step.Node.IsKey() {
		return Node{}, Errorf(MissingElement, path, "a key cannot be deleted; delete its entry").WithAppTag(MissingKey)
	}
	parent := n.Find(path.Parent())
	switch {
	case !parent.At(step).Exists():
		return n, nil
	case step.IsEntry():
		parent = parent.withChild(parent.Child(step.Node).withoutEntry(step.Keys))
	default:
		parent = parent.withoutChild(step.Node)
	}
	return n.put(path.Parent(), parent), nil
}

// Move returns n with the entry at path moved so that it has index, counted from
// 0, in its list. A refusal is an [*Error].
func (n Node) Move(path schema.Path, index int) (Node, error) {
	if err := n.checkEditPath(path); err != nil {
		return Node{}, err
	}
	entry := n.Find(path)
	if len(path) == 0 || !path.Last().IsEntry() || !entry.Exists() {
		return Node{}, Errorf(DataMissing, path, "there is no such entry to move")
	}
	step, parent := path.Last(), n.Find(path.Parent())
	list := parent.Child(step.Node)
	if index < 0 || index >= list.Len() {
		return Node{}, Errorf(InvalidValue, path, "index %d is outside the %d entries", index, list.Len())
	}
	if list.IndexOf(step.Keys...) == index {
		return n, nil
	}
	list = list.withoutEntry(step.Keys).insertEntry(index, entry)
	return n.put(path.Parent(), parent.withChild(list)), nil
}
