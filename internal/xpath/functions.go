package xpath

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/yanggate/yanggate/internal/pattern"
	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
)

// call has the functions of XPath 1.0, Section 4 and RFC 7950, Section 10.
func (v *View) call(t *term, at focus) result {
	switch t.typ {
	case syntax.BooleanType:
		return result{boolean: v.callBoolean(t, at)}
	case syntax.NumberType:
		return result{number: v.callNumber(t, at)}
	case syntax.StringType:
		return result{text: v.callString(t, at)}
	}
	if t.text == "id" { // YANG data has no ID attributes
		return result{}
	}
	return result{nodes: v.deref(v.first(t.args[0], at))}
}

// first returns the first node of a node-set, or nil.
func (v *View) first(t *term, at focus) *Node {
	if nodes := v.nodes(t, at); len(nodes) > 0 {
		return nodes[0]
	}
	return nil
}

// firstValue returns the value of the first node, if it has one of that kind.
func (v *View) firstValue(t *term, at focus, kind schema.TypeKind) (schema.Value, bool) {
	if n := v.first(t, at); n != nil && !n.value().IsZero() {
		return n.value(), n.value().Type().Kind == kind
	}
	return schema.Value{}, false
}

func (v *View) callBoolean(t *term, at focus) bool {
	args := t.args
	switch t.text {
	case "true":
		return true
	case "boolean":
		return v.boolean(args[0], at)
	case "not":
		return !v.boolean(args[0], at)
	case "starts-with":
		return strings.HasPrefix(v.text(args[0], at), v.text(args[1], at))
	case "contains":
		return strings.Contains(v.text(args[0], at), v.text(args[1], at))
	case "re-match":
		return v.reMatch(t, at)
	case "derived-from", "derived-from-or-self":
		name := v.text(args[1], at)
		return slices.ContainsFunc(v.nodes(args[0], at), func(n *Node) bool {
			id, base := n.value().Identity(), v.identity(name, n.Schema.Module)
			return v.spend(1) && id != nil && (id.DerivedFrom(base) || id == base && t.text == "derived-from-or-self")
		})
	case "bit-is-set":
		value, ok := v.firstValue(args[0], at, schema.Bits)
		return ok && slices.Contains(strings.Fields(value.String()), v.text(args[1], at))
	}
	return false // false(), and lang(), since YANG data has no xml:lang
}

func (v *View) reMatch(t *term, at focus) bool {
	subject, matcher := v.text(t.args[0], at), t.matcher
	if matcher == nil {
		const compileCost = 10_000
		source := v.text(t.args[1], at)
		if !v.spend(compileCost + len(source)) {
			return false
		}
		var err error
		if matcher, err = pattern.Compile(source); err != nil {
			// The pattern comes from data that the reader of the error may not see.
			v.fail(fmt.Errorf("re-match() in %.200q was given an invalid pattern", v.expr.source.Text))
			return false
		}
	}
	return v.spend(len(subject)) && matcher.Match(subject)
}

func (v *View) callNumber(t *term, at focus) float64 {
	switch t.text {
	case "last":
		return float64(at.size)
	case "position":
		return float64(at.position)
	case "count":
		return float64(v.count(t.args[0], at))
	case "sum":
		var sum float64
		for _, n := range v.nodes(t.args[0], at) {
			sum += v.numberValue(n)
		}
		return sum
	case "string-length":
		return float64(utf8.RuneCountInString(v.text(t.args[0], at)))
	case "enum-value":
		if value, ok := v.firstValue(t.args[0], at, schema.Enumeration); ok {
			return float64(value.Int())
		}
		return math.NaN()
	case "floor":
		return math.Floor(v.number(t.args[0], at))
	case "ceiling":
		return math.Ceil(v.number(t.args[0], at))
	case "round":
		return round(v.number(t.args[0], at))
	}
	return v.number(t.args[0], at)
}

// round takes halves towards positive infinity, and keeps the sign of a zero.
func round(n float64) float64 {
	rounded := math.Floor(n)
	if n-rounded >= 0.5 {
		rounded++
	}
	return math.Copysign(rounded, n)
}

func (v *View) callString(t *term, at focus) string {
	if t.text == "name" || t.text == "local-name" || t.text == "namespace-uri" {
		return nameFunction(t.text, v.first(t.args[0], at))
	}
	subject, rest := v.text(t.args[0], at), t.args[1:]
	switch t.text {
	case "concat":
		joined := []byte(subject)
		for _, arg := range rest {
			joined = append(joined, v.text(arg, at)...)
		}
		return string(joined)
	case "substring-before":
		if before, _, found := strings.Cut(subject, v.text(rest[0], at)); found {
			return before
		}
		return ""
	case "substring-after":
		_, after, _ := strings.Cut(subject, v.text(rest[0], at))
		return after
	case "substring":
		from, to := round(v.number(rest[0], at)), math.Inf(1)
		if len(rest) == 2 {
			to = from + round(v.number(rest[1], at))
		}
		return substring(subject, from, to)
	case "normalize-space":
		return strings.Join(strings.FieldsFunc(subject, func(r rune) bool { return strings.ContainsRune(whitespace, r) }), " ")
	case "translate":
		from, to := v.text(rest[0], at), v.text(rest[1], at)
		v.spend(len(subject) + len(from))
		return translate(subject, from, to)
	}
	return subject
}

func nameFunction(function string, n *Node) string {
	if n == nil {
		return ""
	}
	switch module, name := n.name(); {
	case module == nil || function == "local-name":
		return name
	case function == "name":
		return module.Name + ":" + name
	default:
		return module.Namespace
	}
}

// substring keeps the characters whose positions, from 1, are in [from, to).
func substring(text string, from, to float64) string {
	position := 0.0
	return strings.Map(func(r rune) rune {
		if position++; position >= from && position < to {
			return r
		}
		return -1
	}, text)
}

func translate(text, from, to string) string {
	replacements, targets := map[rune]rune{}, []rune(to)
	for i, r := range slices.Backward([]rune(from)) { // the first mention wins
		if replacements[r] = -1; i < len(targets) {
			replacements[r] = targets[i]
		}
	}
	return strings.Map(func(r rune) rune {
		if replacement, found := replacements[r]; found {
			return replacement
		}
		return r
	}, text)
}
