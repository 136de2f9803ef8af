// Package nacm decides access by the rules of ietf-netconf-acm (RFC 8341).
//
// An [Engine] belongs to a model, a [Policy] to one configuration, and [Rules] to
// one user under it. Nil Rules allow everything.
package nacm

import (
	"github.com/yanggate/yanggate/schema"
)

const moduleName = "ietf-netconf-acm"

// Access is a set of access operations (RFC 8341, Section 3.2.2).
type Access uint8

// The access operations.
const (
	Create Access = 1 << iota
	Read
	Update
	Delete
	Exec

	write     = Create | Update | Delete
	everyKind = write | Read | Exec
)

// Engine holds what the rules need to know about a model.
type Engine struct {
	model *schema.Model
	top   *schema.Node

	// What the default-deny extensions forbid at a node, its ancestors' included,
	// and anywhere below it.
	denied, deniedBelow map[*schema.Node]Access
	// The modules that augment a node or anything below it.
	augmenters map[augmenter]bool
	augmented  map[*schema.Node]bool // by any module
}

type augmenter struct {
	node   *schema.Node
	module string
}

// New indexes a model.
func New(model *schema.Model) *Engine {
	e := &Engine{
		model: model, top: model.Root.Child(moduleName + ":nacm"),
		denied: map[*schema.Node]Access{}, deniedBelow: map[*schema.Node]Access{},
		augmenters: map[augmenter]bool{}, augmented: map[*schema.Node]bool{},
	}
	for _, child := range model.Root.Body {
		e.index(child, 0)
	}
	return e
}

func (e *Engine) index(s *schema.Node, inherited Access) {
	denied := inherited
	for _, extension := range s.Extensions {
		if extension.Module == moduleName && extension.Name == "default-deny-all" {
			denied |= everyKind
		} else if extension.Module == moduleName && extension.Name == "default-deny-write" {
			denied |= write
		}
	}
	if s == e.top {
		denied = everyKind // whatever a deviation says
	}
	if denied != 0 {
		e.denied[s] = denied
	}
	isData := s.Config || s.State
	for above := s.Parent; isData && above != nil && denied != inherited; above = above.Parent {
		e.deniedBelow[above] |= denied
	}
	for above := s.Parent; isData && above != nil && s.Module != s.Parent.Module; above = above.Parent {
		e.augmenters[augmenter{above, s.Module.Name}], e.augmented[above] = true, true
	}
	for _, child := range s.Body {
		e.index(child, denied)
	}
}
