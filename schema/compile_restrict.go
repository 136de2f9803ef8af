package schema

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/internal/pattern"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// narrow reads a range or length of values of number, a bare built-in type. It
// may only take values away from base (RFC 7950, Section 9.2.4).
func (c *compiler) narrow(stmt *yangstmt.Statement, base *Range, number *Type) *Range {
	allowed := []Interval{number.Kind.bounds()}
	if base != nil {
		allowed = base.Intervals
	}
	intervals, err := parseIntervals(stmt.Arg, allowed, number)
	if errors.Is(err, errWider) {
		err = fmt.Errorf("%w, %s", err, base.Text)
	}
	if err != nil {
		c.faults.At(stmt, "%s %s: %w", stmt.Keyword, quote(stmt.Arg), err)
		return base
	}
	return &Range{Text: strings.Join(strings.Fields(stmt.Arg), " "), Intervals: intervals, ErrorInfo: errorInfo(stmt)}
}

var errWider = errors.New("it allows more than that of the base type")

func parseIntervals(text string, allowed []Interval, number *Type) ([]Interval, error) {
	less := func(a, b uint64) bool { return int64(a) < int64(b) }
	if number.Kind.IsUnsigned() {
		less = cmp.Less[uint64]
	}
	bound := func(text string) (uint64, error) {
		switch text = strings.TrimSpace(text); text {
		case "min":
			return allowed[0].Min, nil
		case "max":
			return allowed[len(allowed)-1].Max, nil
		}
		value, err := number.parseConcrete(text, Names{})
		return value.num, err
	}
	var intervals []Interval
	joined := joinAdjacent(allowed)
	for part := range strings.SplitSeq(text, "|") {
		lower, upper, isSpan := strings.Cut(part, "..")
		if !isSpan {
			upper = lower
		}
		lowest, errLower := bound(lower)
		highest, errUpper := bound(upper)
		switch {
		case errLower != nil || errUpper != nil:
			return nil, cmp.Or(errLower, errUpper)
		case less(highest, lowest) || len(intervals) > 0 && !less(intervals[len(intervals)-1].Max, lowest):
			return nil, errors.New("its parts must be disjoint and in ascending order")
		case !slices.ContainsFunc(joined, func(span Interval) bool { return !less(lowest, span.Min) && !less(span.Max, highest) }):
			return nil, errWider
		}
		intervals = append(intervals, Interval{lowest, highest})
	}
	return intervals, nil
}

func joinAdjacent(intervals []Interval) []Interval {
	joined := []Interval{intervals[0]}
	for _, span := range intervals[1:] {
		if last := &joined[len(joined)-1]; last.Max+1 == span.Min {
			last.Max = span.Max
		} else {
			joined = append(joined, span)
		}
	}
	return joined
}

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

func (c *compiler) setEnums(d *derived, stmt *yangstmt.Statement) {
	var enums []Enum
	for _, item := range c.number(d, stmt, "enum", "value", math.MaxInt32) {
		enums = append(enums, Enum{item.Arg, int32(d.numbers[item.Arg]), item.Subs.Arg("description")})
	}
	d.Enums = enums
}

func (c *compiler) setBits(d *derived, stmt *yangstmt.Statement) {
	var bits []Bit
	for _, item := range c.number(d, stmt, "bit", "position", math.MaxUint32) {
		bits = append(bits, Bit{item.Arg, uint32(d.numbers[item.Arg]), item.Subs.Arg("description")})
	}
	slices.SortFunc(bits, func(a, b Bit) int { return cmp.Compare(a.Position, b.Position) })
	d.Bits = bits
}

// number sets d.numbers from the enums or bits of stmt, and returns those that are
// enabled. A restriction keeps its base's numbers (RFC 7950, Sections 9.6.4.2 and 9.7.4.2).
func (c *compiler) number(d *derived, stmt *yangstmt.Statement, keyword, numberKeyword string, limit int64) yangstmt.List {
	base, names, next := d.numbers, map[int64]string{}, int64(0)
	d.numbers = map[string]int64{}
	var enabled yangstmt.List
	for item := range stmt.Subs.All(keyword) {
		n, inBase := base[item.Arg]
		if base == nil {
			n = next
		}
		inherited := n
		if written := item.Subs.First(numberKeyword); written != nil {
			n, _ = strconv.ParseInt(written.Arg, 10, 64) // the grammar checked it
		}
		switch _, repeated := d.numbers[item.Arg]; {
		case repeated:
			c.faults.At(item, "%s %s is defined twice", keyword, item.Arg)
		case base != nil && !inBase:
			c.faults.At(item, "%s %s is not in the base type %s", keyword, item.Arg, d.Name)
		case base != nil && n != inherited:
			c.faults.At(item, "%s %s must keep the %s %d that it has in %s", keyword, item.Arg, numberKeyword, inherited, d.Name)
		case n > limit:
			c.faults.At(item, "%s %s needs a %s, because the highest one is taken", keyword, item.Arg, numberKeyword)
		case names[n] != "":
			c.faults.At(item, "%s %s has the same %s as %s, %d", keyword, item.Arg, numberKeyword, names[n], n)
		case c.enabled(item.Subs) && (base == nil || !d.partial || d.hasItem(item.Arg)):
			enabled = append(enabled, item)
		}
		if len(names) == 0 || n >= next {
			next = n + 1
		}
		d.numbers[item.Arg], names[n] = n, item.Arg
	}
	d.partial = len(enabled) < len(d.numbers)
	return enabled
}

func (t *Type) hasItem(name string) bool {
	return t.bitIndex(name) >= 0 || slices.ContainsFunc(t.Enums, func(enum Enum) bool { return enum.Name == name })
}
