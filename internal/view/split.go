// Package view derives from a tree what a reader asks to see of it.
package view

import (
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Config returns node without its state.
func Config(node tree.Node) tree.Node {
	switch {
	case !node.Exists() || node.Schema().State:
		return tree.Node{}
	case lacksState(node):
		return node
	}
	config := node.Transform(Config)
	if config != node && config.IsVoid() {
		return tree.Node{} // it was there only to hold state
	}
	return config
}

// State returns the state in node, with the containers, entries and keys that
// lead to it. Of a root it returns at least an empty root.
func State(node tree.Node) tree.Node {
	switch {
	case !node.Exists():
		return node
	case node.Schema().State:
		return node
	case node.Schema().Kind == schema.Root:
		return node.Transform(State)
	case lacksState(node):
		return tree.Node{}
	}
	if state := node.Transform(State); !IsBare(state) {
		return state.WithAnnotations()
	}
	return tree.Node{}
}

// lacksState may say no when in doubt. It looks into whole lists, where a quick
// search saves the most.
func lacksState(node tree.Node) bool {
	return !node.Schema().HasState || node.IsList() && !holdsState(&node)
}

func holdsState(node *tree.Node) bool {
	switch s := node.Schema(); {
	case s.State:
		return true
	case s.Kind == schema.List:
		for entry := range node.Entries() {
			if anyHoldsState(entry.Children()) {
				return true
			}
		}
		return false
	}
	return anyHoldsState(node.Children())
}

func anyHoldsState(children []tree.Node) bool {
	for i := range children {
		if children[i].Schema().HasState && holdsState(&children[i]) {
			return true
		}
	}
	return false
}

// IsBare reports whether a list has no entries, or another inner node nothing but keys.
func IsBare(node tree.Node) bool {
	if node.IsList() {
		return node.Len() == 0
	}
	return len(node.Children()) <= len(node.Schema().Keys)
}

// FindState returns the path of the first state node in node, which is at path.
func FindState(path schema.Path, node tree.Node) (schema.Path, bool) {
	if !node.Exists() || lacksState(node) {
		return nil, false
	}
	if node.Schema().State {
		return path, true
	}
	return findBelow(path, node, FindState)
}

// FindConfig returns the path of the first configuration value in node, which is
// at path. Containers, list entries and their keys do not count: they may only
// lead to state.
func FindConfig(path schema.Path, node tree.Node) (schema.Path, bool) {
	if !node.Exists() || node.Schema().State || node.Schema().IsKey() {
		return nil, false
	}
	if kind := node.Schema().Kind; kind != schema.Root && kind != schema.Container && kind != schema.List {
		return path, true
	}
	return findBelow(path, node, FindConfig)
}

// findBelow builds the path only once find has a hit, so a miss allocates nothing.
func findBelow(path schema.Path, node tree.Node, find func(schema.Path, tree.Node) (schema.Path, bool)) (schema.Path, bool) {
	if node.IsList() {
		for entry := range node.Entries() {
			if below, found := find(nil, entry); found {
				return path.Parent().Append(entry.Step()).Append(below...), true
			}
		}
		return nil, false
	}
	for _, child := range node.Children() {
		if below, found := find(nil, child); found {
			if !child.IsList() || len(below) == 0 {
				path = path.Append(child.Step())
			}
			return path.Append(below...), true
		}
	}
	return nil, false
}
