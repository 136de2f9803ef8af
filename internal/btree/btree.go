// Package btree is a persistent ordered map: an edit returns a new map that
// shares all but one path of pages with the old one.
package btree

import (
	"cmp"
	"iter"
	"slices"
	"sync/atomic"
)

const pageSize = 32

// Map is an immutable ordered map. The zero Map is empty.
type Map[K cmp.Ordered, V any] struct{ root *page[K, V] }

// page holds values if it is a leaf, else children. It is never empty, and
// keys[i] is the least key in children[i]. Its slices may be shared.
type page[K cmp.Ordered, V any] struct {
	keys     []K
	values   []V
	children []*page[K, V]
	size     int
	summary  atomic.Pointer[Summary]
}

func newLeaf[K cmp.Ordered, V any](keys []K, values []V) *page[K, V] {
	return &page[K, V]{keys: keys, values: values, size: len(keys)}
}

func newInner[K cmp.Ordered, V any](children []*page[K, V]) *page[K, V] {
	p := &page[K, V]{keys: make([]K, len(children)), children: children}
	for i, child := range children {
		p.keys[i] = child.keys[0]
		p.size += child.size
	}
	return p
}

// FromSorted builds a map in linear time from strictly ascending keys.
func FromSorted[K cmp.Ordered, V any](keys []K, values []V) Map[K, V] {
	return Build(len(keys), func(i int) (K, V) { return keys[i], values[i] })
}

// Build is like [FromSorted], and asks for each of count items once, in order.
func Build[K cmp.Ordered, V any](count int, item func(int) (K, V)) Map[K, V] {
	if count == 0 {
		return Map[K, V]{}
	}
	level := make([]*page[K, V], 0, count/pageSize+1)
	for start := 0; start < count; start += pageSize {
		// Each page has its own arrays, so that one survivor does not keep every old value alive.
		size := min(pageSize, count-start)
		keys, values := make([]K, size), make([]V, size)
		for i := range size {
			keys[i], values[i] = item(start + i)
		}
		level = append(level, newLeaf(keys, values))
	}
	for len(level) > 1 {
		var above []*page[K, V]
		for children := range slices.Chunk(level, pageSize) {
			above = append(above, newInner(slices.Clone(children)))
		}
		level = above
	}
	return Map[K, V]{level[0]}
}

// IsEmpty reports whether m has no keys.
func (m Map[K, V]) IsEmpty() bool { return m.root == nil }

// Len returns the number of keys.
func (m Map[K, V]) Len() int {
	if m.root == nil {
		return 0
	}
	return m.root.size
}

// search is a binary search whose first probes do not wait for each other, since
// most pages of a large map are not in the processor's cache.
func (p *page[K, V]) search(key K) (int, bool) {
	const stride = 8
	start := 0
	for i := stride; i < len(p.keys); i += stride {
		if p.keys[i] <= key {
			start = i
		}
	}
	i, found := slices.BinarySearch(p.keys[start:min(start+stride, len(p.keys))], key)
	return start + i, found
}

// childFor returns the child in which key is, or would be put.
func (p *page[K, V]) childFor(key K) int {
	i, found := p.search(key)
	if found {
		return i
	}
	return max(i-1, 0)
}

// Get returns the value of key.
func (m Map[K, V]) Get(key K) (value V, found bool) {
	p := m.root
	if p == nil {
		return value, false
	}
	for p.children != nil {
		p = p.children[p.childFor(key)]
	}
	i, found := p.search(key)
	if found {
		value = p.values[i]
	}
	return value, found
}

// Ceiling returns the least key that is not below key.
func (m Map[K, V]) Ceiling(key K) (least K, value V, found bool) {
	var next *page[K, V]
	for p := m.root; p != nil; {
		if p.children == nil {
			if i, _ := p.search(key); i < len(p.keys) {
				return p.keys[i], p.values[i], true
			}
			p, next = next, nil
			continue
		}
		i := p.childFor(key)
		if i+1 < len(p.children) {
			next = p.children[i+1]
		}
		p = p.children[i]
	}
	return least, value, false
}

// Rank returns the number of keys below key.
func (m Map[K, V]) Rank(key K) int {
	p, rank := m.root, 0
	if p == nil {
		return 0
	}
	for p.children != nil {
		i := p.childFor(key)
		for _, child := range p.children[:i] {
			rank += child.size
		}
		p = p.children[i]
	}
	i, _ := p.search(key)
	return rank + i
}

// At returns the key that has rank, which must be below Len, and its value.
func (m Map[K, V]) At(rank int) (K, V) {
	p := m.root
	for p.children != nil {
		i := 0
		for ; rank >= p.children[i].size; i++ {
			rank -= p.children[i].size
		}
		p = p.children[i]
	}
	return p.keys[rank], p.values[rank]
}

// All yields every key in ascending order.
func (m Map[K, V]) All() iter.Seq2[K, V] { return m.From(0) }

// From yields the keys in ascending order, starting at rank.
func (m Map[K, V]) From(rank int) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		if m.root != nil {
			m.root.ascend(rank, yield)
		}
	}
}

func (p *page[K, V]) ascend(skip int, yield func(K, V) bool) bool {
	for _, child := range p.children {
		if skip < child.size && !child.ascend(skip, yield) {
			return false
		}
		skip = max(skip-child.size, 0)
	}
	for i := skip; i < len(p.values); i++ {
		if !yield(p.keys[i], p.values[i]) {
			return false
		}
	}
	return true
}

// Summary is what [Map.Summarize] caches for each page.
type Summary [4]uint64

// Summarize folds the values of a map that is not empty, in order. Results are
// cached in pages, so join must be associative, and maps that share pages must
// always be given the same functions.
func (m Map[K, V]) Summarize(of func(V) Summary, join func(a, b Summary) Summary) Summary {
	p := m.root
	if cached := p.summary.Load(); cached != nil {
		return *cached
	}
	part := func(i int) Summary {
		if p.children == nil {
			return of(p.values[i])
		}
		return Map[K, V]{p.children[i]}.Summarize(of, join)
	}
	sum := part(0)
	for i := 1; i < len(p.keys); i++ {
		sum = join(sum, part(i))
	}
	p.summary.Store(&sum)
	return sum
}
