package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Error reports text that is not an expression.
type Error struct {
	Character int // counted from 1
	Reason    string
}

func (e *Error) Error() string { return fmt.Sprintf("at character %d: %s", e.Character, e.Reason) }

type tokenKind uint8

const (
	endToken  tokenKind = iota
	nameToken           // name, prefix:name, prefix:* or *
	numberToken
	literalToken
	symbolToken
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

func (t token) String() string {
	if t.kind == endToken {
		return "the end"
	}
	return fmt.Sprintf("%.40q", t.text)
}

func errorAt(text string, offset int, format string, args ...any) error {
	return &Error{Character: utf8.RuneCountInString(text[:offset]) + 1, Reason: fmt.Sprintf(format, args...)}
}

// lex leaves it to the parser to tell the operators "*" and "div" from names.
func lex(text string) ([]token, error) {
	var tokens []token
	for offset := 0; ; {
		rest := strings.TrimLeft(text[offset:], " \t\r\n")
		offset = len(text) - len(rest)
		if rest == "" {
			return append(tokens, token{endToken, "", offset}), nil
		}
		kind, length := scan(rest)
		switch {
		case len(tokens) == maxTokens:
			return nil, errorAt(text, offset, "the expression has more than %d tokens", maxTokens)
		case length > 0:
		case kind == literalToken:
			return nil, errorAt(text, offset, "the quote is not closed")
		case rest[0] == '$':
			return nil, errorAt(text, offset, "there are no variables (RFC 7950, Section 6.4.1)")
		default:
			return nil, errorAt(text, offset, "unexpected %.1q", rest)
		}
		tokens = append(tokens, token{kind, rest[:length], offset})
		offset += length
	}
}

// scan measures the token at the start of text; a length of zero means none.
func scan(text string) (tokenKind, int) {
	if text[0] == '\'' || text[0] == '"' {
		if end := strings.IndexByte(text[1:], text[0]); end >= 0 {
			return literalToken, end + 2
		}
		return literalToken, 0
	}
	if length := numberLength(text); length > 0 {
		return numberToken, length
	}
	if length := nameTestLength(text); length > 0 {
		return nameToken, length
	}
	for _, symbol := range [...]string{"//", "::", "..", "!=", "<=", ">="} {
		if strings.HasPrefix(text, symbol) {
			return symbolToken, len(symbol)
		}
	}
	if strings.IndexByte("()[].@,/|+-=<>", text[0]) >= 0 {
		return symbolToken, 1
	}
	return symbolToken, 0
}

func numberLength(text string) int {
	const digits = "0123456789"
	rest := strings.TrimLeft(text, digits)
	if fraction, ok := strings.CutPrefix(rest, "."); ok {
		rest = strings.TrimLeft(fraction, digits)
	}
	if length := len(text) - len(rest); text[:length] != "." {
		return length
	}
	return 0
}

func nameTestLength(text string) int {
	if text[0] == '*' {
		return 1
	}
	length := nameLength(text)
	local, prefixed := strings.CutPrefix(text[length:], ":")
	switch {
	case length == 0 || !prefixed:
		return length
	case strings.HasPrefix(local, "*"):
		return length + 2
	case nameLength(local) > 0:
		return length + 1 + nameLength(local)
	}
	return length
}

func nameLength(text string) int {
	for i, r := range text {
		inner := r == '-' || r == '.' || r == '·' || unicode.IsDigit(r) || unicode.IsMark(r)
		if r != '_' && !unicode.IsLetter(r) && (i == 0 || !inner) {
			return i
		}
	}
	return len(text)
}
