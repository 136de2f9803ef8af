package schema

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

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
