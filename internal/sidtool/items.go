package sidtool

import (
	"cmp"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/sidfile"
	"github.com/yanggate/yanggate/schema"
)

// item is something that can have a SID, with its identifier in each dialect.
type item struct {
	namespace   string
	identifier  string // as in RFC 9595, Appendix A; for a choice or case, its schemaPath
	schemaPath  string // with choices and cases, as recent versions of pyang write it
	draftPath   string // without input and output, as early drafts wrote it
	isChoice    bool   // or a case: only files with schema paths number these
	isMessage   bool   // an input or output node
	inStructure bool
}

// key identifies an entry of a .sid file.
type key struct{ namespace, identifier string }

func keyOf(entry sidfile.Item) key { return key{entry.Namespace, entry.Identifier} }

func (k key) String() string { return k.namespace + " " + k.identifier }

// collect lists what m defines, in its own trees and in those that it augments.
func collect(m *schema.Module) []item {
	var items []item
	named := func(namespace, name string) {
		items = append(items, item{namespace: namespace, identifier: name, schemaPath: name, draftPath: name})
	}
	named(sidfile.Module, m.Name)
	for _, sub := range m.Submodules {
		named(sidfile.Module, sub.Name)
	}
	for _, identity := range m.Model.Identities {
		if identity.Module == m {
			named(sidfile.Identity, identity.Name)
		}
	}
	for _, feature := range m.Features {
		named(sidfile.Feature, feature.Name)
	}
	for _, top := range m.Model.Root.Body {
		items = appendNodes(items, m, top, item{})
	}
	for _, top := range m.Model.Structures {
		items = appendNodes(items, m, top, item{inStructure: true})
	}
	return items
}

func appendNodes(items []item, m *schema.Module, node *schema.Node, parent item) []item {
	step := node.QName
	if node.Owner != nil && node.Owner.Module == node.Module {
		step = node.Name
	}
	own := item{
		namespace:   sidfile.Data,
		identifier:  parent.identifier,
		schemaPath:  parent.schemaPath + "/" + step,
		draftPath:   parent.draftPath,
		isChoice:    node.Kind == schema.Choice || node.Kind == schema.Case,
		isMessage:   node.Kind == schema.Input || node.Kind == schema.Output,
		inStructure: parent.inStructure,
	}
	if !own.isChoice {
		own.identifier += "/" + node.Member
	}
	if !own.isChoice && !own.isMessage {
		own.draftPath += "/" + node.Member
	}
	if node.Module == m {
		listed := own
		if own.isChoice {
			listed.identifier = own.schemaPath
		}
		items = append(items, listed)
	}
	children := node.Body
	if node.Input != nil {
		children = []*schema.Node{node.Input, node.Output}
	}
	for _, child := range children {
		items = appendNodes(items, m, child, own)
	}
	return items
}

// comparison sets a .sid file against a module.
type comparison struct {
	inUse       []bool // by index in the file's items: the module has it
	missing     []item // in the order of numbering, spelled in the file's dialect
	schemaPaths bool   // the file's paths have choices and cases
}

func compare(m *Module, file *sidfile.File) comparison {
	entries := map[key]int{}
	for i, entry := range file.Items {
		entries[keyOf(entry)] = i
	}
	c := comparison{inUse: make([]bool, len(file.Items)), schemaPaths: usesSchemaPaths(m, entries)}
	var unmatched []item
	for _, it := range m.items {
		if it.isChoice && !c.schemaPaths {
			continue
		}
		k := key{it.namespace, c.identifier(it)}
		if i, ok := entries[k]; ok {
			c.inUse[i] = true
			delete(entries, k)
		} else {
			unmatched = append(unmatched, it)
		}
	}
	// What is left may be spelled in another dialect, in which one entry can
	// stand for a node of the input and its namesake in the output.
	for _, it := range unmatched {
		found := false
		for k, i := range entries {
			if k.namespace == sidfile.Data && it.goesBy(k.identifier) {
				c.inUse[i], found = true, true
			}
		}
		if !found {
			it.identifier = c.identifier(it)
			c.missing = append(c.missing, it)
		}
	}
	slices.SortFunc(c.missing, compareItems)
	// Features that exclude each other can put one data path in different cases.
	c.missing = slices.CompactFunc(c.missing, func(a, b item) bool {
		return a.namespace == b.namespace && a.identifier == b.identifier
	})
	return c
}

// goesBy reports whether some tool writes the item as path.
func (it item) goesBy(path string) bool {
	if it.isChoice || it.isMessage {
		return false
	}
	if path == it.identifier || path == it.draftPath {
		return true
	}
	// The name of a yang-data statement may come first.
	module, rest, _ := strings.Cut(path, ":")
	_, rest, _ = strings.Cut(rest, "/")
	return it.inStructure && (module+":"+rest == it.identifier || module+":"+rest == it.schemaPath)
}

// usesSchemaPaths looks for a path through a choice that is no data path. A
// choice's own path proves nothing: it may be that of a leaf that it replaced.
func usesSchemaPaths(m *Module, entries map[key]int) bool {
	dataPaths := map[string]bool{}
	for _, it := range m.items {
		if !it.isChoice {
			dataPaths[it.identifier] = true
		}
	}
	for _, it := range m.items {
		if _, ok := entries[key{it.namespace, it.schemaPath}]; ok && !it.isChoice && !dataPaths[it.schemaPath] {
			return true
		}
	}
	return false
}

// identifier spells an item in the file's dialect.
func (c comparison) identifier(it item) string {
	if c.schemaPaths {
		return it.schemaPath
	}
	return it.identifier
}

// compareItems is the order of RFC 9595, Appendix B, except that input and
// output nodes come last, as in its Appendix A. Their SIDs are never sent
// (RFC 9254, Section 4.2.1), so this keeps the deltas of the others small.
func compareItems(a, b item) int {
	rank := func(it item) int {
		if it.isMessage {
			return 1
		}
		return 0
	}
	return cmp.Or(
		cmp.Compare(rank(a), rank(b)),
		strings.Compare(b.namespace, a.namespace),
		strings.Compare(a.identifier, b.identifier),
		strings.Compare(a.schemaPath, b.schemaPath),
	)
}
