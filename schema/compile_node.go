package schema

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

func (c *compiler) buildNodes() {
	c.model.Root = &Node{Kind: Root, Index: -1, Config: true}
	c.buildBody(c.model.Root, c.root)
	slices.SortStableFunc(c.structures, func(a, b *draft) int { return strings.Compare(a.module.Name, b.module.Name) })
	for _, top := range c.structures {
		root := &Node{Kind: Root, Index: -1}
		c.buildBody(root, top)
		c.model.Structures = append(c.model.Structures, root.Children...)
		if top.template {
			c.checkTemplate(root, top)
			c.templates[root] = top.module.Name + ":" + top.name
		}
	}
}

// buildBody makes the nodes below n, which was made from d.
func (c *compiler) buildBody(n *Node, d *draft) {
	// The order must not depend on when each module came to be implemented.
	rank := func(child *draft) string {
		if child.module == n.Module {
			return ""
		}
		return child.module.Name
	}
	slices.SortStableFunc(d.children, func(a, b *draft) int { return strings.Compare(rank(a), rank(b)) })
	for _, child := range d.children {
		if child.removed() && (child.kind == Input || child.kind == Output) {
			*child = draft{kind: child.kind, name: child.name, module: child.module, stmt: child.stmt}
		}
		if child.removed() {
			c.noteRemoved(n, child, child.removedBy)
			continue
		}
		child.node = c.buildNode(n, child)
		n.Body = append(n.Body, child.node)
	}
	switch n.Kind {
	case Choice:
		c.finishChoice(n, d)
	case Case, Leaf, LeafList, Anydata, Anyxml:
	default:
		c.linkChildren(n, d)
	}
}

// childKey names a child in the data tree.
type childKey struct {
	parent *Node
	qname  string
}

// noteRemoved remembers why owner lacks d, for a leafref that looks for it.
func (c *compiler) noteRemoved(owner *Node, d *draft, by *yangstmt.Statement) {
	if owner.Kind == Choice || owner.Kind == Case {
		owner = owner.Parent
	}
	if d.kind != Choice && d.kind != Case {
		c.removals[childKey{owner, d.module.Name + ":" + d.name}] = by
		return
	}
	for _, child := range d.children {
		c.noteRemoved(owner, child, by)
	}
}

func (c *compiler) buildNode(owner *Node, d *draft) *Node {
	n := &Node{
		Kind: d.kind, Name: d.name, Module: d.module, QName: d.module.Name + ":" + d.name,
		Owner: owner, Parent: owner, Index: -1, Location: d.stmt.Location(),
	}
	if owner.Kind == Choice || owner.Kind == Case {
		n.Parent = owner.Parent
	}
	if n.Member = n.QName; n.Parent.Module == n.Module {
		n.Member = n.Name
	}
	if n.Kind < RPC {
		n.Config, n.State = owner.Config, owner.State
	}
	for _, prop := range d.props {
		c.setProperty(n, prop)
	}
	for _, placer := range d.placedBy {
		for _, prop := range placer.Subs {
			if prop.Keyword == "when" || prop.IsExtension() || prop.Keyword == "status" && n.Status == "" {
				c.setProperty(n, prop)
			}
		}
	}
	if d.kind == Case && d.stmt.Keyword != "case" {
		n.Status = strings.TrimPrefix(d.stmt.Subs.Arg("status"), "current")
	}
	n.HasState = n.State
	if n.Kind == Leaf || n.Kind == LeafList {
		c.declareLeaf(n, d)
	}
	c.buildBody(n, d)
	owner.HasState = owner.HasState || n.HasState
	c.checkNode(n, d)
	return n
}

func (c *compiler) setProperty(n *Node, prop *yangstmt.Statement) {
	switch prop.Keyword {
	case "config":
		if n.Owner.State && prop.Arg == "true" {
			c.faults.At(prop, "%s %s cannot be config true below config false (RFC 7950, Section 7.21.1)", n.Kind, n.Name)
		} else if n.Config && prop.Arg == "false" {
			n.Config, n.State = false, true
		}
	case "description":
		n.Description = prop.Arg
	case "units":
		n.Units = prop.Arg
	case "status":
		n.Status = strings.TrimPrefix(prop.Arg, "current")
	case "presence":
		n.Presence = true
	case "mandatory":
		n.Mandatory = prop.Arg == "true"
	case "ordered-by":
		n.OrderedByUser = prop.Arg == "user"
	case "min-elements":
		n.MinElements = elementCount(prop.Arg)
	case "max-elements":
		n.MaxElements = elementCount(prop.Arg)
	case "must":
		n.Must = append(n.Must, Must{c.xpath(prop, n.Module), errorInfo(prop)})
	case "when":
		holder := nodeKind(prop.Parent.Keyword)
		n.When = append(n.When, When{c.xpath(prop, n.Module), holder == Root || holder == Choice || holder == Case})
	default:
		if prop.IsExtension() {
			module, name := yangstmt.SplitName(c.set.Extension(prop))
			n.Extensions = append(n.Extensions, Extension{module, name, prop.Arg})
		}
	}
}

// elementCount gives zero for "unbounded", the only word that the grammar allows.
func elementCount(text string) int {
	count, _ := strconv.ParseUint(text, 10, 32)
	return int(min(count, math.MaxInt))
}

func errorInfo(stmt *yangstmt.Statement) ErrorInfo {
	return ErrorInfo{AppTag: stmt.Subs.Arg("error-app-tag"), Message: stmt.Subs.Arg("error-message")}
}

type exprKey struct {
	stmt   *yangstmt.Statement
	module *Module
}

// xpath checks the expression of stmt, for a node in module.
func (c *compiler) xpath(stmt *yangstmt.Statement, module *Module) *Expr {
	key := exprKey{stmt, module}
	if expr := c.exprs[key]; expr != nil {
		return expr
	}
	if parsed, err := syntax.Parse(stmt.Arg); err != nil {
		c.faults.At(stmt, "%s %s: %w", stmt.Keyword, quote(stmt.Arg), err)
	} else {
		for _, prefix := range syntax.Prefixes(parsed) {
			if _, err := c.set.Resolve(stmt, prefix); err != nil {
				c.faults.At(stmt, "%s %s: %w", stmt.Keyword, quote(stmt.Arg), err)
			}
		}
	}
	c.exprs[key] = &Expr{Text: stmt.Arg, Names: c.names(stmt, module), Written: c.written(stmt), Location: stmt.Location()}
	return c.exprs[key]
}

// linkChildren derives the data tree below n from its body.
func (c *compiler) linkChildren(n *Node, d *draft) {
	n.byName = make(map[string]*Node, 2*len(n.Body))
	c.adopt(n, d, map[string]*Node{})
	if n.Kind == List {
		c.setKeys(n, d)
		others := slices.DeleteFunc(n.Children, func(child *Node) bool { return slices.Contains(n.Keys, child) })
		n.Children = slices.Concat(n.Keys, others)
		for unique := range d.props.All("unique") {
			c.addUnique(n, d, unique)
		}
	}
	for i, child := range n.Children {
		child.Index = i
	}
}

// isInChoice reports whether n is in a case of choice. Such a node may share the
// choice's name: other tools allow it, and no path becomes ambiguous.
func (n *Node) isInChoice(choice *Node) bool {
	owner := n.Owner
	for owner != n.Parent && owner != choice {
		owner = owner.Owner
	}
	return owner != n.Parent
}

// adopt registers what is below d with parent, looking through choices, whose
// names are taken as well (RFC 7950, Section 6.2.1).
func (c *compiler) adopt(parent *Node, d *draft, choices map[string]*Node) {
	for _, child := range d.children {
		n := child.node
		if n == nil {
			continue
		}
		if n.Kind != Case {
			if other := cmp.Or(parent.byName[n.QName], choices[n.QName]); other != nil && !n.isInChoice(other) {
				c.faults.At(child.site(), "%s %s has the same name as the %s at %s (RFC 7950, Section 6.2.1)", n.Kind, n.Name, other.Kind, other.Location)
			}
		}
		switch n.Kind {
		case Choice:
			choices[n.QName] = n
			fallthrough
		case Case:
			c.adopt(parent, child, choices)
			continue
		case Input:
			parent.Input = n
		case Output:
			parent.Output = n
		case RPC, Action, Notification:
			parent.Operations = append(parent.Operations, n)
		default:
			parent.Children = append(parent.Children, n)
		}
		parent.byName[n.QName], parent.byName[n.Member] = n, n
	}
}
