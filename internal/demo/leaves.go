package demo

import (
	"strconv"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// leaves holds the values of sibling leaves as text, by name.
type leaves map[string]string

// at returns the edits that set the leaves below path.
func (l leaves) at(path schema.Path) ([]datastore.Edit, error) {
	var edits []datastore.Edit
	for name, text := range l {
		target := below(path, name)
		value, err := target.Last().Node.ParseValue(text)
		if err != nil {
			return nil, &tree.Error{Tag: tree.InvalidValue, Path: target, Err: err}
		}
		edits = append(edits, datastore.Edit{Path: target, Node: tree.NewLeaf(target.Last().Node, value)})
	}
	return edits, nil
}

// in returns an instance of parent with the leaves.
func (l leaves) in(parent *schema.Node) (tree.Node, error) {
	edits, err := l.at(schema.Path{{Node: parent}})
	if err != nil {
		return tree.Node{}, err
	}
	var children []tree.Node
	for _, edit := range edits {
		children = append(children, edit.Node)
	}
	return tree.NewBranch(parent, children...)
}

func below(path schema.Path, name string) schema.Path {
	return path.Append(schema.Step{Node: path.Last().Node.Child(name)})
}

func child(parent tree.Node, name string) tree.Node {
	if !parent.Exists() {
		return parent
	}
	return parent.Child(parent.Schema().Child(name))
}

// hundredths returns a measurement, or zero if it is not there.
func hundredths(parent tree.Node, name string) int64 { return child(parent, name).Value().Int() }

func decimal(hundredths int64) string {
	return strconv.FormatFloat(float64(hundredths)/100, 'f', 2, 64)
}
