package pattern

import (
	"fmt"
	"strings"
)

// maxRepeat is package regexp's limit on a repeat count, nested counts multiplied.
const maxRepeat = 1000

// translate writes e in Go's syntax, with the characters up to highest only.
func translate(e *expr, highest rune) string {
	text, _ := e.goSyntax(highest)
	return text
}

// goSyntax returns e as one atom, and the largest product of nested repeat counts in it.
func (e *expr) goSyntax(highest rune) (text string, repeats int) {
	switch e.op {
	case opClass:
		return classSyntax(e.class.resolve(highest)), 1
	case opRepeat:
		atom, inner := e.parts[0].goSyntax(highest)
		return repeatSyntax(atom, inner, e.min, e.max)
	default:
		parts := make([]string, len(e.parts))
		repeats = 1
		for i, part := range e.parts {
			var inner int
			parts[i], inner = part.goSyntax(highest)
			repeats = max(repeats, inner)
		}
		separator := ""
		if e.op == opChoice {
			separator = "|"
		}
		return "(?:" + strings.Join(parts, separator) + ")", repeats
	}
}

// repeatSyntax splits a count that is beyond maxRepeat into a run of smaller ones.
func repeatSyntax(atom string, inner, least, most int) (text string, repeats int) {
	var b strings.Builder
	b.WriteString("(?:")
	step := maxRepeat / inner
	left := max(least, most)
	repeats = inner * max(min(left, step), 1)
	for left > 0 {
		upper := min(left, step)
		lower := min(least, upper)
		left, least = left-upper, least-lower
		if left == 0 && most == unbounded {
			fmt.Fprintf(&b, "%s{%d,})", atom, lower)
			return b.String(), repeats
		}
		fmt.Fprintf(&b, "%s{%d,%d}", atom, lower, upper)
	}
	if most == unbounded {
		b.WriteString(atom + "*")
	}
	return b.String() + ")", repeats
}

func classSyntax(set []span) string {
	if len(set) == 0 {
		return `[^\x00-\x{10FFFF}]`
	}
	text := []byte{'['}
	for _, s := range set {
		text = fmt.Appendf(text, `\x{%X}-\x{%X}`, s.lo, s.hi)
	}
	return string(append(text, ']'))
}
