package xpath

import (
	"fmt"
	"slices"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Query is an expression from a user, such as a filter (RFC 8040, Section 4.8.4;
// RFC 8641). Its context node is the root and its prefixes are module names. A
// name without a prefix matches in any module. Goroutines may share a Query.
//
// A query sees all of the tree that it is given, so access control comes first.
type Query struct{ expr *Expr }

// Query compiles text.
func (e *Engine) Query(text string) (*Query, error) {
	expr, err := e.compile(&schema.Expr{Text: text}, e.model.Root, false)
	if err != nil {
		return nil, err
	}
	return &Query{expr}, nil
}

// Matches returns the boolean value of q for a document that holds only a
// notification and its ancestors. The path ends at the notification.
func (q *Query) Matches(path schema.Path, notification tree.Node) (bool, error) {
	root := tree.NewRoot(q.expr.engine.model)
	if parent := path.Parent(); len(parent) > 0 {
		var err error
		if root, err = root.Put(parent, tree.NewEmpty(parent.Last())); err != nil {
			return false, err
		}
	}
	v := q.expr.engine.View(root)
	v.Graft(path, notification)
	v.storedOnly = true
	matches := v.Test(q.expr, v.Root())
	return matches && v.err == nil, v.err
}

// IsSelection reports whether q yields nodes, as [Query.Select] needs.
func (q *Query) IsSelection() bool { return q.expr.top.typ == syntax.NodeSetType }

// Select returns the paths of the nodes that q selects in root, in document order,
// leaving out those inside another. Defaults in use and non-presence containers
// are selected too, although root does not hold them.
func (q *Query) Select(root tree.Node) ([]schema.Path, error) {
	if !q.IsSelection() {
		return nil, fmt.Errorf("XPath %.200q gives a value, but has to select nodes", q.expr.source.Text)
	}
	v := q.expr.engine.View(root)
	nodes := v.Select(q.expr, v.Root())
	if v.err != nil {
		return nil, v.err
	}
	var paths []schema.Path
	for _, n := range nodes {
		if path := n.Path(); len(paths) == 0 || !paths[len(paths)-1].Contains(path) {
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// Reach returns the longest fixed paths that contain all that q can select or
// depend on; none contains another. A change that is not at, inside or above one
// of them leaves the selected data as it is.
func (q *Query) Reach() []schema.Path {
	places, known := q.expr.analyse()
	if !known {
		return []schema.Path{nil}
	}
	var paths []schema.Path
	for _, p := range places {
		if p.silent {
			continue
		}
		path := p.fixed
		for s := p.Node; IsImplicit(s); s = s.Parent {
			// Whether such a default is in use depends on other nodes.
			if HasWhen(s) {
				path = nil
			} else if s.Owner != s.Parent {
				path = path[:min(len(path), Depth(s)-1)]
			}
		}
		if !slices.ContainsFunc(paths, func(other schema.Path) bool { return other.Contains(path) }) {
			paths = append(slices.DeleteFunc(paths, path.Contains), path)
		}
	}
	return paths
}
