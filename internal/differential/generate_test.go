package differential

import (
	"math/rand/v2"
	"regexp"
	"slices"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/treegen"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// document is a JSON text, and how it was made.
type document struct {
	origin string
	source *element
	text   string
}

func newDocument(origin string, source *element) document {
	return document{origin, source, source.String()}
}

// in returns the same data in another text.
func (d document) in(text string) document { return document{d.origin, d.source, text} }

type generator struct {
	*gateway
	random *rand.Rand
	trees  *treegen.Generator
	// The names that expressions quote. Of 300 interface types, chance would
	// seldom pick the one that makes a when true.
	quotedNames []quotedName
}

type quotedName struct {
	text  string
	names schema.Names
}

func newGenerator(g *gateway, seed uint64, include func(*schema.Node) bool) *generator {
	return &generator{
		gateway:     g,
		random:      rand.New(rand.NewPCG(seed, 1)),
		trees:       treegen.New(g.model, seed, treegen.Options{MaxNodes: 120, Include: include}),
		quotedNames: quotedNames(g.model.Root, regexp.MustCompile(`['"]([\w:.-]+)['"]`)),
	}
}

func quotedNames(s *schema.Node, literal *regexp.Regexp) []quotedName {
	var expressions []*schema.Expr
	for _, when := range s.When {
		expressions = append(expressions, when.Expr)
	}
	for _, must := range s.Must {
		expressions = append(expressions, must.Expr)
	}
	var found []quotedName
	for _, e := range expressions {
		for _, match := range literal.FindAllStringSubmatch(e.Text, -1) {
			found = append(found, quotedName{match[1], schema.Names{Default: e.Written, Prefix: e.Names.Prefix}})
		}
	}
	for _, child := range s.Body {
		if child.Config {
			found = append(found, quotedNames(child, literal)...)
		}
	}
	return found
}

func pick[T any](g *generator, items []T) T { return items[g.random.IntN(len(items))] }

// family returns a repaired document and its near relatives. The repairs follow
// our own verdicts and would remove whatever we wrongly refuse, so the family also
// has the repaired document with single repairs undone.
func (g *generator) family() []document {
	draft := newElement(g.trees.Root())
	g.favourQuotedNames(draft)
	g.link(draft)
	original, _ := codec.Decoder{Model: g.model, MaxErrors: 1000}.File([]byte(draft.String())) // drops entries whose keys now collide
	root, removed := g.repair(original)
	base := newElement(root)
	family := []document{newDocument("repaired", base)}
	for _, i := range g.random.Perm(len(removed))[:min(len(removed), 2)] {
		if undone, err := root.Put(removed[i].path, removed[i].node); err == nil {
			family = append(family, newDocument("repair undone", newElement(undone)))
		}
	}
	all := mutations()
	for _, i := range g.random.Perm(len(all))[:10] {
		m, mutant := all[i], base.clone()
		if places := mutant.below(m.fits); len(places) > 0 {
			m.apply(g, pick(g, places))
			if d := newDocument(m.name, mutant); d.text != family[0].text {
				family = append(family, d)
			}
		}
	}
	return family
}

func (g *generator) favourQuotedNames(root *element) {
	for _, e := range root.below((*element).isValue) {
		t := e.schema.Type.Concrete[0]
		if t.Kind != schema.Identityref || g.random.IntN(4) == 0 {
			continue
		}
		for _, i := range g.random.Perm(len(g.quotedNames)) {
			name := g.quotedNames[i]
			if module := name.names.Resolve(g.model, prefixOf(name.text)); module != nil {
				if id := module.Identity(localName(name.text)); id != nil {
					if value, err := t.FromIdentity(id); err == nil {
						e.literal = literalOf(value)
						break
					}
				}
			}
		}
	}
}

// link gives references the values of nearby targets, twice for those in a chain.
func (g *generator) link(root *element) {
	references := root.below(func(e *element) bool { return e.isValue() && targetOf(e.schema.Type) != nil })
	for _, e := range references {
		if e.schema.IsKey() {
			mirror(e)
		}
	}
	for range 2 {
		for _, e := range references {
			for scope := e.parent; scope != nil; scope = scope.parent {
				if targets := scope.instances(targetOf(e.schema.Type)); len(targets) > 0 {
					e.literal = pick(g, targets).literal
					break
				}
			}
		}
	}
}

func targetOf(t *schema.Type) *schema.Node {
	if i := slices.IndexFunc(t.Members, func(member *schema.Type) bool { return member.Target != nil }); i >= 0 {
		return t.Members[i].Target
	}
	return t.Target
}

// mirror adds the config/name to which an OpenConfig key refers.
func mirror(key *element) {
	target, entry := targetOf(key.schema.Type), key.parent
	if target.Parent.Parent != entry.schema || target.Parent.Kind != schema.Container {
		return
	}
	if entry.child(target.Parent) == nil {
		entry.add(&element{schema: target.Parent, name: target.Parent.Member})
	}
	if config := entry.child(target.Parent); config.child(target) == nil {
		config.add(&element{schema: target, name: target.Member, literal: key.literal})
	}
}

type removal struct {
	path schema.Path
	node tree.Node
}

// repair adds what is missing and removes what is refused, until nothing is.
func (g *generator) repair(root tree.Node) (tree.Node, []removal) {
	var removed []removal
	for round := range 30 {
		faults := tree.AsErrors(g.validator.Full(root))
		if len(faults) == 0 {
			break
		}
		for _, fault := range faults {
			path := fault.Path
			if fault.Tag == tree.MissingElement && round < 3 {
				if filled, err := root.Put(path, g.trees.Node(path.Last().Node)); err == nil {
					root = filled
					continue
				}
			}
			isAbsence := fault.Tag == tree.MissingElement || fault.AppTag == tree.TooFewElements || fault.AppTag == tree.MustViolation
			for len(path) > 1 && (path.Last().Node.IsKey() || isAbsence && root.Find(path).IsVoid()) {
				path = path.Parent()
			}
			node := root.Find(path)
			if smaller, err := root.Delete(path); err == nil && node.Exists() {
				root, removed = smaller, append(removed, removal{path, node})
			}
		}
	}
	return root, removed
}
