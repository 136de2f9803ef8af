// Package sidtool makes, updates and checks .sid files (RFC 9595).
package sidtool

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/sidfile"
	"github.com/yanggate/yanggate/internal/textfile"
	"github.com/yanggate/yanggate/schema"
)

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
	name, isSubmodule, err := readHeader(path)
	if err != nil {
		return nil, err
	}
	if isSubmodule {
		return nil, fmt.Errorf("%s is a submodule; its items are numbered with the module that it belongs to", path)
	}
	options := schema.Options{Yang: []string{path}, YangPath: yangPath, IgnoreSIDFiles: true}
	model, err := schema.Load(options)
	if err != nil {
		return nil, err
	}
	compiled := model.Module(name)
	if compiled == nil {
		return nil, fmt.Errorf("%s does not define the module %q", path, name)
	}
	items := collect(compiled)
	for _, options.Features = range featureVariants(model) {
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

func readHeader(path string) (name string, isSubmodule bool, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", false, err
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return "", false, fmt.Errorf("%s: %w", path, err)
	}
	const gap = `(?:\s|//.*\n|/\*(?s:.*?)\*/)`
	header := regexp.MustCompile(`^` + gap + `*(sub)?module` + gap + `+["']?([\w.-]+)`).FindSubmatch(text)
	if header == nil {
		return "", false, fmt.Errorf("%s:1: this is not a YANG module: it does not start with \"module NAME\"", path)
	}
	return string(header[2]), len(header[1]) > 0, nil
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
