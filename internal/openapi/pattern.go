package openapi

import (
	"regexp"
	"strings"
)

// portablePattern rewrites an XSD pattern for the regular expressions of JSON
// Schema. It gives up on whatever those read in another way, such as \d, \w and
// \p, because a description must not refuse a valid value.
func portablePattern(xsd string) (string, bool) {
	var out strings.Builder
	inClass := false
	for i := 0; i < len(xsd); i++ {
		switch c := xsd[i]; {
		case c == '\\':
			if i++; i == len(xsd) || !strings.ContainsRune(`nrt\|.?*+(){}-[]^`, rune(xsd[i])) {
				return "", false
			}
			if xsd[i] != '-' || inClass { // ECMAScript's Unicode mode knows \- only in a class
				out.WriteByte('\\')
			}
			out.WriteByte(xsd[i])
		case c >= 0xf0, c == '[' && inClass, (c == '^' || c == '$') && !inClass:
			return "", false // two UTF-16 units, a subtraction, and what is an anchor only in OpenConfig's dialect
		case c == '.' && !inClass:
			out.WriteString(`[^\n\r]`)
		default:
			inClass = c == '[' || inClass && c != ']'
			out.WriteByte(c)
		}
	}
	anchored := "^(?:" + out.String() + ")$"
	_, err := regexp.Compile(anchored)
	return anchored, err == nil
}
