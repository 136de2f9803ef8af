package push

import (
	"context"
	"errors"
	"slices"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// selection keeps what one subscriber's filter selects up to date, at the cost of
// what changed. The stored data only says where to look: all that the filter or
// the subscriber sees is read under the subscriber's access rules.
type selection struct {
	store    *datastore.Store
	model    *schema.Model
	caller   datastore.Caller
	query    datastore.Query // but for the path
	filter   *filter         // may be nil
	defaults defaultScopes   // nil if the datastore does not report defaults
	scopes   []schema.Path   // contain all that the filter depends on

	stored   []tree.Node // at each scope; nil before the first refresh
	rules    tree.Node   // the configuration of access control
	readable tree.Node   // a root with what the subscriber may read of the scopes
	selected tree.Node   // a root with what the filter selects in readable
}

func newSelection(r *Receiver) *selection {
	s := &selection{
		store: r.publisher.store, model: r.publisher.model, caller: r.sub.request.Caller, filter: r.terms.filter,
		query: datastore.Query{Content: datastore.ConfigOnly}, scopes: []schema.Path{nil},
	}
	s.readable = tree.NewRoot(s.model)
	s.selected = s.readable
	if s.filter != nil {
		s.scopes = s.filter.reach(s.model)
	}
	for i, path := range s.scopes {
		s.scopes[i] = s.scopeOf(path)
	}
	if r.terms.datastore == operational { // RFC 8527, Section 3.2.1
		s.query = datastore.Query{Defaults: datastore.ReportAll, Extra: r.sub.request.State}
		s.defaults = newDefaultScopes(s.model, s.scopes)
	}
	s.scopes = outermost(s.scopes)
	return s
}

// scopeOf widens a path that the filter reaches to one that can be read alone.
func (s *selection) scopeOf(path schema.Path) schema.Path {
	if i := slices.IndexFunc(path, func(step schema.Step) bool { return step.Node.Index < 0 || step.Node.IsKey() }); i >= 0 {
		path = path[:i]
	}
	if path = addressable(path); len(s.scopes) > 1 {
		path = cutAtList(path, isUserOrdered) // entries read one by one have no order
	}
	if s.filter != nil && !s.filter.plain {
		// XPath sees a default only if it sees the entry that the default is in.
		for outer := path; len(outer) > 0; outer = outer.Parent() {
			if standsAlone(outer.Last().Node) {
				return outer
			}
		}
	}
	return path
}

// affected returns the part of the tree in which a change at path can show.
func (s *selection) affected(path schema.Path) schema.Path {
	if s.defaults == nil {
		return path
	}
	return s.defaults.widen(s.model, path)
}

// queries returns what to watch. They ask for the stored data, without defaults.
func (s *selection) queries() []datastore.Query {
	queries := make([]datastore.Query, len(s.scopes))
	for i, scope := range s.scopes {
		queries[i] = datastore.Query{Path: s.affected(scope), Content: s.query.Content}
	}
	return queries
}

// refresh moves on to the newest commit. After an error nothing has changed.
func (s *selection) refresh(ctx context.Context) error {
	whole, own := s.snapshots()
	next := *s
	changed, err := next.findChanges(ctx, whole)
	if err != nil {
		return err
	}
	if err := next.update(ctx, own, changed); err != nil {
		return err
	}
	*s = next
	return nil
}

// forget makes the next refresh read everything.
func (s *selection) forget() { s.stored = nil }

// readOnce returns what is selected now, and keeps nothing.
func (s *selection) readOnce(ctx context.Context) (tree.Node, error) {
	once := *s
	err := once.update(ctx, s.store.Snapshot(s.caller), s.scopes)
	return once.selected, err
}

func (s *selection) update(ctx context.Context, own datastore.Snapshot, changed []schema.Path) error {
	before := s.readable
	var pieces []schema.Path
	for _, path := range changed {
		if err := s.reread(ctx, own, path); err != nil {
			return err
		}
		if s.filter != nil && s.readable.Find(path) != before.Find(path) {
			pieces = append(pieces, s.filter.piece(path))
		}
	}
	if s.filter == nil {
		s.selected = s.readable
	}
	for _, path := range outermost(pieces) {
		if err := s.reselect(path); err != nil {
			return err
		}
	}
	return nil
}

// snapshots returns one commit, without access rules and with the subscriber's.
func (s *selection) snapshots() (whole, own datastore.Snapshot) {
	gateway := datastore.Caller{Trusted: true}
	for {
		whole, own = s.store.Snapshot(gateway), s.store.Snapshot(s.caller)
		if whole == s.store.Snapshot(gateway) {
			return whole, own
		}
	}
}

// findChanges returns the paths, within the scopes, that have to be read again.
func (s *selection) findChanges(ctx context.Context, whole datastore.Snapshot) ([]schema.Path, error) {
	before, rulesBefore := s.stored, s.rules
	if nacm := s.model.Root.Child("ietf-netconf-acm:nacm"); nacm != nil {
		var err error
		if s.rules, err = read(ctx, whole, datastore.Query{Path: schema.Path{{Node: nacm}}, Content: datastore.ConfigOnly}); err != nil {
			return nil, err
		}
	}
	s.stored = make([]tree.Node, len(s.scopes))
	var changed []schema.Path
	for i, q := range s.queries() {
		now, err := read(ctx, whole, q)
		if err != nil {
			return nil, err
		}
		s.stored[i] = now
		// Where nothing is stored, defaults come and go with the ancestors.
		if before == nil || !s.rules.Equal(rulesBefore) || before[i].IsVoid() || now.IsVoid() {
			changed = append(changed, s.scopes[i])
			continue
		}
		for _, change := range tree.Diff(before[i], now) {
			if path := s.affected(locate(q.Path, change)); s.scopes[i].Contains(path) {
				changed = append(changed, path)
			} else if path.Contains(s.scopes[i]) {
				changed = append(changed, s.scopes[i])
			}
		}
	}
	return outermost(changed), nil
}

// locate returns the full path of a change in the node at base. If the change is
// to the order of a list, that is the path of the list.
func locate(base schema.Path, change tree.Change) schema.Path {
	if len(base) > 0 && base.Last().IsWholeList() && len(change.Path) > 0 {
		base = base.Parent()
	}
	path := base.Append(change.Path...)
	if change.Placed && isUserOrdered(path.Last().Node) {
		return wholeList(path)
	}
	return path
}

// read gives the zero Node for what is absent or hidden.
func read(ctx context.Context, snapshot datastore.Snapshot, q datastore.Query) (tree.Node, error) {
	result, err := snapshot.Read(ctx, q)
	isUnsetDefault := q.Content == datastore.ConfigOnly && len(q.Path) > 0 &&
		len(q.Path.Last().Node.Defaults) > 0 && !result.Version.Config.Exists()
	if errors.Is(err, datastore.ErrNotFound) || err == nil && isUnsetDefault {
		return tree.Node{}, nil
	}
	return result.Node, err
}

// reread updates readable at path.
func (s *selection) reread(ctx context.Context, own datastore.Snapshot, path schema.Path) error {
	q := s.query
	q.Path = path
	node, err := read(ctx, own, q)
	if err != nil || node == s.readable.Find(path) {
		return err
	}
	s.readable, err = replace(s.readable, path, node, func(ancestor schema.Path) bool {
		return slices.ContainsFunc(s.scopes, func(scope schema.Path) bool { return scope.Contains(ancestor) })
	})
	return err
}

// reselect updates selected at path by applying the filter to that piece alone.
func (s *selection) reselect(path schema.Path) error {
	piece, err := s.isolate(path)
	if err == nil {
		piece, err = s.filter.apply(piece)
	}
	if err != nil {
		return err
	}
	for i, step := range path {
		// An entry that joins the selection has to find its place among the others.
		if entry := path[:i+1]; step.IsEntry() && isUserOrdered(step.Node) && piece.Find(entry).Exists() && !s.selected.Find(entry).Exists() {
			return s.reselect(wholeList(entry))
		}
	}
	s.selected, err = replace(s.selected, path, piece.Find(path), func(ancestor schema.Path) bool { return piece.Find(ancestor).Exists() })
	return err
}

// isolate returns a root with no more of readable than the node at path and its ancestors.
func (s *selection) isolate(path schema.Path) (tree.Node, error) {
	if len(path) == 0 {
		return s.readable, nil
	}
	root := tree.NewRoot(s.model)
	if node := s.readable.Find(path); node.Exists() {
		return root.Put(path, node)
	}
	for path = path.Parent(); len(path) > 0; path = path.Parent() {
		if s.readable.Find(path).Exists() {
			return root.Put(path, tree.NewEmpty(path.Last()))
		}
	}
	return root, nil
}
