// Package yangset finds the files of a set of YANG modules and links them, so
// that a prefix leads to a module and a name to its definition.
package yangset

import (
	"fmt"
	"maps"
	"slices"

	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// Set is a group of modules that holds all of their imports.
type Set struct {
	Modules []*Module // by name, newest revision first

	chosen map[string]*Module
	units  map[*yangstmt.File]*unit
}

// Module is one revision of a module.
type Module struct {
	Name     string
	Revision string
	Files    []*yangstmt.File // its own, then those of its submodules
	Imports  []*Module
	Wanted   bool // the user or the protocols ask for it to be implemented
	Builtin  bool

	source      *source
	definitions map[definition]*yangstmt.Statement
}

type definition struct{ keyword, name string }

// unit is what the prefixes in one file mean.
type unit struct {
	module   *Module
	prefixes map[string]*Module
}

// Top returns the module statement.
func (m *Module) Top() *yangstmt.Statement { return m.Files[0].Top }

// Body returns the top-level statements of the module and its submodules.
func (m *Module) Body() yangstmt.List {
	var body yangstmt.List
	for _, file := range m.Files {
		body = append(body, file.Top.Subs...)
	}
	return body
}

// Definition returns a top-level typedef, grouping, identity, feature or
// extension, or nil.
func (m *Module) Definition(keyword, name string) *yangstmt.Statement {
	return m.definitions[definition{keyword, name}]
}

// Chosen returns the one revision of a module that may be implemented, or nil.
func (s *Set) Chosen(name string) *Module { return s.chosen[name] }

// ModuleOf returns the module in which a statement is written.
func (s *Set) ModuleOf(stmt *yangstmt.Statement) *Module { return s.units[stmt.File].module }

// Resolve returns the module that prefix means in stmt's file; "" means its own.
func (s *Set) Resolve(stmt *yangstmt.Statement, prefix string) (*Module, error) {
	u := s.units[stmt.File]
	if prefix == "" {
		return u.module, nil
	}
	if module := u.prefixes[prefix]; module != nil {
		return module, nil
	}
	known := slices.Sorted(maps.Keys(u.prefixes))
	return nil, fmt.Errorf("no import defines the prefix %q%s", prefix, suggest.Choices(prefix, known))
}

// Prefixes returns what the prefixes of a file mean.
func (s *Set) Prefixes(file *yangstmt.File) map[string]*Module { return s.units[file].prefixes }

// Find returns the definition with keyword that reference names, as seen from
// stmt (RFC 7950, Section 5.5).
func (s *Set) Find(stmt *yangstmt.Statement, keyword, reference string) (*yangstmt.Statement, error) {
	prefix, name := yangstmt.SplitName(reference)
	module, err := s.Resolve(stmt, prefix)
	if err != nil {
		return nil, err
	}
	if module == s.ModuleOf(stmt) && (keyword == "typedef" || keyword == "grouping") {
		if found := findNested(stmt.Parent, keyword, name); found != nil {
			return found, nil
		}
	}
	if found := module.Definition(keyword, name); found != nil {
		return found, nil
	}
	var known []string
	for d := range module.definitions {
		if d.keyword == keyword {
			known = append(known, d.name)
		}
	}
	slices.Sort(known)
	hint := module.Advice()
	if hint == "" {
		hint = suggest.Hint(suggest.Nearest(name, known))
	}
	return nil, fmt.Errorf("module %s has no %s %q%s", title(module.Name, module.Revision), keyword, name, hint)
}

// Advice returns the end of a message about something that a built-in module
// lacks, or "" for any other module.
func (m *Module) Advice() string {
	if !m.Builtin {
		return ""
	}
	return fmt.Sprintf("; only a bare stand-in for %s is built in, so get the published module from %s and add its folder with --yang-path",
		m.Name, whereToGet(m.Name))
}

// findNested searches scope and the statements around it, short of the top one.
func findNested(scope *yangstmt.Statement, keyword, name string) *yangstmt.Statement {
	for ; scope != nil && scope.Parent != nil; scope = scope.Parent {
		for _, sub := range scope.Subs {
			if sub.Keyword == keyword && sub.Arg == name {
				return sub
			}
		}
	}
	return nil
}

// Hidden returns another definition of the same name in the scope of a nested
// typedef or grouping, or nil (RFC 7950, Section 6.2.1).
func (s *Set) Hidden(def *yangstmt.Statement) *yangstmt.Statement {
	if def.Parent.Parent == nil {
		return nil
	}
	if first := findNested(def.Parent, def.Keyword, def.Arg); first != def {
		return first
	}
	if outer := findNested(def.Parent.Parent, def.Keyword, def.Arg); outer != nil {
		return outer
	}
	return s.ModuleOf(def).Definition(def.Keyword, def.Arg)
}

// Extension returns "module:name" for a use of an extension, or "" if stmt is
// none or its prefix is unknown.
func (s *Set) Extension(stmt *yangstmt.Statement) string {
	prefix, name := yangstmt.SplitName(stmt.Keyword)
	if module := s.units[stmt.File].prefixes[prefix]; module != nil {
		return module.Name + ":" + name
	}
	return ""
}
