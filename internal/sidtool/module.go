// Package sidtool makes, updates and checks .sid files (RFC 9595).
package sidtool

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/builtin"
	"github.com/yanggate/yanggate/internal/sidfile"
	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
	"github.com/yanggate/yanggate/schema"
)

var errSubmodule = errors.New("a submodule; its items are numbered with the module that it belongs to")

// Module is what a YANG module has to number.
type Module struct {
	Path     string // of its file
	Name     string
	Revision string

	dependencies []sidfile.Dependency
	items        []item // in the order of numbering
}

// ReadModule compiles the module in a file. Imports are looked for beside it
// and in yangPath.
func ReadModule(path string, yangPath []string) (*Module, error) {
	file, err := parseFile(path)
	if err != nil {
		return nil, err
	}
	if file.IsSubmodule() {
		return nil, fmt.Errorf("%s is %w", path, errSubmodule)
	}
	options := schema.Options{Yang: []string{path}, YangPath: yangPath, IgnoreSIDFiles: true}
	model, err := schema.Load(options)
	if err != nil {
		return nil, err
	}
	// A model keeps no if-feature statements.
	set, err := yangset.Load(yangset.Options{Yang: options.Yang, YangPath: yangPath, System: yangset.SystemFolders(), Builtin: builtin.FS()})
	if err != nil {
		return nil, err
	}
	name := file.Name()
	compiled := model.Module(name)
	items := collect(compiled)
	for _, options.Features = range featureVariants(set) {
		// A set of features that does not compile has no items to offer.
		if variant, err := schema.Load(options); err == nil {
			items = append(items, collect(variant.Module(name))...)
		}
	}
	slices.SortFunc(items, compareItems)
	return &Module{
		Path: path, Name: name, Revision: compiled.Revision,
		dependencies: dependencies(compiled), items: slices.Compact(items),
	}, nil
}

func parseFile(path string) (*yangstmt.File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return yangstmt.Parse(path, data)
}

func dependencies(m *schema.Module) []sidfile.Dependency {
	var list []sidfile.Dependency
	for _, imported := range m.Imports {
		known := slices.ContainsFunc(list, func(d sidfile.Dependency) bool { return d.Module == imported.Name })
		if imported.Revision != "" && !known { // the file format has no way to say "no revision"
			list = append(list, sidfile.Dependency{Module: imported.Name, Revision: imported.Revision})
		}
	}
	return list
}

// label is the module as file names have it.
func label(name, revision string) string {
	return strings.TrimSuffix(name+"@"+revision, "@")
}
