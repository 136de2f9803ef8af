package validate

import (
	"cmp"
	"slices"

	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
)

// program is the compiled constraints of the configuration, or of one message.
type program struct {
	root   *plan
	rules  []*rule // by id
	global []*rule // those whose dependencies are not known
}

// plan says what to do at the instances of a schema node. A subtree that has no
// rules and that no rule depends on has no plan, and is never visited.
type plan struct {
	schema   *schema.Node // a data node, or a mandatory choice
	children []*plan
	member   *rule     // may be nil
	rules    []*rule   // held by each instance
	triggers []trigger // fired by an instance that comes, goes or changes

	conditional bool // a when applies
	whenAbsent  bool // there is something to do even if nothing is stored
}

func (p *plan) visitsInstances() bool { return len(p.children)+len(p.rules)+len(p.triggers) > 0 }

type ruleKind uint8

const (
	// memberRule is when, mandatory and the element counts. The parent holds it,
	// since it also applies if there is no instance.
	memberRule ruleKind = iota
	mustRule
	referenceRule
	uniqueRule
	// targetRule checks nothing. It indexes the values that leafrefs search for.
	targetRule
)

type rule struct {
	id     int
	kind   ruleKind
	plan   *plan
	holder []*schema.Node // the way down to the holder from the root

	// via has the lists whose looked-up entries the holders note in the index.
	via []*schema.Node
	// constant has the expressions, if they all have one value for every holder.
	constant []*xpath.Expr

	must         *schema.Must
	test         *xpath.Expr
	unique       *schema.Unique
	alternatives []alternative
	anchorDepth  int // of a targetRule
}

// alternative is a type that a leaf's value may have, alone or in a union.
type alternative struct {
	typ       *schema.Type
	reference *xpath.Reference // of a leafref that requires an instance
	targets   *rule            // indexes the targets, if they would need a search
}

// trigger is a dependency, seen from the node that is depended on.
type trigger struct {
	rule     *rule
	scope    int
	viaDepth int // zero if every holder in the scope is affected
}

type compiler struct {
	*program
	engine *xpath.Engine
	top    *schema.Node
	plans  map[*schema.Node]*plan
	err    error
}

func compile(engine *xpath.Engine, top *schema.Node) (*program, error) {
	root := &plan{schema: top}
	c := compiler{program: &program{root: root}, engine: engine, top: top, plans: map[*schema.Node]*plan{top: root}}
	c.addMusts(top)
	c.addBody(top)
	root.finish()
	return c.program, c.err
}

// incremental is false for a message, which is only ever checked whole.
func (c *compiler) incremental() bool { return c.top.Kind == schema.Root }

func (c *compiler) ok(err error) bool {
	if c.err == nil {
		c.err = err
	}
	return err == nil
}

func (c *compiler) planOf(s *schema.Node) *plan {
	p := c.plans[s]
	if p == nil {
		p = &plan{schema: s}
		c.plans[s] = p
		parent := c.planOf(s.Parent)
		parent.children = append(parent.children, p)
	}
	return p
}

func (c *compiler) newRule(kind ruleKind, s *schema.Node) *rule {
	r := &rule{id: len(c.rules), kind: kind, plan: c.planOf(s)}
	c.rules = append(c.rules, r)
	if kind == memberRule {
		r.plan.member, s = r, s.Parent
	} else {
		r.plan.rules = append(r.plan.rules, r)
	}
	r.holder = wayDown(c.top, s)
	return r
}

// wayDown returns the data nodes below top that lead to s, and s.
func wayDown(top, s *schema.Node) []*schema.Node {
	var way []*schema.Node
	for ; s != top; s = s.Parent {
		way = append(way, s)
	}
	slices.Reverse(way)
	return way
}

func (c *compiler) addBody(parent *schema.Node) {
	for _, s := range parent.Body {
		switch {
		case s.State:
		case s.Kind == schema.Case:
			c.addBody(s)
		case s.Kind == schema.Choice:
			if s.Mandatory {
				c.addMember(s)
			}
			c.addBody(s)
		case s.Index >= 0:
			c.addMember(s)
			c.addMusts(s)
			c.addReferences(s)
			c.addUniques(s)
			c.addBody(s)
		}
	}
}

func (c *compiler) addMember(s *schema.Node) {
	conditional := xpath.HasWhen(s) && !s.IsKey() // a key goes only with its entry
	if !conditional && !s.Mandatory && s.MinElements == 0 && s.MaxElements == 0 {
		return
	}
	r := c.newRule(memberRule, s)
	if r.plan.conditional = conditional; conditional {
		if whens, err := c.engine.Whens(s); c.ok(err) {
			c.watch(r, whens...)
		}
	}
}

func (c *compiler) addMusts(s *schema.Node) {
	for i := range s.Must {
		if test, err := c.engine.Compile(s.Must[i].Expr, s); c.ok(err) {
			r := c.newRule(mustRule, s)
			r.must, r.test = &s.Must[i], test
			c.watch(r, test)
		}
	}
}

func (c *compiler) addUniques(list *schema.Node) {
	for i := range list.Unique {
		r := c.newRule(uniqueRule, list)
		r.unique = &list.Unique[i]
		for _, leaf := range r.unique.Leaves {
			c.addTrigger(r, xpath.Dependency{Node: leaf, Scope: len(r.holder)})
		}
	}
}

func requiresInstance(t *schema.Type) bool {
	return t.RequireInstance && (t.Kind == schema.Leafref || t.Kind == schema.InstanceIdentifier)
}

func (c *compiler) addReferences(leaf *schema.Node) {
	if leaf.Type == nil || !slices.ContainsFunc(xpath.Alternatives(leaf.Type), requiresInstance) {
		return
	}
	references, err := c.engine.References(leaf)
	if !c.ok(err) {
		return
	}
	r := c.newRule(referenceRule, leaf)
	for _, t := range xpath.Alternatives(leaf.Type) {
		a := alternative{typ: t}
		if t.Kind == schema.Leafref && t.RequireInstance {
			a.reference = references[slices.IndexFunc(references, func(r *xpath.Reference) bool { return r.Type == t })]
			if a.reference.Anchors != nil && c.incremental() && t.Target.Config {
				a.targets = c.targetRuleOf(t.Target, xpath.Depth(a.reference.Anchor))
				c.watch(r, a.reference.Anchors)
			} else {
				c.watch(r, a.reference.Targets)
			}
		}
		r.alternatives = append(r.alternatives, a)
	}
}

func (c *compiler) targetRuleOf(target *schema.Node, anchorDepth int) *rule {
	for _, r := range c.planOf(target).rules {
		if r.kind == targetRule && r.anchorDepth == anchorDepth {
			return r
		}
	}
	r := c.newRule(targetRule, target)
	r.anchorDepth = anchorDepth
	return r
}

func (p *plan) finish() {
	slices.SortStableFunc(p.children, func(a, b *plan) int { return cmp.Compare(a.schema.Index, b.schema.Index) })
	busy := len(p.rules)+len(p.triggers) > 0
	for _, child := range p.children {
		child.finish()
		busy = busy || child.whenAbsent
	}
	p.whenAbsent = p.schema.Mandatory || p.schema.MinElements > 0 || busy && xpath.IsImplicit(p.schema)
}
