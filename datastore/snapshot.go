package datastore

import (
	"context"

	"github.com/yanggate/yanggate/internal/nacm"
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Snapshot is the data at one moment, as far as one caller may read it.
type Snapshot struct {
	store    *Store
	revision *revision
	rules    *nacm.Rules
	denied   error
}

// Snapshot returns the newest committed data without waiting for writers.
func (s *Store) Snapshot(caller Caller) Snapshot {
	current := s.current.Load()
	rules, denied := s.rulesFor(current.policy, caller)
	return Snapshot{store: s, revision: current, rules: rules, denied: denied}
}

// SameConfig reports, without comparing content, whether both snapshots are
// certain to show the same configuration.
func (s Snapshot) SameConfig(other Snapshot) bool {
	return s.denied == nil && other.denied == nil && s.rules == other.rules && s.revision.Config == other.revision.Config
}

// Read answers one query from the newest committed data.
func (s *Store) Read(ctx context.Context, caller Caller, q Query) (Result, error) {
	return s.Snapshot(caller).Read(ctx, q)
}

// Read answers a query. State from a [Provider] is as of now, not as of the
// snapshot. What the caller may not read is left out, and a target that is absent
// or hidden gives [ErrNotFound].
func (s Snapshot) Read(ctx context.Context, q Query) (Result, error) {
	if s.denied != nil {
		return Result{}, s.denied
	}
	if err := s.store.checkPath(q.Path); err != nil {
		return Result{}, err
	}
	if !s.rules.CanRead(q.Path) {
		return Result{}, notFound(q.Path)
	}
	trees, err := s.trees(ctx, q)
	if err != nil {
		return Result{}, err
	}
	var result Result
	if s.isPlain(trees, q) {
		result.Node = trees.Config.Find(q.Path)
	}
	switch {
	case result.Node.Exists():
		result.Version = Version{Config: result.Node, Modified: s.revision.times.visibleTo(s.rules, q.Path)}
	case q.Page.isAll():
		result.Node, err = s.nodeAt(trees, q, q.Path)
		result.Version = versionOf(trees.Config, s.revision.times, s.rules, q.Path)
	default:
		result, err = s.page(trees, q)
	}
	if err != nil {
		return Result{}, err
	}
	if !result.Node.Exists() {
		return Result{}, notFound(q.Path)
	}
	result.Node = q.shape(result.Node)
	return result, nil
}

// isPlain reports whether a configured node is both the answer to q and its
// version, so that one lookup serves for both.
func (s Snapshot) isPlain(trees view.Trees, q Query) bool {
	return s.rules == nil && q.Page.isAll() && q.Defaults < ReportAll && !q.Origin &&
		(q.Content == ConfigOnly || q.Content == AllContent && trees.All == trees.Config)
}

// trees adds the state that exists only for this read.
func (s Snapshot) trees(ctx context.Context, q Query) (view.Trees, error) {
	trees := s.revision.Trees
	if q.Content == ConfigOnly {
		return trees, nil
	}
	provided, err := s.store.askProviders(ctx, s.rules, q.Path)
	if err != nil {
		return trees, err
	}
	if len(q.Path) == 0 || q.Extra.Child(q.Path[0].Node).Exists() {
		provided = provided.Merge(q.Extra)
	}
	if provided.Exists() {
		trees = trees.Over(provided)
	}
	return trees, nil
}

func stored(trees view.Trees, content Content, path schema.Path) tree.Node {
	switch content {
	case ConfigOnly:
		return trees.Config.Find(path)
	case StateOnly:
		return orBare(trees.State.Find(path), trees.All.Find(path), path)
	}
	return trees.All.Find(path)
}

// nodeAt returns the node at path with q's content, defaults and annotations.
func (s Snapshot) nodeAt(trees view.Trees, q Query, path schema.Path) (tree.Node, error) {
	explicit := stored(trees, q.Content, path)
	node := explicit
	target := path.Target(s.store.model)
	if q.Defaults >= ReportAll || !node.Exists() && len(target.Defaults) > 0 { // RFC 8040, Section 3.5.4
		var err error
		switch q.Content {
		case ConfigOnly:
			node, err = s.store.validator.WithDefaults(trees.Config, path, true, false)
		case StateOnly:
			node, err = s.store.validator.WithDefaults(trees.All, path, false, true)
			node = orBare(view.State(node), node, path)
		default:
			node, err = s.store.validator.WithDefaults(trees.All, path, true, true)
		}
		if err != nil {
			return tree.Node{}, err
		}
	}
	if node = s.rules.Filter(path, node); !node.Exists() {
		return node, nil
	}
	if q.Defaults == ReportAllTagged {
		node = view.TagDefaults(node, explicit, s.store.annotation("ietf-netconf-with-defaults", "default", "true"))
	}
	if q.Origin {
		node = s.store.origins().Mark(node, trees.Config.Find(path), explicit)
	}
	return node, nil
}

// page picks the entries before it works on them.
func (s Snapshot) page(trees view.Trees, q Query) (Result, error) {
	list := stored(trees, q.Content, q.Path)
	byEntry := list.IsList() && list.Schema().Keyed()
	var err error
	if byEntry {
		list = s.rules.FilterEntries(q.Path, list)
	} else if list, err = s.nodeAt(trees, q, q.Path); err != nil {
		return Result{}, err
	}
	if !list.Exists() {
		return Result{}, notFound(q.Path)
	}
	result, err := q.Page.cut(q.Path, list)
	if err != nil {
		return Result{}, err
	}
	if byEntry {
		result.Node = result.Node.Transform(func(entry tree.Node) tree.Node {
			if err == nil {
				entry, err = s.nodeAt(trees, q, q.Path.Parent().Append(entry.Step()))
			}
			return entry
		})
		if err != nil {
			return Result{}, err
		}
		result.Next, result.Previous = keysOf(result.Next), keysOf(result.Previous)
	}
	result.Version = Version{Config: view.Config(result.Node), Modified: s.revision.times.visibleTo(s.rules, q.Path)}
	return result, nil
}

func keysOf(entry tree.Node) tree.Node {
	if !entry.Exists() {
		return entry
	}
	return tree.NewEmpty(entry.Step())
}

func (s *Store) origins() view.Origins {
	return view.Origins{
		Intended: s.annotation("ietf-origin", "origin", "intended"),
		Default:  s.annotation("ietf-origin", "origin", "default"),
		System:   s.annotation("ietf-origin", "origin", "system"),
	}
}

// annotation makes one that a built-in module defines, with a value that it allows.
func (s *Store) annotation(moduleName, name, text string) tree.Annotation {
	module := s.model.Module(moduleName)
	for _, definition := range module.Annotations {
		if definition.Name == name {
			value, _ := definition.Type.Parse(text, schema.Names{Default: module})
			return tree.Annotation{Schema: definition, Value: value}
		}
	}
	return tree.Annotation{}
}
