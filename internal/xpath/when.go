package xpath

import (
	"fmt"
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// maxNestedWhens bounds a chain of defaults whose conditions read each other.
const maxNestedWhens = 200

// condition is a compiled when statement.
type condition struct {
	*Expr
	onParent bool
}

// mask alters the tree while a when is evaluated (RFC 7950, Section 7.21.5). It
// also holds for the conditions evaluated on the way, which ends any cycle.
type mask struct {
	parent *Node
	holder *schema.Node
	when   condition
}

// HasWhen reports whether s, or a case or choice around it, has a when.
func HasWhen(s *schema.Node) bool {
	for n := s; n != nil && n != s.Parent; n = n.Owner {
		if len(n.When) > 0 {
			return true
		}
	}
	return false
}

// Whens returns the conditions that [View.FalseWhen] evaluates for s.
func (e *Engine) Whens(s *schema.Node) ([]*Expr, error) {
	conditions, err := e.conditions.get(s, e.compileWhens)
	exprs := make([]*Expr, len(conditions))
	for i, c := range conditions {
		exprs[i] = c.Expr
	}
	return exprs, err
}

// compileWhens returns the outermost condition first.
func (e *Engine) compileWhens(s *schema.Node) ([]condition, error) {
	var conditions []condition
	for n := s; n != nil && n != s.Parent; n = n.Owner {
		for _, when := range n.When {
			context := s
			if when.OnParent {
				context = s.Parent
			}
			expr, err := e.compile(when.Expr, context, s.Config)
			if err != nil {
				return nil, err
			}
			conditions = append(conditions, condition{expr, when.OnParent})
		}
	}
	slices.Reverse(conditions)
	return conditions, nil
}

// FalseWhen returns a when that forbids s, a data node or choice, below parent,
// or nil. The conditions do not see stored nodes that a false when of their own
// is about to remove, so the order of evaluation does not matter.
func (v *View) FalseWhen(parent *Node, s *schema.Node) *schema.Expr {
	if !HasWhen(s) {
		return nil
	}
	conditions, err := v.engine.conditions.get(s, v.engine.compileWhens)
	if len(v.masks) == maxNestedWhens {
		err = fmt.Errorf("the when of %s depends on a chain of more than %d others", s, maxNestedWhens)
	}
	if err != nil {
		v.fail(err)
		return &schema.Expr{}
	}
	if v.expr != nil { // these lookups belong to the when, not to what reads its node
		listener := v.OnLookup
		v.OnLookup = nil
		defer func() { v.OnLookup = listener }()
	}
	defer v.closeScratch(v.openScratch())
	for _, when := range conditions {
		context := parent
		if !when.onParent {
			context = v.newDummy(parent, s)
		}
		v.masks = append(v.masks, mask{parent, s, when})
		holds := v.Test(when.Expr, context)
		v.masks = v.masks[:len(v.masks)-1]
		if !holds {
			return when.source
		}
	}
	return nil
}

func (v *View) newDummy(parent *Node, s *schema.Node) *Node {
	n := v.newNode()
	*n = parent.Child(s, tree.Node{}, 0)
	n.kind = dummy
	return n
}

// survives reports whether a stored instance of s is to be seen.
func (v *View) survives(parent *Node, s *schema.Node) bool {
	if len(v.masks) == 0 || !HasWhen(s) {
		return true
	}
	for _, m := range v.masks {
		if m.holder == s { // entries that refer to each other are settled one by one
			return true
		}
	}
	return v.FalseWhen(parent, s) == nil
}

// keepsData reports whether anything of stored survives.
func (v *View) keepsData(parent *Node, stored tree.Node) bool {
	s := stored.Schema()
	if stored.IsVoid() || !v.survives(parent, s) {
		return false
	}
	if len(v.masks) == 0 || s.Kind != schema.Container || s.Presence {
		return true
	}
	container := parent.Child(s, stored, 0)
	return slices.ContainsFunc(stored.Children(), func(child tree.Node) bool { return v.keepsData(&container, child) })
}

// masked reports whether a mask covers s below parent, and what stands in for it.
func (v *View) masked(parent *Node, s *schema.Node) (standIn *Node, covered bool) {
	for _, m := range slices.Backward(v.masks) {
		if m.parent.Schema != parent.Schema || !m.covers(s) {
			continue
		}
		v.maskReads++
		switch {
		case !sameNode(m.parent, parent):
		case m.when.onParent:
			return nil, true
		default:
			return v.newDummy(parent, s), true
		}
	}
	return nil, false
}

// covers reports whether the statement that has m's when also placed s.
func (m mask) covers(s *schema.Node) bool {
	if s == m.holder || !m.when.onParent {
		return s == m.holder
	}
	own := m.when.source
	for n := s; n != nil && n != s.Parent; n = n.Owner {
		for _, when := range n.When {
			other := when.Expr
			if when.OnParent && other.Location == own.Location && other.Text == own.Text && other.Names.Default == own.Names.Default {
				return true
			}
		}
	}
	return false
}
