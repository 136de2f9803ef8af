package xpath

import (
	"math"
	"slices"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
)

// A rule on each entry of a list often reads all of that list, or of another. A
// view remembers such values, which keeps checking every entry linear.

// markShared finds the terms whose value many context nodes have in common.
func markShared(t *term) {
	t.climb = math.MaxInt
	if t.needs == 0 && t.kind == pathTerm {
		t.size = &term{kind: callTerm, typ: syntax.NumberType, text: "count", shared: true, args: []*term{new(*t)}}
	}
	t.shared = t.needs == 0 && t.kind != literalTerm && t.kind != numberTerm
	if t.kind == pathTerm && t.origin == fromCurrent {
		t.climb = 0
		for len(t.filters) == 0 && t.climb < len(t.steps) && t.steps[t.climb].isUp() {
			t.climb++
		}
	}
	inner := slices.Concat(t.args, t.filters)
	if t.start != nil {
		inner = append(inner, t.start)
	}
	for _, s := range t.steps {
		inner = append(inner, s.predicates...)
	}
	for _, each := range inner {
		markShared(each)
		t.climb = min(t.climb, each.climb)
	}
}

// memo is the value of a shared term, with the lookups that it took.
type memo struct {
	result
	lookups  []lookup
	ancestor schema.Path // where it holds, unless the term is shared
}

type lookup struct {
	parent *Node
	entry  schema.Step
}

func (v *View) evalShared(t *term, at focus) result {
	known, found := v.memos[t]
	if !found {
		var lookups []lookup
		listener, maskReads := v.OnLookup, v.maskReads
		v.OnLookup = func(parent *Node, entry schema.Step) { lookups = append(lookups, lookup{parent, entry}) }
		value := v.compute(t, at)
		known, v.OnLookup = memo{result: value, lookups: lookups}, listener
		if v.maskReads == maskReads {
			v.keepScratch()
			v.remember(t, known)
		}
	}
	if v.spend(len(known.lookups)) {
		for _, each := range known.lookups {
			v.reportLookup(each.parent, each.entry)
		}
	}
	return known.result
}

// evalAtAncestor remembers a costly value, such as sum(../item/cost), for as long
// as the context nodes share the ancestor from which it is reached.
func (v *View) evalAtAncestor(t *term, at focus) result {
	const costly = 50
	if t.climb > v.current.Depth() {
		return v.compute(t, at)
	}
	ancestor := v.current.Ancestor(v.current.Depth() - t.climb)
	if known, found := v.memos[t]; found && known.ancestor.Equal(ancestor.Path()) {
		return known.result
	}
	work, maskReads, lookups := v.work, v.maskReads, v.lookups
	value := v.compute(t, at)
	if v.work-work > costly && v.maskReads == maskReads && v.lookups == lookups {
		v.remember(t, memo{result: value, ancestor: ancestor.Path()})
	}
	return value
}

func (v *View) remember(t *term, value memo) {
	if v.memos == nil {
		v.memos = map[*term]memo{}
	}
	v.memos[t] = value
}

func (v *View) reportLookup(parent *Node, entry schema.Step) {
	if v.lookups++; v.OnLookup != nil {
		v.OnLookup(parent, entry)
	}
}
