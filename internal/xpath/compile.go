package xpath

import (
	"fmt"

	"github.com/yanggate/yanggate/internal/pattern"
	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
)

// Expr is a compiled expression. Goroutines may share it.
type Expr struct {
	engine     *Engine
	source     *schema.Expr
	context    *schema.Node
	configOnly bool
	top        *term
}

type termKind uint8

const (
	literalTerm termKind = iota
	numberTerm
	negationTerm
	binaryTerm
	callTerm
	pathTerm
)

// needs says what a term's value depends on, apart from the tree.
type needs uint8

const (
	needsNode needs = 1 << iota
	needsPosition
	needsCurrent
)

// term is an expression with its names resolved.
type term struct {
	kind  termKind
	typ   syntax.Type
	needs needs
	// shared is true if a view computes the value once, for every context.
	shared bool
	size   *term // counts a shared path, which is cheaper than listing it
	// climb is the number of ".." with which every use of current() begins.
	climb int

	text    string // a literal, or a function's name
	number  float64
	op      syntax.Op
	args    []*term
	matcher *pattern.Matcher // of a re-match with a literal pattern

	origin  origin
	start   *term
	filters []*term
	steps   []step
}

// origin is where a path begins.
type origin uint8

const (
	fromContext origin = iota
	fromCurrent
	fromRoot
	fromStart
)

type step struct {
	axis       syntax.Axis
	test       syntax.Test
	module     *schema.Module // nil matches any
	name       string
	qname      string // set if both module and name are
	predicates []*term
	equalities []equality
}

// Compile compiles a must of holder.
func (e *Engine) Compile(source *schema.Expr, holder *schema.Node) (*Expr, error) {
	return e.compile(source, holder, holder.Config)
}

func (e *Engine) compile(source *schema.Expr, context *schema.Node, configOnly bool) (*Expr, error) {
	parsed, err := syntax.Parse(source.Text)
	if err != nil {
		return nil, describe(source, err)
	}
	return e.compileParsed(parsed, source, context, configOnly)
}

func (e *Engine) compileParsed(parsed syntax.Expr, source *schema.Expr, context *schema.Node, configOnly bool) (*Expr, error) {
	c := compiler{Expr: &Expr{engine: e, source: source, context: context, configOnly: configOnly}}
	c.top = c.term(parsed)
	if c.err != nil {
		return nil, describe(source, c.err)
	}
	markShared(c.top)
	return c.Expr, nil
}

func describe(source *schema.Expr, err error) error {
	if source.Location == "" {
		return fmt.Errorf("XPath %.200q: %w", source.Text, err)
	}
	return fmt.Errorf("%s: XPath %.200q: %w", source.Location, source.Text, err)
}

type compiler struct {
	*Expr
	inPredicate bool
	err         error
}

func (c *compiler) term(e syntax.Expr) *term {
	t := &term{typ: syntax.TypeOf(e)}
	switch e := e.(type) {
	case syntax.Literal:
		t.kind, t.text = literalTerm, string(e)
	case syntax.Number:
		t.kind, t.number = numberTerm, float64(e)
	case *syntax.Negation:
		t.kind, t.args = negationTerm, []*term{c.term(e.Operand)}
	case *syntax.Binary:
		t.kind, t.op, t.args = binaryTerm, e.Op, []*term{c.term(e.Left), c.term(e.Right)}
	case *syntax.Call:
		c.call(t, e)
	case *syntax.Path:
		c.path(t, e)
	}
	for _, arg := range t.args {
		t.needs |= arg.needs
	}
	if t.kind == binaryTerm && t.op == syntax.Equal {
		return c.asLookup(t)
	}
	return t
}

func (c *compiler) call(t *term, e *syntax.Call) {
	t.kind, t.text = callTerm, e.Name
	for _, arg := range e.Args {
		t.args = append(t.args, c.term(arg))
	}
	switch e.Name {
	case "current":
		t.kind, t.origin, t.needs = pathTerm, fromCurrent, needsCurrent
	case "position", "last":
		t.needs = needsPosition
	case "string", "number", "string-length", "normalize-space", "name", "local-name", "namespace-uri":
		if len(t.args) == 0 {
			t.args = []*term{c.term(&syntax.Path{})}
		}
	case "re-match":
		if t.args[1].kind == literalTerm && c.err == nil {
			t.matcher, c.err = pattern.Compile(t.args[1].text)
		}
	}
}

func (c *compiler) path(t *term, e *syntax.Path) {
	t.kind = pathTerm
	call, _ := e.Start.(*syntax.Call)
	switch {
	case e.Absolute:
		t.origin = fromRoot
	case e.Start == nil && c.inPredicate:
		t.needs = needsNode
	case e.Start == nil, call != nil && call.Name == "current":
		t.origin, t.needs = fromCurrent, needsCurrent
	default:
		t.origin, t.start = fromStart, c.term(e.Start)
		t.needs = t.start.needs
	}
	t.filters = c.predicates(t, e.Filters)
	for _, s := range e.Steps {
		if s.Axis == syntax.Self && s.Test == syntax.AnyNode && len(s.Predicates) == 0 {
			continue
		}
		compiled := step{axis: s.Axis, test: s.Test, name: s.Name, module: c.module(s), predicates: c.predicates(t, s.Predicates)}
		if compiled.module != nil && s.Test == syntax.Named {
			compiled.qname = compiled.module.Name + ":" + s.Name
		}
		compiled.equalities = equalitiesOf(compiled.predicates)
		t.steps = append(t.steps, compiled)
	}
}

func (c *compiler) predicates(owner *term, list []syntax.Expr) []*term {
	outer := c.inPredicate
	c.inPredicate = true
	var terms []*term
	for _, e := range list {
		t := c.term(e)
		owner.needs |= t.needs & needsCurrent
		terms = append(terms, t)
	}
	c.inPredicate = outer
	return terms
}

func (c *compiler) module(s syntax.Step) *schema.Module {
	if s.Prefix == "" && s.Test != syntax.Named {
		return nil
	}
	model := c.engine.model
	module := c.source.Names.Resolve(model, s.Prefix)
	if module == nil && s.Prefix != "" && c.err == nil {
		var known []string
		for _, each := range model.Modules {
			known = append(known, each.Name)
		}
		c.err = fmt.Errorf("the prefix %.80q stands for no loaded module%s", s.Prefix, suggest.Hint(suggest.Nearest(s.Prefix, known)))
	}
	return module
}

// isPositional reports whether a predicate depends on a node's place in the set.
func (t *term) isPositional() bool { return t.typ == syntax.NumberType || t.needs&needsPosition != 0 }

// matches applies a name test or wildcard. Revisions of a module share a name.
func (s *step) matches(module *schema.Module, name string) bool {
	return module != nil && (s.module == nil || s.module.Name == module.Name) && (s.test == syntax.Wildcard || s.name == name)
}

// only returns the one child of parent that s can select, or nil if it has none.
// It reports false if there may be several.
func (s *step) only(parent *schema.Node) (*schema.Node, bool) {
	if s.axis != syntax.Child || s.qname == "" {
		return nil, false
	}
	return parent.Child(s.qname), true
}

// selects reports whether s's node test accepts instances of node.
func (s *step) selects(node *schema.Node) bool {
	named := nameOf(node)
	return s.test == syntax.AnyNode || s.test <= syntax.Wildcard && s.matches(named.Module, named.Name)
}
