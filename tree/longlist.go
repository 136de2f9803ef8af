package tree

import (
	"hash/maphash"
	"math"
	"math/bits"

	"github.com/yanggate/yanggate/internal/btree"
	"github.com/yanggate/yanggate/schema"
)

// longList orders entries by labels, numbers with gaps between them, so that an
// entry can be put anywhere in O(log n). An index leads from keys to labels; an
// edit inside an entry does not touch it.
type longList struct {
	entries btree.Map[uint64, *body]
	index   btree.Map[uint64, uint64] // slot to label; empty if the schema node is not Keyed
	seed    maphash.Seed
}

const (
	firstLabel = 1 << 62
	labelGap   = 1 << 24
	// An entry's slot is its hash with any of these bits set, which leaves room
	// for entries whose hashes collide.
	slotBits = 0xF
)

// box stores a list entry as its body alone. A leaf-list entry gets a wrapper.
func box(entry *Node) *body {
	if entry.schema.Kind == schema.List {
		return entry.body
	}
	wrapper := newBody(1)
	wrapper.children = append(wrapper.children, *entry)
	return wrapper
}

func unbox(s *schema.Node, stored *body) Node {
	switch {
	case stored == nil:
		return Node{}
	case s.Kind == schema.List:
		return Node{schema: s, body: stored}
	}
	return stored.children[0]
}

func newLongList(s *schema.Node, entries []Node) (l longList, repeated Node) {
	labelOf := func(index int) uint64 { return firstLabel + uint64(index)*labelGap }
	l.seed = maphash.MakeSeed()
	l.entries = btree.Build(len(entries), func(i int) (uint64, *body) { return labelOf(i), box(&entries[i]) })
	if !s.Keyed() {
		return l, Node{}
	}

	hashes := make([]uint64, len(entries))
	for i := range entries {
		hashes[i] = l.hashEntry(&entries[i])
	}
	order := orderByHash(hashes)
	l.index = btree.Build(len(entries), func(i int) (slot, label uint64) {
		entry := order[i]
		slot = hashes[entry]
		for j := i - 1; j >= 0 && hashes[order[j]] == hashes[entry] && !repeated.Exists(); j-- {
			if entries[order[j]].hasKeysOf(&entries[entry]) {
				repeated = entries[entry]
			}
			slot++
		}
		return slot, labelOf(int(entry))
	})
	return l, repeated
}

// orderByHash returns the indexes of hashes, least hash first. It takes linear time,
// because seeded hashes spread evenly: it deals them into as many buckets, and then
// few are out of place.
func orderByHash(hashes []uint64) []uint32 {
	shift := 63 - bits.Len(uint(len(hashes)))
	starts := make([]uint32, 1<<(63-shift)+1)
	for _, hash := range hashes {
		starts[hash>>shift+1]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	order := make([]uint32, len(hashes))
	for i, hash := range hashes {
		order[starts[hash>>shift]] = uint32(i)
		starts[hash>>shift]++
	}
	for i := range order {
		for j := i; j > 0 && hashes[order[j-1]] > hashes[order[j]]; j-- {
			order[j-1], order[j] = order[j], order[j-1]
		}
	}
	return order
}

func (l longList) node(s *schema.Node) Node {
	both := &struct {
		body  body
		extra extra
	}{extra: extra{long: l}}
	both.body.extra = &both.extra
	return Node{schema: s, body: &both.body}
}

// hash covers canonical forms, as [schema.Value.Equal] does.
func (l longList) hash(keys []schema.Value) uint64 {
	var buf [96]byte
	text := buf[:0]
	for _, key := range keys {
		text = append(key.Append(text), 0)
	}
	return maphash.Bytes(l.seed, text) >> 1 &^ slotBits
}

func (l longList) hashEntry(entry *Node) uint64 {
	var buf keyBuffer
	return l.hash(entry.appendKeys(buf[:0]))
}

func (l longList) locate(s *schema.Node, keys []schema.Value) (uint64, Node) {
	if !s.Keyed() {
		for label, stored := range l.entries.All() {
			if entry := unbox(s, stored); entry.hasKeys(keys) {
				return label, entry
			}
		}
		return 0, Node{}
	}
	hash := l.hash(keys)
	for next := hash; ; {
		slot, label, found := l.index.Ceiling(next)
		if !found || slot&^slotBits != hash {
			return 0, Node{}
		}
		stored, _ := l.entries.Get(label)
		if entry := unbox(s, stored); entry.hasKeys(keys) {
			return label, entry
		}
		next = slot + 1
	}
}

func (l longList) replace(label uint64, entry Node) longList {
	l.entries = l.entries.Set(label, box(&entry))
	return l
}

func (l longList) add(label uint64, entry Node) longList {
	if entry.schema.Keyed() {
		slot := l.hashEntry(&entry)
		for _, taken := l.index.Get(slot); taken; _, taken = l.index.Get(slot) {
			slot++
		}
		l.index = l.index.Set(slot, label)
	}
	return l.replace(label, entry)
}

func (l longList) remove(label uint64, entry Node) longList {
	if entry.schema.Keyed() {
		slot, have, _ := l.index.Ceiling(l.hashEntry(&entry))
		for have != label {
			slot, have, _ = l.index.Ceiling(slot + 1)
		}
		l.index = l.index.Delete(slot)
	}
	l.entries = l.entries.Delete(label)
	return l
}

// labelAt treats the places before and after the list as the extreme labels.
func (l longList) labelAt(index int) uint64 {
	switch {
	case index < 0:
		return 0
	case index >= l.entries.Len():
		return math.MaxUint64
	}
	label, _ := l.entries.At(index)
	return label
}

func (l longList) insert(index int, entry Node) longList {
	if l.entries.Len() == 0 {
		return l.add(firstLabel, entry)
	}
	low, high := l.labelAt(index-1), l.labelAt(index)
	if high-low < 2 {
		return l.spread(entry.schema, index).insert(index, entry)
	}
	step := min((high-low)/2, labelGap)
	if index == 0 {
		return l.add(high-step, entry)
	}
	return l.add(low+step, entry)
}

// spread relabels the entries around index evenly. A wider window must leave
// wider gaps, which keeps the amortised cost of an insert logarithmic.
func (l longList) spread(s *schema.Node, index int) longList {
	for reach := 1; ; reach *= 2 {
		from, to := max(index-reach, 0), min(index+reach, l.entries.Len())
		low := l.labelAt(from - 1)
		gap := (l.labelAt(to) - low) / uint64(to-from+1)
		if gap < uint64(4*reach) {
			continue
		}
		window := make([]Node, to-from)
		for i := range window {
			label, stored := l.entries.At(from)
			window[i] = unbox(s, stored)
			l = l.remove(label, window[i])
		}
		for i, entry := range window {
			l = l.add(low+uint64(i+1)*gap, entry)
		}
		return l
	}
}
