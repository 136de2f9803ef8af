package tree_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/yanggate/yanggate/tree"
)

// The edits run on a tree and on a plain slice. After each few, both must agree,
// and the diff must lead from the old tree to the new one.
func TestListEditsAgreeWithASlice(t *testing.T) {
	s := newShop(t)
	for _, ids := range []int{6, 14, 300} {
		random := rand.New(rand.NewPCG(uint64(ids), 1))
		root := tree.NewRoot(s.model)
		var want []tree.Node
		for range 400 {
			before := root
			for range 1 + random.IntN(5) {
				entry := s.entry(random.IntN(ids), random.IntN(3))
				i := slices.IndexFunc(want, func(other tree.Node) bool { return other.Step().Equal(entry.Step()) })
				switch action := random.IntN(4); {
				case i < 0:
					root, want = s.put(root, entry), append(want, entry)
				case action == 0:
					root, want = s.must(root.Delete(s.pathOf(entry))), slices.Delete(want, i, i+1)
				case action == 1:
					root, want[i] = s.put(root, entry), entry
				default:
					to, moved := random.IntN(len(want)), want[i]
					root, want = s.must(root.Move(s.pathOf(entry), to)), slices.Insert(slices.Delete(want, i, i+1), to, moved)
				}
			}
			s.checkList(s.items(root), want)
			if replayed := s.replay(before, tree.Diff(before, root)); !replayed.Equal(root) {
				t.Fatalf("with %d ids, applying the diff does not give the new tree", ids)
			}
		}
	}
}

func (s shop) checkList(list tree.Node, want []tree.Node) {
	s.Helper()
	if !slices.EqualFunc(slices.Collect(list.Entries()), want, tree.Node.Equal) {
		s.Fatalf("the list's %d entries differ from the %d wanted", list.Len(), len(want))
	}
	for i, entry := range want {
		if keys := entry.Step().Keys; list.IndexOf(keys...) != i || !list.Entry(keys...).Equal(entry) || !list.EntryAt(i).Equal(entry) {
			s.Fatalf("entry %v is not found at index %d", keys, i)
		}
	}
	if fresh := s.must(tree.NewList(s.item, want...)); len(want) > 0 && (fresh.Digest() != list.Digest() || !fresh.Equal(list)) {
		s.Fatal("the list differs from one built afresh with the same entries")
	}
}

func (s shop) replay(root tree.Node, changes []tree.Change) tree.Node {
	for _, change := range changes {
		if !change.New.Exists() {
			root = s.must(root.Delete(change.Path))
			continue
		}
		if root = s.must(root.Put(change.Path, change.New)); change.Placed {
			root = s.must(root.Move(change.Path, s.items(root).Len()-1))
			index := 0
			if change.After.Exists() {
				index = s.items(root).IndexOf(change.After.Step().Keys...) + 1
			}
			root = s.must(root.Move(change.Path, index))
		}
	}
	return root
}

func TestInsertingAtOnePlaceOutlastsTheLabels(t *testing.T) {
	s := newShop(t)
	root := s.filled(20)
	want := slices.Collect(s.items(root).Entries())
	for id := 100; id < 700; id++ {
		entry, before := s.entry(id, 1), root
		root = s.must(s.put(root, entry).Move(s.pathOf(entry), 10))
		want = slices.Insert(want, 10, entry)
		if changes := tree.Diff(before, root); len(changes) != 1 || changes[0].Index != 10 {
			t.Fatalf("insert %d gives %d changes, want one at index 10", id, len(changes))
		}
	}
	s.checkList(s.items(root), want)
}

func TestNewListRefusesRepeatedKeys(t *testing.T) {
	s := newShop(t)
	for _, count := range []int{3, 50} {
		entries := append(slices.Collect(s.items(s.filled(count)).Entries()), s.entry(2, 9))
		_, err := tree.NewList(s.item, entries...)
		if faults := tree.AsErrors(err); len(faults) != 1 || faults[0].AppTag != tree.Duplicate || faults[0].Path.String() != "/item[id='2']" {
			t.Errorf("with %d entries: error = %v, want a duplicate at id 2", count, err)
		}
	}
}

func TestStateLeafListMayRepeat(t *testing.T) {
	s := newShop(t)
	reading := s.top.Child("reading")
	for _, count := range []int{2, 30} {
		if list := s.must(tree.NewList(reading, slices.Repeat([]tree.Node{s.leaf(reading, 7)}, count)...)); list.Len() != count {
			t.Errorf("Len = %d, want %d", list.Len(), count)
		}
	}
}

func TestDigestFollowsContentAndOrder(t *testing.T) {
	s := newShop(t)
	root := s.filled(100)
	seen := map[tree.Digest]string{}
	for name, variant := range map[string]tree.Node{
		"original": root,
		"changed":  s.put(root, s.entry(50, 2)),
		"moved":    s.must(root.Move(s.pathOf(s.entry(50, 1)), 51)),
		"shorter":  s.filled(99),
		"named":    s.put(root, s.leaf(s.top.Child("name"), 1)),
	} {
		if other, taken := seen[variant.Digest()]; taken {
			t.Errorf("%s and %s have one digest", name, other)
		}
		seen[variant.Digest()] = name
	}
	if restored := s.put(s.put(root, s.entry(50, 2)), s.entry(50, 1)); restored.Digest() != root.Digest() {
		t.Error("undoing an edit does not restore the digest")
	}
}
