package datastore

import (
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Content selects configuration, state or both (RFC 8040, Section 4.8.1).
type Content uint8

// The kinds of content. StateOnly keeps the containers and keys that lead to state.
const (
	AllContent Content = iota
	ConfigOnly
	StateOnly
)

// Defaults says how default values are reported (RFC 6243, Section 3). In every
// mode, a leaf or leaf-list that is itself the target gives its default.
type Defaults uint8

// The modes.
const (
	Explicit Defaults = iota
	Trim
	ReportAll
	ReportAllTagged
)

// Fields selects children, each with its own selection. Nil selects everything
// (RFC 8040, Section 4.8.3). An entry always keeps its keys.
type Fields map[*schema.Node]Fields

// Page selects part of a whole list or leaf-list. The zero Page selects it all.
type Page struct {
	Backward bool           // last entry first
	Cursor   []schema.Value // the keys of the entry to start at
	Offset   int            // entries to skip from there
	Limit    int            // zero for no limit
}

// Query describes a read.
type Query struct {
	Path     schema.Path
	Content  Content
	Defaults Defaults
	Fields   Fields
	Depth    int // levels, of which the target is the first; zero for all
	Page     Page
	Origin   bool // annotate configuration with its origin (RFC 8342, Section 5.3.4)

	// Extra is a root with state of the reader's own, such as a protocol's
	// monitoring data. It is read as if the store held it.
	Extra tree.Node
}

// Result is the answer to a [Query].
type Result struct {
	Node    tree.Node
	Version Version // for a page, of its entries only

	// After paging: the number of entries that follow, and, for their keys, the entries just after
	// and before the page in the direction asked for, if there are any.
	Remaining      int
	Next, Previous tree.Node
}

// Apply answers q from a root that holds configuration, state and whatever
// defaults should be reported. It serves data that is not in a [Store].
func (q Query) Apply(root tree.Node) (Result, error) {
	node := root.Find(q.Path)
	version := Version{Config: view.Config(node)}
	switch {
	case q.Content == ConfigOnly:
		node = version.Config
	case q.Content == StateOnly && node.Exists():
		node = orBare(view.State(node), node, q.Path)
	}
	if !node.Exists() {
		return Result{}, notFound(q.Path)
	}
	result, err := q.Page.cut(q.Path, node)
	if err != nil {
		return Result{}, err
	}
	result.Node, result.Version = q.shape(result.Node), version
	return result, nil
}

// orBare stands in for a configured container or entry that has no state: content
// selects among the target's descendants, not the target.
func orBare(state, whole tree.Node, path schema.Path) tree.Node {
	if state.Exists() || !whole.Exists() || whole.IsList() {
		return state
	}
	if kind := whole.Schema().Kind; kind != schema.Container && kind != schema.List {
		return state
	}
	return tree.NewEmpty(path.Last())
}

func (q Query) shape(node tree.Node) tree.Node {
	if q.Defaults == Trim {
		node = view.Trim(node)
	}
	return q.Fields.pick(node, q.Depth)
}

// pick counts depth from each selected node (RFC 8040, Section 4.8.2).
func (f Fields) pick(node tree.Node, depth int) tree.Node {
	switch {
	case f == nil && depth > 0:
		return node.Cut(depth)
	case f == nil:
		return node
	case node.IsList():
		return node.Transform(func(entry tree.Node) tree.Node { return f.pick(entry, depth) })
	}
	return node.Transform(func(child tree.Node) tree.Node {
		below, selected := f[child.Schema()]
		if !selected {
			return tree.Node{}
		}
		if picked := below.pick(child, depth); below == nil || !picked.IsVoid() || len(picked.Children()) > 0 {
			return picked
		}
		return tree.Node{}
	})
}
