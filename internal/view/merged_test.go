package view

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func TestTreesStayEqualToAFreshMerge(t *testing.T) {
	model := testmodel.Load(t, "../../tree/testdata/shop.yang")
	top := model.Root.Child("shop:shop")
	for _, ids := range []int{3, 25} {
		random := rand.New(rand.NewPCG(uint64(ids), 2))
		trees := NewTrees(tree.NewRoot(model), tree.NewRoot(model))
		for round := range 3000 {
			config, state := trees.Config, trees.State
			for range random.IntN(4) {
				config = randomEdit(t, random, config, ids, "price", "name", "street", "locker")
			}
			for range random.IntN(3) {
				state = State(randomEdit(t, random, state, ids, "stock", "courier"))
			}
			trees = trees.with(config, state, append(tree.Diff(trees.Config, config), tree.Diff(trees.State, state)...), random.IntN(6))
			for _, change := range tree.Diff(config.Fill(state), trees.All) {
				if !change.IsMove() {
					t.Fatalf("round %d: All differs at %s", round, change.Path)
				}
			}
			configured, all := config.Child(top).Child(top.Child("item")), trees.All.Child(top).Child(top.Child("item"))
			for i := range configured.Len() {
				if !all.EntryAt(i).Step().Equal(configured.EntryAt(i).Step()) {
					t.Fatalf("round %d: entry %d is out of the configured order", round, i)
				}
			}
		}
	}
}

func TestManyChangesLeaveTheRestOfALongListAlone(t *testing.T) {
	model := testmodel.Load(t, "../../tree/testdata/shop.yang")
	top := model.Root.Child("shop:shop")
	item := top.Child("item")
	set := func(root tree.Node, name string, count int, value uint64) tree.Node {
		for id := range count {
			key, _ := item.Keys[0].Type.FromUint(uint64(id))
			leaf := item.Child(name)
			number, _ := leaf.Type.FromUint(value)
			root, _ = root.Put(schema.Path{{Node: top}, {Node: item, Keys: []schema.Value{key}}, {Node: leaf}}, tree.NewLeaf(leaf, number))
		}
		return root
	}
	before := NewTrees(set(tree.NewRoot(model), "price", 5000, 1), set(tree.NewRoot(model), "stock", 5000, 1))
	state := set(before.State, "stock", 1100, 2)
	after := before.With(before.Config, state, nil, tree.Diff(before.State, state))
	if !after.All.Equal(before.Config.Fill(state)) {
		t.Error("All differs from a fresh merge")
	}
	if after.All.Child(top).Child(item).EntryAt(4999) != before.All.Child(top).Child(item).EntryAt(4999) {
		t.Error("an entry that did not change was merged again")
	}
}

func randomEdit(t *testing.T, random *rand.Rand, root tree.Node, ids int, itemLeaf string, shopLeaves ...string) tree.Node {
	text := fmt.Sprintf("/shop:shop/item[id='%d']/%s", random.IntN(ids), itemLeaf)
	if random.IntN(8) == 0 {
		text = "/shop:shop/" + shopLeaves[random.IntN(len(shopLeaves))]
	}
	path, err := root.Schema().Child("shop:shop").Module.Model.ParsePath(text, schema.Names{})
	if err != nil {
		t.Fatal(err)
	}
	switch action := random.IntN(100); {
	case action == 0:
		root, err = root.Delete(path[:1])
	case action < 30:
		root, err = root.Delete(path[:2])
	case action < 50 && len(path) == 3 && root.Find(path[:2]).Exists():
		root, err = root.Move(path[:2], random.IntN(root.Find(path[:1]).Child(path[1].Node).Len()))
	default:
		value, _ := path.Last().Node.ParseValue(fmt.Sprint(random.IntN(3)))
		root, err = root.Put(path, tree.NewLeaf(path.Last().Node, value))
	}
	if err != nil {
		t.Fatal(err)
	}
	return root
}
