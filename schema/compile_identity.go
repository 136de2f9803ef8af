package schema

import (
	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

func (c *compiler) declareIdentities(m *yangset.Module) {
	for def := range m.Body().All("identity") {
		id := c.identity(def)
		if id == nil || !c.enabled(def.Subs) {
			continue
		}
		c.modules[m].identities[id.Name] = id
		if id.Module == c.modules[m] {
			id.index = len(c.model.Identities)
			c.model.Identities = append(c.model.Identities, id)
		}
	}
}

// identity returns nil for a faulty one. All revisions of a module share theirs.
func (c *compiler) identity(def *yangstmt.Statement) *Identity {
	m := c.set.ModuleOf(def)
	if chosen := c.set.Chosen(m.Name); chosen != m && chosen.Definition("identity", def.Arg) != nil {
		return c.identity(chosen.Definition("identity", def.Arg))
	}
	return c.identities.resolve(c, def, func() *Identity {
		id := &Identity{
			Module: c.modules[m], Name: def.Arg, QName: m.Name + ":" + def.Arg,
			Description: def.Subs.Arg("description"), Bases: c.bases(def),
		}
		for _, base := range id.Bases {
			id.ancestors = appendNew(appendNew(id.ancestors, base), base.ancestors...)
		}
		if len(id.ancestors) > maxDepth {
			c.faults.At(def, "identity %s is derived from more than %d others", def.Arg, maxDepth)
			return nil
		}
		return id
	})
}

func (c *compiler) bases(stmt *yangstmt.Statement) []*Identity {
	var bases []*Identity
	for base := range stmt.Subs.All("base") {
		if def := c.find(base, "identity", base.Arg); def != nil {
			if id := c.identity(def); id != nil {
				bases = appendNew(bases, id)
			}
		}
	}
	return bases
}

// restrictIdentities leaves only those of implemented modules as values
// (RFC 7950, Section 9.10.2), and those that a default names.
func (c *compiler) restrictIdentities() {
	for _, id := range c.model.Identities {
		id.importOnly = !id.Module.Implemented
	}
	for _, l := range c.leafOrder {
		for _, value := range l.node.Defaults {
			if id := value.Identity(); id != nil {
				id.importOnly = false
			}
		}
	}
}
