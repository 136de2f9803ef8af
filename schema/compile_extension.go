package schema

import (
	"slices"

	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

func (c *compiler) declareAnnotations(m *yangset.Module) {
	module := c.modules[m]
	for _, stmt := range m.Body() {
		if c.extensionBody(stmt) != yangstmt.Annotation || !c.enabled(stmt.Subs) {
			continue
		}
		if slices.ContainsFunc(module.Annotations, func(a *Annotation) bool { return a.Name == stmt.Arg }) {
			c.faults.At(stmt, "annotation %s is defined twice", stmt.Arg)
		}
		if d := c.typeOf(stmt.Subs.First("type")); d != nil {
			// An annotation has no place in the tree, so its paths start at the root.
			holder := &Node{Kind: Leaf, Name: stmt.Arg, Module: module, Parent: c.model.Root, Index: -1}
			if typ := c.bind(d, holder); typ != nil {
				module.Annotations = append(module.Annotations, &Annotation{module, stmt.Arg, m.Name + ":" + stmt.Arg, typ})
			}
		}
	}
	// RFC 8040, Section 4.8.9 uses this annotation, which the published module lacks.
	if m.Name == "ietf-netconf-with-defaults" && len(module.Annotations) == 0 {
		boolean := &Type{Kind: Boolean, Name: Boolean.String(), model: c.model}
		boolean.Concrete = []*Type{boolean}
		module.Annotations = []*Annotation{{module, "default", m.Name + ":default", boolean}}
	}
}

// extensionBody returns "module:name" if stmt uses an extension whose body is YANG,
// and that body is sound. Otherwise it returns "".
func (c *compiler) extensionBody(stmt *yangstmt.Statement) string {
	if !stmt.IsExtension() {
		return ""
	}
	name := c.set.Extension(stmt)
	if _, checked := c.bodies[stmt]; !checked {
		var faults yangstmt.Faults
		c.bodies[stmt] = yangstmt.CheckExtension(stmt, name, &faults) && faults.Err() == nil
		c.faults.Add(faults.Err())
	}
	if !c.bodies[stmt] {
		return ""
	}
	return name
}
