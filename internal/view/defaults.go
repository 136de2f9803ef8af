package view

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Trim returns node without the descendants that hold their default (RFC 6243, Section 3.2).
func Trim(node tree.Node) tree.Node {
	return node.Transform(func(part tree.Node) tree.Node {
		if holdsDefault(part) {
			return tree.Node{}
		}
		if trimmed := Trim(part); trimmed == part || !trimmed.IsVoid() {
			return trimmed
		}
		return tree.Node{}
	})
}

func holdsDefault(node tree.Node) bool {
	s := node.Schema()
	switch {
	case len(s.Defaults) == 0:
		return false
	case s.Kind == schema.Leaf:
		return node.Value().Equal(s.Defaults[0])
	case !node.IsList() || node.Len() != len(s.Defaults):
		return false
	}
	for i, value := range s.Defaults {
		if s.OrderedByUser && !node.EntryAt(i).Value().Equal(value) || !node.Entry(value).Exists() {
			return false
		}
	}
	return true
}

// TagDefaults marks each value of full that stored, the same node before defaults
// were filled in, lacks (RFC 6243, Section 3.4).
func TagDefaults(full, stored tree.Node, tag tree.Annotation) tree.Node {
	switch {
	case full == stored:
		return full
	case !full.Value().IsZero():
		if stored.Exists() {
			return full
		}
		return annotate(full, tag)
	}
	return full.Transform(func(part tree.Node) tree.Node { return TagDefaults(part, counterpart(full, part, stored), tag) })
}

// Origins holds the annotation for each source of configuration (RFC 8342, Section 5.3.4).
type Origins struct{ Intended, Default, System tree.Annotation }

// Mark annotates the configuration nodes of full, whose origin is inherited
// unless it is marked. Config is the same node as configured, and stored is that
// with reported state.
func (o Origins) Mark(full, config, stored tree.Node) tree.Node {
	return o.mark(full, config, stored, tree.Annotation{})
}

func (o Origins) mark(full, config, stored tree.Node, inherited tree.Annotation) tree.Node {
	if !full.Exists() || full.Schema().State {
		return full
	}
	if !full.IsList() && full.Schema().Kind != schema.Root {
		origin := o.Default
		if config.Exists() {
			origin = o.Intended
		} else if stored.Exists() {
			origin = o.System
		}
		if origin != inherited {
			full, inherited = annotate(full, origin), origin
		}
	}
	return full.Transform(func(part tree.Node) tree.Node {
		return o.mark(part, counterpart(full, part, config), counterpart(full, part, stored), inherited)
	})
}

// counterpart returns what in other stands where part does in whole.
func counterpart(whole, part, other tree.Node) tree.Node {
	switch {
	case !whole.IsList():
		return other.Child(part.Schema())
	case whole.Schema().Kind == schema.LeafList || whole.Schema().Keyed():
		return other.Entry(part.Step().Keys...)
	}
	return part // an entry without keys cannot be matched, so it counts as stored
}

func annotate(node tree.Node, annotation tree.Annotation) tree.Node {
	others := slices.DeleteFunc(slices.Clone(node.Annotations()), func(a tree.Annotation) bool { return a.Schema == annotation.Schema })
	return node.WithAnnotations(append(others, annotation)...)
}
