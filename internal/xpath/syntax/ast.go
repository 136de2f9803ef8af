// Package syntax parses XPath 1.0, with YANG's functions, into a tree.
//
// It knows nothing of schemas or data: prefixes stay text. Abbreviations are
// expanded, so ".." is the step parent::node().
package syntax

import (
	"slices"
)

// Expr is a [*Binary], [*Negation], [*Call], [*Path], [Literal] or [Number].
type Expr interface {
	// String returns text that parses to the same tree.
	String() string
}

// Op is a binary operator.
type Op uint8

// The binary operators.
const (
	Or Op = iota
	And
	Equal
	NotEqual
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
	Add
	Subtract
	Multiply
	Divide
	Modulo
	Union
)

// String returns the operator as it is written.
func (op Op) String() string {
	return [...]string{"or", "and", "=", "!=", "<", "<=", ">", ">=", "+", "-", "*", "div", "mod", "|"}[op]
}

// precedence is higher for operators that bind tighter.
func (op Op) precedence() int { return [...]int{1, 2, 3, 3, 4, 4, 4, 4, 5, 5, 6, 6, 6, 8}[op] }

const negationPrecedence = 7

// Binary is an operator with two operands.
type Binary struct {
	Op          Op
	Left, Right Expr
}

// Negation is the unary minus.
type Negation struct{ Operand Expr }

// Literal is a quoted string.
type Literal string

// Number is a numeric constant, never negative.
type Number float64

// Call is a call of a known function with a fitting number of arguments.
type Call struct {
	Name string
	Args []Expr
}

// Path is a location path, or a filter expression with any steps after it.
type Path struct {
	Absolute bool
	Start    Expr   // a node-set such as current(); nil for the context node or the root
	Filters  []Expr // the predicates of Start
	Steps    []Step
}

// Step is one step of a [Path].
type Step struct {
	Axis       Axis
	Test       Test
	Prefix     string // may be empty
	Name       string // set if Test is Named
	Predicates []Expr
}

// Test is the kind of a step's node test.
type Test uint8

// The node tests.
const (
	Named       Test = iota // name or prefix:name
	Wildcard                // * or prefix:*
	AnyNode                 // node()
	Text                    // text()
	Comment                 // comment()
	Instruction             // processing-instruction()
)

// String returns the name of a node type test, without its parentheses.
func (t Test) String() string {
	return [...]string{"", "", "node", "text", "comment", "processing-instruction"}[t]
}

// Axis is the direction of a [Step].
type Axis uint8

// The axes.
const (
	Child Axis = iota
	Parent
	Self
	Descendant
	DescendantOrSelf
	Ancestor
	AncestorOrSelf
	FollowingSibling
	PrecedingSibling
	Following
	Preceding
	Attribute
	Namespace
)

// String returns the axis as it is written.
func (a Axis) String() string {
	return [...]string{
		"child", "parent", "self", "descendant", "descendant-or-self", "ancestor", "ancestor-or-self",
		"following-sibling", "preceding-sibling", "following", "preceding", "attribute", "namespace",
	}[a]
}

// Walk calls visit for e and every expression inside it, outermost first.
func Walk(e Expr, visit func(Expr)) {
	visit(e)
	var inner []Expr
	switch e := e.(type) {
	case *Binary:
		inner = []Expr{e.Left, e.Right}
	case *Negation:
		inner = []Expr{e.Operand}
	case *Call:
		inner = e.Args
	case *Path:
		if e.Start != nil {
			inner = append([]Expr{e.Start}, e.Filters...)
		}
		for _, step := range e.Steps {
			inner = append(inner, step.Predicates...)
		}
	}
	for _, each := range inner {
		Walk(each, visit)
	}
}

// Prefixes returns the prefixes of the node names in e, sorted, each once.
func Prefixes(e Expr) []string {
	var prefixes []string
	Walk(e, func(e Expr) {
		if path, ok := e.(*Path); ok {
			for _, step := range path.Steps {
				if step.Prefix != "" {
					prefixes = append(prefixes, step.Prefix)
				}
			}
		}
	})
	slices.Sort(prefixes)
	return slices.Compact(prefixes)
}
