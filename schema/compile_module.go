package schema

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/iffeature"
	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

func (c *compiler) declareModules() {
	for _, m := range c.set.Modules {
		header := m.Top().Subs
		module := &Module{
			Model: c.model, Name: m.Name, Revision: m.Revision, Builtin: m.Builtin, Source: m.Files[0].Source,
			Namespace: header.Arg("namespace"), Prefix: header.Arg("prefix"), Description: header.Arg("description"),
			identities: map[string]*Identity{},
		}
		for _, file := range m.Files[1:] {
			module.Submodules = append(module.Submodules, Submodule{Name: file.Name(), Revision: file.Revision(), Source: file.Source})
		}
		c.modules[m] = module
		c.model.Modules = append(c.model.Modules, module)
		if c.set.Chosen(m.Name) == m {
			c.model.byName[m.Name], c.model.byNamespace[module.Namespace] = module, module
		}
	}
	for m, module := range c.modules {
		for _, imported := range m.Imports {
			module.Imports = append(module.Imports, c.modules[imported])
		}
	}
}

// written returns the module in which stmt stands. Like every name in a path or a
// value, it means the chosen revision, whichever one was imported.
func (c *compiler) written(stmt *yangstmt.Statement) *Module {
	return c.model.Module(c.set.ModuleOf(stmt).Name)
}

// names resolves the prefixes of stmt's file, and gives bare names to module.
func (c *compiler) names(stmt *yangstmt.Statement, module *Module) Names {
	if c.prefixes[stmt.File] == nil {
		table := map[string]*Module{}
		for prefix, m := range c.set.Prefixes(stmt.File) {
			table[prefix] = c.model.Module(m.Name)
		}
		c.prefixes[stmt.File] = func(prefix string) *Module { return table[prefix] }
	}
	return Names{Default: module, Prefix: c.prefixes[stmt.File]}
}

// nodeName resolves "prefix:name" in stmt. A bare name is in module.
func (c *compiler) nodeName(stmt *yangstmt.Statement, text string, module *Module) (*Module, string, error) {
	if !yangstmt.IsReference(text) {
		return nil, "", fmt.Errorf("%s is not a node name", quote(text))
	}
	prefix, name := yangstmt.SplitName(text)
	if prefix == "" {
		return module, name, nil
	}
	m, err := c.set.Resolve(stmt, prefix)
	if err != nil {
		return nil, "", err
	}
	return c.model.Module(m.Name), name, nil
}

func (c *compiler) checkFeatureOptions() {
	for _, name := range slices.Sorted(maps.Keys(c.wanted)) {
		m := c.set.Chosen(name)
		if m == nil {
			known := slices.Sorted(maps.Keys(c.model.byName))
			c.faults.Add(fmt.Errorf("--features: no module %q is loaded%s", name, suggest.Hint(suggest.Nearest(name, known))))
			continue
		}
		var known []string
		for def := range m.Body().All("feature") {
			known = append(known, def.Arg)
		}
		for _, feature := range c.wanted[name] {
			switch def := m.Definition("feature", feature); {
			case feature == "*" || feature == "":
			case def == nil:
				c.faults.Add(fmt.Errorf("--features: module %s has no feature %q%s", name, feature, suggest.Choices(feature, known)))
			case !c.feature(def):
				c.faults.At(def, "feature %s cannot be enabled while its if-feature is false (RFC 7950, Section 7.20.1)", feature)
			}
		}
	}
}

func (c *compiler) declareFeatures(m *yangset.Module) {
	for def := range m.Body().All("feature") {
		c.modules[m].Features = append(c.modules[m].Features, Feature{Name: def.Arg, Enabled: c.feature(def)})
	}
}

func (c *compiler) feature(def *yangstmt.Statement) bool {
	return c.features.resolve(c, def, func() bool {
		list, limited := c.wanted[c.set.ModuleOf(def).Name]
		return c.enabled(def.Subs) && (!limited || slices.Contains(list, def.Arg) || slices.Contains(list, "*"))
	})
}

// enabled reports whether every if-feature among subs is true.
func (c *compiler) enabled(subs yangstmt.List) bool {
	all := true
	for stmt := range subs.All("if-feature") {
		if !stmt.File.Yang11 && !yangstmt.IsReference(strings.TrimSpace(stmt.Arg)) {
			c.faults.At(stmt, "if-feature %s is not a feature name; expressions need yang-version 1.1", quote(stmt.Arg))
		}
		value, err := iffeature.Eval(stmt.Arg, func(name string) bool {
			def := c.find(stmt, "feature", name)
			return def != nil && c.feature(def)
		})
		if err != nil {
			c.faults.At(stmt, "if-feature %s: %w", quote(stmt.Arg), err)
		}
		all = all && value
	}
	return all
}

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

// appendNew appends the items that list does not hold yet.
func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
