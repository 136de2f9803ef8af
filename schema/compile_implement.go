package schema

import (
	"errors"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// draftModules drafts the wanted modules, and those that they cannot do without
// (RFC 7950, Section 5.6.5).
func (c *compiler) draftModules() {
	for _, m := range c.set.Modules {
		if m.Wanted || c.set.Chosen(m.Name) == m && holdsOnlyDefinitions(m) {
			c.implement(c.modules[m])
		}
	}
	for before := -1; before != c.implemented; {
		before = c.implemented
		c.untilSettled(&c.augments, c.applyAugment)
		deviations := c.deviations
		c.deviations = nil
		for _, deviation := range deviations {
			c.deviation(deviation)
		}
		c.implementLeafrefTargets(c.root)
		for i := 0; i < len(c.structures); i++ { // implementing may add more
			c.implementLeafrefTargets(c.structures[i])
		}
	}
}

// holdsOnlyDefinitions reports whether implementing m adds nothing to the tree.
func holdsOnlyDefinitions(m *yangset.Module) bool {
	return !slices.ContainsFunc(m.Body(), func(stmt *yangstmt.Statement) bool {
		return nodeKind(stmt.Keyword) != Root || stmt.Keyword == "uses" || stmt.Keyword == "augment" ||
			stmt.Keyword == "deviation" || strings.HasSuffix(stmt.Keyword, ":augment-structure")
	})
}

func (c *compiler) implement(module *Module) {
	if module.Implemented {
		return
	}
	module.Implemented = true
	c.implemented++
	body := c.set.Chosen(module.Name).Body()
	c.place(c.root, body, module)
	for _, stmt := range body {
		switch extension := c.extensionBody(stmt); {
		case stmt.Keyword == "augment" || extension == yangstmt.AugmentStructure:
			c.augments = append(c.augments, stmt)
			c.implementPath(stmt)
		case stmt.Keyword == "deviation":
			c.deviations = append(c.deviations, stmt)
			c.implementPath(stmt)
		case extension == yangstmt.YangData || extension == yangstmt.Structure:
			c.draftStructure(stmt, module, extension == yangstmt.YangData)
		}
	}
}

// implementPath implements every module that the target of stmt lies in.
func (c *compiler) implementPath(stmt *yangstmt.Statement) {
	for step := range strings.SplitSeq(stmt.Arg, "/") {
		if module, _, err := c.nodeName(stmt, strings.TrimSpace(step), c.written(stmt)); err == nil {
			c.implement(module)
		}
	}
}

func (c *compiler) implementLeafrefTargets(d *draft) {
	if d.removed() {
		return
	}
	if d.kind == Leaf || d.kind == LeafList {
		if typ := c.typeOf(d.props.First("type")); typ != nil {
			for _, module := range typ.reaches {
				c.implement(module)
			}
		}
	}
	for _, child := range d.children {
		c.implementLeafrefTargets(child)
	}
}

// draftStructure makes a root for a yang-data (RFC 8040, Section 8), or for a
// structure, which is like a container in it (RFC 8791, Section 4).
func (c *compiler) draftStructure(stmt *yangstmt.Statement, module *Module, template bool) {
	for _, other := range c.structures {
		if other.module == module && other.name == stmt.Arg && other.template == template {
			c.faults.At(stmt, "%s %s is already defined at %s", stmt.Keyword, stmt.Arg, other.stmt.Location())
		}
	}
	top := &draft{kind: Root, name: stmt.Arg, module: module, stmt: stmt, template: template}
	c.structures = append(c.structures, top)
	if !template {
		top = top.add(Container, stmt.Arg, stmt, module)
		top.props = stmt.Subs
	}
	c.place(top, stmt.Subs, module)
}

// target follows the absolute schema node identifier that is stmt's argument.
func (c *compiler) target(stmt *yangstmt.Statement) (*draft, error) {
	path, absolute := strings.CutPrefix(strings.TrimSpace(stmt.Arg), "/")
	if !absolute {
		return nil, errors.New(`the path must start with "/"`)
	}
	structures := &draft{kind: Root}
	for _, top := range c.structures {
		if !top.template {
			structures.children = append(structures.children, top.children...)
		}
	}
	if stmt.IsExtension() {
		return c.descendant(structures, stmt, path, c.written(stmt))
	}
	d, err := c.descendant(c.root, stmt, path, c.written(stmt))
	if err != nil && stmt.Keyword == "deviation" {
		if inStructure, _ := c.descendant(structures, stmt, path, c.written(stmt)); inStructure != nil {
			return inStructure, nil
		}
	}
	return d, err
}

func (c *compiler) applyAugment(stmt *yangstmt.Statement) error {
	target, err := c.target(stmt)
	if err == nil {
		c.augment(target, stmt, c.written(stmt), c.place)
	}
	return err
}

func (c *compiler) augment(target *draft, stmt *yangstmt.Statement, module *Module, add func(*draft, yangstmt.List, *Module)) {
	switch target.kind {
	case Container, List, Choice, Case, Input, Output, Notification:
		first := len(target.children)
		add(target, stmt.Subs, module)
		c.mark(target.children[first:], stmt)
	default:
		c.faults.At(stmt, "%s cannot be augmented (RFC 7950, Section 7.17)", target)
	}
}
