package push

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// The operations of RFC 8641, Section 3.5.2.
const (
	opCreate  = "create"
	opDelete  = "delete"
	opInsert  = "insert"
	opMove    = "move"
	opReplace = "replace"
)

// edit is one edit of a YANG Patch.
type edit struct {
	operation string
	path      schema.Path
	value     tree.Node
	after     tree.Node // for insert and move, the entry before; the zero Node for the first place
}

// edits returns what leads from one root to another, both selected by f, which may be nil.
func edits(before, after tree.Node, f *filter) []edit {
	changes := tree.Diff(before, after)
	if f != nil && f.plain {
		changes = openContainers(changes, f.depth)
	}
	needless := needlessMoves(changes, before, after)
	var deletes, all []edit
	for i, c := range changes {
		e := edit{path: c.Path, value: c.New}
		switch placed := c.Placed && isUserOrdered(c.Path.Last().Node); {
		case c.IsMove() && (!placed || needless[i]), c.Old.IsVoid() && c.New.IsVoid():
			continue
		case c.IsMove():
			e.operation, e.value, e.after = opMove, tree.Node{}, c.After
		case placed:
			e.operation, e.after = opInsert, c.After
		case !c.New.Exists():
			deletes = append(deletes, edit{operation: opDelete, path: c.Path})
			continue
		case !c.Old.Exists():
			e.operation = opCreate
		default:
			e.operation = opReplace
		}
		all = append(all, e)
	}
	// Deletes go first, or creating a node in another case would leave them nothing to delete.
	return append(deletes, all...)
}

// openContainers replaces the coming and going of non-presence containers above
// depth, which only lead to the selection, with that of their content.
func openContainers(changes []tree.Change, depth int) []tree.Change {
	var opened []tree.Change
	for _, c := range changes {
		if s := cmp.Or(c.Old, c.New).Schema(); len(c.Path) >= depth || s.Kind != schema.Container || s.Presence || c.Old.Exists() == c.New.Exists() {
			opened = append(opened, c)
			continue
		}
		empty := tree.NewEmpty(c.Path.Last())
		inner := tree.Diff(cmp.Or(c.Old, empty), cmp.Or(c.New, empty))
		for i := range inner {
			inner[i].Path = c.Path.Append(inner[i].Path...)
		}
		opened = append(opened, openContainers(inner, depth)...)
	}
	return opened
}

// needlessMoves thins out the moves of lists in which Diff places every entry:
// the longest run of entries that kept their order can stay where it is.
func needlessMoves(changes []tree.Change, before, after tree.Node) map[int]bool {
	placed := map[string][]int{} // indexes into changes, by list
	for i, c := range changes {
		if c.Placed && isUserOrdered(c.Path.Last().Node) {
			key := apipath.Format(wholeList(c.Path))
			placed[key] = append(placed[key], i)
		}
	}
	needless := map[int]bool{}
	for _, indexes := range placed {
		path := wholeList(changes[indexes[0]].Path)
		if len(indexes) < after.Find(path).Len() {
			continue
		}
		moves := slices.DeleteFunc(indexes, func(i int) bool { return !changes[i].IsMove() })
		old, places := before.Find(path), make([]int, len(moves))
		for j, i := range moves {
			places[j] = old.IndexOf(changes[i].Path.Last().Keys...)
		}
		for _, j := range longestRise(places) {
			needless[moves[j]] = true
		}
	}
	return needless
}

// longestRise returns the indexes of a longest increasing subsequence, last first.
func longestRise(values []int) []int {
	var ends []int // ends[n] is where the best subsequence of length n+1 ends
	previous := make([]int, len(values))
	for i, value := range values {
		n, _ := slices.BinarySearchFunc(ends, value, func(end, value int) int { return values[end] - value })
		if n > 0 {
			previous[i] = ends[n-1]
		}
		if n == len(ends) {
			ends = append(ends, i)
		}
		ends[n] = i
	}
	rise := make([]int, len(ends))
	for n := range rise {
		if n == 0 {
			rise[n] = ends[len(ends)-1]
		} else {
			rise[n] = previous[rise[n-1]]
		}
	}
	return rise
}

// patch returns an instance of changes, the container datastore-changes.
func patch(changes *schema.Node, id uint32, all []edit) tree.Node {
	s := below(changes, "yang-patch")
	editList := below(s, "edit")
	entries := make([]tree.Node, len(all))
	for i, e := range all {
		entries[i] = e.node(editList, i+1)
	}
	return branch(changes, branch(s, leaf(s, "patch-id", decimal(id)), list(editList, entries...)))
}

func (e edit) node(s *schema.Node, number int) tree.Node {
	children := []tree.Node{
		leaf(s, "edit-id", "edit"+strconv.Itoa(number)),
		leaf(s, "operation", e.operation),
		leaf(s, "target", apipath.Format(e.path)),
	}
	if e.after.Exists() {
		children = append(children, leaf(s, "point", apipath.Format(e.path.Parent().Append(e.after.Step()))), leaf(s, "where", "after"))
	} else if e.operation == opInsert || e.operation == opMove {
		children = append(children, leaf(s, "where", "first"))
	}
	if value := e.value; value.Exists() {
		if e.path.Last().IsEntry() {
			value = list(value.Schema(), value)
		}
		children = append(children, branch(below(s, "value"), value))
	}
	return branch(s, children...)
}
