package btree

import "slices"

// Set returns a map in which key has value.
func (m Map[K, V]) Set(key K, value V) Map[K, V] {
	if m.root == nil {
		return Map[K, V]{newLeaf([]K{key}, []V{value})}
	}
	root := m.root.set(key, value)
	if len(root.keys) > pageSize {
		root = newInner(root.split())
	}
	return Map[K, V]{root}
}

// set may return a page with one key too many, for the caller to split.
func (p *page[K, V]) set(key K, value V) *page[K, V] {
	if p.children == nil {
		i, found := p.search(key)
		if found {
			return newLeaf(p.keys, splice(p.values, i, i+1, value))
		}
		return newLeaf(splice(p.keys, i, i, key), splice(p.values, i, i, value))
	}
	i := p.childFor(key)
	child := p.children[i].set(key, value)
	if len(child.keys) > pageSize {
		return newInner(splice(p.children, i, i+1, child.split()...))
	}
	return p.withChild(i, child)
}

func (p *page[K, V]) withChild(i int, child *page[K, V]) *page[K, V] {
	keys := p.keys
	if keys[i] != child.keys[0] {
		keys = splice(keys, i, i+1, child.keys[0])
	}
	size := p.size - p.children[i].size + child.size
	return &page[K, V]{keys: keys, children: splice(p.children, i, i+1, child), size: size}
}

func (p *page[K, V]) split() []*page[K, V] {
	half := len(p.keys) / 2
	if p.children != nil {
		return []*page[K, V]{newInner(slices.Clone(p.children[:half])), newInner(slices.Clone(p.children[half:]))}
	}
	return []*page[K, V]{
		newLeaf(slices.Clone(p.keys[:half]), slices.Clone(p.values[:half])),
		newLeaf(slices.Clone(p.keys[half:]), slices.Clone(p.values[half:])),
	}
}

// Delete returns a map without key.
func (m Map[K, V]) Delete(key K) Map[K, V] {
	if m.root == nil {
		return m
	}
	root := m.root.delete(key)
	for root != nil && len(root.children) == 1 {
		root = root.children[0]
	}
	return Map[K, V]{root}
}

// delete returns nil if the page becomes empty, and p itself if key is not there.
func (p *page[K, V]) delete(key K) *page[K, V] {
	if p.children == nil {
		i, found := p.search(key)
		switch {
		case !found:
			return p
		case len(p.keys) == 1:
			return nil
		}
		return newLeaf(splice(p.keys, i, i+1), splice(p.values, i, i+1))
	}
	i := p.childFor(key)
	child := p.children[i].delete(key)
	switch {
	case child == p.children[i]:
		return p
	case child == nil && len(p.children) == 1:
		return nil
	case child == nil:
		return newInner(splice(p.children, i, i+1))
	case i > 0 && len(p.children[i-1].keys)+len(child.keys) <= pageSize/2:
		return newInner(splice(p.children, i-1, i+1, p.children[i-1].join(child)))
	case i+1 < len(p.children) && len(child.keys)+len(p.children[i+1].keys) <= pageSize/2:
		return newInner(splice(p.children, i, i+2, child.join(p.children[i+1])))
	}
	return p.withChild(i, child)
}

func (p *page[K, V]) join(next *page[K, V]) *page[K, V] {
	if p.children != nil {
		return newInner(slices.Concat(p.children, next.children))
	}
	return newLeaf(slices.Concat(p.keys, next.keys), slices.Concat(p.values, next.values))
}

// splice returns a copy of items with items[from:to] replaced.
func splice[T any](items []T, from, to int, with ...T) []T {
	out := make([]T, len(items)-(to-from)+len(with))
	copy(out, items[:from])
	copy(out[from:], with)
	copy(out[from+len(with):], items[to:])
	return out
}
