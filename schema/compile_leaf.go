package schema

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/internal/yangstmt"
)

// leaf is a leaf or leaf-list that waits for the whole tree, which its leafrefs
// and defaults may point into.
type leaf struct {
	node    *Node
	draft   *draft
	derived *derived // nil if it is faulty
	binding bool     // its leafrefs are being followed
}

func (c *compiler) declareLeaf(n *Node, d *draft) {
	l := &leaf{node: n, draft: d, derived: c.typeOf(d.props.First("type"))}
	if l.derived != nil {
		n.Units = cmp.Or(n.Units, l.derived.units)
		if l.derived.Concrete != nil {
			n.Type = l.derived.Type
		} else {
			c.leaves[n] = l
		}
	}
	c.leafOrder = append(c.leafOrder, l)
}

func (c *compiler) finishLeaves() {
	for _, l := range c.leafOrder {
		if t := c.bindLeaf(l.node); t != nil {
			t.prepareTentative()
		}
	}
	// An instance-identifier may name any list, so every key needs its type.
	complete := !slices.ContainsFunc(c.leafOrder, func(l *leaf) bool { return l.node.Type == nil })
	for _, l := range c.leafOrder {
		if l.node.Type != nil && (complete || !slices.ContainsFunc(l.node.Type.Concrete, isInstanceIdentifier)) {
			c.setDefaults(l)
		}
	}
}

func isInstanceIdentifier(t *Type) bool { return t.Kind == InstanceIdentifier }

// setDefaults applies RFC 7950, Sections 7.6.1 and 7.7.2.
func (c *compiler) setDefaults(l *leaf) {
	n := l.node
	stmts := slices.Collect(l.draft.props.All("default"))
	inherits := !n.Mandatory && n.MinElements == 0 && !n.IsKey() && (n.Kind == Leaf || l.draft.stmt.File.Yang11)
	if len(stmts) == 0 && inherits && l.derived.fallback != nil {
		stmts = append(stmts, l.derived.fallback)
	}
	for _, stmt := range stmts {
		switch value := c.defaultValue(n.Type, stmt, l.draft.stmt); {
		case value.IsZero() || n.IsKey():
		case n.Config && slices.ContainsFunc(n.Defaults, value.Equal):
			c.faults.At(stmt, "leaf-list %s has the default %s twice", n.Name, quote(stmt.Arg))
		default:
			n.Defaults = append(n.Defaults, value)
		}
	}
}

// defaultValue reads stmt as the default of owner, or reports why it is none.
func (c *compiler) defaultValue(t *Type, stmt, owner *yangstmt.Statement) Value {
	var refusals []error
	for _, member := range t.Concrete {
		text := stmt.Arg
		if member.Kind == Empty {
			refusals = append(refusals, datatypeError(text, "is given, but type empty cannot have a default"))
			continue
		}
		if member.Kind.IsSigned() || member.Kind.IsUnsigned() {
			text = inDecimal(strings.TrimSpace(text))
		}
		value, err := member.parseConcrete(text, c.names(stmt, c.written(stmt)))
		if err == nil {
			return value
		}
		refusals = append(refusals, err)
	}
	if err := UnionError(stmt.Arg, refusals); stmt.Parent.Keyword == "typedef" && stmt.Parent != owner {
		c.faults.At(owner, "%s %s inherits a default from %s, but %w", owner.Keyword, owner.Arg, stmt.Location(), err)
	} else {
		c.faults.At(stmt, "default of %s %s: %w", owner.Keyword, owner.Arg, err)
	}
	return Value{}
}

// inDecimal rewrites the hexadecimal and octal forms that only a default may have
// (RFC 7950, Section 9.2.1). It marks a malformed one so that it stays refused.
func inDecimal(text string) string {
	_, unsigned := cutSign(text)
	if len(unsigned) < 2 || unsigned[0] != '0' {
		return text
	}
	base, digits := 8, unsigned[1:]
	if hex, isHex := strings.CutPrefix(strings.ToLower(digits), "x"); isHex {
		base, digits = 16, hex
	}
	magnitude, err := strconv.ParseUint(digits, base, 64)
	if err != nil {
		return text + " (base " + strconv.Itoa(base) + ")"
	}
	return text[:len(text)-len(unsigned)] + strconv.FormatUint(magnitude, 10)
}
