package xpath

import (
	"math"
	"slices"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
)

// follow evaluates the path t as far as steps go.
func (v *View) follow(t *term, steps []step, at focus) []*Node {
	from := at.node
	switch t.origin {
	case fromCurrent:
		from = v.current
	case fromRoot:
		from = v.Root()
	}
	var nodes []*Node
	if t.origin == fromStart {
		nodes = v.filter(slices.Clone(v.nodes(t.start, at)), t.filters)
		v.spend(len(nodes))
	} else {
		for len(t.filters) == 0 && len(steps) > 0 && steps[0].isUp() && from.Parent != nil {
			from, steps = from.Parent, steps[1:]
		}
		nodes = v.filter(append(v.newSet(), from), t.filters)
	}
	for i := range steps {
		nodes = v.take(&steps[i], nodes)
	}
	return nodes
}

// isUp reports whether s is "..".
func (s *step) isUp() bool {
	return s.axis == syntax.Parent && s.test == syntax.AnyNode && len(s.predicates) == 0
}

const maxRepeats = 10_000

// take applies one step to each node of a set.
func (v *View) take(s *step, from []*Node) []*Node {
	out, distinct := v.newSet(), 0
	ordered := s.axis == syntax.Child || s.axis == syntax.Self || len(from) == 1 && s.axis <= syntax.DescendantOrSelf
	for _, n := range from {
		if !v.spend(1) {
			return nil
		}
		start := len(out)
		predicates := s.predicates
		if entry, picked := v.pick(s, n); picked {
			out, predicates = s.appendMatch(out, entry), predicates[1:]
		} else {
			out = v.appendAxis(out, n, s)
		}
		out = out[:start+len(v.filter(out[start:], predicates))]
		ordered = ordered && n.depth == from[0].depth
		// Axes can overlap so much that the repeats would fill the memory.
		if !ordered && len(out) > 2*distinct+maxRepeats && v.spend(len(out)) {
			out = inOrder(out)
			distinct = len(out)
		}
	}
	if ordered || !v.spend(len(out)) {
		return out
	}
	return inOrder(out)
}

// pick serves "list[3]", "list[last()]" and an entry's "preceding-sibling::list[1]"
// without visiting other entries. The entry may be nil.
func (v *View) pick(s *step, n *Node) (entry *Node, picked bool) {
	if len(s.predicates) == 0 || s.qname == "" || n.kind != element {
		return nil, false
	}
	first := s.predicates[0]
	isLast := first.kind == callTerm && first.text == "last"
	offset := int(min(first.number, math.MaxInt32))
	if (first.kind != numberTerm || float64(offset) != first.number || offset == 0) && (!isLast || s.axis != syntax.Child) {
		return nil, false
	}
	parent, list, index := n.Parent, n.Schema, 0
	switch s.axis {
	case syntax.Child:
		parent, list, index = n, n.Schema.Child(s.qname), offset-1
	case syntax.FollowingSibling:
		index = int(n.position()) + offset
	case syntax.PrecedingSibling:
		index = int(n.position()) - offset
	default:
		return nil, false
	}
	if !v.isPlainList(list) || list.QName != s.qname {
		return nil, false
	}
	data, _ := v.Member(parent, list)
	if isLast {
		index = data.Len() - 1
	}
	if data = data.EntryAt(index); data.Exists() {
		entry = new(parent.Child(list, data, index))
	}
	return entry, true
}

// isPlainList reports whether s is a list or leaf-list that no mask can cover.
func (v *View) isPlainList(s *schema.Node) bool {
	return s != nil && s.HasEntries() && (len(v.masks) == 0 || !HasWhen(s))
}

// filter keeps, in place, the nodes that pass each predicate in turn.
func (v *View) filter(nodes []*Node, predicates []*term) []*Node {
	for _, predicate := range predicates {
		kept := nodes[:0]
		for i, n := range nodes {
			at := focus{n, i + 1, len(nodes)}
			if predicate.typ == syntax.NumberType {
				if v.number(predicate, at) == float64(at.position) {
					kept = append(kept, n)
				}
			} else if v.boolean(predicate, at) {
				kept = append(kept, n)
			}
		}
		nodes = kept
	}
	return nodes
}

// count returns the size of a node-set without visiting the entries of a list
// at which it ends.
func (v *View) count(t *term, at focus) int {
	if t.size != nil {
		return int(v.number(t.size, at))
	}
	if t.kind != pathTerm || len(t.steps) == 0 {
		return len(v.nodes(t, at))
	}
	last := &t.steps[len(t.steps)-1]
	if last.axis != syntax.Child || last.qname == "" || len(last.predicates) > 0 {
		return len(v.nodes(t, at))
	}
	total := 0
	for _, parent := range v.follow(t, t.steps[:len(t.steps)-1], at) {
		if !v.spend(1) {
			return 0
		}
		s, _ := last.only(parent.Schema)
		if !v.isPlainList(s) || parent.kind != element {
			total += len(v.appendChildren(nil, parent, last))
			continue
		}
		list, _ := v.Member(parent, s)
		total += list.Len()
	}
	return total
}
