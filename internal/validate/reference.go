package validate

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func (w *walker) applyReference(r *rule, n *xpath.Node) {
	searches := slices.ContainsFunc(r.alternatives, func(a alternative) bool { return a.targets != nil })
	points := slices.ContainsFunc(r.alternatives, func(a alternative) bool { return a.typ.Kind == schema.InstanceIdentifier })
	switch {
	case w.checks && searches:
		w.deferred = append(w.deferred, deferredCheck{r, n.Path()})
	case w.checks || searches || points || len(r.via) > 0:
		w.checkReference(r, n)
	}
}

// checkReference needs one alternative to take the value (RFC 7950, Section 9.12).
// It tries them all, so that its postings do not depend on which targets exist.
func (w *walker) checkReference(r *rule, n *xpath.Node) {
	own := n.Data.Value()
	matched := slices.IndexFunc(r.alternatives, func(a alternative) bool { return slices.Contains(a.typ.Concrete, own.Type()) })
	if matched >= 0 && !requiresInstance(r.alternatives[matched].typ) {
		return
	}
	isDefault := len(r.alternatives) > 1 && !n.Parent.Data.Child(n.Schema).Exists()
	if isDefault {
		own = n.Schema.Type.Tentative(own, own.String()) // a module's text has no kind of value
	}
	var taken schema.Value
	for i, a := range r.alternatives {
		value := own.Settled()
		if i != matched {
			value = own.As(a.typ, schema.Names{Default: n.Schema.Module})
			renames := (n.Schema.IsKey() || n.Schema.Kind == schema.LeafList) && !value.Equal(own)
			// An earlier reference may be the one that the value had before it was retyped.
			if value.IsZero() || renames || i < matched && !requiresInstance(a.typ) {
				continue
			}
		}
		if w.accepts(a, r, n, value) && (taken.IsZero() || i == matched) {
			taken = value
		}
	}
	switch {
	case !w.checks:
	case taken.IsZero() && w.room > 0:
		w.report(dangling(n, r.alternatives[max(matched, 0)].typ))
	case !taken.IsZero() && taken != own && !isDefault:
		leaf := tree.NewLeaf(n.Schema, taken).WithAnnotations(n.Data.Annotations()...)
		w.retyped = append(w.retyped, retypedLeaf{n.Path(), leaf})
	}
}

// retypedLeaf has the value of the union member that turned out to take it.
type retypedLeaf struct {
	path schema.Path
	leaf tree.Node
}

func (w *walker) accepts(a alternative, r *rule, n *xpath.Node, value schema.Value) bool {
	switch {
	case !requiresInstance(a.typ):
		return true
	case a.reference == nil:
		return w.pointsAtInstance(r, n, value.Path())
	}
	context := n
	if value != n.Data.Value() {
		context = new(*n)
		context.Data = tree.NewLeaf(n.Schema, value)
	}
	w.listen(r, n)
	defer func() { w.view.OnLookup = nil }()
	if a.targets == nil {
		return w.view.HasTarget(a.reference, context)
	}
	found := false
	for _, anchor := range w.view.Select(a.reference.Anchors, context) {
		subject := w.subject(targetSubject).number(a.targets.id).node(anchor).value(value)
		found = found || w.index.has(string(subject))
		if subject[0] = referrerSubject; !w.oneOff {
			w.post(subject, r, n)
		}
	}
	return found
}

// postTarget indexes a value that leafrefs may need, or wakes them if it goes.
func (w *walker) postTarget(r *rule, n *xpath.Node) {
	subject := w.subject(targetSubject).number(r.id).node(n.Ancestor(r.anchorDepth)).value(n.Data.Value())
	if w.post(subject, r, n); !w.checks {
		subject[0] = referrerSubject
		w.scheduleHolders(subject)
	}
}

func (w *walker) pointsAtInstance(r *rule, n *xpath.Node, path schema.Path) bool {
	last := path.Last().Node
	if n.Schema.Config && !last.Config {
		return false // RFC 7950, Section 9.13
	}
	stored := w.view.Root().Data.Find(path).Exists() && (last.Kind != schema.Container || last.Presence)
	switch {
	case w.oneOff:
	case stored:
		w.post(w.subject(pointerSubject).path(path).end(), r, n)
	default: // it can come and go with no change at its path
		w.post(w.subject(volatileSubject), r, n)
	}
	return stored || w.view.Find(path) != nil
}

// schedulePointers finds the instance-identifiers whose target may have gone.
// They can point anywhere, so it looks at changes that no plan covers.
func (p *pass) schedulePointers(old, current tree.Node) {
	if p.index.postings.IsEmpty() {
		return
	}
	p.scheduleHolders(p.subject(volatileSubject))
	if !p.index.has(string(pointerSubject)) {
		return
	}
	for _, change := range tree.Diff(old, current) {
		if change.Old.Exists() && !change.IsMove() {
			p.scheduleHolders(p.subject(pointerSubject).path(change.Path))
		}
	}
}
