package tree_test

import (
	"testing"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func TestEditsRefuseWhatWouldBreakTheShape(t *testing.T) {
	s := newShop(t)
	root, id := s.filled(3), s.item.Child("id")
	first := s.pathOf(s.entry(1, 1))
	key := first.Append(schema.Step{Node: id})
	refusal := func(_ tree.Node, err error) error { return err }
	for name, tc := range map[string]struct {
		err  error
		want tree.Tag
	}{
		"another entry's data": {refusal(root.Put(first, s.entry(2, 1))), tree.InvalidValue},
		"a list for an entry":  {refusal(root.Put(first, s.items(root))), tree.InvalidValue},
		"changing a key":       {refusal(root.Put(key, s.leaf(id, 9))), tree.InvalidValue},
		"no data":              {refusal(root.Put(first, tree.Node{})), tree.InvalidValue},
		"deleting a key":       {refusal(root.Delete(key)), tree.MissingElement},
		"skipping a level":     {refusal(root.Delete(first[1:])), tree.UnknownElement},
		"moving too far":       {refusal(root.Move(first, 3)), tree.InvalidValue},
		"an entry without key": {refusal(tree.NewBranch(s.item, s.leaf(s.item.Child("price"), 1))), tree.MissingElement},
		"a child given twice":  {refusal(tree.NewBranch(s.item, s.leaf(id, 1), s.leaf(id, 1))), tree.BadElement},
		"two cases":            {refusal(tree.NewBranch(s.top, s.leaf(s.top.Child("street"), 1), s.leaf(s.top.Child("locker"), 1))), tree.BadElement},
	} {
		if faults := tree.AsErrors(tc.err); len(faults) != 1 || faults[0].Tag != tc.want {
			t.Errorf("%s: error = %v, want %s", name, tc.err, tc.want)
		}
	}
}

func TestChoiceKeepsOneCase(t *testing.T) {
	s := newShop(t)
	street, locker := s.leaf(s.top.Child("street"), 1), s.leaf(s.top.Child("locker"), 2)
	withStreet, withLocker := s.put(tree.NewRoot(s.model), street), s.put(tree.NewRoot(s.model), locker)
	if !s.put(withStreet, locker).Equal(withLocker) || !withStreet.Merge(withLocker).Equal(withLocker) {
		t.Error("the new case does not replace the old one")
	}
	if !withStreet.Fill(withLocker).Equal(withStreet) {
		t.Error("Fill changes the case")
	}
}

func TestMergeKeepsOrderAndAppends(t *testing.T) {
	s := newShop(t)
	for _, added := range []int{2, 40} {
		overlay, want := tree.NewRoot(s.model), s.filled(20)
		for id := 18 + added; id > 18; id-- {
			overlay, want = s.put(overlay, s.entry(id, 5)), s.put(want, s.entry(id, 5))
		}
		if !s.filled(20).Merge(overlay).Equal(want) {
			t.Errorf("merging %d entries differs from putting them one by one", added)
		}
	}
}

func TestEditSharesWhatItLeavesAlone(t *testing.T) {
	s := newShop(t)
	before := s.filled(1000)
	after := s.put(before, s.entry(500, 2))
	if s.items(after).EntryAt(499) != s.items(before).EntryAt(499) || !before.Equal(s.filled(1000)) {
		t.Error("the edit copied a neighbour or changed the old tree")
	}
	if changes := tree.Diff(before, after); len(changes) != 1 || changes[0].Path.String() != "/shop:shop/item[id='500']/price" {
		t.Errorf("Diff = %v, want the one price", changes)
	}
	if same := before.Transform(func(n tree.Node) tree.Node { return n }); same != before {
		t.Error("a Transform that changes nothing returns a copy")
	}
}

func TestCut(t *testing.T) {
	s := newShop(t)
	top := s.filled(20).Child(s.top)
	if got := top.Cut(1).Children(); len(got) != 0 {
		t.Errorf("one level has %d children", len(got))
	}
	if list := top.Cut(2).Child(s.item); !list.IsList() || list.Len() != 0 {
		t.Errorf("two levels give %d entries, want an empty list", list.Len())
	}
	if top.Cut(3) != top {
		t.Error("three levels are not the whole")
	}
}
