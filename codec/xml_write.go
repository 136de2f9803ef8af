package codec

import (
	"slices"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func (w *writer) xmlDocument(node tree.Node) {
	w.atFirst = true
	switch s := node.Schema(); {
	case node.IsList():
		w.xmlOpen(xmlListWrapper, "")
		if node.Len() > 0 {
			w.xmlMember(node, nil)
		}
		w.xmlClose(xmlListWrapper)
	case s.Kind != schema.Root:
		w.xmlElement(node, nil)
	case w.Wrap:
		w.xmlOpen("data", restconfNamespace)
		w.xmlChildren(node, nil)
		w.xmlClose("data")
	default:
		w.xmlChildren(node, nil)
	}
	w.newline()
}

// xmlStart writes a start tag up to its attributes. An empty namespace is inherited.
func (w *writer) xmlStart(name, namespace string) {
	if w.level > 0 || !w.atFirst {
		w.newline()
	}
	w.atFirst = false
	w.buf = append(append(w.buf, '<'), name...)
	if namespace != "" {
		w.buf = appendDeclaration(w.buf, "", namespace)
	}
}

func (w *writer) xmlEnd(name string) {
	w.buf = append(append(append(w.buf, '<', '/'), name...), '>')
}

func (w *writer) xmlOpen(name, namespace string) {
	w.xmlStart(name, namespace)
	w.buf = append(w.buf, '>')
	w.level++
}

func (w *writer) xmlClose(name string) {
	w.level--
	w.newline()
	w.xmlEnd(name)
}

// namespaceOf returns what an element must declare below one of the module inherited.
func namespaceOf(s *schema.Node, inherited *schema.Module) string {
	if s.Module == inherited {
		return ""
	}
	return s.Module.Namespace
}

func (w *writer) xmlChildren(node tree.Node, inherited *schema.Module) {
	children := node.Children()
	for i := 0; i < len(children) && w.proceed(); i++ {
		w.xmlMember(children[i], inherited)
	}
}

func (w *writer) xmlMember(node tree.Node, inherited *schema.Module) {
	switch s := node.Schema(); {
	case !node.IsList():
		w.xmlElement(node, inherited)
	case node.Len() > 0:
		for entry := range node.Entries() {
			if !w.proceed() {
				break
			}
			w.xmlElement(entry, inherited)
		}
	case s.Kind == schema.List: // cut off by a depth limit (RFC 8040, Appendix B.3.2)
		w.xmlStart(s.Name, namespaceOf(s, inherited))
		w.buf = append(w.buf, '/', '>')
	}
}

func (w *writer) xmlElement(node tree.Node, inherited *schema.Module) {
	s := node.Schema()
	w.xmlStart(s.Name, namespaceOf(s, inherited))
	w.prefixes = w.prefixes[:0]
	for _, a := range node.Annotations() {
		w.xmlAttribute(s, a)
	}
	value := w.xmlQualify(s, node.Value())
	w.buf = append(w.buf, '>')
	start := len(w.buf)
	switch {
	case s.Kind == schema.Leaf || s.Kind == schema.LeafList:
		w.buf = value.append(w.buf, false)
	case s.Kind == schema.Anyxml || node.Opaque().Syntax != 0:
		w.opaque(node, 0)
	case len(node.Children()) > 0:
		w.level++
		w.xmlChildren(node, s.Module)
		w.xmlClose(s.Name)
		return
	}
	if len(w.buf) == start {
		w.buf = append(w.buf[:start-1], '/', '>')
	} else {
		w.xmlEnd(s.Name)
	}
}

func (w *writer) xmlAttribute(s *schema.Node, a tree.Annotation) {
	module := a.Schema.Module
	namespace := module.Namespace
	if module.Name == defaultsModule {
		namespace = defaultsNamespace
	}
	prefix, value := w.declare(module.Prefix, namespace), w.xmlQualify(s, a.Value)
	w.buf = append(append(append(w.buf, ' '), prefix...), ':')
	w.buf = append(append(w.buf, a.Schema.Name...), '=', '"')
	w.buf = append(value.append(w.buf, true), '"')
}

// xmlText is a value whose prefixes have been declared.
type xmlText struct {
	prefix string // of an identity
	text   string
	plain  schema.Value // if set, a value that needs neither prefixes nor escapes
}

// xmlQualify declares the prefixes that value needs, in the start tag of s.
func (w *writer) xmlQualify(s *schema.Node, value schema.Value) xmlText {
	t := value.Type()
	if t == nil {
		return xmlText{}
	}
	switch t.Kind {
	case schema.Identityref:
		id := value.Identity()
		return xmlText{prefix: w.prefix(id.Module), text: id.Name}
	case schema.InstanceIdentifier:
		name := func(step *schema.Node) string { return w.prefix(step.Module) + ":" + step.Name }
		key := func(key schema.Value) string { return w.xmlQualify(s, key).String() }
		return xmlText{text: value.Path().Format(name, key)}
	case schema.String, schema.Enumeration:
		if t.XPath {
			return xmlText{text: w.xpathToXML(s, value.String())}
		}
		return xmlText{text: value.String()}
	default:
		return xmlText{plain: value}
	}
}

func (t xmlText) String() string {
	if t.prefix != "" {
		return t.prefix + ":" + t.text
	}
	return t.text + t.plain.String()
}

func (t xmlText) append(dst []byte, inAttribute bool) []byte {
	if t.prefix != "" {
		dst = append(append(dst, t.prefix...), ':')
	}
	return t.plain.Append(appendEscaped(dst, t.text, inAttribute))
}

// xmlPrefixes are those that the start tag being written has declared.
type xmlPrefixes []xmlBinding

func (w *writer) prefix(module *schema.Module) string {
	return w.declare(module.Prefix, module.Namespace)
}

// declare returns a prefix for namespace: the preferred one, unless it is taken.
func (w *writer) declare(preferred, namespace string) string {
	for _, binding := range w.prefixes {
		if binding.namespace == namespace {
			return binding.prefix
		}
	}
	if strings.EqualFold(preferred[:min(3, len(preferred))], "xml") {
		preferred = "_" + preferred // XML reserves such names
	}
	prefix := preferred
	for n := 2; slices.ContainsFunc(w.prefixes, func(b xmlBinding) bool { return b.prefix == prefix }); n++ {
		prefix = preferred + strconv.Itoa(n)
	}
	w.prefixes = append(w.prefixes, xmlBinding{prefix, namespace})
	w.buf = appendDeclaration(w.buf, prefix, namespace)
	return prefix
}

func appendDeclaration(dst []byte, prefix, namespace string) []byte {
	dst = append(dst, " xmlns"...)
	if prefix != "" {
		dst = append(append(dst, ':'), prefix...)
	}
	return append(appendEscaped(append(dst, '=', '"'), namespace, true), '"')
}

// appendEscaped also escapes the white space that a parser would normalize.
func appendEscaped(dst []byte, text string, inAttribute bool) []byte {
	done := 0
	for i := range len(text) {
		var escape string
		switch c := text[i]; {
		case c > '>':
		case c == '&':
			escape = "&amp;"
		case c == '<':
			escape = "&lt;"
		case c == '>':
			escape = "&gt;"
		case c == '\r':
			escape = "&#13;"
		case !inAttribute:
		case c == '"':
			escape = "&quot;"
		case c == '\n':
			escape = "&#10;"
		case c == '\t':
			escape = "&#9;"
		}
		if escape != "" {
			dst, done = append(append(dst, text[done:i]...), escape...), i+1
		}
	}
	return append(dst, text[done:]...)
}
