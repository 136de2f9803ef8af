package validate

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
)

// postUnique posts an entry's values, unless it lacks one (RFC 7950, Section 7.8.3).
func (w *walker) postUnique(r *rule, entry *xpath.Node) {
	subject := w.subject(uniqueSubject).number(r.id).node(entry.Parent)
	for _, leaf := range r.unique.Leaves {
		parent := w.descend(entry, leaf.Parent)
		if parent == nil {
			return
		}
		data, found := w.view.Member(parent, leaf)
		if !found {
			return
		}
		subject = subject.value(data.Value())
	}
	if posted := w.post(subject, r, entry); w.checks {
		w.uniques = append(w.uniques, posted)
	}
}

// descend returns the instance of s, a container below from or its own node, or nil.
func (w *walker) descend(from *xpath.Node, s *schema.Node) *xpath.Node {
	if s == from.Schema {
		return from
	}
	if parent := w.descend(from, s.Parent); parent != nil {
		return w.view.At(parent, schema.Step{Node: s})
	}
	return nil
}

// checkUniques blames the entries that this pass posted. If it posted all that
// share their values, the first is not to blame.
func (p *pass) checkUniques() {
	var clashes []posting
	fresh := map[string]bool{}
	for _, posted := range p.uniques {
		if !fresh[posted.key] && p.index.count(posted.subject()) > 1 {
			fresh[posted.key] = true
			clashes = append(clashes, posted)
		}
	}
	untouched := map[string]int{}
	for _, posted := range clashes {
		subject := posted.subject()
		if _, counted := untouched[subject]; !counted {
			untouched[subject] = p.index.count(subject)
		}
		untouched[subject]--
	}
	for _, posted := range clashes {
		if subject := posted.subject(); untouched[subject] == 0 {
			untouched[subject]++
		} else if p.room > 0 {
			r, path := p.parseHolder(posted.key[posted.split:])
			p.report(notUnique(slices.Concat(p.base.Path(), path), r.unique))
		}
	}
}
