package nacm

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Intent is what an edit asks for, whether or not that changes anything.
type Intent struct {
	Need   Access // any one of these
	Path   schema.Path
	Node   tree.Node // may not exist
	Whole  bool      // the outcome depends on all that is at Path, not only on what Node names
	Places bool      // it depends on the other entries of the list
}

// CheckIntent refuses an edit of root whose outcome would tell the user about hidden
// data that the user may not write. RFC 8341 checks only real changes, but then an
// edit that passes confirms a guess.
func (r *Rules) CheckIntent(root tree.Node, edit Intent) error {
	if r == nil {
		return nil
	}
	refused := func(path schema.Path) bool {
		if r.CanRead(path) && r.allows(Read, path) {
			return false
		}
		need := edit.Need
		if need&Create != 0 && holdsValue(path.Last().Node) && root.Find(path).Exists() {
			need = Update // as a wrong guess would
		}
		return !slices.ContainsFunc([]Access{Create, Update, Delete}, func(access Access) bool {
			return need&access != 0 && r.allows(access, path)
		})
	}
	// A merge into a whole list names only its entries.
	namesPath := len(edit.Path) > 0 && (edit.Whole || !edit.Node.IsList() || !edit.Node.Schema().Keyed())
	if namesPath && refused(edit.Path) || r.probes(edit) {
		return denial(edit.Need, edit.Path)
	}
	if below, found := r.search(edit.Path, edit.Node, r.ReadsAll, refused); found {
		return denial(edit.Need, below)
	}
	return nil
}

// probes reports whether an edit can change nothing, but could tell that hidden data exists.
func (r *Rules) probes(edit Intent) bool {
	seen := edit.Path
	if edit.Places && len(seen) > 0 {
		seen = seen.Parent().Append(schema.Step{Node: seen.Last().Node})
	}
	return (edit.Whole || edit.Places) && !r.mayWriteWithin(edit.Path) && !r.ReadsAll(seen)
}

// holdsValue reports whether an instance of s has content that its path does not tell.
func holdsValue(s *schema.Node) bool {
	return s.Kind == schema.Leaf && !s.IsKey() || s.Kind == schema.Anydata || s.Kind == schema.Anyxml
}
