package treegen

import (
	"regexp/syntax"
	"strings"
)

// patternCache holds nil for a pattern that Go's syntax cannot approximate.
type patternCache map[string]*syntax.Regexp

// matching returns a likely match for an XML Schema pattern, by reading it as a Go
// one. The two differ in details, so the caller has to check the result.
func (g *Generator) matching(pattern string, length int) string {
	expr, known := g.patterns[pattern]
	if !known {
		expr, _ = syntax.Parse(approximate(pattern), syntax.Perl)
		g.patterns[pattern] = expr
	}
	if expr == nil {
		return ""
	}
	return string(g.appendMatch(nil, expr, max(length, 3)))
}

func approximate(pattern string) string {
	return strings.NewReplacer(
		`\\`, `\\`, `\$`, `\$`, `$`, `\$`, `\i`, `a`, `\c`, `a`, `\p{IsBasicLatin}`, `\w`,
	).Replace(pattern)
}

// appendMatch repeats an open-ended part up to spread times more than it must.
func (g *Generator) appendMatch(dst []rune, expr *syntax.Regexp, spread int) []rune {
	least, most := 1, 1
	switch expr.Op {
	case syntax.OpLiteral:
		return append(dst, expr.Rune...)
	case syntax.OpCharClass:
		return append(dst, g.runeOf(expr.Rune))
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		return append(dst, g.runeOf([]rune{'0', '9', 'a', 'z'}))
	case syntax.OpAlternate:
		return g.appendMatch(dst, pick(g, expr.Sub), spread)
	case syntax.OpQuest:
		least = 0
	case syntax.OpStar:
		least, most = 0, -1
	case syntax.OpPlus:
		most = -1
	case syntax.OpRepeat:
		least, most = expr.Min, expr.Max
	default:
	}
	if most < 0 || most > least+spread {
		most, spread = least+spread, 2
	}
	for range least + g.random.IntN(most-least+1) {
		for _, part := range expr.Sub {
			dst = g.appendMatch(dst, part, spread)
		}
	}
	return dst
}

// runeOf picks from pairs of inclusive bounds, and prefers printable ASCII.
func (g *Generator) runeOf(spans []rune) rune {
	var printable []rune
	for i := 0; i < len(spans); i += 2 {
		for r := max(spans[i], '!'); r <= min(spans[i+1], '~'); r++ {
			printable = append(printable, r)
		}
	}
	switch {
	case len(printable) > 0:
		// The low end twice as often: dates and addresses allow few high digits.
		return printable[min(g.random.IntN(len(printable)), g.random.IntN(len(printable)))]
	case len(spans) > 0:
		return pick(g, spans)
	}
	return 0
}
