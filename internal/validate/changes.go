package validate

import (
	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// pair is one instance in the old tree and in the new.
type pair struct{ old, current *xpath.Node }

func (at pair) child(s *schema.Node, old, current tree.Node) pair {
	both := &[2]xpath.Node{at.old.Child(s, old, -1), at.current.Child(s, current, -1)}
	return pair{&both[0], &both[1]}
}

// checkChanges checks the holders that the differences from prev can affect. The
// differences are those of the accessible trees, so a default that comes into use
// counts as a new node.
func (p *pass) checkChanges(prev *State) {
	p.index, p.before.view = prev.index, p.engine.View(prev.root)
	p.compare(pair{p.before.view.Root(), p.base}, p.root)
	for _, r := range p.global {
		p.schedule(p.newKey().number(r.id))
	}
	p.schedulePointers(prev.root, p.base.Data)
	for i := 0; i < len(p.jobs) && p.stopped == nil; i++ { // a job may add more
		p.run(p.parseHolder(p.jobs[i]))
	}
	p.checkAgainstIndex()
}

func (p *pass) compare(at pair, plan *plan) {
	p.visits++
	for _, child := range plan.children {
		s := child.schema
		inChoice := s.Kind == schema.Choice || s.Owner != s.Parent // a sibling may have changed the case
		if !inChoice && at.old.Data.Child(s) == at.current.Data.Child(s) {
			continue
		}
		old, current, both := p.compareMember(at, child)
		switch {
		case !both || old == current || !child.visitsInstances():
		case s.HasEntries():
			p.compareEntries(at, child, old, current)
		case s.Kind == schema.Leaf:
			p.replace(at, child, old, current)
		default:
			p.compare(at.child(s, old, current), child)
		}
	}
}

// compareMember applies a member rule to both trees, and walks an instance that
// only one of them has.
func (p *pass) compareMember(at pair, child *plan) (old, current tree.Node, both bool) {
	old, was := p.before.member(at.old, child)
	current, is := p.after.member(at.current, child)
	if top := at.old.Depth() + 1; was && !is {
		p.before.instances(at.old, child, old, top)
	} else if is && !was {
		p.after.instances(at.current, child, current, top)
	}
	return old, current, was && is
}

// replace treats old as gone and current as new; either may not exist.
func (p *pass) replace(at pair, child *plan, old, current tree.Node) {
	top := at.old.Depth() + 1
	if old.Exists() {
		p.before.instances(at.old, child, old, top)
	}
	if current.Exists() {
		p.after.instances(at.current, child, current, top)
	}
}

func (p *pass) compareEntries(at pair, list *plan, old, current tree.Node) {
	var last schema.Step
	for _, change := range tree.Diff(old, current) {
		step := change.Path[0]
		if step.Equal(last) || p.stopped != nil {
			continue
		}
		last = step
		was, is := old.Entry(step.Keys...), current.Entry(step.Keys...)
		// Order counts for positions, and for whatever takes the first node of a set.
		moved := change.IsMove() && len(change.Path) == 1
		if moved || !was.Exists() || !is.Exists() || list.schema.Kind == schema.LeafList {
			p.replace(at, list, was, is)
		} else {
			p.compare(at.child(list.schema, was, is), list)
		}
	}
}

// fire schedules the holders that depend on n.
func (p *pass) fire(t trigger, n *xpath.Node) {
	if t.viaDepth == 0 {
		p.schedule(p.newKey().holder(t.rule, n.Ancestor(t.scope)))
	} else {
		p.scheduleHolders(p.subject(lookupSubject).number(t.rule.id).node(n.Ancestor(t.viaDepth)).end())
	}
}

// firstTime tells jobs from subjects by kind, since their keys may look alike.
func (p *pass) firstTime(kind byte, k key) (string, bool) {
	if k = append(k, kind); p.seen[string(k)] {
		return "", false
	}
	if p.seen == nil {
		p.seen = map[string]bool{}
	}
	text := string(k)
	p.seen[text] = true
	return text[:len(text)-1], true
}

func (p *pass) schedule(job key) {
	if text, first := p.firstTime('j', job); first {
		p.jobs = append(p.jobs, text)
	}
}

func (p *pass) scheduleHolders(subject key) {
	if !p.index.has(string(subject)) {
		return
	}
	if text, first := p.firstTime('s', subject); first {
		for holder := range p.index.holders(text) {
			p.schedule(append(p.newKey(), holder...))
		}
	}
}

// run checks r at its holders at or below path. Those that only one tree has are
// left to the walk of their subtree.
func (p *pass) run(r *rule, path schema.Path) {
	if r.constant != nil && !p.differs(r.constant) {
		return
	}
	if at := (pair{p.before.view.Find(path), p.after.view.Find(path)}); at.old != nil && at.current != nil {
		p.recheck(r, at)
	}
}

func (p *pass) differs(constants []*xpath.Expr) bool {
	before, after := p.before.view, p.after.view
	for _, e := range constants {
		if before.Test(e, before.Root()) != after.Test(e, after.Root()) {
			return true
		}
	}
	return false
}

func (p *pass) recheck(r *rule, at pair) {
	p.visits++
	switch depth := at.old.Depth(); {
	case p.stopped != nil:
	case depth < len(r.holder):
		p.recheckBelow(r, at, r.holder[depth])
	case r.kind == memberRule:
		p.compareMember(at, r.plan)
	default:
		p.before.apply(r, at.old)
		p.after.apply(r, at.current)
	}
}

func (p *pass) recheckBelow(r *rule, at pair, s *schema.Node) {
	old, was := p.before.view.Member(at.old, s)
	current, is := p.after.view.Member(at.current, s)
	switch {
	case !was || !is:
	case !s.HasEntries():
		p.recheck(r, at.child(s, old, current))
	default:
		for entry := range current.Entries() {
			earlier := entry
			if old != current {
				earlier = old.Entry(entry.Step().Keys...)
			}
			if earlier.Exists() {
				p.recheck(r, at.child(s, earlier, entry))
			}
		}
	}
}
