package codec

import (
	"bytes"
	"encoding/xml"
	"slices"
	"unicode/utf8"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// opaque copies the current element's content, and gives each outermost element
// in it the declarations that it may rely on, so that it can stand anywhere.
func (s *xmlSource) opaque(*schema.Node) tree.Opaque {
	var out []byte
	for done := s.pos; ; {
		switch kind, start := s.token(); kind {
		case xmlChars:
		case xmlStart:
			own := slices.Clone(s.tokens.attributes)
			afterName := start + bytes.IndexAny(s.data[start:], xmlSpace+"/>")
			s.skip()
			out = append(out, s.data[done:afterName]...)
			out = s.appendDeclarations(out, own, s.data[start:s.pos])
			done = afterName
		default:
			s.close()
			return tree.Opaque{Syntax: tree.XML, Data: string(append(out, s.data[done:start]...))}
		}
	}
}

// appendDeclarations declares the default namespace, and each prefix in scope that
// appears in element, be it in a name or in a value.
func (s *xmlSource) appendDeclarations(dst []byte, own []xml.Attr, element []byte) []byte {
	declared := map[string]bool{"xml": true}
	for _, a := range own {
		if prefix, ok := declaredPrefix(a.Name); ok {
			declared[prefix] = true
		}
	}
	start := len(dst)
	declare := func(prefix string) {
		if !declared[prefix] && (prefix == "" || s.namespaces[prefix] != "") {
			declared[prefix] = true
			dst = appendDeclaration(dst, prefix, s.namespaces[prefix])
		}
	}
	declare("")
	for word := range bytes.FieldsFuncSeq(element, func(r rune) bool { return r != ':' && !isNameRune(r) }) {
		for prefix, rest, more := bytes.Cut(word, []byte(":")); more; prefix, rest, more = bytes.Cut(rest, []byte(":")) {
			declare(string(prefix))
		}
	}
	// A long namespace above many small elements would multiply the input.
	if s.added += len(dst) - start; s.added > 8*len(s.data)+1<<20 {
		s.abort(s.start, tree.TooBig, "the content needs too many namespace declarations to stand alone")
	}
	return dst
}

func isNameRune(r rune) bool {
	return r >= utf8.RuneSelf || r|0x20 >= 'a' && r|0x20 <= 'z' || isDigit(byte(r)) || r == '-' || r == '.' || r == '_'
}
