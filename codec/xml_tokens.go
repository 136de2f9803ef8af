package codec

import (
	"bytes"
	"encoding/xml"
	"io"
)

type xmlTokenKind uint8

const (
	xmlNothing xmlTokenKind = iota
	xmlStart
	xmlEnd
	xmlChars
	xmlDirective
	xmlRemark // a comment, or a processing instruction with its target as the name
)

// xmlTokens gives the raw tokens of encoding/xml. It reads plain ASCII tags and
// text itself, which saves most of the time, and leaves all else to that package.
type xmlTokens struct {
	// The parts of the last token. They are valid until the next.
	name       xml.Name // with its prefix as Space
	attributes []xml.Attr
	chars      []byte

	document []byte
	offset   int // of the next token
	words    map[string]string

	rest    *bytes.Reader
	decoder *xml.Decoder
	begun   bool // the decoder has read some of the next token
}

func newXMLTokens(document []byte) xmlTokens {
	rest := bytes.NewReader(document)
	return xmlTokens{document: document, words: map[string]string{}, rest: rest, decoder: xml.NewDecoder(rest)}
}

func (t *xmlTokens) next() (xmlTokenKind, error) {
	if !t.begun {
		if kind, size := t.plain(t.document[t.offset:]); kind != xmlNothing {
			t.offset += size
			return kind, nil
		}
		_, _ = t.rest.Seek(int64(t.offset), io.SeekStart) // the offset is inside
	}
	before := t.decoder.InputOffset()
	token, err := t.decoder.RawToken()
	t.offset += int(t.decoder.InputOffset() - before)
	t.begun = false
	switch token := token.(type) {
	case xml.StartElement:
		t.name, t.attributes = token.Name, token.Attr
		t.begun = bytes.HasSuffix(t.document[:t.offset], []byte("/>"))
		return xmlStart, nil
	case xml.EndElement:
		t.name = token.Name
		return xmlEnd, nil
	case xml.CharData:
		t.chars, t.begun = token, true
		return xmlChars, nil
	case xml.Directive:
		return xmlDirective, nil
	case xml.ProcInst:
		t.name = xml.Name{Local: token.Target}
		return xmlRemark, nil
	case xml.Comment:
		t.name = xml.Name{}
		return xmlRemark, nil
	}
	return xmlNothing, err
}

// plain reads the token that data starts with, or gives up with xmlNothing.
func (t *xmlTokens) plain(data []byte) (kind xmlTokenKind, size int) {
	switch {
	case len(data) < len("<a>"):
	case data[0] != '<':
		for size < len(data) && (isPlainXML(data[size]) || data[size] == '\n' || data[size] == '\t') {
			size++
		}
		if hasAt(data, size, '<') {
			t.chars = data[:size]
			return xmlChars, size
		}
	case data[1] == '/':
		if t.name, size = t.plainName(data, 2); size > 0 && hasAt(data, size, '>') {
			return xmlEnd, size + 1
		}
	default:
		t.name, size = t.plainName(data, 1)
		for t.attributes = t.attributes[:0]; size > 0 && hasAt(data, size, ' '); {
			size = t.plainAttribute(data, size+1)
		}
		if size > 0 && hasAt(data, size, '>') {
			return xmlStart, size + 1
		}
	}
	return xmlNothing, 0
}

// plainName and plainAttribute return where they end, or 0.
func (t *xmlTokens) plainName(data []byte, start int) (name xml.Name, end int) {
	if end = start + identifierLength(data[start:]); end > start && hasAt(data, end, ':') {
		name.Space, start = t.word(data[start:end]), end+1
		end = start + identifierLength(data[start:])
	}
	if end == start {
		return name, 0
	}
	name.Local = t.word(data[start:end])
	return name, end
}

func (t *xmlTokens) plainAttribute(data []byte, start int) (end int) {
	name, equals := t.plainName(data, start)
	if equals == 0 || !hasAt(data, equals, '=') || !hasAt(data, equals+1, '"') {
		return 0
	}
	for end = equals + 2; end < len(data) && isPlainXML(data[end]); end++ {
		if data[end] == '"' {
			t.attributes = append(t.attributes, xml.Attr{Name: name, Value: t.word(data[equals+2 : end])})
			return end + 1
		}
	}
	return 0
}

// word makes one string for all occurrences of a name or namespace.
func (t *xmlTokens) word(text []byte) string {
	const most = 4096
	word, known := t.words[string(text)]
	if !known {
		if word = string(text); len(t.words) < most {
			t.words[word] = word
		}
	}
	return word
}

func hasAt(data []byte, i int, c byte) bool { return i < len(data) && data[i] == c }

func isPlainXML(c byte) bool { return c >= ' ' && c <= '~' && c != '<' && c != '>' && c != '&' }
