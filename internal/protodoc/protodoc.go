// Package protodoc builds the documents that RESTCONF and CORECONF themselves
// define: errors, the status of a YANG Patch, the API root and monitoring data.
//
// Every model has their modules, but a user's copy may be of another revision, so
// a leaf that the schema lacks or refuses is left out.
package protodoc

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func leaf(parent *schema.Node, name, text string) tree.Node {
	s := parent.Child(name)
	if s == nil || text == "" && s.Type.Kind != schema.Empty && !s.IsKey() && !s.Mandatory {
		return tree.Node{}
	}
	value, err := s.ParseValue(text)
	if err != nil {
		return tree.Node{}
	}
	return tree.NewLeaf(s, value)
}

// branch gives the zero Node if the children do not fit s.
func branch(s *schema.Node, children ...tree.Node) tree.Node {
	node, _ := tree.NewBranch(s, children...)
	return node
}

// list gives the zero Node if the entries do not fit s.
func list(s *schema.Node, entries ...tree.Node) tree.Node {
	node, _ := tree.NewList(s, slices.DeleteFunc(entries, func(entry tree.Node) bool { return !entry.Exists() })...)
	return node
}
