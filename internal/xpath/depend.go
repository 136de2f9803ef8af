package xpath

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
)

// Dependency says that a result may change when an instance of Node appears,
// disappears, changes its value or moves with its list entry.
type Dependency struct {
	Node *schema.Node
	// Scope is the depth of the ancestor that such an instance has in common with
	// the context node; 0 is the root.
	Scope int
	// Via, if set, is a list at or above Node. Only those of its entries matter
	// that the last evaluation reported to [View.OnLookup].
	Via *schema.Node
}

// Dependencies returns all that e's boolean value, or its set of nodes, depends
// on. It reports false if e may read anything.
func (e *Expr) Dependencies() ([]Dependency, bool) {
	var all []Dependency
	seen := map[Dependency]bool{}
	places, known := e.analyse()
	for _, p := range places {
		if !seen[p.Dependency] {
			seen[p.Dependency] = true
			all = append(all, p.Dependency)
		}
	}
	return all, known
}

// IsConstant reports whether e has the same value for every context node.
func (e *Expr) IsConstant() bool { return e.top.needs == 0 }

// Depth returns the depth of s's instances.
func Depth(s *schema.Node) int {
	depth := 0
	for ; s.Parent != nil; s = nameOf(s).Parent {
		depth++
	}
	return depth
}

// place stands for the instances of a schema node that a path can reach.
type place struct {
	Dependency
	descended bool        // the instances need not exist just because the context does
	text      bool        // it is the text inside the leaves
	silent    bool        // it matters only to which lookups are reported
	fixed     schema.Path // contains them all, if the context is the root
}

func (p place) below(child *schema.Node) place {
	return place{Dependency: Dependency{child, p.Scope, p.Via}, descended: true, fixed: p.fixed}
}

func (p place) passes(s *step) bool {
	if p.text {
		return s.test == syntax.AnyNode || s.test == syntax.Text
	}
	return s.selects(p.Node)
}

// analysis runs an expression over the schema instead of over data.
type analysis struct {
	expr    *Expr
	current []place
	reads   []place
	steps   int
	unknown bool
}

func (e *Expr) analyse() ([]place, bool) {
	a := analysis{expr: e, current: []place{{Dependency: Dependency{Node: e.context, Scope: Depth(e.context)}}}}
	a.use(e.top, a.current, false)
	return a.reads, !a.unknown
}

// spend gives up on an expression that reaches too much of the schema.
func (a *analysis) spend(steps int) bool {
	const limit = 100_000
	a.steps += steps
	a.unknown = a.unknown || a.steps > limit
	return !a.unknown
}

// use notes that t is evaluated; values says whether more counts of its nodes
// than that they exist.
func (a *analysis) use(t *term, context []place, values bool) {
	if t.typ == syntax.NodeSetType {
		for _, p := range a.places(t, context) {
			a.read(p, values)
		}
		return
	}
	values = t.kind != binaryTerm || t.op > syntax.And
	switch t.text {
	case "boolean", "not", "count", "name", "local-name", "namespace-uri":
		values = false
	}
	for _, arg := range t.args {
		a.use(arg, context, values)
	}
}

func (a *analysis) read(p place, values bool) {
	if !a.spend(1) {
		return
	}
	a.reads = append(a.reads, p)
	if values {
		for _, child := range p.Node.Children {
			if a.sees(child) {
				a.read(p.below(child), true)
			}
		}
	}
}

// readExistence is for places on the way, whose instances matter even if they
// lack what the path ends at.
func (a *analysis) readExistence(places ...place) {
	for _, p := range places {
		if p.descended {
			a.read(p, false)
		}
	}
}

func (a *analysis) sees(s *schema.Node) bool { return s.Config || !a.expr.configOnly }

func (a *analysis) places(t *term, context []place) []place {
	switch {
	case !a.spend(1 + len(context)):
		return nil
	case t.kind == binaryTerm:
		return slices.Concat(a.places(t.args[0], context), a.places(t.args[1], context))
	case t.kind == callTerm && t.text == "deref":
		return a.deref(a.places(t.args[0], context))
	case t.kind == callTerm:
		return nil
	}
	at := context
	switch t.origin {
	case fromCurrent:
		at = a.current
	case fromRoot:
		at = []place{{Dependency: Dependency{Node: a.expr.engine.model.Root}}}
	case fromStart:
		at = a.places(t.start, context)
	}
	a.filter(at, t.filters)
	for i := range t.steps {
		var next []place
		for _, p := range at {
			if a.spend(1 + len(p.Node.Children)/8) {
				next = append(next, a.step(&t.steps[i], p)...)
			}
		}
		at = next
		a.filter(at, t.steps[i].predicates)
	}
	return at
}

func (a *analysis) filter(at []place, predicates []*term) {
	for _, predicate := range predicates {
		if predicate.isPositional() {
			a.readExistence(at...)
		}
		a.use(predicate, at, false)
	}
}

func (a *analysis) step(s *step, p place) []place {
	var reached []place
	switch s.axis {
	case syntax.Child:
		return a.children(s, p)
	case syntax.Self:
		reached = []place{p}
	case syntax.Descendant:
		reached = a.appendDescendants(nil, p)
	case syntax.DescendantOrSelf:
		reached = a.appendDescendants([]place{p}, p)
	case syntax.Parent:
		reached = a.parent(p)
	case syntax.Ancestor, syntax.AncestorOrSelf:
		if s.axis == syntax.AncestorOrSelf {
			reached = []place{p}
		}
		for up := a.parent(p); len(up) > 0; up = a.parent(up[0]) {
			reached = append(reached, up...)
		}
	case syntax.FollowingSibling, syntax.PrecedingSibling:
		a.read(p, false) // its own place among them
		for _, up := range a.parent(p) {
			reached = a.children(&step{test: syntax.AnyNode}, up)
		}
	default:
		a.unknown = true
	}
	return slices.DeleteFunc(reached, func(p place) bool { return !p.passes(s) })
}

func (a *analysis) appendDescendants(out []place, p place) []place {
	for _, child := range a.children(&step{test: syntax.AnyNode}, p) {
		if a.spend(1) {
			out = a.appendDescendants(append(out, child), child)
		}
	}
	return out
}

func (a *analysis) parent(p place) []place {
	if p.Node.Parent == nil {
		return nil
	}
	a.readExistence(p)
	if p.text {
		p.text, p.descended = false, false
		return []place{p}
	}
	if p.Via == p.Node {
		p.Via = nil
	}
	p.Node = nameOf(p.Node).Parent
	depth := Depth(p.Node)
	// What was just read covers the parent's existence too.
	p.Scope, p.descended, p.fixed = min(p.Scope, depth), false, p.fixed[:min(len(p.fixed), depth)]
	return []place{p}
}

func (a *analysis) children(s *step, p place) []place {
	if p.Node.Type != nil && !p.text {
		if p.text, p.descended = true, true; p.passes(s) {
			return []place{p}
		}
	}
	candidates := p.Node.Children
	if child, single := s.only(p.Node); single && child == nil {
		return nil
	} else if single {
		candidates = []*schema.Node{child}
	}
	var reached []place
	for _, child := range candidates {
		if !s.selects(child) || !a.sees(child) {
			continue
		}
		next := p.below(child)
		operands := s.keyOperands(child)
		if operands != nil {
			parent := p // no lookup is reported below a parent that is absent
			parent.silent = true
			a.readExistence(parent)
			next.Via = child
		}
		if a.expr.context.Parent == nil && len(p.fixed) == Depth(p.Node) && (len(p.fixed) == 0 || !p.fixed.Last().IsWholeList()) {
			next.fixed = p.fixed.Append(fixedStep(child, operands))
		}
		reached = append(reached, next)
	}
	return reached
}

// fixedStep selects one entry if literals spell its keys, else the whole list.
func fixedStep(s *schema.Node, operands []*term) schema.Step {
	var keys []schema.Value
	for i, operand := range operands {
		key, text := s.KeyLeaves()[i], operand.text
		if operand.kind == numberTerm {
			text = formatNumber(operand.number)
		}
		value, err := key.ParseValue(text)
		if operand.kind > numberTerm || err != nil || len(key.Type.Concrete) > 1 && value.String() != text {
			return schema.Step{Node: s}
		}
		keys = append(keys, value)
	}
	return schema.Step{Node: s, Keys: keys}
}

func (a *analysis) deref(from []place) []place {
	var reached []place
	expr, current := a.expr, a.current
	for _, p := range from {
		a.read(p, false)
		if p.Node.Type == nil || p.text {
			continue
		}
		references, err := expr.engine.References(p.Node)
		isPointer := func(t *schema.Type) bool { return t.Kind == schema.InstanceIdentifier }
		if err != nil || p.Node.Type.Kind != schema.Leafref && slices.ContainsFunc(p.Node.Type.Concrete, isPointer) {
			a.unknown = true
		}
		a.current = []place{p}
		for _, r := range references {
			reached = append(reached, a.places(r.Targets.top, a.current)...)
		}
	}
	a.current = current
	return reached
}
