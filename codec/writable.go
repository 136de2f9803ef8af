package codec

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// check visits node, and tries out the few things that can fail to be written.
func (w *writer) check(node tree.Node) {
	s := node.Schema()
	if w.Format.IsCBOR() {
		if s.Kind != schema.Root {
			w.sid(s, keySID(s))
		}
		w.refuseAnnotations(s, node.Annotations())
		if t := node.Value().Type(); t != nil && (t.Kind == schema.Identityref || t.Kind == schema.InstanceIdentifier) {
			w.buf = w.buf[:0]
			w.cborValue(s, node.Value())
		}
	} else if w.Format == XML {
		for _, a := range node.Annotations() {
			w.checkPrefixes(s, a.Value)
		}
		w.checkPrefixes(s, node.Value())
	}
	switch {
	case w.err != nil || s.Kind == schema.Leaf:
	case node.IsList():
		const worthAsking = 32
		if node.Len() > worthAsking && !w.Format.mayRefuse(s) {
			return
		}
		for entry := range node.Entries() {
			w.check(entry)
		}
	case node.Opaque().Syntax != 0:
		w.buf = w.buf[:0]
		w.opaque(node, 0)
	default:
		for _, child := range node.Children() {
			w.check(child)
		}
	}
}

func (w *writer) checkPrefixes(s *schema.Node, value schema.Value) {
	if t := value.Type(); t != nil && mayBeXPath(t) {
		w.buf, w.prefixes = w.buf[:0], w.prefixes[:0]
		w.xmlQualify(s, value)
	}
}

// mayRefuse reports whether the schema allows an instance of s that f cannot hold.
func (f Format) mayRefuse(s *schema.Node) bool {
	return f.IsCBOR() || mayBeOpaque(s) || f == XML && (mayHoldXPath(s) || hasXPathAnnotation(s.Module.Model))
}

func mayBeOpaque(s *schema.Node) bool {
	return s.Kind == schema.Anydata || s.Kind == schema.Anyxml || slices.ContainsFunc(s.Children, mayBeOpaque)
}

// mayBeXPath counts an instance-identifier in, whose keys can be of any type.
func mayBeXPath(concrete *schema.Type) bool {
	return concrete.XPath || concrete.Kind == schema.InstanceIdentifier
}

func mayHoldXPath(s *schema.Node) bool {
	return s.Type != nil && slices.ContainsFunc(s.Type.Concrete, mayBeXPath) || slices.ContainsFunc(s.Children, mayHoldXPath)
}

func hasXPathAnnotation(model *schema.Model) bool {
	for _, module := range model.Modules {
		for _, a := range module.Annotations {
			if slices.ContainsFunc(a.Type.Concrete, mayBeXPath) {
				return true
			}
		}
	}
	return false
}
