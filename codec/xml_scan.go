package codec

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const (
	restconfNamespace     = "urn:ietf:params:xml:ns:yang:ietf-restconf"
	notificationNamespace = "urn:ietf:params:xml:ns:netconf:notification:1.0"
	xmlNamespace          = "http://www.w3.org/XML/1998/namespace"
	xmlSpace              = " \t\r\n"

	// The attribute that marks a default is not in its module's namespace (RFC 6243, Section 6).
	defaultsNamespace = "urn:ietf:params:xml:ns:netconf:default:1.0"
	defaultsModule    = "ietf-netconf-with-defaults"
)

func isNETCONF(namespace string) bool {
	return namespace == "urn:ietf:params:xml:ns:netconf:base:1.0" ||
		namespace == "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda"
}

// xmlSource shows an element as a key, "module:name", and its content as the
// value. The document is an object, and there are no arrays. It resolves
// namespaces itself, because values use their prefixes too.
type xmlSource struct {
	*input
	tokens     xmlTokens
	moduleOf   func(prefix string) *schema.Module // the method module, bound once
	open       []xmlElement
	namespaces map[string]string // by prefix; the default one is under ""
	shadowed   []xmlBinding      // what to restore as elements end
	text       []byte
	added      int // bytes of declarations copied into opaque content
}

type xmlElement struct {
	name     xml.Name // with its prefix as Space
	shadowed int
}

type xmlBinding struct{ prefix, namespace string }

func newXMLSource(in *input) *xmlSource {
	s := &xmlSource{input: in, tokens: newXMLTokens(in.data)}
	s.moduleOf = s.module
	s.namespaces = map[string]string{"xml": xmlNamespace}
	s.tokens.decoder.CharsetReader = func(charset string, text io.Reader) (io.Reader, error) {
		// UTF-16 could not have been read this far, had it not been converted.
		isConverted := strings.HasPrefix(strings.ToLower(charset), "utf-16")
		if isConverted || !bytes.ContainsFunc(in.data, func(r rune) bool { return r >= utf8.RuneSelf }) {
			return text, nil
		}
		return nil, errors.New("use UTF-8")
	}
	return s
}

func (s *xmlSource) atTop() bool { return len(s.open) == 0 }

// token returns the next start tag, end tag or text, with the offset at which it
// starts. At the end of the input it returns xmlNothing.
func (s *xmlSource) token() (xmlTokenKind, int) {
	for !s.broken {
		start := s.pos
		kind, err := s.tokens.next()
		s.pos = s.tokens.offset
		if err != nil {
			s.stop(err)
			break
		}
		switch kind {
		case xmlStart:
			s.startElement(s.tokens.name, s.tokens.attributes, start)
		case xmlEnd:
			s.endElement(s.tokens.name, start)
		case xmlChars:
			s.checkReferences(s.tokens.chars, start)
		case xmlDirective:
			s.malformed(start, "a document type declaration is not allowed")
		default:
			s.checkRemark(s.tokens.name.Local, start)
			continue
		}
		if !s.broken {
			return kind, start
		}
	}
	return xmlNothing, s.pos
}

func (s *xmlSource) stop(err error) {
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		s.malformed(s.pos, "malformed XML: %.200s", syntax.Msg)
	} else if !errors.Is(err, io.EOF) {
		s.malformed(s.pos, "malformed XML: %.200s", strings.TrimPrefix(err.Error(), "xml: "))
	} else if !s.atTop() {
		s.malformed(s.pos, "malformed XML: element %s is not closed", quote(s.open[len(s.open)-1].name.Local))
	}
}

// declaredPrefix returns the prefix that an attribute binds, if it is a declaration.
func declaredPrefix(name xml.Name) (string, bool) {
	if name.Space == "xmlns" {
		return name.Local, true
	}
	return "", name.Space == "" && name.Local == "xmlns"
}

func (s *xmlSource) startElement(name xml.Name, attributes []xml.Attr, start int) {
	s.descend()
	s.open = append(s.open, xmlElement{name, len(s.shadowed)})
	for _, a := range attributes {
		if prefix, ok := declaredPrefix(a.Name); ok {
			if prefix != "" && a.Value == "" || prefix == "xmlns" || (prefix == "xml") != (a.Value == xmlNamespace) {
				s.malformed(start, "malformed XML: the prefix %s cannot stand for %s", quote(prefix), quote(a.Value))
			}
			s.shadowed = append(s.shadowed, xmlBinding{prefix, s.namespaces[prefix]})
			s.namespaces[prefix] = a.Value
		}
	}
	if s.checkName(name, start); len(attributes) > 0 {
		s.checkAttributes(attributes, start)
	}
}

func (s *xmlSource) checkAttributes(attributes []xml.Attr, start int) {
	seen := make(map[xml.Name]bool)
	for _, a := range attributes {
		if a.Name.Space != "xmlns" {
			s.checkName(a.Name, start)
		}
		if seen[a.Name] {
			s.malformed(start, "malformed XML: attribute %s is given twice", quote(a.Name.Local))
		}
		seen[a.Name] = true
	}
	if slices.ContainsFunc(attributes, func(a xml.Attr) bool { return strings.Contains(a.Value, "\uFFFD") }) {
		s.refuseSurrogates(start)
	}
}

func (s *xmlSource) checkName(name xml.Name, start int) {
	if name.Space != "" && s.namespaces[name.Space] == "" {
		s.malformed(start, "malformed XML: the prefix %s is not declared", quote(name.Space))
	} else if strings.Contains(name.Local, ":") {
		s.malformed(start, "malformed XML: %s is not a name", quote(name.Local))
	}
}

func (s *xmlSource) endElement(end xml.Name, start int) {
	if s.atTop() {
		s.malformed(start, "malformed XML: element %s ends, but has not begun", quote(end.Local))
		return
	}
	if name := s.open[len(s.open)-1].name; name != end {
		s.malformed(start, "malformed XML: element %s is closed by %s", quote(name.Local), quote(end.Local))
	}
}

// close forgets the element whose end tag has been read. Until then, its
// declarations still apply to its value.
func (s *xmlSource) close() {
	if s.atTop() {
		return
	}
	element := s.open[len(s.open)-1]
	for i := len(s.shadowed) - 1; i >= element.shadowed; i-- {
		s.namespaces[s.shadowed[i].prefix] = s.shadowed[i].namespace
	}
	s.open, s.shadowed = s.open[:len(s.open)-1], s.shadowed[:element.shadowed]
	s.depth--
}

func (s *xmlSource) beginObject() bool { return true }
func (s *xmlSource) beginArray() bool  { return false }
func (s *xmlSource) nextItem() bool    { return false }
func (s *xmlSource) describe() string  { return "an element" }

// finish has nothing to do: the document, as an object, ends where the input does.
func (s *xmlSource) finish() {}

func (s *xmlSource) nextKey() bool {
	for {
		switch kind, start := s.token(); kind {
		case xmlStart:
			s.start = start
			s.setKey(s.tokens.name)
			return true
		case xmlChars:
			if text := bytes.Trim(s.tokens.chars, xmlSpace); len(text) > 0 && s.atTop() {
				s.malformed(start, "malformed XML: the text %s stands outside any element", quote(text))
			} else if len(text) > 0 {
				s.refuse(start, tree.InvalidValue, "only elements may stand here, not the text %s", quote(text))
			}
		default:
			s.close()
			return false
		}
	}
}

func (s *xmlSource) setKey(name xml.Name) {
	namespace, qualified := s.namespaces[name.Space], s.key.name[:0]
	if module := s.Model.ModuleByNamespace(namespace); module != nil && namespace != "" {
		qualified, namespace = append(append(qualified, module.Name...), ':'), ""
	} else if namespace == restconfNamespace {
		qualified, namespace = append(qualified, "ietf-restconf:"...), ""
	}
	s.key = key{name: append(qualified, name.Local...), namespace: namespace}
}

func (s *xmlSource) skip() {
	for level := len(s.open); len(s.open) >= level && !s.broken; {
		if kind, _ := s.token(); kind == xmlEnd {
			s.close()
		} else if kind == xmlNothing {
			return
		}
	}
}

// content returns the text of the current element, and leaves it to be closed.
func (s *xmlSource) content() (text []byte, err error) {
	s.text = s.text[:0]
	for {
		switch kind, _ := s.token(); kind {
		case xmlChars:
			s.text = append(s.text, s.tokens.chars...)
		case xmlStart:
			err = invalid("a value must be text, but holds the element %s", quote(s.tokens.name.Local))
			s.skip()
		default:
			return s.text, err
		}
	}
}
