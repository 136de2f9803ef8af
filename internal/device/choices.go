package device

import (
	"slices"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// resendsCases reports whether edit sends back a list in which a value equal to its
// default may be all that selects a case. Trimmed, the entry would change its case.
func resendsCases(edit datastore.Edit) bool {
	return isPlaced(edit) && len(edit.Path) > 0 && hasDefaultInChoice(edit.Path.Last().Node, false)
}

func hasDefaultInChoice(s *schema.Node, inChoice bool) bool {
	return inChoice && len(s.Defaults) > 0 || slices.ContainsFunc(s.Children, func(child *schema.Node) bool {
		return hasDefaultInChoice(child, inChoice || isInChoice(child))
	})
}

func isInChoice(s *schema.Node) bool { return s.Owner != s.Parent }

// trimOutsideChoices is [view.Trim], but leaves the contents of choices as they are.
func trimOutsideChoices(node tree.Node) tree.Node {
	if node.IsList() {
		return node.Transform(trimOutsideChoices)
	}
	trimmed := view.Trim(node)
	return node.Transform(func(child tree.Node) tree.Node {
		switch {
		case isInChoice(child.Schema()):
			return child
		case !hasParts(child):
			return trimmed.Child(child.Schema())
		}
		if rest := trimOutsideChoices(child); !rest.IsVoid() {
			return rest
		}
		return tree.Node{}
	})
}
