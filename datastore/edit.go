package datastore

import (
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Op is what an [Edit] does, as in RFC 8072, Section 2.5.
type Op uint8

// The operations. YANG Patch's insert is a Create with a [Placement].
const (
	Merge   Op = iota // lay Node over what is there
	Replace           // put Node in place of what is there
	Create            // like Replace, but nothing may be there
	Delete            // remove what must be there
	Remove            // remove what may be there
	Move              // only change the place of an entry that must be there
)

// Placement says where an entry goes in a user-ordered list or leaf-list.
type Placement uint8

// The placements (RFC 7950, Section 7.8.6).
const (
	InPlace Placement = iota // an existing entry stays, and a new one goes last
	First
	Last
	Before // the entry at Point
	After
)

// Edit is one change to the node at Path. Missing ancestors are created.
type Edit struct {
	Op    Op
	Path  schema.Path
	Node  tree.Node // for Merge, Replace and Create
	Where Placement
	Point schema.Path // another entry of the same list, for Before and After
}

// Apply returns root with the edit made, checking no constraint and no access
// rule. A refusal is a [*tree.Error].
func (e Edit) Apply(root tree.Node) (tree.Node, error) {
	old := root.Find(e.Path)
	switch {
	case e.Op == Create && !isAbsent(old):
		return tree.Node{}, tree.Errorf(tree.DataExists, e.Path, "%s already exists", describe(e.Path))
	case (e.Op == Delete || e.Op == Move) && !old.Exists():
		return tree.Node{}, tree.Errorf(tree.DataMissing, e.Path, "%s %w", describe(e.Path), ErrNotFound)
	case e.Op == Delete || e.Op == Remove:
		return remove(root, e.Path)
	case e.Op == Move:
		return e.place(root)
	}
	// Put sees Node itself first, so that Merge never meets a node of another kind.
	next, err := root.Put(e.Path, e.Node)
	if err == nil && e.Op == Merge && old.Exists() && old.Value().IsZero() {
		next, err = root.Put(e.Path, old.Merge(e.Node))
	}
	if err != nil {
		return tree.Node{}, err
	}
	return e.place(next)
}

// isAbsent reports whether creating node is still possible.
func isAbsent(node tree.Node) bool {
	return node.IsVoid() || node.Schema().Kind == schema.Root && len(node.Children()) == 0
}

// remove also takes away the non-presence containers that it leaves empty.
func remove(root tree.Node, path schema.Path) (tree.Node, error) {
	next, err := root.Delete(path)
	for err == nil && next != root && len(path) > 1 {
		path = path.Parent()
		if parent := next.Find(path); len(parent.Children()) > 0 || parent.Annotations() != nil || !parent.IsVoid() {
			break
		}
		next, err = next.Delete(path)
	}
	return next, err
}

func (e Edit) place(root tree.Node) (tree.Node, error) {
	if e.Where == InPlace && e.Op != Move {
		return root, nil
	}
	if len(e.Path) == 0 || !e.Path.Last().IsEntry() || !e.Path.Last().Node.OrderedByUser {
		return tree.Node{}, tree.Errorf(tree.InvalidValue, e.Path,
			"only an entry of a list or leaf-list that is ordered-by user can be given a place")
	}
	step := e.Path.Last()
	list := root.Find(e.Path.Parent()).Child(step.Node)
	switch e.Where {
	case First:
		return root.Move(e.Path, 0)
	case InPlace, Last:
		return root.Move(e.Path, list.Len()-1)
	}
	if len(e.Point) == 0 || e.Point.Last().Node != step.Node || !e.Point.Last().IsEntry() || !e.Point.Parent().Equal(e.Path.Parent()) {
		return tree.Node{}, tree.Errorf(tree.BadAttribute, e.Path, "the point %s is not an entry of the same %s", e.Point, step.Node.Kind)
	}
	own, index := list.IndexOf(step.Keys...), list.IndexOf(e.Point.Last().Keys...)
	switch {
	case index < 0:
		return tree.Node{}, e.missingPoint()
	case e.Where == Before && own < index:
		index--
	case e.Where == After && own > index:
		index++
	}
	return root.Move(e.Path, index)
}

// missingPoint is the error of RFC 7950, Section 15.7.
func (e Edit) missingPoint() error {
	return tree.Errorf(tree.BadAttribute, e.Path, "the point %s is no existing entry", e.Point).WithAppTag(tree.MissingInstance)
}
