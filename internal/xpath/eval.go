package xpath

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
)

// bytesPerStep turns the length of a string into work.
const bytesPerStep = 16

// focus is the context node, position and size.
type focus struct {
	node           *Node
	position, size int
}

// result holds a value in the field for its term's type.
type result struct {
	nodes   []*Node // in document order; never changed once returned
	text    string
	number  float64
	boolean bool
}

func (v *View) eval(t *term, at focus) result {
	switch {
	case !v.spend(1):
		return result{}
	case t.shared:
		return v.evalShared(t, at)
	case t.climb > 0 && t.typ != syntax.NodeSetType && t.needs == needsCurrent:
		return v.evalAtAncestor(t, at)
	}
	return v.compute(t, at)
}

func (v *View) compute(t *term, at focus) result {
	switch t.kind {
	case literalTerm:
		return result{text: t.text}
	case numberTerm:
		return result{number: t.number}
	case negationTerm:
		return result{number: -v.number(t.args[0], at)}
	case callTerm:
		return v.call(t, at)
	case pathTerm:
		return result{nodes: v.follow(t, t.steps, at)}
	}
	left, right := t.args[0], t.args[1]
	switch {
	case t.op == syntax.Or:
		return result{boolean: v.boolean(left, at) || v.boolean(right, at)}
	case t.op == syntax.And:
		return result{boolean: v.boolean(left, at) && v.boolean(right, at)}
	case t.op == syntax.Union:
		both := slices.Concat(v.nodes(left, at), v.nodes(right, at))
		v.spend(len(both))
		return result{nodes: inOrder(both)}
	case t.typ == syntax.BooleanType:
		return result{boolean: v.compare(t.op, left, right, at)}
	}
	return result{number: arithmetic(t.op, v.number(left, at), v.number(right, at))}
}

func arithmetic(op syntax.Op, a, b float64) float64 {
	switch op {
	case syntax.Add:
		return a + b
	case syntax.Subtract:
		return a - b
	case syntax.Multiply:
		return a * b
	case syntax.Divide:
		return a / b
	}
	return math.Mod(a, b)
}

func (v *View) nodes(t *term, at focus) []*Node { return v.eval(t, at).nodes }

func (v *View) boolean(t *term, at focus) bool {
	if t.typ == syntax.NodeSetType {
		return v.count(t, at) > 0
	}
	r := v.eval(t, at)
	return r.boolean || r.text != "" || r.number != 0 && !math.IsNaN(r.number)
}

func (v *View) number(t *term, at focus) float64 {
	switch t.typ {
	case syntax.NumberType:
		return v.eval(t, at).number
	case syntax.BooleanType:
		return numberOfBoolean(v.boolean(t, at))
	}
	return parseNumber(v.text(t, at))
}

func (v *View) text(t *term, at focus) string {
	r := v.eval(t, at)
	switch {
	case t.typ == syntax.BooleanType:
		return strconv.FormatBool(r.boolean)
	case t.typ == syntax.NumberType:
		return formatNumber(r.number)
	case len(r.nodes) > 0:
		return v.stringValue(r.nodes[0])
	}
	return v.charged(r.text)
}

// charged pays for reading text, so that long strings are not free.
func (v *View) charged(text string) string {
	if !v.spend(len(text) / bytesPerStep) {
		return ""
	}
	return text
}

func (v *View) stringValue(n *Node) string {
	if value := n.value(); !value.IsZero() {
		v.spend(1)
		return v.charged(value.String())
	}
	var out strings.Builder
	for _, below := range v.appendDescendants(nil, n, &step{test: syntax.Text}) {
		out.WriteString(v.stringValue(below))
	}
	return out.String()
}

func (v *View) numberValue(n *Node) float64 {
	value := n.value()
	switch t := value.Type(); {
	case t != nil && t.Kind.IsSigned() && v.spend(1):
		return float64(value.Int())
	case t != nil && t.Kind.IsUnsigned() && v.spend(1):
		return float64(value.Uint())
	}
	return parseNumber(v.stringValue(n))
}

func numberOfBoolean(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

const whitespace = " \t\r\n"

// parseNumber takes no plus sign and no exponent (XPath 1.0, Section 4.4).
func parseNumber(text string) float64 {
	text = strings.Trim(text, whitespace)
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	const digits = "0123456789"
	if whole == "" && fraction == "" || strings.Trim(whole, digits) != "" || strings.Trim(fraction, digits) != "" {
		return math.NaN()
	}
	n, _ := strconv.ParseFloat(text, 64) // too large a number is infinite
	return n
}

func formatNumber(n float64) string {
	switch {
	case n == 0:
		return "0"
	case math.IsInf(n, 1):
		return "Infinity"
	case math.IsInf(n, -1):
		return "-Infinity"
	}
	return strconv.FormatFloat(n, 'f', -1, 64)
}
