package schema

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// maxNodes bounds the schema tree, which groupings can blow up exponentially.
const maxNodes = 2_000_000

// draft is a schema node that refines, augments and deviations may still change.
type draft struct {
	kind   Kind
	name   string
	module *Module
	stmt   *yangstmt.Statement // for an implied node, the one that implies it
	// props are the substatements in force. An edit makes a new list, because all
	// uses of a grouping start with the same one.
	props    yangstmt.List
	placedBy yangstmt.List // the uses and augments that put it here, innermost first
	parent   *draft
	children []*draft
	depth    int
	// removedBy is a deviation, or the statement whose if-feature is false. The
	// draft stays, so that paths to it resolve.
	removedBy *yangstmt.Statement
	deviated  bool  // a deviation changed it or something below it
	template  bool  // a Root that holds a yang-data
	node      *Node // once it is built
}

// nodeKind returns the kind of node that a keyword defines, or Root for none.
func nodeKind(keyword string) Kind {
	for kind := Container; kind <= Notification; kind++ {
		if kind.String() == keyword {
			return kind
		}
	}
	return Root
}

func (d *draft) add(kind Kind, name string, stmt *yangstmt.Statement, module *Module) *draft {
	child := &draft{kind: kind, name: name, module: module, stmt: stmt, parent: d, depth: d.depth + 1}
	d.children = append(d.children, child)
	return child
}

func (d *draft) String() string {
	if d.kind == Root {
		return "the top level"
	}
	return d.kind.String() + " " + d.name
}

func (d *draft) inTemplate() bool {
	for d.parent != nil {
		d = d.parent
	}
	return d.template
}

// place adds the nodes that a top-level statement defines, if the budget allows.
func (c *compiler) place(parent *draft, body yangstmt.List, module *Module) {
	for i, stmt := range body {
		size := c.size(body[i : i+1])
		if size > c.budget {
			c.faults.At(stmt, "with %s %s the modules expand to more than %d nodes", stmt.Keyword, stmt.Arg, maxNodes)
			continue
		}
		c.budget -= size
		c.expand(parent, body[i:i+1], module)
	}
}

// size counts what expand would visit, without building it.
func (c *compiler) size(body yangstmt.List) int {
	total := 0
	for _, stmt := range body {
		switch {
		case stmt.Keyword == "uses":
			total += 1 + c.groupingSize(c.find(stmt, "grouping", stmt.Arg)) + c.size(stmt.Subs)
		case stmt.Keyword == "augment" && stmt.Parent.Keyword == "uses", nodeKind(stmt.Keyword) != Root:
			total += 1 + c.size(stmt.Subs)
		}
	}
	return min(total, maxNodes+1)
}

// groupingSize is at least one, but zero for a grouping that must not be expanded
// because it uses itself.
func (c *compiler) groupingSize(grouping *yangstmt.Statement) int {
	if grouping == nil {
		return 0
	}
	size := c.sizes.resolve(c, grouping, func() int { return 1 + c.size(grouping.Subs) })
	if size == 0 {
		c.unsound[grouping] = true
	}
	return size
}

// expand adds the nodes that body defines to parent, in module's namespace.
func (c *compiler) expand(parent *draft, body yangstmt.List, module *Module) {
	for _, stmt := range body {
		kind := nodeKind(stmt.Keyword)
		switch {
		case kind == Root && stmt.Keyword != "uses":
		case parent.depth+c.depth >= maxDepth:
			c.faults.At(stmt, "nodes and groupings nest more than %d deep", maxDepth)
		case kind == Root:
			c.use(parent, stmt, module)
		case kind != Input && kind != Output:
			c.define(parent, kind, stmt, module)
		}
	}
}

func (c *compiler) define(parent *draft, kind Kind, stmt *yangstmt.Statement, module *Module) {
	if !mayHold(parent, kind) {
		c.faults.At(stmt, "%s %s cannot be placed in %s", kind, stmt.Arg, parent)
		return
	}
	implied := parent.kind == Choice && kind != Case // RFC 7950, Section 7.9.2
	if implied {
		parent = parent.add(Case, stmt.Arg, stmt, module)
	}
	d := parent.add(kind, stmt.Arg, stmt, module)
	d.props = stmt.Subs
	c.applyFeatures(d, stmt)
	if kind != RPC && kind != Action {
		c.expand(d, stmt.Subs, module)
		return
	}
	for _, kind := range []Kind{Input, Output} {
		message := d.add(kind, kind.String(), stmt, module)
		if written := stmt.Subs.First(kind.String()); written != nil {
			message.stmt, message.props = written, written.Subs
			c.expand(message, written.Subs, module)
		}
	}
}

// mayHold checks what the grammar cannot, for nodes that a uses or augment brings.
func mayHold(parent *draft, kind Kind) bool {
	switch kind {
	case Case:
		return parent.kind == Choice
	case Action:
		return parent.kind == Container || parent.kind == List
	case Notification:
		return parent.kind == Container || parent.kind == List || parent.kind == Root
	}
	return true
}

// applyFeatures removes d if an if-feature of stmt is false, except in yang-data,
// which ignores them (RFC 8040, Section 8).
func (c *compiler) applyFeatures(d *draft, stmt *yangstmt.Statement) {
	if !c.enabled(stmt.Subs) && !d.inTemplate() {
		d.remove(stmt)
	}
}

func (d *draft) removed() bool { return d.removedBy != nil }

func (d *draft) remove(by *yangstmt.Statement) {
	d.removedBy = by
	if d.parent.kind == Case && d.parent.stmt == d.stmt {
		d.parent.removedBy = by // the case that d implies
	}
}

// mark records that stmt, a uses or an augment, placed nodes.
func (c *compiler) mark(nodes []*draft, stmt *yangstmt.Statement) {
	for _, d := range nodes {
		d.placedBy = append(d.placedBy, stmt)
		c.applyFeatures(d, stmt)
	}
}

func (c *compiler) use(parent *draft, uses *yangstmt.Statement, module *Module) {
	grouping := c.find(uses, "grouping", uses.Arg)
	if grouping == nil || c.unsound[grouping] {
		return
	}
	c.expanded[grouping] = true
	first := len(parent.children)
	c.depth++
	defer func() { c.depth-- }()
	c.expand(parent, grouping.Subs, module)
	placed := &draft{kind: parent.kind, name: parent.name, children: parent.children[first:]}
	c.mark(placed.children, uses)

	// Augments come first: a refine may name a node that one of them adds.
	pending := slices.Collect(uses.Subs.All("augment"))
	c.untilSettled(&pending, func(augment *yangstmt.Statement) error {
		target, err := c.descendant(placed, augment, augment.Arg, module)
		if err == nil {
			c.augment(target, augment, module, c.expand)
		}
		return err
	})
	for refine := range uses.Subs.All("refine") {
		if target, err := c.descendant(placed, refine, refine.Arg, module); err != nil {
			c.faults.At(refine, "refine %s: %w", quote(refine.Arg), err)
		} else {
			c.refine(target, refine)
		}
	}
}

// untilSettled applies statements whose targets others among them may add, and
// reports those that fail to the end. Applying one may append more.
func (c *compiler) untilSettled(pending *[]*yangstmt.Statement, apply func(*yangstmt.Statement) error) {
	for len(*pending) > 0 {
		round := *pending
		*pending = nil
		var failed []*yangstmt.Statement
		var reasons []error
		for _, stmt := range round {
			if err := apply(stmt); err != nil {
				failed, reasons = append(failed, stmt), append(reasons, err)
			}
		}
		if len(failed) == len(round) && len(*pending) == 0 {
			for i, stmt := range failed {
				c.faults.At(stmt, "%s %q: %w", stmt.Keyword, stmt.Arg, reasons[i])
			}
			return
		}
		*pending = append(failed, *pending...)
	}
}

// descendant follows a relative schema node identifier (RFC 7950, Section 6.5).
// Names of the module in which it is written are in module, because a grouping's
// nodes take the namespace of its user.
func (c *compiler) descendant(from *draft, stmt *yangstmt.Statement, path string, module *Module) (*draft, error) {
	if path = strings.TrimSpace(path); strings.HasPrefix(path, "/") {
		return nil, errors.New(`the path must not start with "/" here`)
	}
	for step := range strings.SplitSeq(path, "/") {
		owner, name, err := c.nodeName(stmt, strings.TrimSpace(step), module)
		if err != nil {
			return nil, err
		}
		if owner == c.written(stmt) {
			owner = module
		}
		if from, err = c.child(from, owner, name); err != nil {
			return nil, err
		}
	}
	return from, nil
}

func (c *compiler) child(parent *draft, module *Module, name string) (*draft, error) {
	var found *draft
	for _, d := range parent.children {
		if d.name == name && d.module == module && (found == nil || found.removed()) {
			found = d
		}
	}
	if found != nil {
		return found, nil
	}
	var known []string
	for _, d := range parent.children {
		known = append(known, d.module.Name+":"+d.name)
	}
	qname, hint := module.Name+":"+name, c.set.Chosen(module.Name).Advice()
	if hint == "" {
		hint = suggest.Hint(suggest.Nearest(qname, known))
	}
	return nil, fmt.Errorf("%s has no node %s%s", parent, qname, hint)
}

// site returns the statement that put d where it is.
func (d *draft) site() *yangstmt.Statement {
	if len(d.placedBy) > 0 {
		return d.placedBy[len(d.placedBy)-1]
	}
	return d.stmt
}
