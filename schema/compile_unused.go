package schema

import (
	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// maxUnusedNodes bounds the work spent on building groupings that nothing uses.
const maxUnusedNodes = 100_000

// checkUnused finds the faults in parts of m that no node of the model shows:
// typedefs and groupings that nothing uses, and what features remove.
func (c *compiler) checkUnused(m *yangset.Module) {
	for _, file := range m.Files {
		c.checkStatements(file.Top.Subs, c.modules[m])
	}
}

func (c *compiler) checkStatements(body yangstmt.List, module *Module) {
	for _, stmt := range body {
		switch stmt.Keyword {
		case "typedef":
			c.checkScope(stmt)
			c.checkTypedef(stmt)
		case "grouping":
			c.checkScope(stmt)
			c.checkGrouping(stmt, module)
		case "type":
			c.typeOf(stmt)
			c.checkStatus(stmt, "typedef")
		case "uses":
			c.checkStatus(stmt, "grouping")
		case "must", "when":
			c.xpath(stmt, module)
		case "if-feature":
			c.enabled(yangstmt.List{stmt})
		default:
			if stmt.IsExtension() && !c.checkExtension(stmt) {
				continue
			}
		}
		c.checkStatements(stmt.Subs, module)
	}
}

func (c *compiler) checkScope(def *yangstmt.Statement) {
	if other := c.set.Hidden(def); other != nil {
		c.faults.At(def, "%s %s is already defined at %s (RFC 7950, Section 6.2.1)", def.Keyword, def.Arg, other.Location())
	}
}

func (c *compiler) checkTypedef(def *yangstmt.Statement) {
	if _, taken := builtinType(def.Arg); taken {
		c.faults.At(def, "typedef %s has the name of a built-in type (RFC 7950, Section 7.3)", def.Arg)
	}
	if d := c.typedef(def); d != nil && d.fallback != nil && d.Concrete != nil && !d.partial {
		c.defaultValue(d.Type, d.fallback, def)
	}
}

// checkGrouping builds an unused grouping where nothing is configuration, since
// that and the targets of its leafrefs depend on the place of use.
func (c *compiler) checkGrouping(grouping *yangstmt.Statement, module *Module) {
	if c.groupingSize(grouping) > c.budget || c.expanded[grouping] || c.unsound[grouping] {
		return
	}
	scratch := &draft{kind: Container, name: grouping.Arg, module: module}
	c.place(scratch, grouping.Subs, module)
	used := len(c.leafOrder)
	c.buildBody(&Node{Kind: Container, Name: grouping.Arg, Module: module}, scratch)
	for _, l := range c.leafOrder[used:] {
		if l.derived != nil && l.derived.Concrete != nil && !l.derived.partial {
			l.node.Type = l.derived.Type
			c.setDefaults(l)
		}
	}
	c.leafOrder = c.leafOrder[:used]
}

// checkExtension reports whether the body of stmt is YANG that the model takes in.
func (c *compiler) checkExtension(stmt *yangstmt.Statement) bool {
	def := c.find(stmt, "extension", stmt.Keyword)
	if def != nil && def.Subs.First("argument") != nil && !stmt.HasArg {
		c.faults.At(stmt, "%s needs an argument", stmt.Keyword)
	}
	return stmt.Parent.Parent == nil && c.extensionBody(stmt) != ""
}

// checkStatus applies RFC 7950, Section 7.21.2 to a type or uses statement.
func (c *compiler) checkStatus(stmt *yangstmt.Statement, keyword string) {
	if _, builtin := builtinType(stmt.Arg); builtin && keyword == "typedef" {
		return
	}
	def := c.find(stmt, keyword, stmt.Arg)
	if def == nil || def.File != stmt.File {
		return
	}
	// The words happen to sort from current to obsolete.
	status, own := def.Subs.Arg("status"), "current"
	for above := stmt; above != nil && own < status; above = above.Parent {
		own = max(own, above.Subs.Arg("status"))
		if above.Keyword == "grouping" || above.Keyword == "augment" || above.Keyword == "deviation" {
			return // the place of use may pass on a status
		}
	}
	if own < status {
		c.faults.At(stmt, "a %s definition cannot use the %s %s %s (RFC 7950, Section 7.21.2)", own, status, keyword, def.Arg)
	}
}
