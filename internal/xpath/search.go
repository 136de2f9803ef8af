package xpath

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// shortList is the length up to which a scan is as good as an index.
const shortList = 8

// search is a list whose entries are wanted by a leaf that is not all of their
// key. A view indexes it when first asked, so that a rule on each entry of one
// list does not scan another again and again.
type search struct {
	list tree.Node
	leaf *schema.Node
}

// searchedLeaf returns a leaf of list that s needs to equal a node-set, or nil.
// Its value has to follow from the entry alone.
func (s *step) searchedLeaf(list *schema.Node) (*schema.Node, *term) {
	for _, e := range s.equalities {
		if e.child == nil || e.operand.typ != syntax.NodeSetType {
			continue
		}
		if leaf, _ := e.child.only(list); leaf != nil && leaf.Kind == schema.Leaf && leaf.Owner == list && len(leaf.When) == 0 {
			return leaf, e.operand
		}
	}
	return nil, nil
}

// appendSearched adds the entries whose leaf may equal operand.
func (v *View) appendSearched(out []*Node, parent *Node, s search, operand *term) []*Node {
	var found []int
	index := v.indexOf(s)
	for _, n := range v.nodes(operand, focus{}) {
		matches := index[v.stringValue(n)]
		if !v.spend(len(matches)) {
			return out
		}
		found = append(found, matches...)
	}
	slices.Sort(found)
	for _, i := range slices.Compact(found) {
		out = append(out, new(parent.Child(s.leaf.Parent, s.list.EntryAt(i), i)))
	}
	return out
}

// indexOf maps each value of the leaf to the places of the entries that have it.
func (v *View) indexOf(s search) map[string][]int {
	index, built := v.searches[s]
	if built || !v.spend(s.list.Len()) {
		return index
	}
	index = map[string][]int{}
	position := 0
	for entry := range s.list.Entries() {
		leaf := entry.Child(s.leaf)
		if !leaf.Exists() {
			leaf = Default(s.leaf)
		}
		if leaf.Exists() {
			value := leaf.Value().String()
			index[value] = append(index[value], position)
		}
		position++
	}
	if v.searches == nil {
		v.searches = map[search]map[string][]int{}
	}
	v.searches[s] = index
	return index
}
