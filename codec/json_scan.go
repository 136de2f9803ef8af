package codec

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// jsonSource scans JSON in place, with no token or state of its own to allocate.
// Escapes, and the I-JSON rules for opaque content, are left to jsontext.
type jsonSource struct {
	*input
	atFirst  bool // no comma is due: the object or array has just begun
	unquoted []byte
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *jsonSource) peek() byte {
	data := s.data
	for i := s.pos; i < len(data); i++ {
		if c := data[i]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			s.pos = i
			return c
		}
	}
	s.pos = len(data)
	return 0
}

func (s *jsonSource) unexpected(want string) {
	found := "the end of the input"
	if s.pos < len(s.data) {
		r, _ := utf8.DecodeRune(s.data[s.pos:])
		found = fmt.Sprintf("%q", r)
	}
	s.malformed(s.pos, "malformed JSON: expected %s, found %s", want, found)
}

func (s *jsonSource) beginObject() bool { return s.begin('{') }
func (s *jsonSource) beginArray() bool  { return s.begin('[') }

func (s *jsonSource) begin(bracket byte) bool {
	if s.peek() != bracket || !s.descend() {
		return false
	}
	s.pos++
	s.atFirst = true
	return true
}

func (s *jsonSource) nextItem() bool { return s.next(']') }

func (s *jsonSource) next(closer byte) bool {
	c, atFirst := s.peek(), s.atFirst
	s.atFirst = false
	switch {
	case c == closer:
		s.pos++
		s.depth--
		return false
	case atFirst:
	case c == ',':
		s.pos++
		s.peek()
	default:
		s.unexpected(fmt.Sprintf("',' or %q", closer))
	}
	s.start = s.pos
	return !s.broken
}

func (s *jsonSource) nextKey() bool {
	if !s.next('}') {
		return false
	}
	if s.peek() != '"' {
		s.unexpected("a member name in double quotes")
		return false
	}
	s.key.name = s.text()
	if s.peek() != ':' {
		s.unexpected("':'")
		return false
	}
	s.pos++
	return true
}

// text reads the string that starts here. The result is valid until the next one.
func (s *jsonSource) text() []byte {
	data, start, plain := s.data, s.pos, true
	for i := start + 1; i < len(data); i++ {
		c := data[i]
		if c == '"' {
			if s.pos = i + 1; plain {
				return data[start+1 : i]
			}
			return s.unquote(start)
		}
		if c-' ' >= utf8.RuneSelf-' ' {
			plain = false
		} else if c == '\\' {
			plain = false
			i++
		}
	}
	s.malformed(start, "malformed JSON: the string is not closed")
	return nil
}

func (s *jsonSource) unquote(start int) []byte {
	var err error
	if s.unquoted, err = jsontext.AppendUnquote(s.unquoted[:0], s.data[start:s.pos]); err != nil {
		s.malformed(start, "malformed JSON: %w", syntaxCause(err))
	}
	return s.unquoted
}

// number reads the number that starts here (RFC 8259, Section 6).
func (s *jsonSource) number() []byte {
	start := s.pos
	s.accept('-', '-')
	if !s.accept('0', '0') {
		s.digits()
	}
	if s.accept('.', '.') {
		s.digits()
	}
	if s.accept('e', 'E') {
		s.accept('+', '-')
		s.digits()
	}
	return s.data[start:s.pos]
}

func (s *jsonSource) accept(either, or byte) bool {
	found := s.pos < len(s.data) && (s.data[s.pos] == either || s.data[s.pos] == or)
	if found {
		s.pos++
	}
	return found
}

func (s *jsonSource) digits() {
	start := s.pos
	for s.pos < len(s.data) && isDigit(s.data[s.pos]) {
		s.pos++
	}
	if s.pos == start {
		s.unexpected("a digit")
	}
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// literal consumes word if it comes next.
func (s *jsonSource) literal(word string) bool {
	s.peek()
	rest := s.data[s.pos:]
	found := len(rest) >= len(word) && string(rest[:len(word)]) == word
	if found {
		s.pos += len(word)
	}
	return found
}

// literals consumes words if they all come next, with any white space between them.
func (s *jsonSource) literals(words ...string) bool {
	start := s.pos
	for _, word := range words {
		if !s.literal(word) {
			s.pos = start
			return false
		}
	}
	return true
}

func (s *jsonSource) skip() {
	switch c := s.peek(); {
	case s.beginObject():
		for s.nextKey() {
			s.skip()
		}
	case s.beginArray():
		for s.nextItem() {
			s.skip()
		}
	case c == '"':
		s.text()
	case c == '-' || isDigit(c):
		s.number()
	case !s.literal("true") && !s.literal("false") && !s.literal("null"):
		s.unexpected("a value")
	}
}

func (s *jsonSource) describe() string {
	switch s.peek() {
	case '{':
		return "an object"
	case '[':
		return "an array"
	case '"':
		return "a string"
	case 't', 'f':
		return "a boolean"
	case 'n':
		return "null"
	}
	return "a number"
}

func (s *jsonSource) opaque(*schema.Node) tree.Opaque {
	s.peek()
	start := s.pos
	s.skip()
	return s.compact(append([]byte(nil), s.data[start:s.pos]...), start)
}

// compact makes opaque content from JSON text, which it overwrites.
func (s *jsonSource) compact(text jsontext.Value, offset int) tree.Opaque {
	if s.broken {
		return tree.Opaque{}
	}
	if err := text.Compact(jsontext.AllowDuplicateNames(false)); err != nil {
		s.malformed(offset, "malformed JSON: %w", syntaxCause(err))
	}
	return tree.Opaque{Syntax: tree.JSON, Data: string(text)}
}

// syntaxCause drops an offset that counts from somewhere other than the input's start.
func syntaxCause(err error) error {
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && syntax.Err != nil {
		return syntax.Err
	}
	return err
}

func (s *jsonSource) finish() {
	if s.peek(); s.pos < len(s.data) {
		s.unexpected("the end of the input")
	}
}
