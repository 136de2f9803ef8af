package datafile

import (
	"math"

	"github.com/yanggate/yanggate/internal/validate"
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Rules are what data must keep to beyond its types. State has none of its own.
type Rules struct {
	Model        *schema.Model
	ConfigOnly   bool // refuses state
	MaxXPathWork int  // zero for the default
}

// apply returns root as a datastore would hold it, or all its faults.
func (r *Rules) apply(root tree.Node) (tree.Node, tree.Errors) {
	validator, err := validate.New(r.Model, validate.Options{MaxErrors: math.MaxInt, MaxXPathWork: r.MaxXPathWork})
	if err != nil {
		return tree.Node{}, tree.AsErrors(err)
	}
	var faults tree.Errors
	config := view.Config(root)
	if r.ConfigOnly && config != root {
		if path, found := view.FindState(nil, root); found {
			node := path.Last().Node
			faults = append(faults, tree.Errorf(tree.InvalidValue, path, "%s %s is state (config false), not configuration", node.Kind, node.Name))
		}
	}
	root, err = validator.Settle(config, root)
	return root, append(faults, tree.AsErrors(err)...)
}
