package tree_test

import (
	"strconv"
	"testing"

	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// shop builds data for testdata/shop.yang.
type shop struct {
	testing.TB
	model     *schema.Model
	top, item *schema.Node
}

func newShop(tb testing.TB) shop {
	model := testmodel.Load(tb, "testdata/shop.yang")
	top := model.Root.Child("shop:shop")
	return shop{tb, model, top, top.Child("item")}
}

func (s shop) must(node tree.Node, err error) tree.Node {
	if err != nil {
		s.Helper()
		s.Fatal(err)
	}
	return node
}

func (s shop) leaf(leaf *schema.Node, n int) tree.Node {
	value, err := leaf.ParseValue(strconv.Itoa(n))
	return s.must(tree.NewLeaf(leaf, value), err)
}

func (s shop) entry(id, price int) tree.Node {
	return s.must(tree.NewBranch(s.item, s.leaf(s.item.Child("price"), price), s.leaf(s.item.Child("id"), id)))
}

func (s shop) pathOf(child tree.Node) schema.Path { return schema.Path{{Node: s.top}, child.Step()} }

func (s shop) put(root, child tree.Node) tree.Node { return s.must(root.Put(s.pathOf(child), child)) }

func (s shop) items(root tree.Node) tree.Node { return root.Child(s.top).Child(s.item) }

func (s shop) filled(count int) tree.Node {
	entries := make([]tree.Node, count)
	for i := range entries {
		entries[i] = s.entry(i, 1)
	}
	return s.put(tree.NewRoot(s.model), s.must(tree.NewList(s.item, entries...)))
}
