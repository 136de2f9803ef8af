package schema

import (
	"fmt"
	"slices"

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

// appendNew appends the items that list does not hold yet.
func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
