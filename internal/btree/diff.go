package btree

import "cmp"

// Diff reports, in key order, each key whose value differs between two maps.
// The zero V stands for a key that is absent. Pages that the maps share are not
// visited, so the cost follows the edits that led from one to the other.
func Diff[K cmp.Ordered, V comparable](before, after Map[K, V], report func(key K, was, is V)) {
	diffPages(before.root, after.root, report)
}

func diffPages[K cmp.Ordered, V comparable](before, after *page[K, V], report func(key K, was, is V)) {
	if before == after {
		return
	}
	// After values were replaced, both pages still have the very same keys.
	if before != nil && after != nil && len(before.keys) == len(after.keys) && &before.keys[0] == &after.keys[0] {
		for i, child := range before.children {
			diffPages(child, after.children[i], report)
		}
		for i, value := range before.values {
			if value != after.values[i] {
				report(before.keys[i], value, after.values[i])
			}
		}
		return
	}
	diffCursors(newCursor(before), newCursor(after), report)
}

func diffCursors[K cmp.Ordered, V comparable](a, b cursor[K, V], report func(key K, was, is V)) {
	var absent V
	for len(a) > 0 || len(b) > 0 {
		switch {
		case len(b) == 0 || len(a) > 0 && a.key() < b.key():
			if !a.descend() {
				report(a.key(), a.value(), absent)
				a.advance()
			}
		case len(a) == 0 || b.key() < a.key():
			if !b.descend() {
				report(b.key(), absent, b.value())
				b.advance()
			}
		case a.child() == b.child():
			if a.child() == nil && a.value() != b.value() {
				report(a.key(), a.value(), b.value())
			}
			a.advance()
			b.advance()
		case a.child() == nil || b.child() != nil && b.child().size > a.child().size:
			b.descend()
		default:
			a.descend()
		}
	}
}

// cursor stands on a value or a whole child page. It is empty at the end.
type cursor[K cmp.Ordered, V any] []frame[K, V]

type frame[K cmp.Ordered, V any] struct {
	page *page[K, V]
	slot int
}

func newCursor[K cmp.Ordered, V any](root *page[K, V]) cursor[K, V] {
	if root == nil {
		return nil
	}
	const usualHeight = 5
	return append(make(cursor[K, V], 0, usualHeight), frame[K, V]{page: root})
}

func (c *cursor[K, V]) top() *frame[K, V] { return &(*c)[len(*c)-1] }

func (c *cursor[K, V]) key() K { return c.top().page.keys[c.top().slot] }

func (c *cursor[K, V]) value() V { return c.top().page.values[c.top().slot] }

func (c *cursor[K, V]) child() *page[K, V] {
	if top := c.top(); top.page.children != nil {
		return top.page.children[top.slot]
	}
	return nil
}

func (c *cursor[K, V]) descend() bool {
	child := c.child()
	if child != nil {
		*c = append(*c, frame[K, V]{page: child})
	}
	return child != nil
}

func (c *cursor[K, V]) advance() {
	for ; len(*c) > 0; *c = (*c)[:len(*c)-1] {
		top := c.top()
		if top.slot++; top.slot < len(top.page.keys) {
			return
		}
	}
}
