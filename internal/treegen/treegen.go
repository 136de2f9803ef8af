// Package treegen makes random instance data for any model, for property tests.
//
// What it makes has the shape and the types that the schema demands, with
// mandatory nodes present where a value can be found. It knows nothing of must,
// when, unique or the targets of references.
package treegen

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Options shape the trees. The zero Options give a few hundred nodes of configuration.
type Options struct {
	State       bool // state data too
	Annotations bool // metadata on some nodes
	MaxEntries  int  // of a list or leaf-list, unless min-elements asks for more; zero means 3
	MaxNodes    int  // after so many, only mandatory nodes are added; zero means 500
	// Include, if set, leaves out the nodes for which it is false.
	Include func(*schema.Node) bool
}

// Generator makes the same data for the same model, seed and calls.
type Generator struct {
	model    *schema.Model
	options  Options
	random   *rand.Rand
	budget   int
	inPath   bool
	patterns patternCache
}

// New returns a generator, which is not safe for concurrent use.
func New(model *schema.Model, seed uint64, options Options) *Generator {
	options.MaxEntries, options.MaxNodes = cmp.Or(options.MaxEntries, 3), cmp.Or(options.MaxNodes, 500)
	return &Generator{model: model, options: options, random: rand.New(rand.NewPCG(seed, 0)), patterns: patternCache{}}
}

// Root returns a datastore. Of the built-in modules it has data only if Include asks.
func (g *Generator) Root() tree.Node { return g.Node(g.model.Root) }

// Node returns an instance of s, or the zero Node if none was found. For a list
// or leaf-list it is all of it. Anydata is empty, and anyxml is never made.
func (g *Generator) Node(s *schema.Node) tree.Node {
	g.budget = g.options.MaxNodes
	return g.node(s)
}

// Entry returns one entry of a list or leaf-list, or the zero Node if none was found.
func (g *Generator) Entry(s *schema.Node) tree.Node {
	g.budget = g.options.MaxNodes
	return g.instance(s)
}

func (g *Generator) node(s *schema.Node) tree.Node {
	if !s.HasEntries() {
		return g.instance(s)
	}
	count := max(1+g.random.IntN(g.options.MaxEntries), s.MinElements)
	if s.MaxElements > 0 {
		count = min(count, s.MaxElements)
	}
	var entries []tree.Node
	for tries := 0; len(entries) < count && tries < 4*count; tries++ {
		if g.budget <= 0 && len(entries) >= max(s.MinElements, 1) {
			break
		}
		entry := g.instance(s)
		isTaken := func(other tree.Node) bool { return s.Keyed() && other.Step().Equal(entry.Step()) }
		if entry.Exists() && !slices.ContainsFunc(entries, isTaken) {
			entries = append(entries, entry)
		}
	}
	if len(entries) == 0 {
		return tree.Node{}
	}
	list, _ := tree.NewList(s, entries...) // they are distinct
	return list
}

func (g *Generator) instance(s *schema.Node) tree.Node {
	g.budget--
	var node tree.Node
	switch s.Kind {
	case schema.Anyxml:
	case schema.Leaf, schema.LeafList:
		if value := g.Value(s); !value.IsZero() {
			node = tree.NewLeaf(s, value)
		}
	default:
		node, _ = tree.NewBranch(s, g.children(s.Body)...) // none if a key has no value
	}
	if g.options.Annotations && node.Exists() && s.Kind != schema.Root && g.random.IntN(8) == 0 {
		node = node.WithAnnotations(g.annotations()...)
	}
	return node
}

// children goes through body in a random order, so that no part always finds the
// budget spent.
func (g *Generator) children(body []*schema.Node) []tree.Node {
	var children []tree.Node
	for _, i := range g.random.Perm(len(body)) {
		s := body[i]
		if !g.includes(s) || !isRequired(s) && (g.budget <= 0 || g.random.IntN(4) == 0) {
			continue
		}
		if s.Kind == schema.Choice && len(s.Body) > 0 {
			children = append(children, g.children(pick(g, s.Body).Body)...)
		} else if s.Index >= 0 {
			if child := g.node(s); !child.IsVoid() {
				children = append(children, child)
			}
		}
	}
	return children
}

func (g *Generator) includes(s *schema.Node) bool {
	switch {
	case s.IsKey():
		return true
	case s.State && !g.options.State:
		return false
	case g.options.Include != nil:
		return g.options.Include(s)
	}
	return !s.Module.Builtin || s.Parent != g.model.Root
}

func isRequired(s *schema.Node) bool {
	if s.Kind == schema.Container && !s.Presence {
		return slices.ContainsFunc(s.Body, isRequired)
	}
	return s.Mandatory || s.MinElements > 0 || s.IsKey()
}

func (g *Generator) annotations() []tree.Annotation {
	var annotations []tree.Annotation
	for _, module := range g.model.Modules {
		for _, definition := range module.Annotations {
			if module.Builtin || !module.Implemented || g.random.IntN(2) == 0 {
				continue
			}
			if value := g.valueOf(definition.Type, module); !value.IsZero() {
				annotations = append(annotations, tree.Annotation{Schema: definition, Value: value})
			}
		}
	}
	return annotations
}

// Path returns the path of an instance that could exist, or nil if none was found.
func (g *Generator) Path() schema.Path {
	var path schema.Path
	for s := g.model.Root; len(path) == 0 || g.random.IntN(4) > 0; {
		candidates := slices.DeleteFunc(slices.Clone(s.Children), func(child *schema.Node) bool {
			return !g.includes(child) || child.Kind == schema.List && !child.Keyed()
		})
		if len(candidates) == 0 {
			break
		}
		s = pick(g, candidates)
		step := schema.Step{Node: s}
		for _, leaf := range s.KeyLeaves() {
			step.Keys = append(step.Keys, g.Value(leaf))
		}
		if slices.ContainsFunc(step.Keys, schema.Value.IsZero) {
			break
		}
		path = append(path, step)
	}
	return path
}

func pick[T any](g *Generator, items []T) T { return items[g.random.IntN(len(items))] }
