package validate

import (
	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// walker applies rules to the subtrees that only one of a pass's trees has.
type walker struct {
	*pass
	view     *xpath.View
	checks   bool // false for the old tree, which is known to be valid
	postings []posting
	slots    []*xpath.Node // one per depth, so that visiting a node allocates nothing
}

// instance visits n and all below it. The subtree that came or went has its root
// at depth top.
func (w *walker) instance(n *xpath.Node, p *plan, top int) {
	w.visits++
	for _, t := range p.triggers {
		if t.scope < top {
			w.fire(t, n)
		}
	}
	for _, r := range p.rules {
		w.apply(r, n)
	}
	for _, child := range p.children {
		if data, found := w.member(n, child); found {
			w.instances(n, child, data, top)
		}
	}
}

// instances visits data: a node, an entry, or each entry of a whole list.
func (w *walker) instances(parent *xpath.Node, p *plan, data tree.Node, top int) {
	if !p.visitsInstances() {
		return
	}
	n := w.slot(parent.Depth())
	if !data.IsList() {
		*n = parent.Child(p.schema, data, -1)
		w.instance(n, p, top)
		return
	}
	position := 0
	for entry := range data.Entries() {
		if w.stopped != nil {
			return
		}
		*n = parent.Child(p.schema, entry, position)
		w.instance(n, p, top)
		position++
	}
}

func (w *walker) slot(depth int) *xpath.Node {
	if missing := depth + 1 - len(w.slots); missing > 0 {
		w.slots = append(w.slots, make([]*xpath.Node, missing)...)
	}
	if w.slots[depth] == nil {
		w.slots[depth] = new(xpath.Node)
	}
	return w.slots[depth]
}

// member applies p's member rule, and returns the instance that there is to visit.
func (w *walker) member(parent *xpath.Node, p *plan) (data tree.Node, found bool) {
	s := p.schema
	var stored bool
	if s.Kind == schema.Choice {
		if xpath.HasData(parent, s) {
			return tree.Node{}, false
		}
	} else {
		data = parent.Data.Child(s)
		stored = !data.IsVoid()
	}
	if !stored && (!p.whenAbsent || !w.view.InActiveCase(parent, s)) {
		return tree.Node{}, false
	}
	if p.conditional && (w.checks || !stored || len(p.member.via) > 0) {
		if when := w.falseWhen(parent, p); when != nil {
			if stored && w.checks {
				w.removeOrRefuse(parent.Path().Append(schema.Step{Node: s}), data, when)
			}
			return tree.Node{}, false
		}
	}
	if !stored {
		data = xpath.Default(s)
	}
	if w.checks && p.member != nil {
		w.checkPresence(parent, s, data)
	}
	return data, stored || xpath.IsImplicit(s)
}

func (w *walker) falseWhen(parent *xpath.Node, p *plan) *schema.Expr {
	w.listen(p.member, parent)
	when := w.view.FalseWhen(parent, p.schema)
	w.view.OnLookup = nil
	w.checkBudget(parent)
	return when
}

// removeOrRefuse deals with stored data under a false when: it is an error to
// write it (RFC 7950, Section 8.3.1), but what was there before goes (Section 8.2).
func (p *pass) removeOrRefuse(path schema.Path, data tree.Node, when *schema.Expr) {
	if p.before.view == nil || isWritten(p.before.view.Root().Data.Find(path), data) {
		p.report(forbidden(path, when))
	} else {
		p.removals = append(p.removals, path)
	}
}

func isWritten(old, current tree.Node) bool {
	for _, change := range tree.Diff(old, current) {
		if !change.New.IsVoid() && !change.IsMove() {
			return true
		}
	}
	return false
}

func (w *walker) checkPresence(parent *xpath.Node, s *schema.Node, data tree.Node) {
	switch {
	case w.room == 0:
	case s.Mandatory && !data.Exists():
		w.report(missing(parent, s))
	case s.HasEntries() && (data.Len() < s.MinElements || s.MaxElements > 0 && data.Len() > s.MaxElements):
		w.report(miscounted(parent, s, data.Len()))
	}
}

// apply applies any rule but a member rule at its holder n.
func (w *walker) apply(r *rule, n *xpath.Node) {
	if w.stopped != nil {
		return
	}
	switch r.kind {
	case mustRule:
		w.checkMust(r, n)
	case uniqueRule:
		w.postUnique(r, n)
	case targetRule:
		w.postTarget(r, n)
	default:
		w.applyReference(r, n)
	}
	w.checkBudget(n)
}

func (w *walker) checkMust(r *rule, n *xpath.Node) {
	if !w.checks && len(r.via) == 0 {
		return
	}
	w.listen(r, n)
	holds := w.view.Test(r.test, n)
	w.view.OnLookup = nil
	if !holds && w.checks && w.room > 0 {
		w.report(mustViolation(n, r.must))
	}
}

// listen has the lookups of the coming evaluation posted.
func (w *walker) listen(r *rule, holder *xpath.Node) {
	if len(r.via) == 0 || w.oneOff {
		return
	}
	w.view.OnLookup = func(parent *xpath.Node, entry schema.Step) {
		for _, list := range r.via {
			if list == entry.Node {
				w.post(w.subject(lookupSubject).number(r.id).node(parent).step(entry).end(), r, holder)
			}
		}
	}
}

// subject starts a key, which lasts until the next is started.
func (p *pass) subject(kind byte) key { return append(p.newKey(), kind) }

func (p *pass) newKey() key {
	if p.scratch == nil {
		p.scratch = make(key, 0, 256)
	}
	return p.scratch
}

func (w *walker) post(subject key, r *rule, holder *xpath.Node) posting {
	p := posting{string(subject.holder(r, holder)), uint32(len(subject))}
	w.postings = append(w.postings, p)
	return p
}
