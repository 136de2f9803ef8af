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
	next := Trees{Config: config, State: state, All: t.All}
	const manyChanges = 1024 // from here on, merging afresh is the cheaper way
	if len(state.Children()) == 0 || len(configChanges)+len(stateChanges) > manyChanges {
		return NewTrees(config, state)
	}
	for _, change := range configChanges {
		next.refresh(change.Path)
	}
	for _, change := range stateChanges {
		next.refresh(change.Path)
	}
	next.reorder(configChanges, stateChanges)
	return next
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
func (t *Trees) reorder(configChanges, stateChanges []tree.Change) {
	type placement struct {
		path  schema.Path
		index int
	}
	var placements []placement
	for _, change := range slices.Concat(configChanges, stateChanges) {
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
