package schema

import (
	"fmt"
	"strings"

	"github.com/yanggate/yanggate/internal/suggest"
)

// Kind says which YANG statement a [Node] comes from.
type Kind uint8

// The kinds of schema node.
const (
	Root Kind = iota
	Container
	List
	Leaf
	LeafList
	Anydata
	Anyxml
	Choice
	Case
	RPC
	Action
	Input
	Output
	Notification
)

// String returns the YANG keyword.
func (k Kind) String() string {
	return [...]string{
		"datastore", "container", "list", "leaf", "leaf-list", "anydata", "anyxml",
		"choice", "case", "rpc", "action", "input", "output", "notification",
	}[k]
}

// Node is a compiled schema node.
//
// Nodes are linked twice. Parent and Children give the data tree, in which
// choices and cases do not appear. Owner and Body give the schema tree, in which
// they do. The top node of a structure has a [Root] of its own as its parent.
type Node struct {
	Kind   Kind
	Name   string
	Module *Module // whose namespace the node is in; nil for a Root
	QName  string  // "module:name"
	Member string  // QName if Parent is in another module, else Name (RFC 7951, Section 4)
	SID    SID

	Parent     *Node
	Children   []*Node // data nodes in schema order, list keys first
	Index      int     // position in Parent.Children; -1 if not a data node
	Keys       []*Node // of a list: the first Children, in the order of the key statement
	Operations []*Node // the RPCs, actions and notifications directly below
	Input      *Node   // never nil for an RPC or action
	Output     *Node   // never nil for an RPC or action

	Owner       *Node   // Parent, or the choice or case in between
	Body        []*Node // every schema child as written; for a choice, its cases
	DefaultCase *Node   // of a choice; may be nil

	// Both are false inside operations, notifications and structures. Config is
	// true for the Root of the datastore.
	Config bool
	State  bool
	// HasState is true if the node or a data node below it is state.
	HasState bool

	Presence      bool
	Mandatory     bool // the statement of that name, on a leaf, choice, anydata or anyxml
	OrderedByUser bool
	MinElements   int
	MaxElements   int // zero means unbounded
	Unique        []Unique
	Must          []Must
	When          []When // the node's own, and those of the uses and augments that placed it

	Type     *Type   // of a leaf or leaf-list
	Defaults []Value // its own or its type's; at most one for a leaf; none for a key

	Units       string
	Description string
	Status      string      // "deprecated", "obsolete", or empty for current
	Extensions  []Extension // those used directly on the node, or on a uses or augment that placed it
	Location    string      // "file:line"

	// Children and Operations, under both their Member and their QName.
	byName map[string]*Node
}

// Unique is a unique statement (RFC 7950, Section 7.8.3).
type Unique struct {
	Text   string
	Leaves []*Node
}

// Must is a must statement (RFC 7950, Section 7.5.3).
type Must struct {
	Expr *Expr
	ErrorInfo
}

// When is a when statement (RFC 7950, Section 7.21.5).
type When struct {
	Expr *Expr
	// OnParent is true if the context node is the Parent of the node that holds
	// the condition, as it is for uses, augment, choice and case.
	OnParent bool
}

// ErrorInfo holds a constraint's error-app-tag and error-message; either may be empty.
type ErrorInfo struct {
	AppTag  string
	Message string
}

// Expr is an XPath expression that is known to parse, with what its names mean
// (RFC 7950, Section 6.4.1).
type Expr struct {
	Text string
	// Names resolves the prefixes of the module in which Text was written. Its
	// Default is the module of unprefixed node names.
	Names Names
	// Written is that module: the one of unprefixed identity names.
	Written  *Module
	Location string // "file:line"
}

// Extension is one use of an extension statement.
type Extension struct {
	Module   string // the name of the module that defines it
	Name     string
	Argument string
}

// Child returns the data node, operation or notification below n that has name,
// or nil. The name is "module:name", or may be bare if the module is n's own.
func (n *Node) Child(name string) *Node { return n.byName[name] }

// Lookup is like [Node.Child], but explains a miss and suggests the nearest name.
func (n *Node) Lookup(name string) (*Node, error) {
	if child := n.byName[name]; child != nil {
		return child, nil
	}
	local := name[strings.IndexByte(name, ':')+1:]
	var known []string
	for _, group := range [][]*Node{n.Children, n.Operations} {
		for _, child := range group {
			if child.Name == local {
				return nil, &UnknownNodeError{Parent: n, Name: name, Nearest: child.Member}
			}
			known = append(known, child.Member)
		}
	}
	return nil, &UnknownNodeError{Parent: n, Name: name, Nearest: suggest.Nearest(name, known)}
}

// UnknownNodeError reports a name that the schema does not have.
type UnknownNodeError struct {
	Parent  *Node
	Name    string
	Nearest string // may be empty
}

func (e *UnknownNodeError) Error() string {
	place := "the loaded modules have no top-level node"
	if e.Parent.Kind != Root {
		place = fmt.Sprintf("%s %s has no node", e.Parent.Kind, e.Parent.Name)
	}
	return fmt.Sprintf("%s %s%s", place, quote(e.Name), suggest.Hint(e.Nearest))
}

// IsKey reports whether n is a key leaf of its parent.
func (n *Node) IsKey() bool {
	return n.Kind == Leaf && n.Index >= 0 && n.Index < len(n.Parent.Keys)
}

// HasEntries reports whether n is a list or a leaf-list.
func (n *Node) HasEntries() bool { return n.Kind == List || n.Kind == LeafList }

// Keyed reports whether n's entries differ by their keys or values. Keyless lists
// and leaf-lists outside configuration may repeat one (RFC 7950, Section 7.7).
func (n *Node) Keyed() bool { return len(n.Keys) > 0 || n.Kind == LeafList && n.Config }

// KeyLeaves returns the nodes whose values select an entry of n: a list's keys,
// or a leaf-list itself.
func (n *Node) KeyLeaves() []*Node {
	if n.Kind == LeafList {
		return []*Node{n}
	}
	return n.Keys
}

// Excludes returns the choice of which n and its sibling other are in different
// cases, or nil if they can exist together (RFC 7950, Section 7.9).
func (n *Node) Excludes(other *Node) *Node {
	for mine := n.Owner; mine != nil && mine.Kind == Case; mine = mine.Owner.Owner {
		for theirs := other.Owner; theirs != nil && theirs.Kind == Case; theirs = theirs.Owner.Owner {
			if mine.Owner == theirs.Owner && mine != theirs {
				return mine.Owner
			}
		}
	}
	return nil
}

// ParseValue reads a value of a leaf or leaf-list from its lexical form, with
// module names as prefixes, as in a URL.
func (n *Node) ParseValue(text string) (Value, error) {
	return n.Type.Parse(text, Names{Default: n.Module})
}

// String returns n's path in the data tree, such as "/ietf-system:system/ntp".
func (n *Node) String() string {
	switch {
	case n.Parent == nil:
		return "/"
	case n.Parent.Parent == nil:
		return "/" + n.Member
	}
	return n.Parent.String() + "/" + n.Member
}
