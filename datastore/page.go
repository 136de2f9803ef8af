package datastore

import (
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func (p Page) isAll() bool { return !p.Backward && p.Cursor == nil && p.Offset == 0 && p.Limit == 0 }

// cut costs O(log n) for each entry of the page, whatever the length of the list.
func (p Page) cut(path schema.Path, list tree.Node) (Result, error) {
	if p.isAll() {
		return Result{Node: list}, nil
	}
	if !list.IsList() {
		return Result{}, tree.Errorf(tree.OperationNotSupported, path, "paging needs a whole list or leaf-list as its target")
	}
	// Turns a position in the direction of reading into an index, and back.
	flip := func(i int) int {
		if p.Backward {
			return list.Len() - 1 - i
		}
		return i
	}
	start := 0
	if p.Cursor != nil {
		index := list.IndexOf(p.Cursor...)
		if index < 0 {
			return Result{}, tree.Errorf(tree.InvalidValue, path, "the cursor names no entry").WithAppTag("ietf-list-pagination:cursor-not-found")
		}
		start = flip(index)
	}
	if p.Offset < 0 || p.Offset > list.Len()-start {
		return Result{}, tree.Errorf(tree.InvalidValue, path, "the offset %d is beyond the %d entries", p.Offset, list.Len()-start).
			WithAppTag("ietf-list-pagination:offset-out-of-range")
	}
	start += p.Offset
	count := list.Len() - start
	if p.Limit > 0 {
		count = min(count, p.Limit)
	}
	entries := make([]tree.Node, count)
	for i := range entries {
		entries[i] = list.EntryAt(flip(start + i))
	}
	page, err := tree.NewList(list.Schema(), entries...)
	return Result{
		Node:      page,
		Remaining: list.Len() - start - count,
		Next:      list.EntryAt(flip(start + count)),
		Previous:  list.EntryAt(flip(start - 1)),
	}, err
}
