package record

import (
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Snapshot returns a record that holds a whole root.
func Snapshot(root tree.Node) ([]byte, error) { return marshal([]edit{{Item: itemOf(root, "")}}) }

// Changes returns a record of a [tree.Diff].
func Changes(changes []tree.Change) ([]byte, error) {
	edits := make([]edit, 0, len(changes))
	// Deletions go first, so that a choice's old case is gone when the new one comes.
	for _, change := range changes {
		if !change.New.Exists() {
			edits = append(edits, edit{Path: stepsOf(change.Path)})
		}
	}
	for _, change := range changes {
		if !change.New.Exists() {
			continue
		}
		e := edit{Path: stepsOf(change.Path), Placed: change.Placed}
		if !change.IsMove() {
			e.Item = itemOf(change.New, "")
		}
		if change.After.Exists() {
			e.After = keysOf(change.After.Step())
		}
		edits = append(edits, e)
	}
	return marshal(edits)
}

func stepsOf(path schema.Path) []step {
	steps := make([]step, len(path))
	for i, s := range path {
		steps[i] = step{Name: s.Node.Member, Keys: keysOf(s)}
	}
	return steps
}

func keysOf(s schema.Step) []*item {
	var keys []*item
	for i, value := range s.Keys {
		if keys = append(keys, valueItem("", value)); s.Node.Kind == schema.List {
			keys[i].Name = s.Node.Keys[i].Member
		}
	}
	return keys
}

func valueItem(name string, value schema.Value) *item {
	return &item{Name: name, Form: valueForms + form(value.Type().Kind), Text: value.String()}
}

func itemOf(node tree.Node, name string) *item {
	var it *item
	switch opaque := node.Opaque(); {
	case !node.Value().IsZero():
		it = valueItem(name, node.Value())
	case opaque.Syntax != 0:
		it = &item{Name: name, Form: jsonForm + form(opaque.Syntax-tree.JSON), Content: []byte(opaque.Data)}
	case node.IsList():
		it = &item{Name: name, Form: listForm, Parts: make([]*item, 0, node.Len())}
		for entry := range node.Entries() {
			it.Parts = append(it.Parts, itemOf(entry, ""))
		}
	default:
		it = &item{Name: name, Parts: make([]*item, len(node.Children()))}
		for i, child := range node.Children() {
			it.Parts[i] = childItem(node.Schema(), child)
		}
	}
	for _, annotation := range node.Annotations() {
		it.Annotations = append(it.Annotations, valueItem(annotation.Schema.QName, annotation.Value))
	}
	return it
}

func childItem(parent *schema.Node, child tree.Node) *item {
	s := child.Schema()
	if parent.Kind != schema.Anydata {
		return itemOf(child, s.Member)
	}
	it := itemOf(child, s.QName)
	if s.Parent.Kind != schema.Root {
		it.Origin = s.String()
	}
	return it
}

// Usage follows how much of a store is outdated, by rough sizes in bytes.
type Usage struct {
	Live    int64 // what a snapshot would take
	Written int64 // the snapshot and the records since
}

// NewUsage returns the usage of a store with just a snapshot of root.
func NewUsage(root tree.Node) Usage {
	size := view.Size(root)
	return Usage{Live: size, Written: size}
}

// With returns the usage after one more record.
func (u Usage) With(changes []tree.Change) Usage {
	const perRecord, perEdit = 64, 96
	u.Written += perRecord
	for _, change := range changes {
		if u.Written += perEdit + sizeOfKeys(change.Path...) + sizeOfKeys(change.After.Step()); !change.IsMove() {
			added := view.Size(change.New)
			u.Written += added
			u.Live += added - view.Size(change.Old)
		}
	}
	return u
}

// WantsSnapshot reports whether over half of the store, and more than slack, is
// outdated. That keeps the cost of snapshots proportional to what is written.
func (u Usage) WantsSnapshot(slack int64) bool { return u.Written-u.Live > max(u.Live, slack) }

func sizeOfKeys(steps ...schema.Step) (size int64) {
	for _, s := range steps {
		for _, key := range s.Keys {
			size += int64(len(key.Binary()))
		}
	}
	return size
}
