package validate

import (
	"math/rand/v2"
	"slices"

	"github.com/yanggate/yanggate/internal/treegen"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// editor makes random edits that tend to meet the data that is there.
type editor struct {
	*rand.Rand
	model  *schema.Model
	values *treegen.Generator
}

func newEditor(model *schema.Model, seed uint64) editor {
	return editor{rand.New(rand.NewPCG(seed, 1)), model, treegen.New(model, seed, treegen.Options{MaxNodes: 6})}
}

func pick[T any](e editor, from []T) T { return from[e.IntN(len(from))] }

// storedPaths lists the instances below n.
func storedPaths(n tree.Node, path schema.Path) []schema.Path {
	var paths []schema.Path
	for _, child := range n.Children() {
		instances := []tree.Node{child}
		if child.IsList() {
			instances = slices.Collect(child.Entries())
		}
		for _, instance := range instances {
			own := path.Append(instance.Step())
			paths = append(append(paths, own), storedPaths(instance, own)...)
		}
	}
	return paths
}

// edit returns root after one edit, which may change nothing.
func (e editor) edit(root tree.Node) tree.Node {
	stored := append(storedPaths(root, nil), nil)
	path := pick(e, stored)
	var next tree.Node
	var err error
	switch roll := e.IntN(20); {
	case roll < 3 && len(path) > 0 && (len(path) > 1 || path.Last().IsEntry()) && e.IntN(100) < len(stored):
		next, err = root.Delete(path)
	case roll < 5 && len(path) > 0 && path.Last().IsEntry():
		next, err = root.Move(path, e.IntN(root.Find(path.Parent()).Child(path.Last().Node).Len()))
	default:
		if path = path.Parent(); e.IntN(2) == 0 {
			path = path[:e.IntN(len(path)+1)]
		}
		var node tree.Node
		if path, node = e.grow(root, path, stored); !node.Exists() {
			return root
		}
		next, err = root.Put(path, node)
	}
	if err != nil { // such as a change to a key
		return root
	}
	return next
}

// grow goes down from path to a node to write.
func (e editor) grow(root tree.Node, path schema.Path, stored []schema.Path) (schema.Path, tree.Node) {
	for {
		children := slices.DeleteFunc(slices.Clone(path.Target(e.model).Children), func(s *schema.Node) bool {
			return !s.Config || s.Module.Builtin || s.IsKey()
		})
		if lists := slices.DeleteFunc(slices.Clone(children), func(s *schema.Node) bool { return s.Kind != schema.List }); len(lists) > 0 && e.IntN(4) == 0 {
			children = lists
		}
		if len(children) == 0 {
			return nil, tree.Node{}
		}
		s := pick(e, children)
		var node tree.Node
		switch list := root.Find(path).Child(s); {
		case s.Type != nil:
			if value := e.value(root, s, stored); !value.IsZero() {
				return path.Append(tree.NewLeaf(s, value).Step()), tree.NewLeaf(s, value)
			}
		case s.Kind == schema.List && list.Len() > 0 && e.IntN(4) > 0:
			node = list.EntryAt(e.IntN(list.Len()))
		case s.Kind == schema.List:
			if node = e.values.Entry(s); node.Exists() && (!list.Entry(node.Step().Keys...).Exists() || e.IntN(5) == 0) {
				return path.Append(node.Step()), e.withKeyTargets(node)
			}
		case e.IntN(100) == 0:
			return path.Append(schema.Step{Node: s}), e.values.Node(s)
		default:
			node = tree.NewEmpty(schema.Step{Node: s})
		}
		if !node.Exists() {
			return nil, node
		}
		path = path.Append(node.Step())
	}
}

// withKeyTargets copies keys to the leaves that they refer to, as OpenConfig needs.
func (e editor) withKeyTargets(entry tree.Node) tree.Node {
	for _, key := range entry.Schema().Keys {
		if target := key.Type.Target; target != nil && target.Parent.Parent == key.Parent {
			path := schema.Path{{Node: target.Parent}, {Node: target}}
			if next, err := entry.Put(path, tree.NewLeaf(target, entry.Child(key).Value())); err == nil {
				entry = next
			}
		}
	}
	return entry
}

// value mostly gives a reference a target that exists.
func (e editor) value(root tree.Node, leaf *schema.Node, stored []schema.Path) schema.Value {
	if leaf.Type.Kind == schema.InstanceIdentifier && e.IntN(2) > 0 {
		value, _ := leaf.Type.FromPath(pick(e, stored))
		return value
	}
	targets := slices.DeleteFunc(slices.Clone(stored), func(path schema.Path) bool { return path.Target(e.model) != leaf.Type.Target })
	if len(targets) > 0 && e.IntN(5) > 0 {
		return root.Find(pick(e, targets)).Value()
	}
	return e.values.Value(leaf)
}
