package push

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// filter is a subscriber's XPath expression.
type filter struct {
	text  string
	query *xpath.Query
	// plain is true for paths that only go down, and unions of them, whose predicates
	// compare nodes further down with constants. They can be applied piece by piece.
	plain bool
	depth int // the steps of a plain filter's longest path
	// tested has, for each depth of a plain filter, the children that predicates look at.
	tested map[int][]string
}

func newFilter(engine *xpath.Engine, text string) (*filter, error) {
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
	f.depth = max(f.depth, len(path.Steps))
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
		case isAbsent(node): // a default that this datastore does not report
		case !path.Last().Node.IsKey():
			selected, err = selected.Put(path, node)
		case !selected.Find(path).Exists():
			selected, err = selected.Put(path.Parent(), tree.NewEmpty(path.Parent().Last()))
		}
	}
	return selected, err
}
