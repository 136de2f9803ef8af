package push

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
)

// defaultScopes knows how far a change can affect which defaults are in use. It
// holds the nodes anywhere inside which a when condition over a default may look.
type defaultScopes map[*schema.Node]bool

// newDefaultScopes considers the defaults at, above and below paths.
func newDefaultScopes(model *schema.Model, paths []schema.Path) defaultScopes {
	d := defaultScopes{}
	for _, path := range paths {
		d.scanAround(path.Target(model))
	}
	return d
}

func (d defaultScopes) scanAround(s *schema.Node) {
	if !d.scan(s) {
		return
	}
	for ; s.Owner != nil && !standsAlone(s); s = s.Owner {
		d.add(s)
	}
}

// scan reports whether s can exist by default.
func (d defaultScopes) scan(s *schema.Node) bool {
	implicit := len(s.Defaults) > 0
	for _, inner := range s.Body {
		if (inner.Config || inner.State || inner.Kind == schema.Choice || inner.Kind == schema.Case) && d.scan(inner) {
			implicit = true
		}
	}
	if implicit = implicit && !standsAlone(s); implicit {
		d.add(s)
	}
	return implicit
}

func (d defaultScopes) add(s *schema.Node) {
	for _, when := range s.When {
		scope := s
		if when.OnParent {
			scope = s.Parent
		}
		for up := levelsUp(when.Expr.Text); up > 0 && scope.Parent != nil; up-- {
			scope = scope.Parent
		}
		if !d[scope] {
			d[scope] = true
			d.scanAround(scope) // the condition may read other conditional defaults
		}
	}
}

// levelsUp returns an upper bound on how far above its context an expression looks.
func levelsUp(text string) int {
	const anywhere = 1 << 20
	expr, err := syntax.Parse(text)
	if err != nil {
		return anywhere
	}
	most, nested := 0, 0
	syntax.Walk(expr, func(e syntax.Expr) {
		if call, ok := e.(*syntax.Call); ok && call.Name == "deref" {
			most = anywhere
		}
		path, ok := e.(*syntax.Path)
		if !ok {
			return
		}
		up, hasInner := 0, path.Start != nil
		for _, step := range path.Steps {
			hasInner = hasInner || len(step.Predicates) > 0
			switch step.Axis {
			case syntax.Parent:
				up++
			case syntax.Child, syntax.Self, syntax.Descendant, syntax.DescendantOrSelf:
			default:
				most = anywhere
			}
		}
		switch {
		case path.Absolute:
			most = anywhere
		case hasInner:
			nested += up // the paths inside may go on from where this one got to
		default:
			most = max(most, up)
		}
	})
	return most + nested
}

// widen returns the part of the tree whose defaults a change at path can affect.
func (d defaultScopes) widen(model *schema.Model, path schema.Path) schema.Path {
	if d[model.Root] {
		return nil
	}
	if i := slices.IndexFunc(path, func(step schema.Step) bool { return d[step.Node] }); i >= 0 {
		path = path[:i+1]
	}
	path = cutAtList(path, func(s *schema.Node) bool { return len(s.Defaults) > 0 })
	// A node that comes or goes can change the case of the choices around it.
	for i := len(path) - 1; i >= 0; i-- {
		if s := path[i].Node; s.Owner != s.Parent {
			path = path[:i]
		}
		if i > 0 && standsAlone(path[i-1].Node) {
			break
		}
	}
	return path
}
