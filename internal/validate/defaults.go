package validate

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// defaultKinds is a set of the kinds of node whose defaults are meant.
type defaultKinds uint8

const (
	configDefaults defaultKinds = 1 << iota
	stateDefaults
	messageDefaults
)

// filler leads to the defaults at and below a schema node.
type filler struct {
	schema   *schema.Node
	kinds    defaultKinds
	children []*filler
}

// newFillers leaves out the nodes that have no default at or below them.
func newFillers(root *schema.Node) map[*schema.Node]*filler {
	all := map[*schema.Node]*filler{}
	var add func(s *schema.Node) *filler
	add = func(s *schema.Node) *filler {
		f := filler{schema: s}
		switch {
		case len(s.Defaults) == 0:
		case s.Config:
			f.kinds = configDefaults
		case s.State:
			f.kinds = stateDefaults
		default:
			f.kinds = messageDefaults
		}
		for _, child := range s.Children {
			if below := add(child); below != nil {
				f.kinds, f.children = f.kinds|below.kinds, append(f.children, below)
			}
		}
		for _, operation := range s.Operations {
			if operation.Kind == schema.Notification {
				add(operation)
			} else {
				add(operation.Input)
				add(operation.Output)
			}
		}
		if f.kinds != 0 {
			all[s] = new(f)
		}
		return all[s]
	}
	add(root)
	return all
}

// WithDefaults returns the node at path with the defaults in use at and below it:
// those of configuration, of state, or both. It returns the zero Node if nothing
// is there. Conditions are evaluated in root; if one cannot be, the error is a
// [*tree.Error].
func (v *Validator) WithDefaults(root tree.Node, path schema.Path, config, state bool) (tree.Node, error) {
	f := filling{view: v.engine.View(root), options: v.options}
	if config {
		f.kinds |= configDefaults
	}
	if state {
		f.kinds |= stateDefaults
	}
	node := f.at(path, v.fillers()[path.Target(v.model)])
	if v.options.stops(f.view) {
		return tree.Node{}, v.options.whyStopped(f.view, path)
	}
	return node, nil
}

// filling makes results that mean nothing once its options stop its view.
type filling struct {
	view    *xpath.View
	kinds   defaultKinds
	options Options
}

// at returns the node at path, filled. The plan may be nil.
func (f filling) at(path schema.Path, plan *filler) tree.Node {
	root := f.view.Root().Data
	if plan == nil || plan.kinds&f.kinds == 0 {
		return root.Find(path)
	}
	if len(path) == 0 {
		return f.node(f.view.Root(), plan)
	}
	parent := f.view.Find(path.Parent())
	switch {
	case parent == nil:
		return root.Find(path)
	case !path.Last().IsEntry():
		return f.member(parent, plan)
	}
	if entry := f.view.At(parent, path.Last()); entry != nil {
		return f.node(entry, plan)
	}
	return tree.Node{}
}

// member returns the instance of plan's node below parent, filled.
func (f filling) member(parent *xpath.Node, plan *filler) tree.Node {
	s, stored := plan.schema, parent.Data.Child(plan.schema)
	if f.options.stops(f.view) {
		return stored
	}
	data, found := f.view.Member(parent, s)
	switch {
	case !found:
		return stored
	case len(plan.children) == 0:
		return data
	case s.Kind != schema.List:
		return f.node(new(parent.Child(s, stored, 0)), plan)
	}
	entries, changed := make([]tree.Node, 0, data.Len()), false
	n := new(xpath.Node)
	for entry := range data.Entries() {
		*n = parent.Child(s, entry, len(entries))
		entries = append(entries, f.node(n, plan))
		changed = changed || entries[len(entries)-1] != entry
	}
	if !changed {
		return data
	}
	list, _ := tree.NewList(s, entries...) // the keys are those of a list
	return list
}

// node returns n's data with the defaults below it. The plan may be nil.
func (f filling) node(n *xpath.Node, plan *filler) tree.Node {
	if plan == nil {
		return n.Data
	}
	var children []tree.Node
	for _, child := range plan.children {
		if child.kinds&f.kinds == 0 {
			continue
		}
		filled := f.member(n, child)
		if filled == n.Data.Child(child.schema) {
			continue
		}
		if children == nil {
			children = append(make([]tree.Node, 0, len(n.Data.Children())+len(plan.children)), n.Data.Children()...)
		}
		children = append(slices.DeleteFunc(children, func(c tree.Node) bool { return c.Schema() == child.schema }), filled)
	}
	if children == nil {
		return n.Data
	}
	branch, _ := tree.NewBranch(n.Schema, children...) // defaults are only in the active case
	return branch.WithAnnotations(n.Data.Annotations()...)
}
