package validate

import (
	"encoding/binary"
	"iter"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/btree"
	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
)

// index is a persistent set of postings, each of which says that a holder has to
// do with a subject. A holder's postings follow from the tree alone, so those to
// take out are found by applying its rule to the old tree.
type index struct {
	postings btree.Map[string, uint32] // subject and holder, to the length of the subject
}

type posting struct {
	key   string
	split uint32
}

func (p posting) subject() string { return p.key[:p.split] }

// A subject starts with one of these.
const (
	lookupSubject   = 'l' // a rule, and an entry that it looked up
	uniqueSubject   = 'u' // a rule, a list's parent, and the values of an entry
	targetSubject   = 't' // a target rule, an anchor, and a value that is there
	referrerSubject = 'r' // the same for a value that is needed
	pointerSubject  = 'p' // the stored target of an instance-identifier
	volatileSubject = 'v' // nothing more: the holder is checked at every commit
)

// key is a subject or a holder while it is being written. Each part says where
// it ends, so a key that starts with a path is about that node or one inside it.
type key []byte

func (k key) number(n int) key { return binary.AppendUvarint(k, uint64(n)) }

func (k key) value(v schema.Value) key { return append(v.Append(k), 0) } // no value holds a NUL

func (k key) end() key { return append(k, 0) }

func (k key) step(step schema.Step) key {
	k = k.number(step.Node.Index + 1)
	if step.Position > 0 {
		return k.number(step.Position)
	}
	for _, value := range step.Keys {
		k = k.value(value)
	}
	return k
}

func (k key) path(path schema.Path) key {
	for _, step := range path {
		k = k.step(step)
	}
	return k
}

// node is like path, for the way to n from the root or from its message.
func (k key) node(n *xpath.Node) key {
	s := n.Schema
	switch {
	case n.Parent == nil || s.Index < 0:
		return k
	case len(s.Keys) == 0:
		return k.node(n.Parent).step(n.Step())
	}
	k = k.node(n.Parent).number(s.Index + 1)
	for _, leaf := range n.Data.Children()[:len(s.Keys)] {
		k = k.value(leaf.Value())
	}
	return k
}

func (k key) holder(r *rule, n *xpath.Node) key { return k.number(r.id).node(n) }

// parseHolder reads what [key.holder] wrote. It also reads a rule with a path
// that stops above its holders.
func (p *program) parseHolder(text string) (*rule, schema.Path) {
	number := func() int {
		n, size := binary.Uvarint([]byte(text[:min(len(text), binary.MaxVarintLen64)]))
		text = text[size:]
		return int(n)
	}
	r := p.rules[number()]
	var path schema.Path
	for text != "" {
		number()
		step := schema.Step{Node: r.holder[len(path)]}
		if step.Node.Keyed() {
			for _, leaf := range step.Node.KeyLeaves() {
				var canonical string
				canonical, text, _ = strings.Cut(text, "\x00")
				step.Keys = append(step.Keys, valueOf(leaf, canonical))
			}
		} else if step.Node.HasEntries() {
			step.Position = number()
		}
		path = append(path, step)
	}
	return r, path
}

// valueOf skips the members of a union that would change the text.
func valueOf(leaf *schema.Node, canonical string) schema.Value {
	for _, t := range leaf.Type.Concrete {
		if value, err := t.Parse(canonical, schema.Names{Default: leaf.Module}); err == nil && value.String() == canonical {
			return value
		}
	}
	return schema.Value{}
}

// holders yields those of every subject that starts with prefix.
func (x index) holders(prefix string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for key, split := range x.postings.From(x.postings.Rank(prefix)) {
			if !strings.HasPrefix(key, prefix) || !yield(key[split:]) {
				return
			}
		}
	}
}

func (x index) has(prefix string) bool {
	key, _, found := x.postings.Ceiling(prefix)
	return found && strings.HasPrefix(key, prefix)
}

// update takes out removed and then puts in added. It reorders both.
func (x index) update(removed, added []posting) index {
	byKey := func(a, b posting) int { return strings.Compare(a.key, b.key) }
	slices.SortFunc(added, byKey)
	const editsPerRebuild = 16 // an edit copies pages; a rebuild copies each posting once
	if edits := len(removed) + len(added); edits*editsPerRebuild > x.postings.Len() {
		slices.SortFunc(removed, byKey)
		return x.rebuild(removed, slices.Compact(added))
	}
	for _, p := range removed {
		if _, stays := slices.BinarySearchFunc(added, p, byKey); !stays {
			x.postings = x.postings.Delete(p.key)
		}
	}
	for _, p := range added {
		if _, present := x.postings.Get(p.key); !present {
			x.postings = x.postings.Set(p.key, p.split)
		}
	}
	return x
}

func (x index) rebuild(removed, added []posting) index {
	size := x.postings.Len() + len(added)
	keys, splits := make([]string, 0, size), make([]uint32, 0, size)
	put := func(p posting) { keys, splits = append(keys, p.key), append(splits, p.split) }
	for key, split := range x.postings.All() {
		for ; len(added) > 0 && added[0].key < key; added = added[1:] {
			put(added[0])
		}
		for len(removed) > 0 && removed[0].key < key {
			removed = removed[1:]
		}
		if (len(removed) == 0 || removed[0].key != key) && (len(added) == 0 || added[0].key != key) {
			put(posting{key, split})
		}
	}
	for _, p := range added {
		put(p)
	}
	return index{btree.FromSorted(keys, splits)}
}

// count returns the number of holders of a subject, which ends with a NUL.
func (x index) count(subject string) int {
	return x.postings.Rank(subject[:len(subject)-1]+"\x01") - x.postings.Rank(subject)
}
