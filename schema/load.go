package schema

import (
	"io/fs"

	"github.com/yanggate/yanggate/internal/builtin"
	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// Options says what [Load] reads.
type Options struct {
	// Yang lists modules to implement, as files or folders. Of a folder's modules
	// the newest revisions count. Imports and .sid files are found beside them.
	Yang []string
	// YangPath lists folders to search, with their subfolders, for imports.
	YangPath []string
	// SID lists more .sid files, or folders of them.
	SID []string
	// Features lists the enabled features by module. A module that is not in it
	// has all of its features enabled, as has one whose list holds "*".
	Features map[string][]string
	// FS, if set, holds the paths in Yang and SID. YangPath is always on disk.
	FS fs.FS
	// Isolated keeps $YANG_MODPATH and the system's folders out of the search.
	Isolated bool
	// IgnoreSIDFiles leaves the model without SIDs, for tools that repair the files.
	IgnoreSIDFiles bool
}

// Load compiles modules and their .sid files. It adds a bare stand-in for each
// module that the protocols need and the caller did not bring.
//
// The error has one line for each fault, which starts with its file and line.
func Load(options Options) (*Model, error) {
	where := yangset.Options{
		Yang: options.Yang, YangPath: options.YangPath, SID: options.SID,
		FS: options.FS, Builtin: builtin.FS(),
	}
	if !options.Isolated {
		where.System = yangset.SystemFolders()
	}
	set, err := yangset.Load(where)
	if err != nil {
		return nil, err
	}
	c := newCompiler(set, options.Features)
	var sidFiles []yangset.SIDFile
	if !options.IgnoreSIDFiles {
		sidFiles, err = set.SIDFiles(where)
		c.faults.Add(err)
	}
	c.compile()
	if c.faults.Err() == nil {
		c.assignSIDs(sidFiles)
	}
	if err := c.faults.Err(); err != nil {
		return nil, err
	}
	return c.model, nil
}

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
