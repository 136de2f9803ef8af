package push

import (
	"fmt"
	"slices"

	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const maxFilterBytes = 16 << 10

// filter is a subscriber's XPath expression.
type filter struct {
	text  string
	query *xpath.Query
	// plain is true for paths that only go down, and unions of them, whose predicates
	// compare nodes further down with constants. They can be applied piece by piece.
	plain bool
	paths []*syntax.Path // of a plain filter
	depth int            // the steps of the longest
	// tested has, for each depth of a plain filter, the children that predicates look at.
	tested map[int][]string
}

func newFilter(engine *xpath.Engine, text string) (*filter, error) {
	if len(text) > maxFilterBytes {
		return nil, fmt.Errorf("the filter has %d bytes, more than the limit of %d", len(text), maxFilterBytes)
	}
	query, err := engine.Query(text)
	if err != nil {
		return nil, err
	}
	expr, err := syntax.Parse(text)
	if err != nil {
		return nil, err
	}
	f := &filter{text: text, query: query, tested: map[int][]string{}}
	f.plain = f.isPlain(expr)
	return f, nil
}

func (f *filter) isPlain(expr syntax.Expr) bool {
	if union, ok := expr.(*syntax.Binary); ok {
		return union.Op == syntax.Union && f.isPlain(union.Left) && f.isPlain(union.Right)
	}
	path, ok := expr.(*syntax.Path)
	if !ok || path.Start != nil {
		return false
	}
	f.paths, f.depth = append(f.paths, path), max(f.depth, len(path.Steps))
	for depth, step := range path.Steps {
		if step.Axis != syntax.Child || step.Test > syntax.Wildcard ||
			slices.ContainsFunc(step.Predicates, func(e syntax.Expr) bool { return !f.isPlainTest(e, depth) }) {
			return false
		}
	}
	return true
}

func (f *filter) isPlainTest(expr syntax.Expr, depth int) bool {
	test, ok := expr.(*syntax.Binary)
	if !ok || test.Op > syntax.GreaterOrEqual {
		return false
	}
	if test.Op == syntax.And || test.Op == syntax.Or {
		return f.isPlainTest(test.Left, depth) && f.isPlainTest(test.Right, depth)
	}
	_, isText := test.Right.(syntax.Literal)
	_, isNumber := test.Right.(syntax.Number)
	path, ok := test.Left.(*syntax.Path)
	if !ok || !isText && !isNumber || path.Absolute || path.Start != nil || slices.ContainsFunc(path.Steps, func(step syntax.Step) bool {
		return step.Axis != syntax.Child && step.Axis != syntax.Self || len(step.Predicates) > 0
	}) {
		return false
	}
	f.tested[depth] = append(f.tested[depth], path.Steps[0].Name)
	return true
}

// reach returns paths that contain all that f selects or tests.
func (f *filter) reach(model *schema.Model) []schema.Path {
	paths := f.query.Reach()
	if !f.plain || len(paths) != 1 || len(paths[0]) > 0 {
		return paths
	}
	// Reach gives up at a when condition, which defaultScopes follows more closely.
	paths = nil
	for _, path := range f.paths {
		paths = append(paths, fixedStart(model, path))
	}
	return paths
}

// fixedStart follows path up to its first list, predicate or ambiguous name.
func fixedStart(model *schema.Model, path *syntax.Path) (fixed schema.Path) {
	for _, step := range path.Steps {
		named := slices.DeleteFunc(slices.Clone(fixed.Target(model).Children), func(s *schema.Node) bool {
			return s.Name != step.Name || step.Prefix != "" && s.Module.Name != step.Prefix
		})
		if len(named) != 1 {
			break
		}
		if fixed = fixed.Append(schema.Step{Node: named[0]}); named[0].HasEntries() || len(step.Predicates) > 0 {
			break
		}
	}
	return fixed
}

// piece returns the least part of the tree around path to which f can be applied alone.
func (f *filter) piece(path schema.Path) schema.Path {
	if !f.plain {
		return nil
	}
	for depth, step := range path {
		for _, name := range f.tested[depth] {
			if !slices.ContainsFunc(step.Node.Keys, func(key *schema.Node) bool { return key.Name == name }) {
				return path[:depth+1]
			}
		}
	}
	return path
}

// apply returns what f selects in root, with the ancestors and their keys.
func (f *filter) apply(root tree.Node) (tree.Node, error) {
	paths, err := f.query.Select(root)
	selected := tree.NewEmpty(schema.Step{Node: root.Schema()})
	for i := 0; i < len(paths) && err == nil; i++ {
		path := addressable(paths[i])
		switch node := root.Find(path); {
		case len(path) == 0:
			return root, nil
		case node.IsVoid(): // a default that this datastore does not report
		case !path.Last().Node.IsKey():
			selected, err = selected.Put(path, node)
		case !selected.Find(path).Exists():
			selected, err = selected.Put(path.Parent(), tree.NewEmpty(path.Parent().Last()))
		}
	}
	return selected, err
}
