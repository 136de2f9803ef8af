package schema

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Rule names the kind of restriction that a value broke.
type Rule uint8

// The rules that a value can break.
const (
	RuleDatatype Rule = iota // not a value of the built-in type at all
	RuleRange
	RuleLength
	RulePattern
)

// ValueError reports a value that its type does not allow.
type ValueError struct {
	Rule      Rule
	Value     string // as it was given
	Reason    string // completes a sentence whose subject is the value
	ErrorInfo        // the module's own words for the restriction, if it has any
}

func (e *ValueError) Error() string {
	text := quote(e.Value) + " " + e.Reason
	if e.Message != "" {
		return e.Message + " (" + text + ")"
	}
	return text
}

func datatypeError(value, reason string) *ValueError {
	return &ValueError{Rule: RuleDatatype, Value: value, Reason: reason}
}

// UnionError makes one error from the refusals of each member of a union.
func UnionError(value string, refusals []error) error {
	if len(refusals) == 1 {
		return refusals[0]
	}
	reasons := make([]string, len(refusals))
	for i, err := range refusals {
		reasons[i] = strings.TrimPrefix(err.Error(), quote(value)+" ")
	}
	return datatypeError(value, "fits no member of the union: "+strings.Join(reasons, "; "))
}

// quote shows a user's text in a message, escaped and cut to a readable length.
func quote(text string) string {
	const limit = 80
	if len(text) <= limit {
		return strconv.Quote(text)
	}
	cut := limit
	for cut > 0 && !utf8.RuneStart(text[cut]) {
		cut--
	}
	return fmt.Sprintf("%q... (%d bytes)", text[:cut], len(text))
}
