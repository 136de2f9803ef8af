package push

import (
	"maps"
	"slices"

	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const maxChurn = 10_000

// churn remembers the last edit of each node within a dampening period, because
// changes that cancel out must be reported too (RFC 8641, Section 3.3, step 4).
type churn struct {
	changes    map[string]edit // by target; without values
	overflowed bool
}

func (c *churn) note(edits []edit) {
	for _, e := range edits {
		target := apipath.Format(e.path)
		if _, known := c.changes[target]; !known && len(c.changes) == maxChurn {
			c.overflowed = true
			continue
		}
		if c.changes == nil {
			c.changes = map[string]edit{}
		}
		c.changes[target] = edit{operation: e.operation, path: e.path}
	}
}

// beyond returns an edit for each node that changed but that net, the edits which
// lead to root, does not show. Applied after net, they change nothing.
func (c *churn) beyond(net []edit, root tree.Node) []edit {
	if len(c.changes) == 0 {
		return nil
	}
	shown := map[string]string{}
	for _, e := range net {
		shown[apipath.Format(e.path)] = e.operation
	}
	var more []edit
	for _, target := range slices.Sorted(maps.Keys(c.changes)) { // ancestors first
		e := c.changes[target]
		if shown[target] != "" || isInside(e.path, shown) {
			continue
		}
		switch node := root.Find(e.path); {
		case node.IsVoid():
			e.operation = opDelete
		case e.operation == opInsert || e.operation == opMove:
			e.after = predecessor(root, e.path)
			if e.operation == opInsert {
				e.value = node
			}
		case e.operation == opCreate:
			e.value = node
		default:
			e.operation, e.value = opReplace, node
		}
		shown[target], more = e.operation, append(more, e)
	}
	return more
}

// isInside reports whether an edit of an ancestor carries or removes the node at path.
func isInside(path schema.Path, operations map[string]string) bool {
	for path = path.Parent(); len(path) > 0; path = path.Parent() {
		if operation := operations[apipath.Format(path)]; operation != "" && operation != opMove {
			return true
		}
	}
	return false
}

func predecessor(root tree.Node, entry schema.Path) tree.Node {
	siblings := root.Find(wholeList(entry))
	return siblings.EntryAt(siblings.IndexOf(entry.Last().Keys...) - 1)
}
