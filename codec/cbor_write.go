package codec

import (
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const sidAdvice = "load a .sid file for module %s, or make one with `gateway sid generate`"

func (w *writer) cborDocument(node tree.Node) {
	switch s := node.Schema(); {
	case s.Kind != schema.Root:
		w.buf = appendHead(w.buf, majorMap, 1)
		w.cborMember(s.QName, &node, 0)
	case w.Wrap && !w.Format.hasSIDs():
		w.buf = appendString(appendHead(w.buf, majorMap, 1), majorText, dataWrapper)
		w.cborMap(&node, 0)
	default:
		w.cborInstance(&node, 0)
	}
}

// sid returns the SID to write for s, given the one it has, or 0 for its name.
func (w *writer) sid(s *schema.Node, sid schema.SID) schema.SID {
	if w.Format == CBORName {
		return 0
	}
	if sid == 0 && w.Format == CBORSID {
		w.unwritable(s, "it has no SID; "+sidAdvice, s.Module.Name)
	}
	return sid
}

// cborKey writes the key for s, and returns the reference SID of its value.
func (w *writer) cborKey(name string, s *schema.Node, reference schema.SID) schema.SID {
	if sid := keySID(s); sid != 0 && w.Format != CBORName {
		w.buf = appendInt(w.buf, int64(sid-reference))
		return sid
	}
	w.buf = appendString(w.buf, majorText, name)
	return w.sid(s, 0)
}

func (w *writer) cborMember(name string, node *tree.Node, reference schema.SID) {
	s := node.Schema()
	if reference = w.cborKey(name, s, reference); s.HasEntries() {
		w.cborArray(node, reference)
	} else {
		w.cborInstance(node, reference)
	}
}

// cborArray writes a whole list, or one entry as if it were all.
func (w *writer) cborArray(list *tree.Node, reference schema.SID) {
	length := 1
	if list.IsList() {
		length = list.Len()
	}
	w.buf = appendHead(w.buf, majorArray, uint64(length))
	w.eachEntry(list, func(entry tree.Node) { w.cborInstance(&entry, reference) })
}

// cborInstance writes any node but a whole list.
func (w *writer) cborInstance(node *tree.Node, reference schema.SID) {
	s := node.Schema()
	switch w.refuseAnnotations(s, node.Annotations()); {
	case s.Kind == schema.Leaf || s.Kind == schema.LeafList:
		w.cborValue(s, node.Value())
	case s.Kind == schema.Anyxml || s.Kind == schema.Anydata && node.Opaque().Syntax != 0:
		w.opaque(*node, reference)
	default:
		w.cborMap(node, reference)
	}
}

func (w *writer) refuseAnnotations(s *schema.Node, annotations []tree.Annotation) {
	if len(annotations) > 0 {
		w.refuseAnnotation(s, annotations[0].Schema)
	}
}

func (w *writer) refuseAnnotation(s *schema.Node, annotation *schema.Annotation) {
	w.unwritable(s, "RFC 9254 has no encoding for annotations such as %s; use JSON or XML", annotation.QName)
}

func (w *writer) cborMap(node *tree.Node, reference schema.SID) {
	s, children := node.Schema(), node.Children()
	w.buf = appendHead(w.buf, majorMap, uint64(len(children)))
	for i := 0; i < len(children) && w.proceed(); i++ {
		w.cborMember(memberName(s, children[i].Schema()), &children[i], reference)
	}
}

// cborValue writes a value of leaf (RFC 9254, Section 6).
func (w *writer) cborValue(leaf *schema.Node, value schema.Value) {
	t := value.Type()
	if tag := unionTag(t.Kind); tag != 0 && leaf.Type.InUnion {
		w.buf = appendHead(w.buf, majorTag, tag)
		if t.Kind == schema.Enumeration || t.Kind == schema.Bits {
			w.buf = appendString(w.buf, majorText, value.String())
			return
		}
	}
	switch t.Kind {
	case schema.String:
		w.buf = appendString(w.buf, majorText, value.String())
	case schema.Uint8, schema.Uint16, schema.Uint32, schema.Uint64:
		w.buf = appendHead(w.buf, majorUint, value.Uint())
	case schema.Decimal64:
		w.buf = appendHead(appendHead(w.buf, majorTag, tagDecimal), majorArray, 2)
		w.buf = appendInt(appendInt(w.buf, int64(-t.FractionDigits)), value.Int())
	case schema.Boolean:
		w.buf = appendBool(w.buf, value.Bool())
	case schema.Bits:
		w.buf = appendBits(w.buf, value)
	case schema.Binary:
		w.buf = appendString(w.buf, majorBytes, value.Binary())
	case schema.Empty:
		w.buf = append(w.buf, cborNull)
	case schema.Identityref:
		w.cborIdentity(leaf, value.Identity())
	case schema.InstanceIdentifier:
		w.cborPathValue(leaf, value)
	default:
		w.buf = appendInt(w.buf, value.Int())
	}
}

func appendBool(dst []byte, b bool) []byte {
	if b {
		return append(dst, cborTrue)
	}
	return append(dst, cborFalse)
}

func (w *writer) cborIdentity(leaf *schema.Node, id *schema.Identity) {
	switch {
	case id.SID != 0 && w.Format.hasSIDs():
		w.buf = appendHead(w.buf, majorUint, uint64(id.SID))
	case w.Format == CBORSID:
		w.unwritable(leaf, "identity %s has no SID; "+sidAdvice, id.QName, id.Module.Name)
	default:
		w.buf = appendString(w.buf, majorText, id.QName)
	}
}

func (w *writer) cborPathValue(leaf *schema.Node, value schema.Value) {
	if w.Format.hasSIDs() {
		if path := value.Path(); len(path) > 0 {
			w.cborPath(path)
			return
		}
	}
	if w.Format == CBORSID {
		w.unwritable(leaf, "%s has no SID", value)
	}
	w.buf = appendString(w.buf, majorText, value.String())
}
