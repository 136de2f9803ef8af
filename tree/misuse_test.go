package tree_test

import (
	"testing"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func TestReadingWhatIsNotThereGivesNothing(t *testing.T) {
	s := newShop(t)
	root := s.filled(3)
	top := root.Child(s.top)
	for i, node := range []tree.Node{
		top.Child(s.top.Child("typo")), top.Entry(s.entry(1, 1).Step().Keys...), top.Entry(), tree.Node{}.At(tree.Node{}.Step()),
	} {
		if node.Exists() {
			t.Errorf("case %d finds %s", i, node.Schema())
		}
	}
}

func TestMisplacedEditsAreRefused(t *testing.T) {
	s := newShop(t)
	root, price := s.filled(20), s.leaf(s.item.Child("price"), 1)
	valueless := tree.NewLeaf(s.top.Child("name"), schema.Value{})
	for i, edit := range []func() (tree.Node, error){
		func() (tree.Node, error) { return tree.Node{}.Put(nil, root) },
		func() (tree.Node, error) { return tree.Node{}.Delete(nil) },
		func() (tree.Node, error) { return root.Put(schema.Path{{}}, price) },
		func() (tree.Node, error) { return s.items(root).Put(schema.Path{price.Step()}, price) },
		func() (tree.Node, error) { return root.Put(s.pathOf(valueless), valueless) },
		func() (tree.Node, error) { return tree.NewBranch(s.top, valueless) },
		func() (tree.Node, error) { return tree.NewBranch(nil, price) },
		func() (tree.Node, error) { return tree.NewList(nil) },
		func() (tree.Node, error) { return tree.NewList(s.top, root.Child(s.top)) },
	} {
		if _, err := edit(); err == nil {
			t.Errorf("case %d passes", i)
		}
	}
}

func TestMismatchesBreakNoTree(t *testing.T) {
	s := newShop(t)
	items, entry := s.items(s.filled(20)), s.entry(1, 2)
	if items.WithAnnotations(tree.Annotation{}) != items {
		t.Error("annotating a whole list changes it")
	}
	if items.Merge(entry) != entry || items.Fill(entry) != items {
		t.Error("an entry and a whole list are mixed")
	}
}
