package codec

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"
)

var latin1Declaration = regexp.MustCompile(`(?i)^<\?xml[^>]*\sencoding\s*=\s*["'](iso-8859-1|latin1)["']`)

// fromLatin1 converts a document that declares ISO 8859-1, and returns any other as it is.
func fromLatin1(data []byte) []byte {
	match := latin1Declaration.FindSubmatchIndex(data)
	if match == nil {
		return data
	}
	text := append(bytes.Clone(data[:match[2]]), "UTF-8"...)
	for _, c := range data[match[3]:] {
		text = utf8.AppendRune(text, rune(c))
	}
	return text
}

var surrogateReference = regexp.MustCompile(`&#(x0*[dD][89a-fA-F][0-9a-fA-F]{2}|0*5(529[6-9]|5[3-9]\d\d|6\d{3}|7[0-2]\d\d|73[0-3]\d|734[0-3]));`)

// checkReferences checks text, unless it is a CDATA section, which has none.
func (s *xmlSource) checkReferences(text []byte, start int) {
	if bytes.Contains(text, []byte("\uFFFD")) && s.data[start] != '<' {
		s.refuseSurrogates(start)
	}
}

// refuseSurrogates finds half a surrogate pair, which encoding/xml turns into U+FFFD.
func (s *xmlSource) refuseSurrogates(start int) {
	if surrogateReference.Match(s.data[start:s.pos]) {
		s.malformed(start, "malformed XML: a character reference names half of a UTF-16 surrogate pair")
	}
}

// checkRemark refuses the comments and processing instructions that encoding/xml
// lets pass, but that in opaque content would spoil every reply that carries them.
func (s *xmlSource) checkRemark(target string, start int) {
	raw := s.data[start:s.pos]
	isForbidden := func(r rune) bool { return r < ' ' && !strings.ContainsRune(xmlSpace, r) || r == 0xFFFE || r == 0xFFFF }
	if strings.EqualFold(target, "xml") && !s.atTop() {
		s.malformed(start, "malformed XML: the XML declaration must come first")
	} else if !utf8.Valid(raw) || bytes.ContainsFunc(raw, isForbidden) {
		s.malformed(start, "malformed XML: a comment or instruction holds a character that XML does not allow")
	}
}
