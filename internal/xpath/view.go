package xpath

import (
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// View is the accessible tree of one root (RFC 7950, Section 6.4.1), for one
// goroutine. After a failed evaluation, results mean nothing: see [View.Err].
type View struct {
	// OnLookup, if set, is told of each entry that an expression asks for by its
	// keys, whether it exists or not. See [Dependency.Via].
	OnLookup func(parent *Node, entry schema.Step)

	engine  *Engine
	root    Node
	message *Node
	// storedOnly hides the implicit nodes outside the message.
	storedOnly bool

	frame
	masks     []mask
	maskReads int // how often the schema node of a masked instance was read
	lookups   int // how many were reported
	searches  map[search]map[string][]int
	memos     map[*term]memo
	literals  map[typedText]schema.Value
	scratch   *scratch

	work, stopAt int
	outermost    *Expr
	err          error
}

// frame is what holds throughout one expression.
type frame struct {
	expr    *Expr
	current *Node
}

// View returns the accessible tree of root.
func (e *Engine) View(root tree.Node) *View {
	return &View{engine: e, root: Node{Schema: e.model.Root, Data: root}}
}

// Root returns the root node.
func (v *View) Root() *Node { return &v.root }

// Err returns why an evaluation failed, such as a [*WorkError], or nil.
func (v *View) Err() error { return v.err }

// Work returns the steps that all evaluations have taken.
func (v *View) Work() int { return v.work }

// Graft adds an input, output or notification to the view, and returns its node.
// The path ends at the operation or notification. Ancestors that the data lacks
// are there for whoever climbs up from the message.
func (v *View) Graft(path schema.Path, message tree.Node) *Node {
	parent := v.Root()
	for _, step := range path.Parent() {
		data := parent.Data.At(step)
		if !data.Exists() {
			data = tree.NewEmpty(step)
		}
		parent = new(parent.Child(step.Node, data, step.Position-1))
	}
	v.message = new(parent.Child(message.Schema(), message, 0))
	return v.message
}

// Member returns the instance of s below parent, stored or implicit: for a list
// or leaf-list, all of it. A container may be found although it has no data.
func (v *View) Member(parent *Node, s *schema.Node) (data tree.Node, found bool) {
	if v.expr != nil && v.expr.configOnly && s.State {
		return tree.Node{}, false
	}
	if stored := parent.Data.Child(s); !stored.IsVoid() {
		if v.survives(parent, s) {
			return stored, true
		}
		return tree.Node{}, false
	}
	if !IsImplicit(s) || v.storedOnly && (s.Config || s.State) || !v.InActiveCase(parent, s) || v.FalseWhen(parent, s) != nil {
		return tree.Node{}, false
	}
	return Default(s), true
}

// At returns the node that step, which is not a whole list, selects, or nil.
func (v *View) At(parent *Node, step schema.Step) *Node {
	if v.message != nil && v.message.Schema == step.Node && sameNode(parent, v.message.Parent) {
		return v.message
	}
	data, found := v.Member(parent, step.Node)
	switch {
	case step.Position > 0:
		data = data.EntryAt(step.Position - 1)
	case step.IsEntry():
		data = data.Entry(step.Keys...)
	}
	if !found || step.IsEntry() && !data.Exists() {
		return nil
	}
	index := step.Position - 1
	if step.IsEntry() && index < 0 && !step.Node.Keyed() {
		list, _ := v.Member(parent, step.Node)
		index = list.IndexOf(step.Keys...)
	}
	return new(parent.Child(step.Node, data, index))
}

// Find returns the node that path leads to from the root, or nil.
func (v *View) Find(path schema.Path) *Node {
	n := v.Root()
	for _, step := range path {
		if kind := step.Node.Kind; kind == schema.RPC || kind == schema.Action {
			continue
		}
		if n = v.At(n, step); n == nil {
			break
		}
	}
	return n
}

// IsImplicit reports whether s can exist without being stored.
func IsImplicit(s *schema.Node) bool {
	return len(s.Defaults) > 0 || s.Kind == schema.Container && !s.Presence
}

// Default returns a leaf or leaf-list with its default, else the zero Node.
func Default(s *schema.Node) tree.Node {
	switch {
	case len(s.Defaults) == 0:
		return tree.Node{}
	case s.Kind == schema.Leaf:
		return tree.NewLeaf(s, s.Defaults[0])
	}
	entries := make([]tree.Node, len(s.Defaults))
	for i, value := range s.Defaults {
		entries[i] = tree.NewLeaf(s, value)
	}
	list, _ := tree.NewList(s, entries...) // the compiler refuses repeated defaults
	return list
}

// InActiveCase reports whether each case around s has data below parent, or is
// the default of a choice that has none (RFC 7950, Section 7.9.3).
func (v *View) InActiveCase(parent *Node, s *schema.Node) bool {
	for own := s.Owner; own != nil && own.Kind == schema.Case; own = own.Owner.Owner {
		choice := own.Owner
		if HasData(parent, own) {
			return true
		}
		if choice.DefaultCase != own {
			return false
		}
		for _, child := range parent.Data.Children() {
			if isInside(child.Schema(), choice) && v.keepsData(parent, child) {
				return false
			}
		}
	}
	return true
}

// HasData reports whether a node of a choice or case is stored below parent.
func HasData(parent *Node, group *schema.Node) bool {
	for _, child := range parent.Data.Children() {
		if isInside(child.Schema(), group) && !child.IsVoid() {
			return true
		}
	}
	return false
}

func isInside(s, group *schema.Node) bool {
	for s = s.Owner; s != nil && (s.Kind == schema.Case || s.Kind == schema.Choice); s = s.Owner {
		if s == group {
			return true
		}
	}
	return false
}

// enter begins an evaluation, and returns the frame to restore after it. One
// that is part of another draws on the outer budget.
func (v *View) enter(e *Expr, current *Node) frame {
	outer := v.frame
	if outer.expr == nil {
		v.outermost, v.stopAt = e, v.work+v.engine.maxWork
	}
	v.frame = frame{e, current}
	return outer
}

// spend reports whether the evaluation may go on.
func (v *View) spend(steps int) bool {
	if v.work += steps; v.work > v.stopAt && v.err == nil {
		v.err = &WorkError{Text: v.outermost.source.Text, Limit: v.engine.maxWork}
	}
	return v.err == nil
}

func (v *View) fail(err error) {
	if v.err == nil {
		v.err = err
	}
}

// Test returns the boolean value of e with n as the context node.
func (v *View) Test(e *Expr, n *Node) bool {
	opened, outer := v.openScratch(), v.enter(e, n)
	result := v.boolean(e.top, focus{n, 1, 1})
	v.frame = outer
	v.closeScratch(opened)
	return result
}

// Select returns the nodes that e, a node-set, yields with n as the context node.
// The caller must not change the slice.
func (v *View) Select(e *Expr, n *Node) []*Node {
	outer := v.enter(e, n)
	result := v.nodes(e.top, focus{n, 1, 1})
	v.frame = outer
	return result
}
