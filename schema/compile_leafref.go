package schema

import (
	"errors"
	"fmt"
	"slices"

	"github.com/yanggate/yanggate/internal/leafref"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

func (c *compiler) setPath(d *derived, stmt *yangstmt.Statement) bool {
	path, err := leafref.Parse(stmt.Arg)
	for _, name := range path.Names() {
		if err != nil {
			break
		}
		var module *Module
		if module, _, err = c.nodeName(stmt, name, nil); module != nil {
			d.reaches = appendNew(d.reaches, module)
		}
	}
	if err != nil {
		c.faults.At(stmt, "path %q: %w", stmt.Arg, err)
	}
	if err == nil && !stmt.File.Yang11 && path.Up == 0 && yangstmt.IsIdentifier(path.Steps[0].Name) && inTopTypedef(stmt) {
		d.reaches = appendNew(d.reaches, c.written(stmt)) // bare names may be its own: see bindTarget
	}
	d.pathStmt, d.path = stmt, path
	return err == nil
}

func inTopTypedef(stmt *yangstmt.Statement) bool {
	for stmt.Parent.Parent != nil {
		stmt = stmt.Parent
	}
	return stmt.Keyword == "typedef"
}

// bindLeaf returns n's type with its leafrefs followed, or nil after a fault.
func (c *compiler) bindLeaf(n *Node) *Type {
	l, unbound := c.leaves[n]
	switch {
	case !unbound:
	case l.binding:
		c.faults.At(l.draft.stmt, "the leafref of %s leads back to itself (RFC 7950, Section 9.9)", n)
	case c.depth >= maxDepth:
		c.faults.At(l.draft.stmt, "%s ends a chain of more than %d leafrefs", l.draft, maxDepth)
	default:
		l.binding = true
		c.depth++
		n.Type = c.bind(l.derived, n)
		c.depth--
		delete(c.leaves, n)
	}
	return n.Type
}

func (c *compiler) bind(d *derived, n *Node) *Type {
	if d.Concrete != nil {
		return d.Type
	}
	t := *d.Type
	if t.Kind == Leafref {
		if !c.bindTarget(&t, d, n) {
			return nil
		}
		return &t
	}
	t.Members = make([]*Type, len(d.members))
	for i, member := range d.members {
		if t.Members[i] = c.bind(member, n); t.Members[i] == nil {
			return nil
		}
		t.Concrete = appendNew(t.Concrete, t.Members[i].Concrete...)
	}
	return &t
}

func (c *compiler) bindTarget(t *Type, d *derived, n *Node) bool {
	stmt, module := d.pathStmt, n.Module
	target, err := c.follow(n, d.path, stmt, module)
	if written := c.written(stmt); err != nil && !stmt.File.Yang11 && written != module {
		// RFC 6020 left open whose the bare names in a typedef are.
		if other, _ := c.follow(n, d.path, stmt, written); other != nil {
			target, module, err = other, written, nil
		}
	}
	switch {
	case err != nil:
	case target.Kind != Leaf && target.Kind != LeafList:
		err = fmt.Errorf("it leads to %s %s, not to a leaf or leaf-list", target.Kind, target.Name)
	case n.Config && t.RequireInstance && !target.Config:
		err = errors.New("configuration cannot require an instance of state data (RFC 7950, Section 9.9)")
	}
	if err != nil {
		c.faults.At(stmt, "path %q of %s: %w", stmt.Arg, n, err)
		return false
	}
	final := c.bindLeaf(target)
	if final != nil {
		t.Path, t.Target, t.Concrete, t.InUnion = c.xpath(stmt, module), target, final.Concrete, final.InUnion
	}
	return final != nil
}

// follow returns the node that a path leads to from origin. Bare names are in module.
func (c *compiler) follow(origin *Node, path leafref.Path, stmt *yangstmt.Statement, module *Module) (*Node, error) {
	at := origin
	for i := 0; i < path.Up || path.Up == 0 && at.Parent != nil; i++ {
		if at = at.Parent; at == nil {
			return nil, errors.New(`it has too many ".."`)
		}
		if at.Kind == Input || at.Kind == Output {
			at = at.Parent
		}
	}
	for _, step := range path.Steps {
		var err error
		if at, err = c.pathChild(origin, at, step.Name, stmt, module); err != nil {
			return nil, err
		}
		var keys []*Node
		for _, predicate := range step.Predicates {
			key, err := c.checkPredicate(origin, at, predicate, stmt, module)
			if err != nil {
				return nil, err
			}
			if slices.Contains(keys, key) {
				return nil, fmt.Errorf("it compares the key %s twice", key.Name)
			}
			keys = append(keys, key)
		}
	}
	return at, nil
}

func (c *compiler) checkPredicate(origin, list *Node, predicate leafref.Predicate, stmt *yangstmt.Statement, module *Module) (*Node, error) {
	key, err := c.pathChild(origin, list, predicate.Key, stmt, module)
	if err != nil {
		return nil, err
	}
	if !key.IsKey() {
		return nil, fmt.Errorf("%s is not a key of %s %s (RFC 7950, Section 9.9.2)", key.Name, list.Kind, list.Name)
	}
	value, err := c.follow(origin, predicate.Value, stmt, module)
	if err == nil && value.Kind != Leaf && value.Kind != LeafList {
		err = fmt.Errorf("it compares the key %s with %s %s", key.Name, value.Kind, value.Name)
	}
	return key, err
}

// pathChild takes one step in the tree that origin can see (RFC 7950, Section 6.4.1):
// the datastore, and the one message or structure that origin is in.
func (c *compiler) pathChild(origin, at *Node, text string, stmt *yangstmt.Statement, module *Module) (*Node, error) {
	owner, name, err := c.nodeName(stmt, text, module)
	if err != nil {
		return nil, err
	}
	qname := owner.Name + ":" + name
	switch {
	case at.Input != nil && origin.isBelow(at.Input):
		at = at.Input
	case at.Output != nil:
		at = at.Output
	case at.Kind == Root && at.Child(qname) == nil:
		at = c.model.Root
	}
	child, err := at.Lookup(qname)
	if err != nil {
		if by := c.removals[childKey{at, qname}]; by != nil {
			return nil, removedTargetError(qname, by)
		}
		return nil, fmt.Errorf("%w%s", err, c.set.Chosen(owner.Name).Advice())
	}
	if child.Kind >= RPC && !origin.isBelow(child) {
		return nil, fmt.Errorf("it leads into %s %s from outside", child.Kind, child.Name)
	}
	return child, nil
}

func removedTargetError(qname string, by *yangstmt.Statement) error {
	if by.Keyword == "deviation" {
		return fmt.Errorf("the deviation at %s removes %s; add one that removes the leafref too, or replaces its type (RFC 7950, Section 7.20.3)",
			by.Location(), qname)
	}
	return fmt.Errorf("a false if-feature of the %s at %s removes %s; enable the feature, or make the leafref depend on it too (RFC 7950, Section 9.9)",
		by.Keyword, by.Location(), qname)
}

func (n *Node) isBelow(ancestor *Node) bool {
	for n != nil && n != ancestor {
		n = n.Parent
	}
	return n != nil
}
