package validate

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
)

// watch arranges for r to be checked again when what exprs depend on changes.
func (c *compiler) watch(r *rule, exprs ...*xpath.Expr) {
	if !c.incremental() {
		return
	}
	var all []xpath.Dependency
	known, constant := true, r.kind != referenceRule
	for _, expr := range exprs {
		dependencies, analysed := expr.Dependencies()
		all = append(all, dependencies...)
		known, constant = known && analysed, constant && expr.IsConstant()
	}
	if constant && (r.kind == mustRule || known && !mayReadMasked(r.plan.schema, all)) {
		r.constant = exprs
	}
	if !known {
		c.global = append(c.global, r)
		return
	}
	for _, dependency := range all {
		c.addTrigger(r, dependency)
	}
}

// mayReadMasked reports whether a when of s may read the nodes that are hidden
// from it, which differ from holder to holder.
func mayReadMasked(s *schema.Node, dependencies []xpath.Dependency) bool {
	for _, dependency := range dependencies {
		for n := dependency.Node; n != nil; n = n.Parent {
			if n.Parent == s.Parent && xpath.HasWhen(n) {
				return true
			}
		}
	}
	return false
}

func (c *compiler) addTrigger(r *rule, dependency xpath.Dependency) {
	t := trigger{rule: r, scope: min(dependency.Scope, len(r.holder))}
	if !c.incremental() || !dependency.Node.Config || t.scope >= xpath.Depth(dependency.Node) {
		return // when a holder or its ancestor is new, all of its rules are checked anyway
	}
	// An index pays only if the scope can have several holders, and they differ.
	if dependency.Via != nil && r.constant == nil && slices.ContainsFunc(r.holder[t.scope:], (*schema.Node).HasEntries) {
		t.viaDepth = xpath.Depth(dependency.Via)
		if !slices.Contains(r.via, dependency.Via) {
			r.via = append(r.via, dependency.Via)
		}
	}
	if p := c.planOf(dependency.Node); !slices.Contains(p.triggers, t) {
		p.triggers = append(p.triggers, t)
	}
}
