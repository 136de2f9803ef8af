package codec

import (
	"math"
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Each level of anydata within anydata is read once more, so the levels are few.
const maxAnydataDepth = 4

// Content reads what an anydata node holds as the node at path, as the value of
// a YANG Patch edit needs. The rules are those of [Decoder.Patch], but an error
// has no position.
func (d Decoder) Content(anydata tree.Node, path schema.Path) (tree.Node, error) {
	content := anydata.Opaque()
	if content.Syntax == 0 {
		var err error
		if content, err = opaqueOf(anydata, d.Format); err != nil {
			return tree.Node{}, &tree.Error{Tag: tree.InvalidValue, Path: path.Append(), Err: err}
		}
	}
	node, err := d.forSyntax(content.Syntax).Patch([]byte(content.Data), path)
	for _, refusal := range tree.AsErrors(err) {
		refusal.Position = ""
	}
	return node, err
}

// opaqueOf writes out the children of an anydata node.
func opaqueOf(anydata tree.Node, format Format) (tree.Opaque, error) {
	w := writer{Encoder: Encoder{Format: format}}
	w.members(anydata)
	return tree.Opaque{Syntax: format.syntax(), Data: string(w.buf)}, w.err
}

func (f Format) syntax() tree.Syntax {
	switch f {
	case JSON:
		return tree.JSON
	case XML:
		return tree.XML
	default:
		return tree.CBOR
	}
}

func (d Decoder) forSyntax(syntax tree.Syntax) Decoder {
	switch {
	case syntax == tree.JSON:
		d.Format = JSON
	case syntax == tree.XML:
		d.Format = XML
	case !d.Format.IsCBOR():
		d.Format = CBOR
	}
	return d
}

// anydata reads the content of s as nodes of the model if all of it fits, and
// else keeps it opaque.
func (r *reader) anydata(s *schema.Node) tree.Node {
	if r.Format == JSON && r.json.peek() != '{' || r.Format.IsCBOR() && r.cbor.peek().major != majorMap {
		r.refuseShape("anydata "+s.Name, r.objectWord())
		return tree.Node{}
	}
	var annotations []tree.Annotation
	var content tree.Opaque
	start := r.start
	if r.Format == JSON {
		content, annotations = r.jsonAnydata(s)
	} else {
		content = r.opaque(s)
	}
	if r.full() {
		return tree.Node{}
	}
	// The schema of a patch's value follows from its target, whatever it looks like.
	if s.Module.Name != "ietf-yang-patch" {
		if node := r.modelled(s, content); node.Exists() {
			return node.WithAnnotations(annotations...)
		}
		if err := r.checkAnydata(content); err != nil {
			r.refuse(start, tree.InvalidValue, "anydata %s: %w", s.Name, err)
		}
	}
	return tree.NewOpaque(s, content).WithAnnotations(annotations...)
}

func (r *reader) modelled(s *schema.Node, content tree.Opaque) tree.Node {
	if r.anydataDepth == maxAnydataDepth {
		return tree.Node{}
	}
	inner := r.newReader([]byte(content.Data))
	inner.anydataDepth = r.anydataDepth + 1
	node := inner.branch(s)
	if inner.finish(); len(inner.faults) > 0 {
		return tree.Node{}
	}
	return node
}

// jsonAnydata separates an object's own metadata from its other members.
func (r *reader) jsonAnydata(s *schema.Node) (tree.Opaque, []tree.Annotation) {
	own, start, text := r.openBranch(s), r.start, []byte{'{'}
	for more := r.beginObject() && r.nextKey(); more; more = r.nextKey() {
		if string(r.key.name) == "@" {
			r.metadataMember(&own)
			continue
		}
		if len(text) > 1 {
			text = append(text, ',')
		}
		from := r.start
		r.skip()
		text = append(text, r.data[from:r.pos]...)
	}
	return r.json.compact(append(text, '}'), start), own.needMetadata().own
}

// anydataChild returns the node that the current key names inside anydata: by
// name any top-level node, and by SID any node at all.
func (r *reader) anydataChild(b *branch) *schema.Node {
	b.next = math.MaxInt // there is no order that would rule out a repeat
	s := r.find(r.Model.Root)
	switch {
	case r.key.sid != 0:
		s = r.Model.NodeBySID(r.key.sid)
	case s == nil && r.xml == nil:
		s = r.Model.Root.Child(b.schema.Module.Name + ":" + string(r.key.name))
	}
	if s == nil || s.Index < 0 && s.Kind != schema.Notification {
		r.refuse(r.start, tree.UnknownElement, "%s is not in the model", r.key)
		return nil
	}
	// SIDs can tell apart nodes that would have one name in any other format.
	if r.Format.hasSIDs() && slices.ContainsFunc(r.nodes[b.mark:], func(n tree.Node) bool { return n.Schema().QName == s.QName }) {
		r.refuse(r.start, tree.MalformedMessage, "%s is given twice", s.QName)
		return nil
	}
	return s
}
