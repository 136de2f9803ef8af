package record_test

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/storage/record"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/internal/treegen"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestRecordsLoseNothing(t *testing.T) {
	model := testmodel.Load(t, "../testdata/vault.yang")
	top := schema.Path{{Node: model.Root.Child("vault:vault")}}
	box := top[0].Node.Child("box")
	inVault := func(s *schema.Node) bool { return s.Module.Name == "vault" }
	generate := treegen.New(model, 1, treegen.Options{Annotations: true, MaxEntries: 14, Include: inVault})
	random := rand.New(rand.NewPCG(1, 1))

	root, follower := tree.NewRoot(model), tree.NewRoot(model)
	var document record.Document
	for round := range 600 {
		next := root
		for range 1 + random.IntN(3) {
			boxes := next.Find(top).Child(box)
			switch action := random.IntN(8); {
			case action == 0:
				next = generate.Root()
			case action == 1 || boxes.Len() == 0:
				next = next.Merge(generate.Root())
			case action < 4:
				next = must(next.Delete(top.Append(boxes.EntryAt(random.IntN(boxes.Len())).Step())))
			default:
				next = must(next.Move(top.Append(boxes.EntryAt(random.IntN(boxes.Len())).Step()), random.IntN(boxes.Len())))
			}
		}
		data := must(record.Changes(tree.Diff(root, next)))
		if root = next; round%100 == 99 {
			data = must(record.Snapshot(root))
		}
		if follower = must(record.Apply(model, follower, data)); !follower.Equal(root) {
			t.Fatalf("round %d: a follower differs at %v", round, tree.Diff(root, follower)[0].Path)
		}
		if err := document.Replay(data); err != nil {
			t.Fatalf("round %d: %v", round, err)
		}
		if replayed, respelled, err := document.Tree(model); err != nil || respelled || !replayed.Equal(root) {
			t.Fatalf("round %d: the replayed document differs (%v, respelled %v)", round, err, respelled)
		}
		var exported bytes.Buffer
		if document.WriteJSON(&exported) != nil {
			continue // anyxml in another syntax
		}
		got := must(codec.Decoder{Model: model}.Node(exported.Bytes(), nil))
		want := must(codec.Decoder{Model: model}.Node(must(codec.Encoder{}.Append(nil, root)), nil))
		for _, change := range tree.Diff(want, got) {
			if change.Path.Last().Node.Kind != schema.Anyxml { // which is indented anew
				t.Fatalf("round %d: the export differs at %s", round, change.Path)
			}
		}
	}
}

func TestOnlyTheFinalStateMeetsANewerModule(t *testing.T) {
	module := func(body string) *schema.Model {
		return testmodel.Parse(t, `module m { namespace "urn:m"; prefix m; `+body+` }`)
	}
	old := module(`leaf gone { type string; } leaf size { type uint16; }`)
	first := must(codec.Decoder{Model: old}.Node([]byte(`{"m:gone":"x","m:size":300}`), nil))
	second := must(first.Delete(schema.Path{{Node: old.Root.Child("m:gone")}}))
	var document record.Document
	for _, data := range [][]byte{must(record.Snapshot(first)), must(record.Changes(tree.Diff(first, second)))} {
		if err := document.Replay(data); err != nil {
			t.Fatal(err)
		}
	}
	root, _, err := document.Tree(module(`leaf size { type uint64; }`))
	if err != nil || root.Children()[0].Value().Uint() != 300 {
		t.Errorf("with a wider type: %v", err)
	}
	for body, want := range map[string]string{
		`leaf size { type uint8; }`:                `/m:size: "300"`,
		`leaf sise { type uint16; }`:               `did you mean "m:sise"`,
		`container size;`:                          "not a container",
		`leaf size { type uint16; config false; }`: "makes it state",
	} {
		if _, _, err := document.Tree(module(body)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with %s: error = %v, want %q in it", body, err, want)
		}
	}
}

func FuzzRecord(f *testing.F) {
	model := testmodel.Load(f, "../testdata/vault.yang")
	generate := treegen.New(model, 2, treegen.Options{Annotations: true, Include: func(s *schema.Node) bool { return s.Module.Name == "vault" }})
	base := generate.Root()
	snapshot := must(record.Snapshot(base))
	f.Add(snapshot)
	f.Add(must(record.Changes(tree.Diff(base, generate.Root()))))
	f.Fuzz(func(t *testing.T, data []byte) {
		var document record.Document
		_, _ = document.Replay(snapshot), document.Replay(data)
		_ = document.WriteJSON(&bytes.Buffer{})
		root, _, err := document.Tree(model)
		if err != nil {
			return
		}
		if again := must(record.Apply(model, base, must(record.Snapshot(root)))); !again.Equal(root) {
			t.Error("what was read does not survive being stored again")
		}
	})
}
