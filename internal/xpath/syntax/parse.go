package syntax

import (
	"strconv"
	"strings"
)

// These bound the recursion of the parser and of whatever walks its trees.
const (
	maxDepth  = 100
	maxTokens = 20000
)

// Parse reads an XPath 1.0 expression. It checks the names of functions, the
// number of their arguments, and that node-sets stand where they are needed. A
// refusal is an [*Error].
func Parse(text string) (Expr, error) {
	tokens, err := lex(text)
	if err != nil {
		return nil, err
	}
	p := parser{text: text, tokens: tokens}
	e := p.binary(0)
	if next := p.peek(0); next.kind != endToken {
		p.fail(next, "expected an operator, found %s", next)
	}
	if p.err != nil {
		return nil, p.err
	}
	return e, nil
}

// parser keeps its first error, and from then on sees only the end of the text.
type parser struct {
	text   string
	tokens []token
	pos    int
	depth  int
	err    error
}

func (p *parser) fail(at token, format string, args ...any) {
	if p.err == nil {
		p.err = errorAt(p.text, at.offset, format, args...)
	}
	p.pos = len(p.tokens)
}

func (p *parser) peek(ahead int) token { return p.tokens[min(p.pos+ahead, len(p.tokens)-1)] }

func (p *parser) next() token {
	p.pos++
	return p.peek(-1)
}

func (p *parser) accept(symbol string) bool {
	found := p.peek(0).text == symbol
	if found {
		p.pos++
	}
	return found
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.fail(p.peek(0), "expected %q, found %s", symbol, p.peek(0))
	}
}

func (p *parser) needNodes(e Expr, at token, what string) {
	if p.err == nil && TypeOf(e) != NodeSetType {
		p.fail(at, "%s needs a node-set", what)
	}
}

// binary reads operands joined by operators that bind at least as tightly as least.
func (p *parser) binary(least int) Expr {
	if p.depth++; p.depth > maxDepth {
		p.fail(p.peek(0), "the expression nests more than %d deep", maxDepth)
	}
	defer func() { p.depth-- }()
	var left Expr
	if p.accept("-") {
		left = &Negation{p.binary(negationPrecedence)}
	} else {
		left = p.path()
	}
	for {
		op, found := lookup(p.peek(0).text, Or, Union)
		if !found || op.precedence() < least {
			return left
		}
		at := p.next()
		right := p.binary(op.precedence() + 1)
		if op == Union {
			p.needNodes(left, at, `"|"`)
			p.needNodes(right, at, `"|"`)
		}
		left = &Binary{op, left, right}
	}
}

// lookup finds the constant from first to last that is written as text.
func lookup[T interface {
	~uint8
	String() string
}](text string, first, last T) (T, bool) {
	for each := first; each <= last; each++ {
		if each.String() == text {
			return each, true
		}
	}
	return 0, false
}

func (p *parser) path() Expr {
	path, first := &Path{}, p.peek(0)
	switch {
	case first.text == "/" && !startsStep(p.peek(1)):
		p.next()
		return &Path{Absolute: true}
	case first.text == "/" || first.text == "//":
		path.Absolute = true
	case startsStep(first) && !p.atCall():
		path.Steps = append(path.Steps, p.step())
	default:
		path.Start = p.primary()
		path.Filters = p.predicates()
	}
	for p.peek(0).text == "/" || p.peek(0).text == "//" {
		if p.next().text == "//" {
			path.Steps = append(path.Steps, Step{Axis: DescendantOrSelf, Test: AnyNode})
		}
		path.Steps = append(path.Steps, p.step())
	}
	if path.Start != nil {
		if len(path.Filters)+len(path.Steps) == 0 {
			return path.Start
		}
		p.needNodes(path.Start, first, "a step or predicate")
	}
	return path
}

func startsStep(t token) bool {
	return t.kind == nameToken || t.text == "." || t.text == ".." || t.text == "@"
}

func (p *parser) atCall() bool {
	_, isTest := lookup(p.peek(0).text, AnyNode, Instruction)
	return p.peek(0).kind == nameToken && p.peek(1).text == "(" && !isTest
}

func (p *parser) step() Step {
	var step Step
	switch {
	case p.accept("."):
		return Step{Axis: Self, Test: AnyNode}
	case p.accept(".."):
		return Step{Axis: Parent, Test: AnyNode}
	case p.accept("@"):
		step.Axis = Attribute
	case p.peek(1).text == "::":
		name, known := p.next(), false
		if step.Axis, known = lookup(name.text, Child, Namespace); !known {
			p.fail(name, "%s is not an axis", name)
		}
		p.next()
	}
	p.nodeTest(&step)
	step.Predicates = p.predicates()
	return step
}

func (p *parser) nodeTest(step *Step) {
	name := p.next()
	if name.kind != nameToken {
		p.fail(name, "expected a node name, found %s", name)
		return
	}
	if test, found := lookup(name.text, AnyNode, Instruction); found && p.accept("(") {
		if step.Test = test; test == Instruction && p.peek(0).kind == literalToken {
			p.next()
		}
		p.expect(")")
		return
	}
	step.Name = name.text
	if prefix, local, found := strings.Cut(name.text, ":"); found {
		step.Prefix, step.Name = prefix, local
	}
	if step.Name == "*" {
		step.Test, step.Name = Wildcard, ""
	}
}

func (p *parser) predicates() []Expr {
	var list []Expr
	for p.accept("[") {
		list = append(list, p.binary(0))
		p.expect("]")
	}
	return list
}

func (p *parser) primary() Expr {
	switch t := p.next(); {
	case t.kind == literalToken:
		return Literal(t.text[1 : len(t.text)-1])
	case t.kind == numberToken:
		n, _ := strconv.ParseFloat(t.text, 64) // too large a number is infinite
		return Number(n)
	case t.kind == nameToken:
		return p.call(t)
	case t.text == "(":
		e := p.binary(0)
		p.expect(")")
		return e
	default:
		p.fail(t, "expected a value or a path, found %s", t)
		return nil
	}
}

func (p *parser) call(name token) Expr {
	call := &Call{Name: name.text}
	function, known := signatureOf(name.text)
	if !known {
		p.fail(name, "%s is not a function of XPath 1.0 or YANG", name)
	}
	if p.expect("("); !p.accept(")") {
		for more := true; more; more = p.accept(",") {
			call.Args = append(call.Args, p.binary(0))
		}
		p.expect(")")
	}
	switch count := len(call.Args); {
	case count < function.least:
		p.fail(name, "%s() has too few arguments: it needs %d", name.text, function.least)
	case count > function.most:
		p.fail(name, "%s() has too many arguments: it takes %d", name.text, function.most)
	case count > 0 && function.onNodes:
		p.needNodes(call.Args[0], name, name.text+"()")
	}
	return call
}
