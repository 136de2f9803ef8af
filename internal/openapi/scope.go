package openapi

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/schema"
)

// A description is cut at the level that keeps it within these, so that viewers
// and generators can still load it. The top level always stays.
const (
	maxResources = 1000   // nodes that get paths
	maxShapes    = 12_000 // nodes that get schemas
)

// scope is the part of a model that one description covers.
type scope struct {
	name string         // empty for the whole model
	tops []*schema.Node // each is described with what is below it
}

func selectScope(model *schema.Model, module, path string) (scope, error) {
	switch {
	case module != "" && path != "":
		return scope{}, errors.New("give module or path, not both")
	case module != "":
		return moduleScope(model, module)
	case strings.Trim(path, "/") != "":
		return pathScope(model, path)
	}
	return scope{tops: below(model.Root)}, nil
}

func below(n *schema.Node) []*schema.Node { return slices.Concat(n.Children, n.Operations) }

// moduleScope also has the nodes that the module adds to others.
func moduleScope(model *schema.Model, name string) (scope, error) {
	module := model.Module(name)
	if module == nil {
		var known []string
		for _, m := range model.Modules {
			known = append(known, m.Name)
		}
		return scope{}, fmt.Errorf("there is no module %.100q%s", name, suggest.Hint(suggest.Nearest(name, known)))
	}
	s := scope{name: name}
	var collect func(*schema.Node)
	collect = func(parent *schema.Node) {
		for _, n := range below(parent) {
			if n.Module == module {
				s.tops = append(s.tops, n)
			} else if isDescended(n) {
				collect(n)
			}
		}
	}
	collect(model.Root)
	return s, nil
}

func pathScope(model *schema.Model, path string) (_ scope, err error) {
	n := model.Root
	for name := range strings.SplitSeq(strings.Trim(path, "/"), "/") {
		if !isDescended(n) {
			return scope{}, fmt.Errorf("no resource is below %s %s", n.Kind, n.Name)
		}
		if n, err = n.Lookup(name); err != nil {
			return scope{}, err
		}
	}
	return scope{name: n.String(), tops: []*schema.Node{n}}, nil
}

// isDescended reports whether a URL can go below n.
func isDescended(n *schema.Node) bool {
	return n.Kind == schema.Root || n.Kind == schema.Container || n.Kind == schema.List && len(n.Keys) > 0
}

// levelsWithin returns how many levels below the tops hold at most limit nodes
// together, and whether that is all of them.
func (s scope) levelsWithin(limit int) (levels int, complete bool) {
	for level, count := s.tops, len(s.tops); ; levels++ {
		var next []*schema.Node
		for _, n := range level {
			if s.opens(n) {
				next = append(next, below(n)...)
			}
		}
		if count += len(next); len(next) == 0 || count > limit {
			return levels, len(next) == 0
		}
		level = next
	}
}

// opens keeps the protocols' own modules from crowding out the user's.
func (s scope) opens(n *schema.Node) bool { return s.name != "" || !n.Module.Builtin }
