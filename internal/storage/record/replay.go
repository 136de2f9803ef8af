package record

import (
	"container/list"
	"fmt"
	"slices"
	"strings"
)

// Document is configuration that is replayed without a model. Only its final state
// meets one, so what later records deleted need not fit today's modules.
type Document struct{ root item }

// Replay applies a record. After an error the document holds what could be read.
func (d *Document) Replay(record []byte) error {
	edits, err := unmarshal(record)
	for _, e := range edits {
		if !d.apply(e) && err == nil {
			err = fmt.Errorf("%w: it edits a node that does not exist", ErrDamaged)
		}
	}
	return err
}

func (d *Document) apply(e edit) bool {
	if len(e.Path) == 0 {
		d.root = *e.Item
		return true
	}
	parent, last := &d.root, e.Path[len(e.Path)-1]
	for _, s := range e.Path[:len(e.Path)-1] {
		if parent = parent.at(s); parent == nil {
			return false
		}
	}
	if len(last.Keys) == 0 {
		parent.setChild(last.Name, e.Item)
		return true
	}
	if parent.child(last.Name) == nil {
		parent.setChild(last.Name, &item{Form: listForm})
	}
	return parent.child(last.Name).index(last.Keys).apply(last.Keys, e)
}

func (it *item) child(name string) *item {
	for _, part := range it.Parts {
		if part.Name == name {
			return part
		}
	}
	return nil
}

func (it *item) at(s step) *item {
	child := it.child(s.Name)
	if child == nil || len(s.Keys) == 0 {
		return child
	}
	if element := child.index(s.Keys).byKey[keyText(s.Keys)]; element != nil {
		return element.Value.(*item)
	}
	return nil
}

func (it *item) setChild(name string, child *item) {
	i := slices.IndexFunc(it.Parts, func(part *item) bool { return part.Name == name })
	switch {
	case child == nil && i >= 0:
		it.Parts = slices.Delete(it.Parts, i, i+1)
	case child != nil && i >= 0:
		child.Name, it.Parts[i] = name, child
	case child != nil:
		child.Name, it.Parts = name, append(it.Parts, child)
	}
}

// entryIndex makes each edit of a list O(1).
type entryIndex struct {
	keyNames []string
	order    list.List
	byKey    map[string]*list.Element
}

func keyText(keys []*item) string {
	var text strings.Builder
	for _, key := range keys {
		if key != nil {
			text.WriteString(key.Text)
		}
		text.WriteByte(0)
	}
	return text.String()
}

// index is built anew if a newer module has given the list other keys.
func (it *item) index(keys []*item) *entryIndex {
	if it.entries != nil && slices.EqualFunc(it.entries.keyNames, keys, func(name string, key *item) bool { return name == key.Name }) {
		return it.entries
	}
	index := &entryIndex{byKey: map[string]*list.Element{}}
	for _, key := range keys {
		index.keyNames = append(index.keyNames, key.Name)
	}
	own := make([]*item, len(keys))
	for _, entry := range it.parts() {
		for i, name := range index.keyNames {
			if own[i] = entry; name != "" {
				own[i] = entry.child(name)
			}
		}
		index.byKey[keyText(own)] = index.order.PushBack(entry)
	}
	it.Parts, it.entries = nil, index
	return index
}

// parts returns the children or entries, wherever they are held.
func (it *item) parts() []*item {
	if it.entries == nil {
		return it.Parts
	}
	parts := make([]*item, 0, it.entries.order.Len())
	for element := it.entries.order.Front(); element != nil; element = element.Next() {
		parts = append(parts, element.Value.(*item))
	}
	return parts
}

func (x *entryIndex) apply(keys []*item, e edit) bool {
	key := keyText(keys)
	element := x.byKey[key]
	switch {
	case e.Item == nil && element == nil:
		return false
	case e.Item == nil && !e.Placed:
		x.order.Remove(element)
		delete(x.byKey, key)
	case element == nil:
		element = x.order.PushBack(e.Item)
		x.byKey[key] = element
	case e.Item != nil:
		element.Value = e.Item
	}
	if e.Placed && len(e.After) == 0 {
		x.order.MoveToFront(element)
	} else if e.Placed {
		after := x.byKey[keyText(e.After)]
		if after == nil {
			return false
		}
		x.order.MoveAfter(element, after)
	}
	return true
}
