package xpath

import (
	"math"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
)

// compare follows XPath 1.0, Section 3.4.
func (v *View) compare(op syntax.Op, left, right *term, at focus) bool {
	if right.typ == syntax.NodeSetType && left.typ != syntax.NodeSetType {
		op, left, right = mirrored(op), right, left
	}
	isEquality, wantEqual := op == syntax.Equal || op == syntax.NotEqual, op == syntax.Equal
	either := func(t syntax.Type) bool { return left.typ == t || right.typ == t }
	switch {
	case either(syntax.BooleanType) && (isEquality || left.typ == syntax.NodeSetType):
		return compareNumbers(op, numberOfBoolean(v.boolean(left, at)), numberOfBoolean(v.boolean(right, at)))
	case right.typ == syntax.NodeSetType:
		return v.compareSets(op, v.nodes(left, at), v.nodes(right, at))
	case left.typ == syntax.NodeSetType && right.typ == syntax.StringType && isEquality:
		text := v.text(right, at)
		return slices.ContainsFunc(v.nodes(left, at), func(n *Node) bool { return v.hasText(n, text) == wantEqual })
	case left.typ == syntax.NodeSetType:
		number := v.number(right, at)
		return slices.ContainsFunc(v.nodes(left, at), func(n *Node) bool { return compareNumbers(op, v.numberValue(n), number) })
	case isEquality && !either(syntax.NumberType):
		return (v.text(left, at) == v.text(right, at)) == wantEqual
	}
	return compareNumbers(op, v.number(left, at), v.number(right, at))
}

func mirrored(op syntax.Op) syntax.Op {
	switch op {
	case syntax.Less:
		return syntax.Greater
	case syntax.LessOrEqual:
		return syntax.GreaterOrEqual
	case syntax.Greater:
		return syntax.Less
	case syntax.GreaterOrEqual:
		return syntax.LessOrEqual
	}
	return op
}

func compareNumbers(op syntax.Op, a, b float64) bool {
	switch op {
	case syntax.Equal:
		return a == b
	case syntax.NotEqual:
		return a != b
	case syntax.Less:
		return a < b
	case syntax.LessOrEqual:
		return a <= b
	case syntax.Greater:
		return a > b
	}
	return a >= b
}

// compareSets looks for a pair that satisfies op, in linear time.
func (v *View) compareSets(op syntax.Op, left, right []*Node) bool {
	if len(left) == 0 || len(right) == 0 {
		return false
	}
	if op != syntax.Equal && op != syntax.NotEqual {
		wantLeast := op == syntax.Less || op == syntax.LessOrEqual
		return compareNumbers(op, v.extreme(left, wantLeast), v.extreme(right, !wantLeast))
	}
	if len(left) > len(right) {
		left, right = right, left
	}
	first := v.stringValue(left[0])
	if op == syntax.NotEqual {
		differs := func(n *Node) bool { return v.stringValue(n) != first }
		return slices.ContainsFunc(right, differs) || slices.ContainsFunc(left[1:], differs)
	}
	if len(left) == 1 {
		return slices.ContainsFunc(right, func(n *Node) bool { return v.stringValue(n) == first })
	}
	texts := make(map[string]bool, len(left))
	for _, n := range left {
		texts[v.stringValue(n)] = true
	}
	return slices.ContainsFunc(right, func(n *Node) bool { return texts[v.stringValue(n)] })
}

// extreme returns the least or greatest number among nodes, or NaN if there is none.
func (v *View) extreme(nodes []*Node, least bool) float64 {
	best := math.NaN()
	for _, n := range nodes {
		if number := v.numberValue(n); math.IsNaN(best) || least && number < best || !least && number > best {
			best = number
		}
	}
	return best
}

// hasText reports whether text spells n's value. Values are held in canonical
// form, so text is brought into it too: '01' is 1, and 'p:x' an identity.
func (v *View) hasText(n *Node, text string) bool {
	if v.stringValue(n) == text {
		return true
	}
	value := n.value()
	if value.IsZero() {
		return false
	}
	switch t := value.Type(); {
	case t.Kind == schema.Identityref:
		return value.Identity() == v.identity(text, n.Schema.Module)
	case t.Kind == schema.Enumeration, t.Kind == schema.Boolean, t.Name == "string":
		return false
	default:
		return v.parse(t, text) == value
	}
}

// identity resolves a name as RFC 7950, Section 10.4.1 says. In a query, a name
// without a prefix is in the module of the leaf, as in JSON.
func (v *View) identity(name string, leafModule *schema.Module) *schema.Identity {
	source, module := v.expr.source, v.expr.source.Written
	if prefix, local, found := strings.Cut(name, ":"); found && prefix != "" {
		if name, module = local, source.Names.Resolve(v.engine.model, prefix); module == nil {
			module = v.engine.model.Module(prefix)
		}
	} else if module == nil {
		module = leafModule
	}
	if module == nil {
		return nil
	}
	return module.Identity(name)
}

type typedText struct {
	typ  *schema.Type
	text string
	in   *Expr
}

// parse returns the zero Value if the concrete type t has none that text spells.
func (v *View) parse(t *schema.Type, text string) schema.Value {
	const parseCost, remembered = 10, 256
	key := typedText{t, text, v.expr}
	value, known := v.literals[key]
	if known || !v.spend(parseCost+len(text)) {
		return value
	}
	value, err := t.Parse(text, v.expr.source.Names)
	if err != nil && t.Kind == schema.InstanceIdentifier {
		value, _ = t.Parse(text, schema.Names{})
	}
	if v.literals == nil || len(v.literals) == remembered {
		v.literals = map[typedText]schema.Value{}
	}
	v.literals[key] = value
	return value
}
