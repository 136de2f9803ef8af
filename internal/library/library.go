// Package library describes a model as the state data of ietf-yang-library
// (RFC 8525, RFC 7895) and ietf-constrained-yang-library, in whichever revisions
// the model has them.
package library

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// setName names the one module set, and the one schema that all datastores share.
const setName = "complete"

// Data returns a root that holds the libraries, without download locations.
func Data(model *schema.Model) (tree.Node, error) { return WithLocations(model, "") }

// WithLocations is like [Data], and says that each module and submodule can be
// fetched from base + "/<name>@<revision>.yang", or "/<name>.yang" if it has no
// revision. Built-in modules get no location: they are not the published text.
func WithLocations(model *schema.Model, base string) (tree.Node, error) {
	named := namedLibrary{model: model, base: base, id: Fingerprint(model)}
	root, err := branch(model.Root, append(constrainedLibraries(model), named.yangLibrary(), named.modulesState()))
	if err != nil {
		return tree.Node{}, fmt.Errorf("cannot build the YANG library: %w", err)
	}
	return root, nil
}

// Fingerprint returns a short text that changes with the modules, revisions,
// enabled features and deviations of a model, and not with where or in which
// order they were loaded. It is the library's content-id.
func Fingerprint(model *schema.Model) string {
	hash := sha256.New()
	for _, m := range model.Modules {
		parts := make([]string, len(m.Submodules))
		for i, sub := range m.Submodules {
			parts[i] = sub.Name + "@" + sub.Revision
		}
		slices.Sort(parts)
		_, _ = fmt.Fprintf(hash, "%q %q %q %t %t %q %q %q\n",
			m.Name, m.Revision, m.Namespace, m.Implemented, m.Builtin, parts, featureNames(m), deviatorNames(m))
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func isImplemented(m *schema.Module) bool { return m.Implemented }
func isImportOnly(m *schema.Module) bool  { return !m.Implemented }

func enabledFeatures(m *schema.Module) []schema.Feature {
	return filter(m.Features, func(f schema.Feature) bool { return f.Enabled && m.Implemented })
}

func featureNames(m *schema.Module) []string {
	var names []string
	for _, feature := range enabledFeatures(m) {
		names = append(names, feature.Name)
	}
	slices.Sort(names)
	return names
}

// deviators leaves out m itself, as RFC 8525 demands of the deviation leaf-list.
func deviators(m *schema.Module) []*schema.Module {
	others := filter(m.DeviatedBy, func(other *schema.Module) bool { return other != m })
	slices.SortFunc(others, func(a, b *schema.Module) int { return strings.Compare(a.Name, b.Name) })
	return slices.Compact(others)
}

func deviatorNames(m *schema.Module) []string {
	var names []string
	for _, other := range deviators(m) {
		names = append(names, other.Name)
	}
	return names
}

func conformance(m *schema.Module) field {
	if m.Implemented {
		return leaf("conformance-type", "implement")
	}
	return leaf("conformance-type", "import")
}
