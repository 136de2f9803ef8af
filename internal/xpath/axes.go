package xpath

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
)

// appendAxis adds the nodes on s's axis that pass its node test, nearest first.
// It may leave out those that cannot pass its predicates.
func (v *View) appendAxis(out []*Node, n *Node, s *step) []*Node {
	switch s.axis {
	case syntax.Child:
		return v.appendChildren(out, n, s)
	case syntax.Self:
		return s.appendMatch(out, n)
	case syntax.Parent:
		return s.appendMatch(out, n.Parent)
	case syntax.Descendant:
		return v.appendDescendants(out, n, s)
	case syntax.DescendantOrSelf:
		return v.appendDescendants(s.appendMatch(out, n), n, s)
	case syntax.AncestorOrSelf, syntax.Ancestor:
		if s.axis == syntax.Ancestor {
			n = n.Parent
		}
		for ; n != nil && v.spend(1); n = n.Parent {
			out = s.appendMatch(out, n)
		}
	case syntax.FollowingSibling, syntax.PrecedingSibling:
		for _, sibling := range v.siblings(n, s.axis == syntax.FollowingSibling) {
			out = s.appendMatch(out, sibling)
		}
	case syntax.Following, syntax.Preceding:
		return v.appendBeyond(out, n, s)
	case syntax.Attribute:
		if n.kind == element {
			for i := range n.Data.Annotations() {
				out = s.appendMatch(out, n.part(attribute, i))
			}
		}
	}
	return out
}

func (s *step) appendMatch(out []*Node, n *Node) []*Node {
	var passes bool
	switch {
	case n == nil:
	case s.test <= syntax.Wildcard:
		passes = (n.kind == attribute) == (s.axis == syntax.Attribute) && s.matches(n.name())
	default:
		passes = s.test == syntax.AnyNode || s.test == syntax.Text && n.kind == text
	}
	if passes {
		return append(out, n)
	}
	return out
}

func (v *View) appendChildren(out []*Node, n *Node, s *step) []*Node {
	if n.kind != element {
		return out
	}
	if value := n.value(); !value.IsZero() {
		if (s.test == syntax.AnyNode || s.test == syntax.Text) && value.String() != "" {
			out = append(out, n.part(text, 0))
		}
		return out
	}
	if m := v.message; m != nil && !v.expr.configOnly && sameNode(n, m.Parent) {
		out = s.appendMatch(out, m)
	}
	if child, single := s.only(n.Schema); single {
		if child != nil && child.Index >= 0 {
			out = v.appendInstances(out, n, child, s)
		}
		return out
	}
	for _, child := range n.Schema.Children {
		if v.spend(1) && s.selects(child) {
			out = v.appendInstances(out, n, child, s)
		}
	}
	return out
}

func (v *View) appendInstances(out []*Node, parent *Node, child *schema.Node, s *step) []*Node {
	if standIn, covered := v.masked(parent, child); covered {
		return s.appendMatch(out, standIn)
	}
	if operands := s.keyOperands(child); operands != nil {
		return v.appendLookedUp(out, parent, child, operands)
	}
	data, found := v.Member(parent, child)
	switch {
	case !found:
		return out
	case !child.HasEntries():
		n := v.newNode()
		*n = parent.Child(child, data, 0)
		return append(out, n)
	}
	if leaf, operand := s.searchedLeaf(child); leaf != nil && data.Len() > shortList {
		return v.appendSearched(out, parent, search{data, leaf}, operand)
	}
	if !v.spend(data.Len()) {
		return out
	}
	entries := make([]Node, 0, data.Len())
	for entry := range data.Entries() {
		entries = append(entries, parent.Child(child, entry, len(entries)))
		out = append(out, &entries[len(entries)-1])
	}
	return out
}

func (v *View) children(n *Node) []*Node {
	return v.appendChildren(nil, n, &step{test: syntax.AnyNode})
}

func (v *View) appendDescendants(out []*Node, n *Node, s *step) []*Node {
	for _, child := range v.children(n) {
		if !v.spend(1) {
			break
		}
		out = v.appendDescendants(s.appendMatch(out, child), child, s)
	}
	return out
}

// siblings returns those after or before n, nearest first.
func (v *View) siblings(n *Node, after bool) []*Node {
	if n.Parent == nil || n.kind == attribute {
		return nil
	}
	all := v.children(n.Parent)
	i, found := slices.BinarySearchFunc(all, n, documentOrder)
	switch {
	case !after:
		slices.Reverse(all[:i])
		return all[:i]
	case found:
		return all[i+1:]
	}
	return all[i:]
}

// appendBeyond has the axes following and preceding.
func (v *View) appendBeyond(out []*Node, n *Node, s *step) []*Node {
	after := s.axis == syntax.Following
	if after && n.kind == attribute {
		out = v.appendDescendants(out, n.Parent, s)
	}
	for ; n != nil; n = n.Parent {
		for _, sibling := range v.siblings(n, after) {
			start := len(out)
			if out = v.appendDescendants(s.appendMatch(out, sibling), sibling, s); !after {
				slices.Reverse(out[start:])
			}
		}
	}
	return out
}
