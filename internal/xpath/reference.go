package xpath

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
)

// Reference is a compiled leafref.
type Reference struct {
	Type *schema.Type
	// Targets selects the nodes on the path that have the context node's value.
	Targets *Expr
	// Anchors is set if Targets has to search a list. It selects the instances of
	// Anchor from which the path goes straight down, without a predicate.
	Anchors *Expr
	Anchor  *schema.Node

	// parents is set if the target is the one key of a list, and no predicate narrows
	// that list down. It selects the list's parents.
	parents *Expr
}

// References returns the leafrefs in a leaf's type: the type itself, or members.
func (e *Engine) References(leaf *schema.Node) ([]*Reference, error) {
	return e.references.get(leaf, e.compileReferences)
}

// Alternatives returns the members of a union, or else the type alone.
func Alternatives(t *schema.Type) []*schema.Type {
	if t.Kind == schema.Union {
		return t.Members
	}
	return []*schema.Type{t}
}

func (e *Engine) compileReferences(leaf *schema.Node) ([]*Reference, error) {
	var references []*Reference
	for _, t := range Alternatives(leaf.Type) {
		if t.Kind != schema.Leafref {
			continue
		}
		reference, err := e.compileReference(leaf, t)
		if err != nil {
			return nil, err
		}
		references = append(references, reference)
	}
	return references, nil
}

func (e *Engine) compileReference(leaf *schema.Node, t *schema.Type) (*Reference, error) {
	parsed, err := syntax.Parse(t.Path.Text)
	if err != nil {
		return nil, describe(t.Path, err)
	}
	path, ok := parsed.(*syntax.Path)
	if !ok || len(path.Steps) == 0 {
		return nil, describe(t.Path, &syntax.Error{Character: 1, Reason: "a leafref needs a path"})
	}
	r := &Reference{Type: t}
	if r.Targets, err = e.compileParsed(withOwnValue(*path, t.Target), t.Path, leaf, leaf.Config); err != nil {
		return nil, err
	}
	if parents, ok := parentsOfKeyedList(*path, t.Target); ok {
		r.parents, err = e.compileParsed(parents, t.Path, leaf, leaf.Config)
		if err != nil {
			return nil, err
		}
	}
	anchors, anchor, searches := *path, t.Target, false
	for _, s := range slices.Backward(path.Steps) {
		if s.Axis != syntax.Child || len(s.Predicates) > 0 || anchor == nil {
			break
		}
		if anchor.Kind == schema.List && (len(anchor.Keys) != 1 || anchor.Keys[0] != t.Target) {
			searches = true
		}
		anchors.Steps, anchor = anchors.Steps[:len(anchors.Steps)-1], anchor.Parent
	}
	if searches {
		r.Anchor = anchor
		r.Anchors, err = e.compileParsed(&anchors, t.Path, leaf, leaf.Config)
	}
	return r, err
}

func parentsOfKeyedList(path syntax.Path, target *schema.Node) (*syntax.Path, bool) {
	at := len(path.Steps) - 2
	if target == nil || !target.IsKey() || len(target.Parent.Keys) > 1 || at < 0 ||
		slices.ContainsFunc(path.Steps[at:], func(s syntax.Step) bool { return s.Axis != syntax.Child || len(s.Predicates) > 0 }) {
		return nil, false
	}
	path.Steps = path.Steps[:at]
	return &path, true
}

// HasTarget is [View.Test] of r.Targets, with a short cut for the usual leafref.
func (v *View) HasTarget(r *Reference, n *Node) bool {
	if r.parents == nil || len(v.masks) > 0 {
		return v.Test(r.Targets, n)
	}
	opened, outer := v.openScratch(), v.enter(r.parents, n)
	list, key, found := r.Type.Target.Parent, n.value(), false
	for _, parent := range v.nodes(r.parents.top, focus{n, 1, 1}) {
		if !v.spend(1) {
			break
		}
		if v.OnLookup != nil {
			v.reportLookup(parent, schema.Step{Node: list, Keys: []schema.Value{key}})
		}
		entries, _ := v.Member(parent, list)
		found = found || entries.Entry(key).Exists()
	}
	v.frame = outer
	v.closeScratch(opened)
	return found
}

// withOwnValue adds a predicate that compares the target with current(). For a
// key it goes on the list, where the index serves it.
func withOwnValue(path syntax.Path, target *schema.Node) *syntax.Path {
	path.Steps = slices.Clone(path.Steps)
	at, compared := len(path.Steps)-1, &syntax.Path{}
	if target != nil && target.IsKey() && at > 0 && path.Steps[at-1].Axis == syntax.Child {
		compared.Steps = []syntax.Step{path.Steps[at]}
		at--
	}
	equal := &syntax.Binary{Op: syntax.Equal, Left: compared, Right: &syntax.Call{Name: "current"}}
	path.Steps[at].Predicates = append(slices.Clip(path.Steps[at].Predicates), equal)
	return &path
}

// deref follows RFC 7950, Section 10.3.1.
func (v *View) deref(n *Node) []*Node {
	if n == nil || n.kind != element || n.value().IsZero() {
		return nil
	}
	references, err := v.engine.References(n.Schema)
	if err != nil {
		v.fail(err)
	}
	for _, r := range references {
		if targets := v.Select(r.Targets, n); len(targets) > 0 {
			return targets
		}
	}
	if path := n.value().Path(); path != nil && n.Schema.Type.Kind != schema.Leafref && v.spend(len(path)) {
		if target := v.Find(path); target != nil {
			return []*Node{target}
		}
	}
	return nil
}
