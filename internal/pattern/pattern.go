// Package pattern matches strings against the regular expressions of YANG
// pattern statements, in time linear in the length of the string.
//
// Compiling only checks the expression; the automaton is built as strings
// arrive. A pattern always has to match the whole string.
package pattern

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"sync"
	"unicode"
)

// Matcher is a compiled pattern. Goroutines may share it.
type Matcher struct {
	ascii   func() *dfa // nil result: the pattern needs more than a DFA offers
	general func() (*regexp.Regexp, error)
}

// Compile checks an XML Schema regular expression (RFC 7950, Section 9.4.5).
//
// Two habits that XML Schema 1.0 forbids are accepted, because published
// modules have them and each has only one reading: a backslash before any
// ASCII punctuation, and a hyphen in a class where it cannot form a range.
func Compile(xsd string) (*Matcher, error) {
	root, err := parse(xsd)
	if err != nil {
		return nil, err
	}
	m := newMatcher(func(highest rune) string { return translate(root, highest) })
	if root.size > surelyFits {
		if _, err := m.general(); err != nil {
			return nil, errTooLarge
		}
	}
	return m, nil
}

// CompilePOSIX checks a POSIX extended regular expression, as OpenConfig
// modules write them: ^ and $ are anchors, and the Perl classes such as \d,
// which their authors use as well, are understood.
func CompilePOSIX(ere string) (*Matcher, error) {
	const flags = syntax.OneLine | syntax.DotNL | syntax.ClassNL
	parsed, err := syntax.Parse(ere, flags|syntax.PerlX|syntax.UnicodeGroups)
	if err != nil {
		// Only POSIX lets one repetition follow another.
		if parsed, _ = syntax.Parse(ere, flags); parsed == nil {
			return nil, posixError(err)
		}
	}
	m := newMatcher(func(rune) string { return parsed.String() })
	if len(ere) > maxDepth {
		// Anchoring adds a level, which a deeply nested expression may not have left.
		if _, err := syntax.Parse(anchored(ere), syntax.Perl); isLimit(err) {
			return nil, errTooLarge
		}
	}
	return m, nil
}

func posixError(err error) error {
	if cause, ok := errors.AsType[*syntax.Error](err); ok {
		return fmt.Errorf("%s: %q", cause.Code, cause.Expr)
	}
	return err
}

func isLimit(err error) bool {
	cause, ok := errors.AsType[*syntax.Error](err)
	return ok && (cause.Code == syntax.ErrNestingDepth || cause.Code == syntax.ErrLarge)
}

// newMatcher takes a function that gives the pattern in Go's syntax. It may
// leave out the characters above highest.
func newMatcher(source func(highest rune) string) *Matcher {
	return &Matcher{
		ascii: sync.OnceValue(func() *dfa { return newDFA(source(unicode.MaxASCII)) }),
		general: sync.OnceValues(func() (*regexp.Regexp, error) {
			return regexp.Compile(anchored(source(unicode.MaxRune)))
		}),
	}
}

func anchored(source string) string { return `\A(?:` + source + `)\z` }

// Match reports whether the pattern matches all of s.
func (m *Matcher) Match(s string) bool {
	if d := m.ascii(); d != nil {
		if matched, decided := d.match(s); decided {
			return matched
		}
	}
	re, err := m.general()
	return err == nil && re.MatchString(s)
}
