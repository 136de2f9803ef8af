package codec

import (
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// resolve returns the data node that the current key names in b, or refuses the key.
func (r *reader) resolve(b *branch) *schema.Node {
	if b.schema.Kind == schema.Anydata {
		return r.anydataChild(b)
	}
	// Most senders write in schema order, leaving some nodes out.
	const lookahead = 4
	ahead := b.schema.Children[b.next:]
	for _, s := range ahead[:min(lookahead, len(ahead))] {
		if r.key.sid != 0 {
			if s.SID == r.key.sid {
				return s
			}
		} else if r.key.namespace == "" && (string(r.key.name) == s.Member || r.xml != nil && string(r.key.name) == s.QName) {
			return s
		}
	}
	s := r.lookup(b.schema)
	if s != nil && r.key.sid == 0 && r.xml == nil && !r.Lenient && string(r.key.name) != s.Member {
		r.refuse(r.start, tree.UnknownElement,
			"%s must be written %q, because its parent is in the same module (RFC 7951, Section 4)", r.key, s.Member)
	}
	return s
}

// find returns the child of any kind that the current key names, or nil.
func (r *reader) find(parent *schema.Node) *schema.Node {
	if r.key.sid != 0 {
		if s := r.Model.NodeBySID(r.key.sid); s != nil && s.Parent == parent {
			return s
		}
		return nil
	}
	if r.key.namespace != "" {
		return nil
	}
	return parent.Child(string(r.key.name))
}

// lookup returns the data node that the current key names, or refuses the key.
func (r *reader) lookup(parent *schema.Node) *schema.Node {
	s := r.find(parent)
	switch {
	case s != nil && s.Index >= 0:
		return s
	case r.full():
	case s != nil:
		r.refuse(r.start, tree.UnknownElement, "%s %s is not a data node", s.Kind, s.Name)
	case r.key.namespace != "":
		r.refuse(r.start, tree.UnknownNamespace, "element %s is in the namespace %s, which no loaded module has",
			r.key, quote(r.key.namespace))
	case r.key.sid == 0:
		_, err := parent.Lookup(string(r.key.name))
		r.report(r.start, err)
	case r.Model.NodeBySID(r.key.sid) != nil:
		r.refuse(r.start, tree.UnknownElement, "%s is %s, which is not a child of %s; keys are deltas (RFC 9254, Section 3.2)",
			r.key, r.Model.NodeBySID(r.key.sid), parent)
	default:
		r.refuse(r.start, tree.UnknownElement, "no loaded .sid file has a node with %s", r.key)
	}
	return nil
}
