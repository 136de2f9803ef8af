package schema

import (
	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// compiler turns linked statements into a model. It first builds a tree of drafts,
// which refines, augments and deviations edit, and then makes a Node of each.
// After a fault it carries on without the faulty part, to find more.
type compiler struct {
	set    *yangset.Set
	model  *Model
	faults yangstmt.Faults

	modules map[*yangset.Module]*Module
	wanted  map[string][]string // Options.Features

	features   definitions[bool]
	identities definitions[*Identity]
	typedefs   definitions[*derived]
	sizes      definitions[int] // of groupings
	types      map[*yangstmt.Statement]*derived
	patterns   map[patternKey]compiledPattern
	exprs      map[exprKey]*Expr
	prefixes   map[*yangstmt.File]func(string) *Module
	bodies     map[*yangstmt.Statement]bool // whether an extension's body is sound
	depth      int                          // of definitions and groupings being resolved

	root        *draft
	structures  []*draft
	expanded    map[*yangstmt.Statement]bool // groupings
	unsound     map[*yangstmt.Statement]bool // groupings that use themselves
	implemented int                          // how many modules are
	budget      int                          // of nodes that may still be made
	augments    []*yangstmt.Statement        // not applied yet
	deviations  []*yangstmt.Statement        // likewise

	leaves    map[*Node]*leaf
	leafOrder []*leaf
	templates map[*Node]string // "module:name" of the yang-data that holds a top node
	removals  map[childKey]*yangstmt.Statement

	dateAndTime func(string) (string, error) // nil without Options.UTCOffset
}

func newCompiler(set *yangset.Set, features map[string][]string) *compiler {
	return &compiler{
		set: set, wanted: features, budget: maxNodes,
		model: &Model{
			byName: map[string]*Module{}, byNamespace: map[string]*Module{},
			nodeBySID: map[SID]*Node{}, identityBySID: map[SID]*Identity{},
		},
		modules:    map[*yangset.Module]*Module{},
		features:   definitions[bool]{},
		identities: definitions[*Identity]{},
		typedefs:   definitions[*derived]{},
		sizes:      definitions[int]{},
		types:      map[*yangstmt.Statement]*derived{},
		patterns:   map[patternKey]compiledPattern{},
		exprs:      map[exprKey]*Expr{},
		prefixes:   map[*yangstmt.File]func(string) *Module{},
		bodies:     map[*yangstmt.Statement]bool{},
		root:       &draft{kind: Root},
		expanded:   map[*yangstmt.Statement]bool{},
		unsound:    map[*yangstmt.Statement]bool{},
		leaves:     map[*Node]*leaf{},
		templates:  map[*Node]string{},
		removals:   map[childKey]*yangstmt.Statement{},
	}
}

func (c *compiler) compile() {
	c.declareModules()
	c.checkFeatureOptions()
	for _, m := range c.set.Modules {
		c.declareFeatures(m)
		c.declareIdentities(m)
	}
	c.draftModules()
	c.buildNodes()
	c.finishLeaves()
	c.budget = maxUnusedNodes
	for _, m := range c.set.Modules {
		if c.modules[m].Implemented {
			c.declareAnnotations(m)
		}
		if m.Wanted && !m.Builtin {
			c.checkUnused(m)
		}
	}
	c.restrictIdentities()
}

// maxDepth bounds chains of definitions and the depth of the schema tree.
const maxDepth = 500

// definitions remembers what each definition resolved to; nil while it is under way.
type definitions[T any] map[*yangstmt.Statement]*T

// resolve computes a definition's value once. A definition that depends on itself
// is a fault, and has the zero value.
func (d definitions[T]) resolve(c *compiler, def *yangstmt.Statement, compute func() T) T {
	var value T
	known, seen := d[def]
	switch {
	case known != nil:
		return *known
	case seen:
		c.faults.At(def, "%s %s is defined in terms of itself", def.Keyword, def.Arg)
	case c.depth >= maxDepth:
		c.faults.At(def, "%s %s ends a chain of more than %d definitions", def.Keyword, def.Arg, maxDepth)
	default:
		d[def] = nil
		c.depth++
		result := compute()
		c.depth--
		d[def], value = &result, result
	}
	return value
}

// find returns the definition that reference names in stmt, or reports it missing.
func (c *compiler) find(stmt *yangstmt.Statement, keyword, reference string) *yangstmt.Statement {
	def, err := c.set.Find(stmt, keyword, reference)
	if err != nil {
		c.faults.At(stmt, "%w", err)
	}
	return def
}
