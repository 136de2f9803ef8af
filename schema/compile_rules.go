package schema

import (
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/yangstmt"
)

func (c *compiler) checkNode(n *Node, d *draft) {
	if n.MaxElements > 0 && n.MinElements > n.MaxElements {
		c.faults.At(d.props.First("min-elements"), "%s has min-elements %d above max-elements %d", d, n.MinElements, n.MaxElements)
	}
	if stmt := d.props.First("default"); stmt != nil && (n.Mandatory || n.MinElements > 0) {
		c.faults.At(stmt, "%s is mandatory, so it cannot have a default (RFC 7950, Sections 7.6.4, 7.7.4 and 7.9.3)", d)
	}
	if n.Kind == Action || n.Kind == Notification {
		for above := d.parent; above != nil; above = above.parent {
			if above.kind >= RPC || above.kind == List && above.props.First("key") == nil {
				c.faults.At(d.stmt, "%s cannot be below an operation, a notification or a list without keys, as %s is (RFC 7950, Sections 7.15 and 7.16)", d, above)
				break
			}
		}
	}
	// Clients that do not know the augmenting module must still be able to write.
	// A deviation is free to break that promise.
	if site := d.site(); site.Keyword == "augment" && !d.deviated && n.Module != n.Owner.Module && n.Kind != Case &&
		n.Config && site.Subs.First("when") == nil && n.isMandatory() {
		c.faults.At(d.stmt, "%s is mandatory, so the augment that adds it to module %s needs a when (RFC 7950, Section 7.17)", d, n.Owner.Module.Name)
	}
}

// isMandatory reports whether n is a mandatory node (RFC 7950, Section 3) that
// burdens a client: one with a when does not, nor does state inside configuration.
func (n *Node) isMandatory() bool {
	if len(n.When) > 0 {
		return false
	}
	if n.Kind == Container && !n.Presence {
		return slices.ContainsFunc(n.Body, func(child *Node) bool { return child.Config == n.Config && child.isMandatory() })
	}
	return n.Mandatory || n.MinElements > 0
}

func (c *compiler) finishChoice(n *Node, d *draft) {
	cases := map[string]*Node{}
	for _, child := range d.children {
		if child.node == nil {
			continue
		}
		if other := cases[child.node.QName]; other != nil {
			c.faults.At(child.site(), "%s already has a case %s, at %s", d, child.name, other.Location)
		}
		cases[child.node.QName] = child.node
	}
	stmt := d.props.First("default")
	if stmt == nil {
		return
	}
	chosen, err := c.below(d, stmt, stmt.Arg)
	switch {
	case err != nil:
		c.faults.At(stmt, "default %s: %w", quote(stmt.Arg), err)
	case chosen.parent != d:
		c.faults.At(stmt, "default %s is not a case of %s", quote(stmt.Arg), d)
	case chosen.node != nil:
		n.DefaultCase = chosen.node
		if i := slices.IndexFunc(chosen.node.Body, (*Node).isMandatory); i >= 0 {
			c.faults.At(stmt, "the default case holds the mandatory node %s (RFC 7950, Section 7.9.3)", chosen.node.Body[i].Name)
		}
	}
}

// below follows a path in one of d's properties. If a deviation wrote that, a bare
// name may be in either module.
func (c *compiler) below(d *draft, prop *yangstmt.Statement, path string) (*draft, error) {
	found, err := c.descendant(d, prop, path, d.module)
	if err != nil && prop.Parent.Keyword == "deviate" {
		return c.descendant(d, prop, path, c.written(prop))
	}
	return found, err
}

// setKeys applies RFC 7950, Section 7.8.2.
func (c *compiler) setKeys(list *Node, d *draft) {
	stmt := d.props.First("key")
	if stmt == nil {
		if list.Config {
			c.faults.At(d.stmt, "%s is configuration, so it needs a key (RFC 7950, Section 7.8.2)", d)
		}
		return
	}
	for name := range strings.FieldsSeq(stmt.Arg) {
		key, err := c.below(d, stmt, name)
		switch {
		case err != nil:
			c.faults.At(stmt, "key %s: %w", quote(name), err)
		case key.kind != Leaf || key.parent != d:
			c.faults.At(stmt, "key %s is not a leaf directly in %s", quote(name), d)
		case key.node == nil:
			c.faults.At(stmt, "key %s of %s is removed by a feature or a deviation", name, d)
		case slices.Contains(list.Keys, key.node):
			c.faults.At(stmt, "key %s is named twice", name)
		default:
			list.Keys = append(list.Keys, key.node)
			c.checkKey(list, key)
		}
	}
}

func (c *compiler) checkKey(list *Node, key *draft) {
	if key.node.Config != list.Config {
		c.faults.At(key.stmt, "key %s must have the same config as its list (RFC 7950, Section 7.8.2)", key.name)
	}
	yang11 := key.parent.stmt.File.Yang11
	for _, keyword := range []string{"when", "if-feature"} {
		if stmt := key.props.First(keyword); stmt != nil && yang11 && stmt.File.Yang11 {
			c.faults.At(stmt, "key %s cannot have %s (RFC 7950, Sections 7.20.2 and 7.21.5)", key.name, keyword)
		}
	}
	if typ := c.typeOf(key.props.First("type")); typ != nil && typ.Kind == Empty && !yang11 {
		c.faults.At(key.stmt, "key %s has type empty, which needs yang-version 1.1", key.name)
	}
}

// addUnique applies RFC 7950, Section 7.8.3. A constraint on a leaf that cannot
// exist binds no entry, and is left out.
func (c *compiler) addUnique(list *Node, d *draft, stmt *yangstmt.Statement) {
	unique := Unique{Text: stmt.Arg}
	for path := range strings.FieldsSeq(stmt.Arg) {
		leaf, err := c.below(d, stmt, path)
		if err != nil {
			c.faults.At(stmt, "unique %s: %w", quote(path), err)
			return
		}
		if leaf.kind != Leaf {
			c.faults.At(stmt, "unique %s names a %s, not a leaf", quote(path), leaf.kind)
			return
		}
		for above := leaf.parent; above != d; above = above.parent {
			if above.kind == List || above.kind >= RPC {
				c.faults.At(stmt, "unique %s leads into %s", quote(path), above)
			}
		}
		unique.Leaves = append(unique.Leaves, leaf.node)
	}
	if slices.Contains(unique.Leaves, nil) {
		return
	}
	if slices.ContainsFunc(unique.Leaves, func(leaf *Node) bool { return leaf.Config != unique.Leaves[0].Config }) {
		c.faults.At(stmt, "unique %s mixes configuration and state (RFC 7950, Section 7.8.3)", quote(stmt.Arg))
	}
	list.Unique = append(list.Unique, unique)
}

// checkTemplate allows a choice of containers too, as published modules have.
func (c *compiler) checkTemplate(root *Node, d *draft) {
	if len(root.Body) != 1 || slices.ContainsFunc(root.Children, func(n *Node) bool { return n.Kind != Container }) {
		c.faults.At(d.stmt, "%s %s must define exactly one container (RFC 8040, Section 8)", d.stmt.Keyword, d.name)
	}
}
