package validate

import (
	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// pass is one check of one tree.
type pass struct {
	*program
	options Options
	engine  *xpath.Engine
	base    *xpath.Node // the root or message that is checked
	oneOff  bool        // no commit follows, so dependencies need no postings

	// before has a view only if the pass checks changes. It finds the postings
	// that are out of date; after checks rules and makes new ones.
	before, after walker
	index         index
	visits        int

	jobs    []string        // holders to check again, or their ancestors
	seen    map[string]bool // jobs, and the subjects that have been made into jobs
	scratch key

	// These need the index of the new tree, so they come last.
	uniques  []posting
	deferred []deferredCheck

	removals []schema.Path
	retyped  []retypedLeaf
	errors   tree.Errors
	room     int         // for more errors from the present stage
	stopped  *tree.Error // why the pass was given up
}

type deferredCheck struct {
	rule *rule
	path schema.Path
}

func (v *Validator) newPass(program *program, root tree.Node) *pass {
	p := &pass{program: program, options: v.options, engine: v.engine, room: v.options.MaxErrors}
	p.after = walker{pass: p, view: v.engine.View(root), checks: true}
	p.before = walker{pass: p}
	p.base = p.after.view.Root()
	return p
}

func (p *pass) work() int {
	work := p.visits + p.after.view.Work()
	if p.before.view != nil {
		work += p.before.view.Work()
	}
	return work
}

// checkAll checks every holder.
func (p *pass) checkAll() {
	p.after.instance(p.base, p.root, 0)
	p.checkAgainstIndex()
}

// checkAgainstIndex brings the index up to date and does what had to wait for it.
func (p *pass) checkAgainstIndex() {
	if p.stopped != nil || len(p.removals) > 0 {
		return
	}
	p.flushPostings()
	p.room = p.options.MaxErrors
	p.checkUniques()
	p.room = p.options.MaxErrors
	for _, check := range p.deferred {
		if n := p.after.view.Find(check.path); n != nil && p.stopped == nil {
			p.after.checkReference(check.rule, n)
			p.after.checkBudget(n)
		}
	}
	p.flushPostings()
}

func (p *pass) flushPostings() {
	if len(p.before.postings)+len(p.after.postings) > 0 {
		p.index = p.index.update(p.before.postings, p.after.postings)
		p.before.postings, p.after.postings = nil, nil
	}
}
