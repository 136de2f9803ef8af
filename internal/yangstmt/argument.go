package yangstmt

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// argument is a kind of argument.
type argument struct {
	wanted string // completes "is not ..."
	valid  func(string) bool
}

var (
	anyText    = &argument{"text", func(string) bool { return true }}
	someText   = &argument{"allowed: it is empty", func(text string) bool { return strings.TrimSpace(text) != "" }}
	identifier = &argument{"an identifier (RFC 7950, Section 6.2)", IsIdentifier}
	reference  = &argument{"a name with an optional prefix", IsReference}
	boolean    = oneOf("true", "false")
	date       = &argument{"a date such as 2024-01-31", func(text string) bool {
		_, err := time.Parse(time.DateOnly, text)
		return err == nil
	}}
	enumName = &argument{"a name without space around it (RFC 7950, Section 9.6.4)", func(text string) bool {
		return text != "" && text == strings.TrimSpace(text)
	}}
	maxElements = &argument{"a positive integer or unbounded", func(text string) bool {
		return text == "unbounded" || isInteger(text, 1, 1<<32-1)
	}}
)

func oneOf(words ...string) *argument {
	return &argument{strings.Join(words, " or "), func(text string) bool { return slices.Contains(words, text) }}
}

func integer(lowest, highest int64) *argument {
	return &argument{fmt.Sprintf("an integer from %d to %d", lowest, highest), func(text string) bool {
		return isInteger(text, lowest, highest)
	}}
}

func isInteger(text string, lowest, highest int64) bool {
	n, err := strconv.ParseInt(text, 10, 64)
	return err == nil && n >= lowest && n <= highest && (strconv.FormatInt(n, 10) == text || text == "-0")
}

// IsIdentifier reports whether text is a YANG identifier.
func IsIdentifier(text string) bool {
	for i := range len(text) {
		c := text[i]
		letter := c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_'
		if !letter && (i == 0 || c != '-' && c != '.' && (c < '0' || c > '9')) {
			return false
		}
	}
	return text != ""
}

// IsReference reports whether text is an identifier with an optional prefix.
func IsReference(text string) bool {
	prefix, name, qualified := strings.Cut(text, ":")
	return IsIdentifier(prefix) && (!qualified || IsIdentifier(name))
}
