package schema

import (
	"cmp"
	"slices"

	"github.com/yanggate/yanggate/internal/pattern"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// patternsOf compiles the patterns of a type statement. OpenConfig's posix-pattern
// is an alternative to them, and its regexp-posix changes their dialect.
func (c *compiler) patternsOf(stmt *yangstmt.Statement) []Pattern {
	var standard, alternative []Pattern
	for _, sub := range stmt.Subs {
		switch {
		case sub.Keyword == "pattern":
			standard = append(standard, c.pattern(sub, c.declaresPOSIX(sub)))
		case c.set.Extension(sub) == "openconfig-extensions:posix-pattern":
			alternative = append(alternative, c.pattern(sub, true))
		}
	}
	if len(alternative) == 0 {
		return standard
	}
	if len(alternative) == len(standard) {
		for i := range alternative {
			alternative[i].ErrorInfo = cmp.Or(alternative[i].ErrorInfo, standard[i].ErrorInfo)
		}
	}
	return append(alternative, slices.DeleteFunc(standard, func(p Pattern) bool { return !p.Invert })...)
}

func (c *compiler) declaresPOSIX(stmt *yangstmt.Statement) bool {
	declares := func(sub *yangstmt.Statement) bool {
		return sub.IsExtension() && c.set.Extension(sub) == "openconfig-extensions:regexp-posix"
	}
	return slices.ContainsFunc(stmt.File.Top.Subs, declares) || slices.ContainsFunc(c.set.ModuleOf(stmt).Top().Subs, declares)
}

type patternKey struct {
	text  string
	posix bool
}

type compiledPattern struct {
	matcher *pattern.Matcher
	err     error
}

func (c *compiler) pattern(stmt *yangstmt.Statement, posix bool) Pattern {
	key := patternKey{stmt.Arg, posix}
	compiled, known := c.patterns[key]
	if !known {
		if posix {
			compiled.matcher, compiled.err = pattern.CompilePOSIX(stmt.Arg)
		} else {
			compiled.matcher, compiled.err = pattern.Compile(stmt.Arg)
		}
		c.patterns[key] = compiled
	}
	p := Pattern{Text: stmt.Arg, Invert: stmt.Subs.First("modifier") != nil, ErrorInfo: errorInfo(stmt)}
	if compiled.err != nil {
		c.faults.At(stmt, "%s %s: %w", stmt.Keyword, quote(stmt.Arg), compiled.err)
		p.match = func(string) bool { return !p.Invert }
	} else {
		p.match = compiled.matcher.Match
	}
	return p
}
