package library

import (
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// namedLibrary describes a model in the terms of ietf-yang-library.
type namedLibrary struct {
	model *schema.Model
	base  string // of download locations; empty for none
	id    string
}

func (l namedLibrary) yangLibrary() field {
	return container("ietf-yang-library:yang-library",
		single("module-set",
			leaf("name", setName),
			list("module", filter(l.model.Modules, isImplemented), l.module),
			list("import-only-module", filter(l.model.Modules, isImportOnly), l.module),
		),
		single("schema", leaf("name", setName), leafList("module-set", setName)),
		list("datastore", []string{"running", "intended", "operational"}, func(name string) []field {
			return []field{leaf("name", "ietf-datastores:"+name), leaf("schema", setName)}
		}),
		leaf("content-id", l.id),
	)
}

func (l namedLibrary) module(m *schema.Module) []field {
	return append(l.files(m), leafList("deviation", deviatorNames(m)...))
}

func (l namedLibrary) modulesState() field {
	return container("ietf-yang-library:modules-state",
		leaf("module-set-id", l.id),
		list("module", l.model.Modules, func(m *schema.Module) []field {
			return append(l.files(m), conformance(m), list("deviation", deviators(m), func(other *schema.Module) []field {
				return []field{leaf("name", other.Name), leaf("revision", other.Revision)}
			}))
		}),
	)
}

// files gives what both trees say about a module and its submodules.
func (l namedLibrary) files(m *schema.Module) []field {
	return append(l.file(m, m.Name, m.Revision),
		leaf("namespace", m.Namespace),
		leafList("feature", featureNames(m)...),
		list("submodule", m.Submodules, func(sub schema.Submodule) []field { return l.file(m, sub.Name, sub.Revision) }),
	)
}

func (l namedLibrary) file(m *schema.Module, name, revision string) []field {
	fields := []field{leaf("name", name), leaf("revision", revision)}
	if l.base == "" || m.Builtin {
		return fields
	}
	if revision != "" {
		name += "@" + revision
	}
	url := strings.TrimSuffix(l.base, "/") + "/" + name + ".yang"
	// yang-library calls it location, and modules-state calls it schema.
	return append(fields, leafList("location", url), leaf("schema", url))
}
