package codec

import (
	"bytes"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const (
	dataWrapper    = "ietf-restconf:data"
	xmlListWrapper = "xml-list" // draft-ietf-netconf-list-pagination-rc
)

// enter begins the object that holds what, or else refuses and skips the value.
func (r *reader) enter(what string) bool {
	if r.beginObject() {
		return true
	}
	r.refuse(r.pos, tree.MalformedMessage, "%s must be %s, not %s", what, r.objectWord(), r.describe())
	r.skip()
	return false
}

// leave ends an object that may hold nothing after the member just read.
func (r *reader) leave(what string) {
	for r.nextKey() {
		r.refuse(r.start, tree.MalformedMessage, "%s must stand alone, but %s follows it", what, r.key)
		r.skip()
	}
}

func (r *reader) objectWord() string {
	if r.Format.IsCBOR() {
		return "a map"
	}
	return "an object"
}

// datastore reads top-level nodes, inside any wrappers.
func (r *reader) datastore(isFile bool) tree.Node {
	root, needsElement := r.openBranch(r.Model.Root), r.xml != nil && r.xml.atTop() && !isFile
	if !r.enter("the data") {
		return tree.Node{}
	}
	more := r.nextKey()
	if more && r.atWrapper(isFile) {
		node := r.datastore(isFile)
		r.leave("a wrapper of the datastore")
		return node
	}
	if !more && needsElement {
		r.malformed(0, "the document has no element")
	}
	for ; more; more = r.nextKey() {
		r.member(&root)
	}
	node := r.closeBranch(&root)
	r.truncate(root.mark)
	return node
}

func (r *reader) atWrapper(isFile bool) bool {
	if r.key.sid != 0 {
		s := r.Model.NodeBySID(r.key.sid)
		return s != nil && s.QName == dataWrapper
	}
	switch string(r.key.name) {
	case dataWrapper:
		return true
	case "data":
		return r.key.namespace == "" || isFile && isNETCONF(r.key.namespace)
	case "config", "rpc-reply":
		return isFile && r.xml != nil && (r.key.namespace == "" || isNETCONF(r.key.namespace))
	case "ietf-netconf:data", "ietf-netconf:config", "ietf-netconf:rpc-reply", "ietf-netconf-nmda:data":
		return isFile
	}
	return false
}

// keyNames reports whether the current key stands for s, given that s is expected.
func (r *reader) keyNames(s *schema.Node) bool {
	if r.key.sid != 0 {
		return r.key.sid == keySID(s) || r.key.sid == s.SID
	}
	return r.key.namespace == "" && (string(r.key.name) == s.QName || string(r.key.name) == s.Name)
}

// keySID returns the SID that stands for s, from which its children's deltas
// count. For input and output it is the operation's (RFC 9254, Section 4.2.1).
func keySID(s *schema.Node) schema.SID {
	if s.Kind == schema.Input || s.Kind == schema.Output {
		return s.Parent.SID
	}
	return s.SID
}

// target reads an object whose one member is what step selects.
func (r *reader) target(step schema.Step) tree.Node {
	s, inListWrapper := step.Node, r.xml != nil && !r.xml.atTop()
	if !r.enter("the data") {
		return tree.Node{}
	}
	if !r.nextKey() {
		if inListWrapper {
			return tree.NewEmpty(step)
		}
		r.refuse(r.start, tree.MalformedMessage, "the data must hold %s, but is empty", s.QName)
		return tree.Node{}
	}
	if r.xml != nil && step.IsWholeList() && string(r.key.name) == xmlListWrapper {
		node := r.target(step)
		r.leave(xmlListWrapper)
		return node
	}
	return r.selected(step, r.soleMember(s))
}

// onlyChild reads an object whose one member is any child of parent.
func (r *reader) onlyChild(parent *schema.Node) tree.Node {
	if !r.enter("the data") {
		return tree.Node{}
	}
	for r.nextKey() {
		if s := r.topChild(parent); s != nil {
			return r.onlyEntry(r.soleMember(s))
		}
		r.skip()
	}
	r.refuse(r.start, tree.MalformedMessage, "the data must hold one child of %s, but is empty", parent)
	return tree.Node{}
}

// topChild finds the child that the current key names or annotates. Here a name
// is qualified whatever the parent's module, or bare if only one child has it.
func (r *reader) topChild(parent *schema.Node) *schema.Node {
	if r.key.sid != 0 || r.key.namespace != "" || r.full() {
		return r.lookup(parent)
	}
	name := string(bytes.TrimPrefix(r.key.name, []byte("@")))
	if s := parent.Child(name); s != nil && s.Index >= 0 {
		return s
	}
	var found *schema.Node
	for _, s := range parent.Children {
		if s.Name == name && found != nil {
			r.refuse(r.start, tree.UnknownElement, "%s may mean %s or %s", r.key, found.QName, s.QName)
			return nil
		} else if s.Name == name {
			found = s
		}
	}
	if found == nil {
		return r.lookup(parent)
	}
	return found
}

// soleMember reads the rest of an object, from the current key on, that holds s
// and its metadata and nothing else.
func (r *reader) soleMember(s *schema.Node) tree.Node {
	b := r.openBranch(s.Parent)
	for more := true; more; more = r.nextKey() {
		annotates := r.atMetadata()
		if annotates {
			r.key.name = r.key.name[1:]
		}
		switch {
		case r.full():
			r.skip()
		case !r.keyNames(s):
			r.refuse(r.start, tree.UnknownElement, "the data must hold only %s, but has %s", r.expected(s), r.key)
			r.skip()
		case annotates:
			r.siblingMetadata(&b, s)
		case r.isRepeated(&b, s):
			r.skip()
		default:
			r.looseChild(s, b.mark)
		}
	}
	r.completeChildren(&b)
	defer r.truncate(b.mark)
	if len(r.nodes) == b.mark {
		return tree.Node{}
	}
	return r.nodes[b.mark]
}

func (r *reader) expected(s *schema.Node) string {
	if r.key.sid != 0 && keySID(s) != 0 {
		return s.QName + " (" + key{sid: keySID(s)}.String() + ")"
	}
	return s.QName
}

// looseChild is like child, but also takes a single entry without its array.
func (r *reader) looseChild(s *schema.Node, siblings int) {
	start := r.start
	switch {
	case r.xml != nil || !s.HasEntries():
		r.instance(s, siblings)
	case r.beginArray():
		r.entries(s)
	default:
		mark := len(r.nodes)
		r.instance(s, mark)
		r.closeList(s, mark, start)
	}
}

// selected returns the entry that step selects from a list that was read, which
// must hold just that. Any other node is returned as it is.
func (r *reader) selected(step schema.Step, node tree.Node) tree.Node {
	if !step.IsEntry() {
		return node
	}
	entry := r.onlyEntry(node)
	if entry.Exists() && len(step.Keys) > 0 && !node.Entry(step.Keys...).Exists() {
		r.report(r.start, tree.Errorf(tree.InvalidValue, schema.Path{step},
			"the data is for another entry, %s: keys cannot be changed", schema.Path{entry.Step()}.String()[1:]))
	}
	return entry
}

func (r *reader) onlyEntry(node tree.Node) tree.Node {
	if !node.IsList() {
		return node
	}
	if node.Len() != 1 {
		r.report(r.start, tree.Errorf(tree.InvalidValue, schema.Path{node.Step()},
			"the data must hold one entry, but has %d", node.Len()))
		return tree.Node{}
	}
	return node.EntryAt(0)
}
