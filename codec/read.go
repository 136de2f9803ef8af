package codec

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// branch is a node whose members are being read.
type branch struct {
	schema   *schema.Node
	start    int
	mark     int // where its children start on the reader's stack
	next     int // one past the highest schema index seen, and so the likely next
	keysLeft int
	metadata *metadata // nil if it has no "@" members
}

func (r *reader) openBranch(s *schema.Node) branch {
	return branch{schema: s, start: r.start, mark: len(r.nodes), keysLeft: len(s.Keys)}
}

// member reads the value of the current key into b.
func (r *reader) member(b *branch) {
	if r.atMetadata() {
		r.metadataMember(b)
		return
	}
	s := r.resolve(b)
	isKey := s != nil && b.keysLeft > 0 && s.Index < len(b.schema.Keys)
	if isKey {
		b.keysLeft--
	}
	// After the last refusal only keys matter: they complete its path.
	if s == nil || r.full() && !isKey || s.Index < b.next && r.isRepeated(b, s) {
		r.skip()
		return
	}
	b.next = max(b.next, s.Index+1)
	r.child(s, b.mark)
}

// isRepeated refuses a second member for s, however each was spelled.
func (r *reader) isRepeated(b *branch, s *schema.Node) bool {
	if r.xml != nil && s.HasEntries() || r.indexOf(s, b.mark) < 0 {
		return false
	}
	r.report(r.start, tree.Errorf(tree.MalformedMessage, schema.Path{{Node: s}},
		"%s is given twice", s.Name).WithAppTag(tree.Duplicate))
	return true
}

// indexOf finds an instance of s on the stack from mark on, or returns -1.
func (r *reader) indexOf(s *schema.Node, mark int) int {
	for i := mark; i < len(r.nodes); i++ {
		if r.nodes[i].Schema() == s {
			return i
		}
	}
	return -1
}

// child pushes the value of a member. In XML that of a list is just one entry.
func (r *reader) child(s *schema.Node, siblings int) {
	switch {
	case r.xml != nil || !s.HasEntries():
		r.instance(s, siblings)
	case r.beginArray():
		r.entries(s)
	default:
		first := len(r.faults)
		r.refuseShape(s.Kind.String()+" "+s.Name, "an array")
		r.enclose(first, schema.Step{Node: s})
	}
}

func (r *reader) refuseShape(what, shape string) {
	r.refuse(r.start, tree.InvalidValue, "%s must be %s, not %s", what, shape, r.describe())
	r.skip()
}

// entries pushes the list whose array has been entered.
func (r *reader) entries(s *schema.Node) {
	mark, start := len(r.nodes), r.start
	for r.nextItem() {
		if r.full() {
			r.skip()
		} else {
			r.instance(s, mark)
		}
	}
	r.closeList(s, mark, start)
}

// closeList replaces the entries on the stack from mark on with their list.
func (r *reader) closeList(s *schema.Node, mark, start int) {
	list, err := tree.NewList(s, r.nodes[mark:]...)
	if err != nil {
		r.dropRepeatedEntries(mark)
		list, _ = tree.NewList(s, r.nodes[mark:]...) // they are distinct now
	}
	r.truncate(mark)
	r.push(list, start)
}

func (r *reader) dropRepeatedEntries(mark int) {
	seen := make(map[string]bool)
	kept := mark
	var identity []byte
	for i := mark; i < len(r.nodes); i++ {
		step := r.nodes[i].Step()
		identity = appendStep(identity[:0], step)
		if !seen[string(identity)] {
			seen[string(identity)] = true
			r.nodes[kept], r.offsets[kept] = r.nodes[i], r.offsets[i]
			kept++
		} else if !r.full() {
			r.report(r.offsets[i], tree.Errorf(tree.InvalidValue, schema.Path{step},
				"%s %s has this entry twice", step.Node.Kind, step.Node.Name).WithAppTag(tree.Duplicate))
		}
	}
	r.truncate(kept)
}

// instance pushes one node that is not a whole list, unless it is beyond saving.
// Its earlier siblings are on the stack from the given index on.
func (r *reader) instance(s *schema.Node, siblings int) {
	start, firstFault, mark, firstSpot := r.start, len(r.faults), len(r.nodes), r.locator.len()
	var annotations []tree.Annotation
	if r.xml != nil {
		annotations = r.xml.annotations()
	}
	var node tree.Node
	switch s.Kind {
	case schema.Leaf, schema.LeafList:
		value, err := r.value(s.Type, s.Module)
		switch {
		case err != nil:
			r.report(start, err)
		case annotations == nil && len(r.faults) == firstFault && r.locator == nil:
			*r.nextSlot(start) = tree.NewLeaf(s, value) // as below, but most nodes come this way
			return
		default:
			node = tree.NewLeaf(s, value)
		}
	case schema.Anyxml:
		node = tree.NewOpaque(s, r.opaque(s))
	case schema.Anydata:
		node = r.anydata(s)
	default:
		node = r.branch(s)
	}
	if annotations != nil && node.Exists() {
		node = node.WithAnnotations(annotations...)
	}
	if len(r.faults) > firstFault {
		r.enclose(firstFault, r.stepOf(s, siblings, mark))
	}
	if r.locator != nil {
		r.locator.note(s, node, start, firstSpot)
	}
	r.truncate(mark)
	r.push(node, start)
}

// stepOf names the instance of s whose children are on the stack from mark on.
func (r *reader) stepOf(s *schema.Node, siblings, mark int) schema.Step {
	step := schema.Step{Node: s}
	if s.Kind == schema.List && len(s.Keys) == 0 {
		step.Position = 1
		for _, sibling := range r.nodes[siblings:mark] {
			if sibling.Schema() == s {
				step.Position++
			}
		}
	}
	for _, key := range s.Keys {
		i := r.indexOf(key, mark)
		if i < 0 {
			return schema.Step{Node: s}
		}
		step.Keys = append(step.Keys, r.nodes[i].Value())
	}
	return step
}

// branch reads a node that has members, and leaves them on the stack.
func (r *reader) branch(s *schema.Node) tree.Node {
	b := r.openBranch(s)
	if !r.beginObject() {
		what := s.Kind.String() + " " + s.Name
		if s.Kind == schema.List {
			what = "an entry of " + what
		}
		r.refuseShape(what, r.objectWord())
		return tree.Node{}
	}
	for r.nextKey() {
		r.member(&b)
	}
	if s == r.implied.Node {
		for i, key := range s.Keys[:len(r.implied.Keys)] {
			if r.indexOf(key, b.mark) < 0 {
				r.push(tree.NewLeaf(key, r.implied.Keys[i]), b.start)
			}
		}
	}
	return r.closeBranch(&b)
}

// completeChildren does what has to wait until every member has been read.
func (r *reader) completeChildren(b *branch) {
	if r.xml != nil {
		r.gatherEntries(b.mark)
	}
	if b.metadata != nil {
		r.annotateChildren(b)
	}
}

// closeBranch makes b's node, without any children that cannot stand with the others.
func (r *reader) closeBranch(b *branch) tree.Node {
	r.completeChildren(b)
	for {
		node, err := tree.NewBranch(b.schema, r.nodes[b.mark:]...)
		if err == nil {
			if b.metadata != nil {
				return node.WithAnnotations(b.metadata.own...)
			}
			return node
		}
		i := -1
		if path := tree.AsErrors(err)[0].Path; len(path) > 0 {
			i = r.indexOf(path[0].Node, b.mark)
		}
		if i < 0 {
			if b.keysLeft > 0 || len(r.faults) == 0 { // else a key was refused, and that is the fault
				r.report(b.start, err)
			}
			return tree.Node{}
		}
		r.report(r.offsets[i], err)
		r.nodes, r.offsets = slices.Delete(r.nodes, i, i+1), slices.Delete(r.offsets, i, i+1)
	}
}

// gatherEntries turns the entries on the stack from mark on into lists. XML lets
// other elements stand between those of one list (RFC 7950, Section 7.8.5).
func (r *reader) gatherEntries(mark int) {
	end, kept := len(r.nodes), mark
	for i := mark; i < end; i++ {
		node, start := r.nodes[i], r.offsets[i]
		if !node.Exists() {
			continue
		}
		if s := node.Schema(); s.HasEntries() {
			for j := i; j < end; j++ {
				if r.nodes[j].Schema() == s {
					r.push(r.nodes[j], r.offsets[j])
					r.nodes[j] = tree.Node{}
				}
			}
			r.closeList(s, end, start)
			node = r.nodes[end]
			r.truncate(end)
		}
		r.nodes[kept], r.offsets[kept] = node, start
		kept++
	}
	r.truncate(kept)
}
