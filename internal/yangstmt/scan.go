package yangstmt

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

const maxNesting = 256

// scanner prepares text for goyang's parser, which recurses without bound, passes
// control characters, misreads a comment that touches a word, and treats unknown
// escapes alike in both YANG versions. Lines keep their numbers.
type scanner struct {
	file      *File
	out       strings.Builder
	open      []int // offsets of the braces that are not closed yet
	oddEscape int   // offset of the first escape that only YANG 1.0 tolerates
}

func (s *scanner) errorAt(offset int, message string) error {
	return fmt.Errorf("%s:%d: %s", s.file.Path, strings.Count(s.file.Source[:offset], "\n")+1, message)
}

func (s *scanner) run() error {
	text := s.file.Source
	s.out.Grow(len(text) + 1)
	for pos := 0; pos < len(text); {
		plain := strings.IndexAny(text[pos:], `"'/{}`)
		if plain < 0 {
			s.out.WriteString(text[pos:])
			break
		}
		if i := strings.IndexFunc(text[pos:pos+plain], isTypographic); i >= 0 {
			r, _ := utf8.DecodeRuneInString(text[pos+i:])
			return s.errorAt(pos+i, fmt.Sprintf("%#U is not the plain space or quote that YANG needs; the text may be copied from a web page or a document", r))
		}
		s.out.WriteString(text[pos : pos+plain])
		length, err := s.special(pos + plain)
		if err != nil {
			return err
		}
		pos += plain + length
	}
	if len(s.open) > 0 {
		return s.errorAt(s.open[len(s.open)-1], `this "{" is never closed`)
	}
	s.out.WriteByte('\n')
	return s.checkCharacters()
}

func isTypographic(r rune) bool { return r == '\u00A0' || r == '\u200B' || r == '“' || r == '”' }

// checkCharacters looks at the output, and so passes over comments.
func (s *scanner) checkCharacters() error {
	text := s.out.String()
	for i := range len(text) {
		if c := text[i]; c < ' ' && c != '\t' && c != '\n' && c != '\r' {
			return fmt.Errorf("%s:%d: the control character %U may not appear in YANG (RFC 7950, Section 6)",
				s.file.Path, strings.Count(text[:i], "\n")+1, c)
		}
	}
	return nil
}

// special copies the string, comment or character at pos and returns its length.
func (s *scanner) special(pos int) (int, error) {
	rest, length := s.file.Source[pos:], 1
	switch {
	case rest[0] == '"':
		return s.doubleQuoted(pos)
	case rest[0] == '\'':
		if length = strings.IndexByte(rest[1:], '\'') + 2; length < 2 {
			return 0, s.errorAt(pos, "this single quote is never closed")
		}
	case rest[0] == '{':
		if s.open = append(s.open, pos); len(s.open) > maxNesting {
			return 0, s.errorAt(pos, fmt.Sprintf("statements nest more than %d deep", maxNesting))
		}
	case rest[0] == '}':
		if len(s.open) == 0 {
			return 0, s.errorAt(pos, `this "}" closes nothing`)
		}
		s.open = s.open[:len(s.open)-1]
	case strings.HasPrefix(rest, "//") && strings.HasSuffix(s.file.Source[:pos], ":"):
		length = 2 // an unquoted URL
	case strings.HasPrefix(rest, "//"):
		comment, _, _ := strings.Cut(rest, "\n")
		return len(comment), nil
	case strings.HasPrefix(rest, "/*"):
		if length = strings.Index(rest[2:], "*/") + 4; length < 4 {
			return 0, s.errorAt(pos, "this comment is never closed")
		}
		s.blank(rest[:length])
		return length, nil
	}
	s.out.WriteString(rest[:length])
	return length, nil
}

// blank keeps a comment's columns, which decide how a later string is indented.
func (s *scanner) blank(comment string) {
	for _, r := range comment {
		if r != '\n' && r != '\t' {
			r = ' '
		}
		s.out.WriteRune(r)
	}
}

func (s *scanner) doubleQuoted(start int) (int, error) {
	text, copied := s.file.Source, start
	for i := start + 1; i < len(text); i++ {
		switch {
		case text[i] == '"':
			s.out.WriteString(text[copied : i+1])
			return i + 1 - start, nil
		case text[i] != '\\' || i+1 == len(text):
		case strings.IndexByte(`nt"\`, text[i+1]) >= 0:
			i++
		default:
			s.out.WriteString(text[copied : i+1])
			copied = i // the backslash is written twice, and so stands for itself
			if s.oddEscape == 0 {
				s.oddEscape = i
			}
		}
	}
	return 0, s.errorAt(start, "this double quote is never closed")
}
