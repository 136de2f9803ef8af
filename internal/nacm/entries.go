package nacm

import (
	"slices"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// filterByKeys filters the list at path without visiting its entries, except those
// that rules name by their keys: the others all fare alike. Unless inside is true,
// entries are only kept or dropped. It is not done if the others need work too.
func (r *Rules) filterByKeys(path schema.Path, list tree.Node, inside bool) (visible tree.Node, done bool) {
	const fewEntries = 8 // are quicker to visit
	if list.Len() <= fewEntries || !list.Schema().Keyed() {
		return tree.Node{}, false
	}
	named, others, complete := r.splitByKeys(path, list)
	readable := others.readsNode(path)
	if !complete || readable && inside && !others.allowsAll(Read, path) {
		return tree.Node{}, false
	}
	root, err := tree.NewRoot(r.engine.model), error(nil)
	if readable {
		root, err = root.Put(path, list)
	}
	for i := 0; err == nil && i < len(named); i++ {
		entry := list.EntryAt(named[i])
		switch at := path.Parent().Append(entry.Step()); {
		case !r.readsNode(at):
			root, err = root.Delete(at)
		case inside:
			root, err = root.Put(at, r.filter(at, entry))
		default:
			root, err = root.Put(at, entry)
		}
	}
	return root.Find(path), err == nil // inside a list without keys, nothing can be put
}

// splitByKeys returns the ascending indexes of the entries that read rules name, and
// the rules for all other entries. Complete is false if a rule gives only some keys.
func (r *Rules) splitByKeys(path schema.Path, list tree.Node) (named []int, others Rules, complete bool) {
	others = Rules{engine: r.engine, byDefault: r.byDefault}
	for _, rule := range r.list {
		if rule.access&Read == 0 || overlapOf(rule.path, path) == apart {
			continue
		}
		if len(rule.path) < len(path) || len(rule.path[len(path)-1].keys) == 0 {
			others.list = append(others.list, rule)
			continue
		}
		keys := make([]schema.Value, len(list.Schema().KeyLeaves()))
		for _, test := range rule.path[len(path)-1].keys {
			keys[test.slot] = test.value
		}
		if slices.ContainsFunc(keys, schema.Value.IsZero) {
			return nil, others, false
		}
		if index := list.IndexOf(keys...); index >= 0 {
			named = append(named, index)
		}
	}
	slices.Sort(named)
	return slices.Compact(named), others, true
}
