package schema

import (
	"slices"

	"github.com/yanggate/yanggate/internal/canonical"
	"github.com/yanggate/yanggate/internal/leafref"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

const maxUnionMembers = 1000

// derived is a type with what its typedefs add. If a leafref is in it, Concrete is
// nil, and each leaf binds a copy of the Type to its own target.
type derived struct {
	*Type
	fallback *yangstmt.Statement // the default
	units    string
	members  []*derived // of a union, flattened

	pathStmt *yangstmt.Statement // of a leafref
	path     leafref.Path
	reaches  []*Module // those that the paths in it name

	numbers map[string]int64 // of all enums or bits, even those that features remove
	// partial is true if the values depend on features or on the tree, so that a
	// default can be judged only on a leaf that is in the model.
	partial bool
}

func builtinType(name string) (TypeKind, bool) {
	for kind := Int8; kind <= Union; kind++ {
		if kind.String() == name {
			return kind, true
		}
	}
	return 0, false
}

// clone returns a copy whose Type may be changed. Slices are shared, so a change
// must replace them.
func (d *derived) clone() *derived {
	next, typ := *d, *d.Type
	next.Type = &typ
	if typ.Kind != Union && typ.Kind != Leafref {
		typ.Concrete = []*Type{&typ}
	}
	return &next
}

// typeOf compiles a type statement. It returns nil for nil or a faulty one.
func (c *compiler) typeOf(stmt *yangstmt.Statement) *derived {
	d, known := c.types[stmt]
	if !known && stmt != nil {
		d = c.compileType(stmt)
		c.types[stmt] = d
	}
	return d
}

func (c *compiler) compileType(stmt *yangstmt.Statement) *derived {
	kind, builtin := builtinType(stmt.Arg)
	var d *derived
	if builtin {
		d = &derived{Type: &Type{
			Kind: kind, Name: stmt.Arg, model: c.model, RequireInstance: kind == Leafref || kind == InstanceIdentifier,
		}, partial: kind == InstanceIdentifier || kind == Identityref}
	} else if def := c.find(stmt, "typedef", stmt.Arg); def != nil {
		d = c.typedef(def)
	}
	if d == nil || !c.checkRestrictions(stmt, d.Kind, builtin) {
		return nil
	}
	if !builtin && len(stmt.Subs) == 0 {
		return d
	}
	d = d.clone()
	if !c.restrict(d, stmt) {
		return nil
	}
	return d
}

func (c *compiler) typedef(def *yangstmt.Statement) *derived {
	return c.typedefs.resolve(c, def, func() *derived {
		base := c.compileType(def.Subs.First("type"))
		if base == nil {
			return nil
		}
		d, module := base.clone(), c.set.ModuleOf(def).Name
		d.Name, d.XPath = module+":"+def.Arg, d.XPath || def.Arg == "xpath1.0"
		form := canonical.For(module, def.Arg)
		if d.Name == "ietf-yang-types:date-and-time" {
			form = c.dateAndTime
		}
		if form != nil && d.Kind == String {
			d.canonical = form
		}
		if stmt := def.Subs.First("default"); stmt != nil {
			d.fallback = stmt
		}
		if stmt := def.Subs.First("units"); stmt != nil {
			d.units = stmt.Arg
		}
		return d
	})
}

// checkRestrictions checks that a type statement has the substatements that its
// kind needs, and no others (RFC 7950, Section 9).
func (c *compiler) checkRestrictions(stmt *yangstmt.Statement, kind TypeKind, builtin bool) bool {
	needed, optional := restrictionsOf(kind, stmt.File.Yang11)
	sound := true
	if builtin && needed != "" && stmt.Subs.First(needed) == nil {
		c.faults.At(stmt, "type %s lacks its %s statement", kind, needed)
		sound = false
	}
	for _, sub := range stmt.Subs {
		_, in11 := restrictionsOf(kind, true)
		switch {
		case sub.IsExtension() || slices.Contains(optional, sub.Keyword) || builtin && sub.Keyword == needed:
			continue
		case slices.Contains(in11, sub.Keyword):
			c.faults.At(sub, "%s on type %s needs yang-version 1.1", sub.Keyword, stmt.Arg)
		case sub.Keyword == needed:
			c.faults.At(sub, "%s belongs on the built-in type %s, and cannot be changed on %s", needed, kind, stmt.Arg)
		default:
			c.faults.At(sub, "%s does not apply to a type based on %s", sub.Keyword, kind)
		}
		sound = false
	}
	return sound
}

// restrictionsOf returns the substatement that a built-in type needs, and those
// that it and every type derived from it may have.
func restrictionsOf(kind TypeKind, yang11 bool) (needed string, optional []string) {
	since11 := func(keyword string) []string {
		if yang11 {
			return []string{keyword}
		}
		return nil
	}
	switch kind {
	case Decimal64:
		return "fraction-digits", []string{"range"}
	case String:
		return "", []string{"length", "pattern"}
	case Binary:
		return "", []string{"length"}
	case Enumeration:
		return "enum", since11("enum")
	case Bits:
		return "bit", since11("bit")
	case Identityref:
		return "base", nil
	case InstanceIdentifier:
		return "", []string{"require-instance"}
	case Leafref:
		return "path", since11("require-instance")
	case Union:
		return "type", nil
	case Boolean, Empty:
		return "", nil
	}
	return "", []string{"range"}
}

// restrict applies the substatements of stmt, and reports whether d is usable.
func (c *compiler) restrict(d *derived, stmt *yangstmt.Statement) bool {
	if digits := stmt.Subs.First("fraction-digits"); digits != nil {
		d.FractionDigits = elementCount(digits.Arg)
	}
	if sub := stmt.Subs.First("range"); sub != nil {
		d.Range = c.narrow(sub, d.Range, &Type{Kind: d.Kind, FractionDigits: d.FractionDigits})
	}
	if sub := stmt.Subs.First("length"); sub != nil {
		d.Length = c.narrow(sub, d.Length, &Type{Kind: Uint64})
	}
	if sub := stmt.Subs.First("require-instance"); sub != nil {
		d.RequireInstance = sub.Arg == "true"
	}
	switch {
	case d.Kind == String:
		d.Patterns = slices.Concat(d.Patterns, c.patternsOf(stmt))
	case stmt.Subs.First("enum") != nil:
		c.setEnums(d, stmt)
	case stmt.Subs.First("bit") != nil:
		c.setBits(d, stmt)
	case stmt.Subs.First("base") != nil:
		d.Bases = c.bases(stmt)
	case stmt.Subs.First("path") != nil:
		return c.setPath(d, stmt.Subs.First("path"))
	case stmt.Subs.First("type") != nil:
		return c.setMembers(d, stmt)
	}
	return true
}

func (c *compiler) setMembers(d *derived, stmt *yangstmt.Statement) bool {
	sound := true
	for sub := range stmt.Subs.All("type") {
		member := c.typeOf(sub)
		switch {
		case member == nil:
			sound = false
			continue
		case member.Kind == Union:
			d.members = appendNew(d.members, member.members...)
		default:
			d.members = appendNew(d.members, member)
		}
		d.reaches, d.partial = appendNew(d.reaches, member.reaches...), d.partial || member.partial
		if len(d.members) > maxUnionMembers {
			c.faults.At(stmt, "the union has more than %d members", maxUnionMembers)
			return false
		}
	}
	d.InUnion = true
	for _, member := range d.members {
		d.Members = append(d.Members, member.Type)
	}
	if !slices.ContainsFunc(d.Members, func(t *Type) bool { return t.Kind == Leafref }) {
		d.Concrete = d.Members
	}
	return sound
}
