package xpath

// scratch holds the first nodes and sets that a test makes. Only a boolean comes
// out of a test, so the next can use the room again, and checking a rule on each
// entry of a long list leaves no garbage.
type scratch struct {
	nodes               [16]Node
	sets                [32]*Node
	usedNodes, usedSets int
	open                bool
	kept                bool // a memo points into it
}

// openScratch reports whether this call, and not an outer one, opened it. A view
// that does little work is better off without.
func (v *View) openScratch() bool {
	const busy = 100
	if v.scratch == nil && v.work > busy {
		v.scratch = new(scratch)
	}
	if v.scratch == nil || v.scratch.open {
		return false
	}
	v.scratch.open, v.scratch.usedNodes, v.scratch.usedSets = true, 0, 0
	return true
}

func (v *View) closeScratch(opened bool) {
	switch {
	case !opened:
	case v.scratch.kept:
		v.scratch = nil
	default:
		v.scratch.open = false
	}
}

// keepScratch protects the nodes made so far from reuse.
func (v *View) keepScratch() {
	if v.scratch != nil && v.scratch.open {
		v.scratch.kept = true
	}
}

// newNode returns a node that the caller must set.
func (v *View) newNode() *Node {
	s := v.scratch
	if s == nil || !s.open || s.usedNodes == len(s.nodes) {
		return new(Node)
	}
	s.usedNodes++
	return &s.nodes[s.usedNodes-1]
}

// newSet returns an empty set, with room for one node if that is free.
func (v *View) newSet() []*Node {
	s := v.scratch
	if s == nil || !s.open || s.usedSets == len(s.sets) {
		return nil
	}
	s.usedSets++
	return s.sets[s.usedSets-1 : s.usedSets-1 : s.usedSets]
}
