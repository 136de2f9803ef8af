// Package schema compiles YANG modules and .sid files into one immutable [Model].
//
// Groupings, typedefs, augments, deviations and features are resolved while
// loading; what remains is a tree of [Node] values with their [Type]. A default
// is a [Value] and an instance-identifier is a [Path], so both are defined here.
//
// Nothing reachable from a Model changes after loading, so goroutines may share
// it freely. Callers must treat every exported field as read-only.
package schema

import "slices"

// SID is a YANG Schema Item iDentifier (RFC 9254, Section 3.2). Zero means none.
type SID uint64

// Model is a set of compiled modules.
type Model struct {
	Root       *Node       // parent of every top-level data node, RPC and notification
	Modules    []*Module   // by name, newest revision first; import-only modules too
	Identities []*Identity // of all modules
	Structures []*Node     // top nodes of yang-data (RFC 8040) and structure (RFC 8791)

	byName        map[string]*Module
	byNamespace   map[string]*Module
	nodeBySID     map[SID]*Node
	identityBySID map[SID]*Identity
}

// Module returns the implemented revision of a module, else its newest, or nil.
func (m *Model) Module(name string) *Module { return m.byName[name] }

// ModuleByNamespace is like [Model.Module], for an XML namespace.
func (m *Model) ModuleByNamespace(namespace string) *Module { return m.byNamespace[namespace] }

// NodeBySID returns the schema node that has sid, or nil.
func (m *Model) NodeBySID(sid SID) *Node { return m.nodeBySID[sid] }

// IdentityBySID returns the identity that has sid, or nil.
func (m *Model) IdentityBySID(sid SID) *Identity { return m.identityBySID[sid] }

// Structure returns the top node of a yang-data or structure definition, or nil.
func (m *Model) Structure(module, name string) *Node {
	for _, node := range m.Structures {
		if node.Name == name && node.Module.Name == module {
			return node
		}
	}
	return nil
}

// Module is one revision of a YANG module, with its submodules folded in.
type Module struct {
	Model       *Model
	Name        string
	Revision    string // empty if the module has none
	Namespace   string
	Prefix      string
	Description string
	SID         SID
	Implemented bool
	Builtin     bool   // a bare stand-in for a standard module, not its published text
	Source      string // the YANG text, as UTF-8
	SIDSource   string // the .sid file's text; empty if there is none
	Submodules  []Submodule
	Imports     []*Module
	DeviatedBy  []*Module
	Features    []Feature
	Annotations []*Annotation

	identities map[string]*Identity
}

// Identity returns the identity that the module defines under name, or nil.
func (m *Module) Identity(name string) *Identity { return m.identities[name] }

// Submodule names a part of a [Module].
type Submodule struct {
	Name     string
	Revision string
	Source   string
	SID      SID
}

// Feature is a feature that a module defines.
type Feature struct {
	Name    string
	Enabled bool
	SID     SID
}

// Annotation defines a kind of metadata (RFC 7952, Section 3).
type Annotation struct {
	Module *Module
	Name   string
	QName  string // "module:name"
	Type   *Type
}

// Identity is a YANG identity. One that a feature disables is not in the model.
type Identity struct {
	Module      *Module
	Name        string
	QName       string // "module:name"
	Description string
	Bases       []*Identity
	SID         SID

	index      int // in Model.Identities
	ancestors  []*Identity
	importOnly bool // its module is not implemented, so it is no value
}

// DerivedFrom reports whether base is a proper ancestor of id (RFC 7950, Section 7.18.2).
func (id *Identity) DerivedFrom(base *Identity) bool { return slices.Contains(id.ancestors, base) }
