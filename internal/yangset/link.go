package yangset

import (
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/yangstmt"
)

// linkAll links the user's modules or the built-in ones. The latter come last, so
// that they import a published module only if the user's modules brought it in.
func (l *loader) linkAll(builtin bool) {
	for i := 0; i < len(l.Modules); i++ { // linking adds modules
		if m := l.Modules[i]; m.Builtin == builtin && m.Files == nil {
			m.Files, m.definitions = []*yangstmt.File{m.source.file}, map[definition]*yangstmt.Statement{}
			for j := 0; j < len(m.Files); j++ { // and submodules
				l.link(m, m.Files[j])
			}
		}
	}
}

func (l *loader) link(m *Module, file *yangstmt.File) {
	u := &unit{module: m, prefixes: map[string]*Module{}}
	l.units[file] = u
	header := file.Top
	if file.IsSubmodule() {
		header = header.Subs.First("belongs-to")
	}
	u.prefixes[header.Subs.Arg("prefix")] = m
	for _, stmt := range file.Top.Subs {
		switch stmt.Keyword {
		case "import":
			l.linkImport(u, stmt)
		case "include":
			l.include(m, stmt)
		case "typedef", "grouping", "identity", "feature", "extension":
			key := definition{stmt.Keyword, stmt.Arg}
			if first := m.definitions[key]; first != nil {
				l.faults.At(stmt, "%s %s is already defined at %s", stmt.Keyword, stmt.Arg, first.Location())
			}
			m.definitions[key] = stmt
		}
	}
}

func (l *loader) linkImport(u *unit, stmt *yangstmt.Statement) {
	imported := l.chosen[stmt.Arg]
	if imported == nil || !u.module.Builtin {
		imported = l.require(stmt)
	}
	if imported == nil {
		return
	}
	prefix := stmt.Subs.First("prefix")
	if other := u.prefixes[prefix.Arg]; other != nil {
		l.faults.At(prefix, "the prefix %q already stands for module %s", prefix.Arg, other.Name)
	}
	u.prefixes[prefix.Arg] = imported
	if !slices.Contains(u.module.Imports, imported) {
		u.module.Imports = append(u.module.Imports, imported)
	}
}

// require returns the module that an import or belongs-to names, or nil.
func (l *loader) require(stmt *yangstmt.Statement) *Module {
	name, revision := stmt.Arg, stmt.Subs.Arg("revision-date")
	if m := l.chosen[name]; m != nil && m.Wanted && (revision == "" || revision == m.Revision) {
		return m
	}
	if s := l.search(stmt); s != nil && s.file.IsSubmodule() {
		l.faults.At(stmt, "%s is a submodule, so it can only be included", name)
	} else if s != nil {
		return l.add(s)
	}
	return nil
}

// search finds the file that stmt names, or reports why not and returns nil.
func (l *loader) search(stmt *yangstmt.Statement) *source {
	name, revision := stmt.Arg, stmt.Subs.Arg("revision-date")
	s, err := l.finder.find(name, revision)
	switch {
	case err != nil:
		l.faults.At(stmt, "%s %s: %w", stmt.Keyword, name, err)
		return nil
	case s != nil:
		return s
	}
	for _, s := range l.builtins {
		if s.name == name {
			return s
		}
	}
	l.faults.At(stmt, "%s %s: no file %s.yang is found; get it from %s, and put it beside this file or add its folder with --yang-path",
		stmt.Keyword, name, title(name, revision), whereToGet(name))
	return nil
}

func (l *loader) include(m *Module, stmt *yangstmt.Statement) {
	if i := slices.IndexFunc(m.Files, func(f *yangstmt.File) bool { return f.Name() == stmt.Arg }); i >= 0 {
		if revision := stmt.Subs.Arg("revision-date"); i == 0 {
			l.faults.At(stmt, "%s is a module, so it can only be imported", stmt.Arg)
		} else if revision != "" && revision != m.Files[i].Revision() {
			l.faults.At(stmt, "another revision of submodule %s is already included (RFC 7950, Section 7.1.6)", stmt.Arg)
		}
		return
	}
	s := l.submodule(m, stmt)
	if s == nil {
		return
	}
	file := s.file
	switch owner := file.Top.Subs.Arg("belongs-to"); {
	case !file.IsSubmodule():
		l.faults.At(stmt, "%s is a module, so it can only be imported", stmt.Arg)
	case owner != m.Name:
		l.faults.At(stmt, "submodule %s belongs to %s, not to %s", stmt.Arg, owner, m.Name)
	case l.units[file] != nil:
		// Another revision of m has these statements, and each must have one module.
		again, _ := yangstmt.Parse(file.Path, []byte(file.Source))
		m.Files = append(m.Files, again)
	default:
		m.Files = append(m.Files, file)
	}
}

// submodule prefers the file beside the module, since they are published together.
func (l *loader) submodule(m *Module, stmt *yangstmt.Statement) *source {
	var beside []*source
	for _, t := range l.finder.tiers {
		if !t.listed && t.recursive {
			break // the module was not found there
		}
		for _, s := range l.finder.named(t, stmt.Arg) {
			if s.folder() == m.source.folder() {
				beside = append(beside, s)
			}
		}
	}
	if s, err := choose(beside, stmt.Subs.Arg("revision-date")); s != nil && err == nil && s.name == stmt.Arg {
		return s
	}
	return l.search(stmt)
}

func (l *loader) checkImportCycles() {
	done := map[*Module]bool{}
	var visit func(m *Module, chain []string)
	visit = func(m *Module, chain []string) {
		chain = append(chain, m.Name)
		if finished, seen := done[m]; seen {
			if !finished {
				circle := strings.Join(chain[slices.Index(chain, m.Name):], " -> ")
				l.faults.At(m.Top(), "imports form a circle: %s (RFC 7950, Section 5.1)", circle)
			}
			return
		}
		done[m] = false
		for _, imported := range m.Imports {
			visit(imported, chain)
		}
		done[m] = true
	}
	for _, m := range l.Modules {
		visit(m, nil)
	}
}

func (l *loader) checkNamespaces() {
	owners := map[string]*Module{}
	for _, m := range l.Modules {
		stmt := m.Top().Subs.First("namespace")
		if other := owners[stmt.Arg]; other != nil && other.Name != m.Name {
			l.faults.At(stmt, "module %s has the same namespace as %s (%s)", m.Name, other.Name, other.source)
		}
		owners[stmt.Arg] = m
	}
}
