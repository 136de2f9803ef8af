package view

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Trees is configuration and state, and both as one tree. Keeping All up to date
// with each change lets a read of any size start at once.
type Trees struct {
	Config tree.Node
	State  tree.Node
	All    tree.Node // Config.Fill(State), but for the order of entries that only State has
}

// NewTrees merges two roots.
func NewTrees(config, state tree.Node) Trees {
	return Trees{Config: config, State: state, All: config.Fill(state)}
}

// With returns t with other roots, to which the changes lead from t's own.
func (t Trees) With(config, state tree.Node, configChanges, stateChanges []tree.Change) Trees {
	const manyChanges = 1024 // from here on, merging a list afresh may be the cheaper way
	return t.with(config, state, slices.Concat(configChanges, stateChanges), manyChanges)
}

func (t Trees) with(config, state tree.Node, changes []tree.Change, many int) Trees {
	if len(state.Children()) == 0 {
		return NewTrees(config, state)
	}
	next := Trees{Config: config, State: state, All: t.All}
	if len(changes) > many {
		changes = next.refreshBusyLists(changes)
	}
	for _, change := range changes {
		next.refresh(change.Path)
	}
	next.reorder(changes)
	return next
}

// refreshBusyLists merges anew each outermost list that has changes for a good
// part of its entries, and returns the other changes.
func (t *Trees) refreshBusyLists(changes []tree.Change) []tree.Change {
	counts, busy := map[*schema.Node]int{}, map[*schema.Node]bool{}
	for _, change := range changes {
		i := slices.IndexFunc(change.Path, schema.Step.IsEntry)
		if i < 0 || busy[change.Path[i].Node] {
			continue
		}
		list := change.Path[i].Node
		if counts[list]++; 4*counts[list] > t.All.Find(change.Path[:i]).Child(list).Len() {
			busy[list] = true
			t.refresh(change.Path[:i].Append(schema.Step{Node: list}))
		}
	}
	return slices.DeleteFunc(changes, func(change tree.Change) bool {
		i := slices.IndexFunc(change.Path, schema.Step.IsEntry)
		return i >= 0 && busy[change.Path[i].Node]
	})
}

// Over returns t with more state laid over its own, for one read.
func (t Trees) Over(state tree.Node) Trees {
	return Trees{Config: t.Config, State: t.State.Merge(state), All: t.All.Merge(allowedBy(t.Config, state))}
}

// allowedBy returns state without the cases of choices in which config has another.
func allowedBy(config, state tree.Node) tree.Node {
	if !config.Exists() {
		return state
	}
	return state.Transform(func(part tree.Node) tree.Node {
		if !state.IsList() && HasRival(config, part.Schema()) {
			return tree.Node{}
		}
		return allowedBy(counterpart(state, part, config), part)
	})
}

// HasRival reports whether parent has data in another case of a choice than s.
func HasRival(parent tree.Node, s *schema.Node) bool {
	return s.Owner != s.Parent && slices.ContainsFunc(parent.Children(), func(sibling tree.Node) bool {
		return s.Excludes(sibling.Schema()) != nil && !sibling.IsVoid()
	})
}

// refresh merges anew the least part of All that covers path.
func (t *Trees) refresh(path schema.Path) {
	config, state := t.Config, t.State
	for i, step := range path {
		if !config.Exists() || !state.Exists() || SharesChoiceWithState(step.Node) {
			path = path[:i]
			break
		}
		if step.IsEntry() && (!config.Child(step.Node).Exists() || !state.Child(step.Node).Exists()) {
			step = schema.Step{Node: step.Node}
			config, state, path = config.At(step), state.At(step), path[:i].Append(step)
			break
		}
		config, state = config.At(step), state.At(step)
	}
	// Both edits take paths that came from a diff, which they cannot refuse.
	if merged := config.Fill(state); merged.Exists() {
		t.All, _ = t.All.Put(path, merged)
	} else {
		t.All, _ = t.All.Delete(path)
	}
}

// SharesChoiceWithState reports whether s can hide state in another case of a
// choice, or holds state that can be hidden so.
func SharesChoiceWithState(s *schema.Node) bool {
	return s.Owner != s.Parent && slices.ContainsFunc(s.Parent.Children, func(sibling *schema.Node) bool {
		return (s.HasState || sibling.HasState) && s.Excludes(sibling) != nil
	})
}

// reorder puts a list's configured entries first, in their order, and those with
// state only after them. All the entries that are out of place go to the end, and
// then to their places from first to last, so that none disturbs another.
func (t *Trees) reorder(changes []tree.Change) {
	type placement struct {
		path  schema.Path
		index int
	}
	var placements []placement
	for _, change := range changes {
		if !change.Placed && change.New.Exists() || !change.Path.Last().IsEntry() {
			continue
		}
		step, parent := change.Path.Last(), change.Path.Parent()
		all, config := t.All.Find(parent).Child(step.Node), t.Config.Find(parent).Child(step.Node)
		if all == config || all == t.State.Find(parent).Child(step.Node) || !all.Entry(step.Keys...).Exists() {
			continue
		}
		t.All, _ = t.All.Move(change.Path, all.Len()-1)
		if index := config.IndexOf(step.Keys...); index >= 0 {
			placements = append(placements, placement{change.Path, index})
		}
	}
	slices.SortStableFunc(placements, func(a, b placement) int { return a.index - b.index })
	for _, p := range placements {
		t.All, _ = t.All.Move(p.path, p.index)
	}
}
