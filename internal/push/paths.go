package push

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// isUserOrdered is false for state, where the statement means nothing (RFC 7950, Section 7.7.7).
func isUserOrdered(s *schema.Node) bool { return s.OrderedByUser && s.Config }

// wholeList returns the path of the list in which path ends.
func wholeList(path schema.Path) schema.Path {
	return path.Parent().Append(schema.Step{Node: path.Last().Node})
}

// cutAtList ends path at the first list for which stop is true.
func cutAtList(path schema.Path, stop func(*schema.Node) bool) schema.Path {
	if i := slices.IndexFunc(path, func(step schema.Step) bool { return step.Node.HasEntries() && stop(step.Node) }); i >= 0 {
		return wholeList(path[:i+1])
	}
	return path
}

// addressable ends path where a patch could not follow it: at a list whose entries
// have no identity, or at anydata.
func addressable(path schema.Path) schema.Path {
	if i := slices.IndexFunc(path, func(step schema.Step) bool { return step.Node.Kind == schema.Anydata }); i >= 0 {
		path = path[:i+1]
	}
	return cutAtList(path, func(s *schema.Node) bool { return !s.Keyed() })
}

// standsAlone reports whether instances of s exist or not in their own right,
// unlike defaults and non-presence containers.
func standsAlone(s *schema.Node) bool { return s.Kind == schema.List || s.Presence }

// outermost drops the paths that lie inside another, and repeats.
func outermost(paths []schema.Path) []schema.Path {
	if len(paths) < 2 {
		return paths
	}
	given, taken := map[string]bool{}, map[string]bool{}
	for _, path := range paths {
		given[path.String()] = true
	}
	return slices.DeleteFunc(paths, func(path schema.Path) bool {
		for inner := path; len(inner) > 0; inner = inner.Parent() {
			if given[inner.Parent().String()] || inner.Last().IsEntry() && given[wholeList(inner).String()] {
				return true
			}
		}
		key := path.String()
		repeated := taken[key]
		taken[key] = true
		return repeated
	})
}

// replace returns root with node at path. If node is absent, the ancestors that
// are left with nothing but keys go too, up to the first for which stays is true.
func replace(root tree.Node, path schema.Path, node tree.Node, stays func(schema.Path) bool) (tree.Node, error) {
	switch {
	case len(path) == 0 && node.Exists():
		return node, nil
	case !node.IsVoid():
		return root.Put(path, node)
	case !root.Find(path).Exists():
		return root, nil
	}
	root, err := root.Delete(path)
	for path = path.Parent(); err == nil && len(path) > 0; path = path.Parent() {
		ancestor := root.Find(path)
		holdsData := slices.ContainsFunc(ancestor.Children(), func(n tree.Node) bool { return !n.Schema().IsKey() && !n.IsVoid() })
		if holdsData || standsAlone(path.Last().Node) && stays(path) {
			break
		}
		root, err = root.Delete(path)
	}
	return root, err
}
